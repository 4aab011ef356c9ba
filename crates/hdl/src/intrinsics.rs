//! Conversion, concatenation and rotation, which RustHDL lacks.
//!
//! `#[hdl_gen]` translates only operators, so `#[hdl]` writes `cat!(a, b)` as `Cat * a * b`. Here
//! such products get their values in Rust; `syntax` reads them back for the lowering.

use std::ops::Mul;

use crate::bit_string::BitString;
use crate::prelude::*;
use crate::types::{pack, unpack};
use crate::{LaneIndex, Value};

/// The same bits as another type: `Bits` as `Lanes` or as a record, or the other way. It drops the
/// highest bits, or adds zeros, if the widths differ.
// `#[hdl_gen]` takes any function whose name starts with `bits` for a cast.
pub fn bits_as<T: Value>(value: impl Synth) -> T {
    unpack(&pack(value))
}

pub struct Cast;
pub struct Casting(BitString);

impl<T: Synth> Mul<T> for Cast {
    type Output = Casting;

    fn mul(self, value: T) -> Casting {
        Casting(pack(value))
    }
}

impl<T: Value> Mul<T> for Casting {
    type Output = T;

    fn mul(self, _target: T) -> T {
        unpack(&self.0)
    }
}

/// Puts the width of `T` into the syntax tree, as that of a cast.
pub fn bits_of_type<T: Synth>(_any: bool) -> T {
    T::default()
}

pub struct Cat;

/// The parts of a concatenation so far.
pub struct Joined(BitString);

impl<T: Synth> Mul<T> for Cat {
    type Output = Joined;

    fn mul(self, highest: T) -> Joined {
        Joined(pack(highest))
    }
}

impl<T: Synth> Mul<T> for Joined {
    type Output = Self;

    fn mul(self, low: T) -> Self {
        let mut bits = pack(low);
        bits.append(&self.0);
        Self(bits)
    }
}

impl<const N: usize> From<Joined> for Bits<N> {
    fn from(joined: Joined) -> Self {
        unpack(&joined.0)
    }
}

impl<T: Value, const N: usize> From<Joined> for Lanes<T, N> {
    fn from(joined: Joined) -> Self {
        unpack(&joined.0)
    }
}

/// Rotation, of `Bits` by bits and of [`Lanes`] by lanes. The amount may be any number or signal.
pub trait Rotate: Value {
    #[doc(hidden)]
    type Lane: Synth;

    /// Rotates towards the higher places.
    fn rotate_left(self, amount: impl LaneIndex) -> Self {
        let count = Self::BITS / Self::Lane::BITS;
        self.rotate_right(count - amount.number() % count)
    }

    /// Rotates towards the lower places.
    fn rotate_right(self, amount: impl LaneIndex) -> Self {
        let (bits, count) = (pack(self), Self::BITS / Self::Lane::BITS);
        let cut = (amount.number() % count * Self::Lane::BITS) as u32;
        let mut rotated = bits.slice(cut..bits.width());
        rotated.append(&bits);
        unpack(&rotated)
    }
}

impl<const N: usize> Rotate for Bits<N> {
    type Lane = bool;
}

impl<T: Value, const N: usize> Rotate for Lanes<T, N> {
    type Lane = T;
}

/// Puts the width of a lane into the syntax tree, as that of a cast.
pub fn bits_of_lane<T: Rotate>(_value: T) -> T::Lane {
    T::Lane::default()
}

pub struct RotateLeft;
pub struct RotateRight;

/// A value, and whether it is to go left.
pub struct Rotating<T>(T, bool);
pub struct Rotated<T>(T);

impl<T: Rotate> Mul<T> for RotateLeft {
    type Output = Rotating<T>;

    fn mul(self, value: T) -> Rotating<T> {
        Rotating(value, true)
    }
}

impl<T: Rotate> Mul<T> for RotateRight {
    type Output = Rotating<T>;

    fn mul(self, value: T) -> Rotating<T> {
        Rotating(value, false)
    }
}

impl<T: Rotate, A: LaneIndex> Mul<A> for Rotating<T> {
    type Output = Rotated<T>;

    fn mul(self, amount: A) -> Rotated<T> {
        Rotated(if self.1 { self.0.rotate_left(amount) } else { self.0.rotate_right(amount) })
    }
}

impl<T, L> Mul<L> for Rotated<T> {
    type Output = T;

    fn mul(self, _lane: L) -> T {
        self.0
    }
}
