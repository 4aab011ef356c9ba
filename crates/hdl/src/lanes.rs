//! Arrays that travel on one signal.

use std::ops::{Index, IndexMut};

use crate::prelude::*;
use crate::types::LANES;
use crate::{Value, literal_of};

/// `N` values side by side, lane 0 in the lowest bits. In Verilog they are one vector.
///
/// A number, a loop variable or a signal of `Bits` can index it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lanes<T, const N: usize> {
    /// `#[hdl_gen]` assigns only to fields, so `#[hdl]` reaches a lane through these.
    #[doc(hidden)]
    pub __slots: Slots<T, N>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slots<T, const N: usize>([Slot<T>; N]);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot<T> {
    pub __lane: T,
}

/// What can index [`Lanes`], or say how far to rotate.
pub trait LaneIndex: Copy {
    #[doc(hidden)]
    fn number(self) -> usize;
    #[doc(hidden)]
    fn lane(self, count: usize) -> usize;
}

impl LaneIndex for usize {
    fn number(self) -> usize {
        self
    }

    fn lane(self, _count: usize) -> usize {
        self
    }
}

/// Only the bits that can number the lanes are used, and a number past the last lane means the last.
impl<const W: usize> LaneIndex for Bits<W> {
    fn number(self) -> usize {
        self.to_u64() as usize
    }

    fn lane(self, count: usize) -> usize {
        (self.number() % count.next_power_of_two()).min(count - 1)
    }
}

impl<T, I: LaneIndex, const N: usize> Index<I> for Slots<T, N> {
    type Output = Slot<T>;

    fn index(&self, index: I) -> &Slot<T> {
        &self.0[index.lane(N)]
    }
}

impl<T, I: LaneIndex, const N: usize> IndexMut<I> for Slots<T, N> {
    fn index_mut(&mut self, index: I) -> &mut Slot<T> {
        &mut self.0[index.lane(N)]
    }
}

impl<T, I: LaneIndex, const N: usize> Index<I> for Lanes<T, N> {
    type Output = T;

    fn index(&self, index: I) -> &T {
        &self.__slots[index].__lane
    }
}

impl<T, I: LaneIndex, const N: usize> IndexMut<I> for Lanes<T, N> {
    fn index_mut(&mut self, index: I) -> &mut T {
        &mut self.__slots[index].__lane
    }
}

impl<T, const N: usize> From<[T; N]> for Lanes<T, N> {
    fn from(lanes: [T; N]) -> Self {
        Self { __slots: Slots(lanes.map(|lane| Slot { __lane: lane })) }
    }
}

impl<T, const N: usize> From<Lanes<T, N>> for [T; N] {
    fn from(lanes: Lanes<T, N>) -> Self {
        lanes.__slots.0.map(|slot| slot.__lane)
    }
}

impl<T: Synth, const N: usize> Default for Lanes<T, N> {
    fn default() -> Self {
        Self { __slots: Slots([Slot { __lane: T::default() }; N]) }
    }
}

impl<T: Synth, const N: usize> Synth for Lanes<T, N> {
    const BITS: usize = N * T::BITS;

    fn descriptor() -> TypeDescriptor {
        lanes_of(T::descriptor, N)
    }

    fn vcd(self) -> VCDValue {
        VCDValue::Composite(self.__slots.0.iter().map(|slot| Box::new(slot.__lane.vcd())).collect())
    }

    fn verilog(self) -> VerilogLiteral {
        literal_of(self)
    }
}

fn lanes_of(lane: fn() -> TypeDescriptor, count: usize) -> TypeDescriptor {
    let field = |index: usize| Box::new(TypeField { fieldname: index.to_string(), kind: lane() });
    TypeDescriptor {
        name: LANES.into(),
        kind: TypeKind::Composite((0..count).map(field).collect()),
    }
}

impl<T: Value, const N: usize> Value for Lanes<T, N> {
    fn from_fields(next: &mut dyn FnMut() -> u64) -> Self {
        std::array::from_fn(|_| T::from_fields(next)).into()
    }
}
