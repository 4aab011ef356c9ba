//! Finds the end of a block's unary codes, 16 bits in a cycle, by counting their ones.

use super::super::format::{Format, PAIR_CODES};
use super::ring::Address;
use crate::stream::prelude::*;

/// The bits that the finder looks at in a cycle.
pub const CHUNK_BITS: usize = 16;

states! {
    /// What a window of the code stream starts with.
    pub enum Content {
        Nothing,
        Id,
        Reference,
        Codes,
        /// No bits of the stream, but a mark after a packet's last chunk.
        Marker,
    }
}

record! {
    pub struct Window<const H: usize> {
        pub content: Content,
        /// The first bit is highest.
        pub bits: Bits<H>,
        pub address: Address,
        /// The window starts past the packet's end.
        pub is_beyond: bool,
    }
}

record! {
    /// A window that has a reference sample, or the end of at least one unary code.
    pub struct Chunk<const H: usize> {
        /// The chunk has neither, and only follows a packet's last chunk.
        pub is_marker: bool,
        pub bits: Bits<H>,
        /// The number of windows of only zeros before this one. The count stops at a number that no
        /// valid code has, so its top bits need no RAM.
        pub gap: Bits<H>,
    }
}

/// The count at which a gap is too long for any residual or pair, and stops. It is a power of two.
pub fn gap_limit(format: Format) -> usize {
    (format.largest() + 1).max(PAIR_CODES) / CHUNK_BITS
}

/// A small function as logic. Synthesis would move the register before a `Rom` to its output.
fn table<const W: usize, const N: usize>(
    entry: impl Fn(usize) -> usize,
) -> Setting<Lanes<Bits<W>, N>> {
    Setting::new(std::array::from_fn(|index| entry(index).to_bits()).into())
}

/// Counts the ones in the windows until it has all of a block's, and passes those windows on as
/// chunks. A block needs at most one chunk for each code, however long the codes are.
#[block]
#[derive(LogicBlock, Default)]
pub struct EndFinder<const H: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub window: Signal<In, Window<H>>,
    /// Starts a block that has `codes` unary codes. It comes no later than the block's first window
    /// after the ID.
    pub starts: Signal<In, bool>,
    pub codes: Signal<In, Bits<7>>,
    /// The codes make no chunks, because the scanner reads a run's code itself.
    pub discards_codes: Signal<In, bool>,
    /// The address of the window before `window`.
    pub counted_address: Signal<Out, Address>,
    /// The address of the window before that one.
    pub found_address: Signal<Out, Address>,
    /// The block's last code ends in the window at `found_address`. Later windows are dropped.
    pub has_found: Signal<Out, bool>,
    /// The bits of that window before the code's closing one; 0 for a block without codes.
    pub place: Signal<Out, Bits<4>>,
    /// The packet has ended before the block's last code.
    pub has_run_out: Signal<Out, bool>,
    pub pushes: Signal<Out, bool>,
    pub chunk: Signal<Out, Chunk<H>>,
    gap_limit: Setting<Bits<H>>,
    /// The number of ones in each nibble.
    ones_in: Setting<Lanes<Bits<3>, 16>>,
    /// For each rank and nibble, the place of the one that has that rank.
    places: Setting<Lanes<Bits<2>, 64>>,
    /// The previous window.
    counted: Reg<Window<H>>,
    /// The ones in its first 4, 8, 12 and 16 bits.
    ones: Reg<Lanes<Bits<5>, 4>>,
    /// The ones that are still to be found.
    needed: Reg<Bits<7>>,
    /// The windows since the last one that had any ones.
    gap: Reg<Bits<H>>,
    /// The nibble that has the block's last one. `nibble_index` is its place in the window, and
    /// `rank` says which of its ones that is, modulo 4.
    nibble: Reg<Bits<4>>,
    nibble_index: Reg<Bits<2>>,
    rank: Reg<Bits<2>>,
    found: Reg<bool>,
    found_at: Reg<Address>,
    ran_out: Reg<bool>,
    pushed: Reg<Chunk<H>>,
    is_pushing: Reg<bool>,
    nibble_bits: Signal<Local, Bits<4>>,
    ranked_nibble: Signal<Local, Bits<6>>,
    nibbles: Signal<Local, Lanes<Bits<5>, 4>>,
    first_byte: Signal<Local, Bits<5>>,
    is_live: Signal<Local, bool>,
    is_enough: Signal<Local, bool>,
}

