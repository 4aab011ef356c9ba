//! The code stream in RAM, where it can be read from any bit.

use crate::hdl::Delay;
use crate::stream::prelude::*;

/// A bit's address in the code stream. It wraps round at twice the size of the largest ring.
pub type Address = Bits<15>;

/// The cycles from an address to its window, in a ring of block RAM.
pub const BLOCK_RING_LATENCY: usize = 2;

record! {
    /// A word for the rings. The first bit of the stream is its highest.
    pub struct RingWrite<const B: usize> {
        pub is_valid: bool,
        pub address: Address,
        pub word: Bits<B>,
    }
}

/// Keeps the latest words of the code stream, and shows the `H` bits from any address, the first
/// highest. A word has twice as many bits, and its halves are in two banks, so that a window has a
/// part in each.
#[block]
#[derive(LogicBlock, Default)]
pub struct BitRing<const H: usize, const B: usize> {
    pub clock: Signal<In, Clock>,
    pub write: Signal<In, RingWrite<B>>,
    /// The read pipeline moves on.
    pub advances: Signal<In, bool>,
    pub address: Signal<In, Address>,
    pub window: Signal<Out, Bits<H>>,
    /// The logarithm of `H`.
    half_shift: Setting<Bits<3>>,
    /// Added to the second bank's addresses. Synthesis would spend a block RAM on a small bank whose
    /// address came straight from a register.
    skew: Setting<Address>,
    first_halves: Ram<Bits<H>, 0, 15>,
    second_halves: Ram<Bits<H>, 0, 15>,
    halves: Delay<Bits<B>>,
    offsets: Delay<Bits<6>>,
    half: Signal<Local, Address>,
}

impl<const H: usize, const B: usize> BitRing<H, B> {
    /// A ring of a few `words` in LUTs, which shows a window in the same cycle.
    pub fn lut(words: usize) -> Self {
        let (first_halves, second_halves) = (Ram::lut(words), Ram::lut(words));
        let half_shift = Setting::of(H.ilog2() as usize);
        Self { half_shift, skew: Setting::of(1), first_halves, second_halves, ..Self::default() }
    }

    pub fn block(words: usize) -> Self {
        Self {
            skew: Setting::of(0),
            first_halves: Ram::block(words),
            second_halves: Ram::block(words),
            halves: Delay::new(BLOCK_RING_LATENCY - 1),
            offsets: Delay::new(BLOCK_RING_LATENCY),
            ..Self::lut(2)
        }
    }
}

#[hdl]
impl<const H: usize, const B: usize> Logic for BitRing<H, B> {
    fn update(&mut self) {
        wire_up!(self);
        self.first_halves.write.next = self.write.val().is_valid;
        self.first_halves.write_address.next =
            self.write.val().address >> (self.half_shift.val() + 1);
        self.first_halves.write_data.next = self.write.val().word.get_bits::<H>(H);
        self.second_halves.write.next = self.write.val().is_valid;
        self.second_halves.write_address.next =
            self.first_halves.write_address.val() + self.skew.val();
        self.second_halves.write_data.next = self.write.val().word.get_bits::<H>(0);

        // A window that starts in a second half ends in the next word's first.
        self.half.next = self.address.val() >> self.half_shift.val();
        self.first_halves.read.next = self.advances.val();
        self.first_halves.read_address.next = (self.half.val() + 1) >> 1;
        self.second_halves.read.next = self.advances.val();
        self.second_halves.read_address.next = (self.half.val() >> 1) + self.skew.val();
        self.halves.advances.next = self.advances.val();
        self.halves.data_in.next =
            cat!(self.first_halves.read_data.val(), self.second_halves.read_data.val());
        self.offsets.advances.next = self.advances.val();
        self.offsets.data_in.next = bit_cast::<6, 15>(self.address.val()) & (B - 1).to_bits::<6>();
        self.window.next =
            self.halves.data_out.val().rotate_left(self.offsets.data_out.val()).get_bits::<H>(H);
    }
}