impl<const H: usize> EndFinder<H> {
    pub fn new(format: Format) -> Self {
        let place = |address: usize| {
            let mut places = (0..4_usize).filter(|place| address << place & 8 != 0);
            places.nth((address / 16 + 3) % 4).unwrap_or(0)
        };
        Self {
            gap_limit: Setting::of(gap_limit(format)),
            ones_in: table(|nibble| nibble.count_ones() as usize),
            places: table(place),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const H: usize> Logic for EndFinder<H> {
    fn update(&mut self) {
        wire_up!(self);
        self.counted_address.next = self.counted.q.val().address;
        self.found_address.next = self.found_at.q.val();
        self.has_found.next = self.found.q.val();
        self.has_run_out.next = self.ran_out.q.val();
        self.pushes.next = self.is_pushing.q.val();
        self.chunk.next = self.pushed.q.val();
        self.ranked_nibble.next = cat!(self.rank.q.val(), self.nibble.q.val());
        self.place.next =
            cat!(self.nibble_index.q.val(), self.places.val()[self.ranked_nibble.val()]);
        self.is_live.next = !self.found.q.val() && !self.ran_out.q.val();

        for i in 0..4 {
            self.nibble_bits.next = self.window.val().bits.get_bits::<4>(H - 4 - 4 * i);
            self.nibbles.next[i] = bit_cast::<5, 3>(self.ones_in.val()[self.nibble_bits.val()]);
        }
        self.counted.d.next = self.window.val();
        self.ones.d.next[0] = self.nibbles.val()[0];
        self.first_byte.next = self.nibbles.val()[0] + self.nibbles.val()[1];
        self.ones.d.next[1] = self.first_byte.val();
        self.ones.d.next[2] = self.first_byte.val() + self.nibbles.val()[2];
        self.ones.d.next[3] =
            self.first_byte.val() + (self.nibbles.val()[2] + self.nibbles.val()[3]);

        self.is_enough.next = self.needed.q.val() <= bit_cast::<7, 5>(self.ones.q.val()[3]);
        self.nibble.d.next = self.counted.q.val().bits.get_bits::<4>(H - 4);
        self.nibble_index.d.next = 0.into();
        self.rank.d.next = bit_cast::<2, 7>(self.needed.q.val());
        for i in 1..4 {
            if bit_cast::<5, 7>(self.needed.q.val()) > self.ones.q.val()[i - 1] {
                self.nibble.d.next = self.counted.q.val().bits.get_bits::<4>(H - 4 - 4 * i);
                self.nibble_index.d.next = i.to_bits();
                self.rank.d.next = bit_cast::<2, 7>(self.needed.q.val())
                    - bit_cast::<2, 5>(self.ones.q.val()[i - 1]);
            }
        }
        if !self.needed.q.val().any() {
            self.nibble.d.next = 0.into();
        }
        self.found_at.d.next = self.counted.q.val().address;
        self.pushed.d.next.bits = self.counted.q.val().bits;
        self.pushed.d.next.gap = self.gap.q.val() & ((self.gap_limit.val() << 1) - 1);
        self.pushed.d.next.is_marker = self.counted.q.val().content == Content::Marker;
        self.is_pushing.d.next = self.counted.q.val().content == Content::Reference
            || self.counted.q.val().content == Content::Marker;
        self.found.d.next = false;
        self.ran_out.d.next = false;
        if self.is_live.val() && self.counted.q.val().content == Content::Codes {
            self.found.d.next = self.is_enough.val();
            self.ran_out.d.next = self.counted.q.val().is_beyond && self.needed.q.val().any();
            self.needed.d.next = self.needed.q.val() - bit_cast::<7, 5>(self.ones.q.val()[3]);
            if self.ones.q.val()[3].any() {
                self.is_pushing.d.next = self.needed.q.val().any() && !self.discards_codes.val();
                self.gap.d.next = 0.into();
            } else if !(self.gap.q.val() & self.gap_limit.val()).any() {
                self.gap.d.next = (self.gap.q.val() + 1) & ((self.gap_limit.val() << 1) - 1);
            }
        }
        if self.starts.val() {
            self.needed.d.next = self.codes.val();
            self.gap.d.next = 0.into();
        }

        if self.reset.val() || !self.is_live.val() {
            self.counted.d.next.content = Content::Nothing;
        }
        if self.reset.val() {
            self.found.d.next = false;
            self.ran_out.d.next = false;
            self.is_pushing.d.next = false;
        }
    }
}
