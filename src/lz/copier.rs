//! The back end of an LZ77 decoder: writes up to a beat in every cycle, of literals, of one copy, or
//! of both if it is built to mix them.
//!
//! ```text
//! phrases ─▶ steps ─▶ place ─▶ far RAM ─▶ fetched ─┬▶ rotate ─▶ written ─▶ beats
//!                                       near RAM ─╯     │         ╰─▶ far RAM
//!                                          ▲────────────╯
//! ```
//!
//! The last four beats have not reached the block RAM, so a RAM in LUTs keeps them.

use super::window::BankedWindow;
use crate::stream::SkidBuffer;
use crate::stream::prelude::*;

/// The beats that the near RAM keeps.
const NEAR_BEATS: usize = 4;
/// The bits that count a phrase's leading literals, in a copier that mixes. That costs a second rotator.
pub const MIXED: usize = 5;

record! {
    /// Up to `N` literals, a copy, or the end of a stream. `L` is [`MIXED`] or 0.
    pub struct Phrase<const N: usize, const L: usize> {
        pub literals: Bytes<N>,
        /// In a copier that mixes: the number of literals. A copy may follow them.
        pub leading: Bits<L>,
        /// The bytes of the literals and the copy together; zero with `end`.
        pub length: Bits<9>,
        /// The phrase has a copy. With `end`, in a copier that mixes, it means that the stream has
        /// failed.
        pub copies: bool,
        /// A copy's distance less one.
        pub offset: Bits<16>,
        pub end: bool,
    }
}

/// Cuts each copy into steps of at most a beat, none of which reads what it writes.
#[block]
#[derive(LogicBlock, Default)]
pub struct Splitter<const N: usize, const L: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Phrase<N, L>>,
    source: Source<Phrase<N, L>>,
    /// The phrase being cut. Its `length` counts the bytes that are left.
    held: Reg<Phrase<N, L>>,
    is_holding: Reg<bool>,
    /// The most bytes of the present step.
    span: Reg<Bits<5>>,
    /// The present step has only the literals, since the copy may read them.
    leads: Reg<bool>,
    step: Reg<Phrase<N, L>>,
    has_step: Reg<bool>,
    finishes: Signal<Local, bool>,
}

stage!([const N: usize, const L: usize] Splitter<N, L>: Phrase<N, L> => Phrase<N, L>);
inputs!([const N: usize, const L: usize] Splitter<N, L>:
    clock, reset, sink.valid, sink.beat, source.ready);

#[hdl]
impl<const N: usize, const L: usize> Logic for Splitter<N, L> {
    fn update(&mut self) {
        wire_up!(self);
        self.finishes.next = !self.is_holding.q.val()
            || self.held.q.val().length <= bit_cast::<9, 5>(self.span.q.val());
        self.sink.ready.next = self.source.ready.val() && self.finishes.val();
        self.source.valid.next = self.has_step.q.val();
        self.source.beat.next = self.step.q.val();
        if self.source.ready.val() {
            self.has_step.d.next = self.is_holding.q.val();
            self.step.d.next = self.held.q.val();
            self.step.d.next.length = self.held.q.val().length & (2 * N - 1).to_bits::<9>();
            self.span.d.next = N.to_bits();
            self.leads.d.next = false;
            if self.finishes.val() {
                self.held.d.next = self.sink.beat.val();
                self.is_holding.d.next = self.sink.valid.val();
                if self.sink.beat.val().copies
                    && self.sink.beat.val().offset < (N - 1).to_bits::<16>()
                {
                    self.span.d.next = (bit_cast::<5, 16>(self.sink.beat.val().offset) + 1)
                        & (N - 1).to_bits::<5>();
                    if L > 0 && self.sink.beat.val().leading.any() {
                        self.span.d.next = bit_cast::<5, L>(self.sink.beat.val().leading);
                        self.leads.d.next = true;
                    }
                }
            } else {
                self.step.d.next.length = bit_cast::<9, 5>(self.span.q.val());
                self.held.d.next.length =
                    self.held.q.val().length - bit_cast::<9, 5>(self.span.q.val());
                if L > 0 {
                    self.held.d.next.leading = 0.into();
                }
                if L > 0 && self.leads.q.val() {
                    self.span.d.next =
                        (bit_cast::<5, 16>(self.held.q.val().offset) + 1) & (N - 1).to_bits::<5>();
                } else if self.span.q.val() != N.to_bits::<5>() {
                    // A whole period has been copied, so twice the distance has the same bytes.
                    self.held.d.next.offset = (bit_cast::<16, 5>(self.span.q.val()) << 1) - 1;
                    if self.span.q.val() < (N >> 1).to_bits::<5>() {
                        self.span.d.next = self.span.q.val() << 1;
                    }
                }
            }
        }
        if self.reset.val() {
            self.is_holding.d.next = false;
            self.has_step.d.next = false;
        }
    }
}

states! {
    enum Origin { Literals, Near, Far }
}

record! {
    /// A step, with its places in the window.
    struct Move<const N: usize, const L: usize> {
        valid: bool,
        end: bool,
        /// The step reaches beyond the window or before the stream's start. With `end`: some step
        /// did.
        fails: bool,
        origin: Origin,
        literals: Bytes<N>,
        leading: Bits<L>,
        count: Bits<5>,
        from: Bits<16>,
        to: Bits<16>,
    }
}

/// Carries out the steps. A stream that reaches back too far gives zeros from there on, and fails,
/// so no earlier packet's bytes can show.
///
/// A mixed step is read as if its copy had all its bytes, and its literals then replace the first.
#[block]
#[derive(LogicBlock, Default)]
pub struct Mover<const N: usize, const L: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Phrase<N, L>>,
    source: Source<Beat<N>>,
    window: Setting<Bits<17>>,
    /// The far RAM's size.
    size: Setting<Bits<17>>,
    /// `size` less one.
    mask: Setting<Bits<16>>,
    far: BankedWindow<1, N>,
    near: BankedWindow<1, N>,
    /// The stream's bytes so far, modulo twice the size.
    place: Reg<Bits<17>>,
    /// The stream has filled the window.
    is_full: Reg<bool>,
    placed: Reg<Move<N, L>>,
    has_failed: Reg<bool>,
    read: Reg<Move<N, L>>,
    /// The banks in which literals replace what a mixed step reads, at this stage and the next.
    read_literals: Reg<Bits<N>>,
    fetched_literals: Reg<Bits<N>>,
    fetched: Reg<Move<N, L>>,
    /// The bytes of the `fetched` step, unless they come from the near RAM.
    fetched_bytes: Reg<Bytes<N>>,
    turn: Reg<Bits<4>>,
    fetched_lanes: Reg<Bits<N>>,
    written: Reg<Move<N, L>>,
    written_lanes: Reg<Bits<N>>,
    /// The bytes of the `written` step, in the order of the banks.
    written_bytes: Reg<Bytes<N>>,
    /// The beat that is being gathered.
    row: Reg<Bytes<N>>,
    bytes: Signal<Local, Bytes<N>>,
    phase: Signal<Local, Bits<5>>,
    fails: Signal<Local, bool>,
    lanes: Signal<Local, Bits<N>>,
    leading_lanes: Signal<Local, Bits<N>>,
    /// The stream's bytes before the entering step's copy.
    behind: Signal<Local, Bits<17>>,
}

stage!([const N: usize, const L: usize] Mover<N, L>: Phrase<N, L> => Beat<N>);
inputs!([const N: usize, const L: usize] Mover<N, L>:
    clock, reset, sink.valid, sink.beat, source.ready);

impl<const N: usize, const L: usize> Mover<N, L> {
    pub fn new(window: usize) -> Self {
        let size = window.next_power_of_two();
        Self {
            window: Setting::of(window),
            size: Setting::of(size),
            mask: Setting::of(size - 1),
            far: BankedWindow::in_blocks(size),
            near: BankedWindow::in_luts(NEAR_BEATS * N),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize, const L: usize> Logic for Mover<N, L> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.far.read.next = self.source.ready.val();
        self.far.read_position.next = self.placed.q.val().from;
        self.far.write_position.next = self.written.q.val().to;
        self.far.write_lanes.next = self.written_lanes.q.val();
        self.far.write_data.next = self.written_bytes.q.val();

        self.near.read.next = true;
        self.near.read_position.next = self.fetched.q.val().from;
        self.bytes.next = self.fetched_bytes.q.val();
        for i in 0..N {
            if self.fetched.q.val().origin == Origin::Near
                && !(L > 0 && self.fetched_literals.q.val().get_bit(i))
            {
                self.bytes.next[i] = self.near.read_data.val()[i];
            }
        }
        self.bytes.next = self.bytes.val().rotate_left(self.turn.q.val());
        self.near.write_position.next = self.fetched.q.val().to;
        self.near.write_data.next = self.bytes.val();
        self.near.write_lanes.next = 0.into();

        self.phase.next = bit_cast::<5, 16>(self.written.q.val().to) & (N - 1).to_bits::<5>();
        self.source.valid.next = self.written.q.val().valid
            && (self.written.q.val().end || self.written_lanes.q.val().get_bit(N - 1));
        self.source.beat.next.last = self.written.q.val().end;
        self.source.beat.next.error = self.written.q.val().fails;
        self.source.beat.next.count = N.to_bits();
        if self.written.q.val().end {
            self.source.beat.next.count = bit_cast::<7, 5>(self.phase.val());
        }
        for i in 0..N {
            self.source.beat.next.data[i] = self.written_bytes.q.val()[i];
            if self.phase.val() > i.to_bits::<5>() {
                self.source.beat.next.data[i] = self.row.q.val()[i];
            } else if self.written.q.val().end {
                self.source.beat.next.data[i] = 0.into();
            }
            if self.source.ready.val() && self.written_lanes.q.val().get_bit(i) {
                self.row.d.next[i] = self.written_bytes.q.val()[i];
            }
        }

        self.lanes.next = !(!bits::<N>(0) << self.read.q.val().count);
        self.leading_lanes.next = 0.into();
        self.behind.next = self.place.q.val();
        if L > 0 {
            self.leading_lanes.next = !(!bits::<N>(0) << self.placed.q.val().leading);
            self.behind.next = self.place.q.val() + bit_cast::<17, L>(self.sink.beat.val().leading);
        }
        self.fails.next = self.has_failed.q.val() || self.placed.q.val().fails;
        if self.source.ready.val() {
            self.placed.d.next.valid = self.sink.valid.val();
            self.placed.d.next.end = self.sink.beat.val().end;
            self.placed.d.next.literals = self.sink.beat.val().literals;
            self.placed.d.next.count = bit_cast::<5, 9>(self.sink.beat.val().length);
            self.placed.d.next.to = bit_cast::<16, 17>(self.place.q.val()) & self.mask.val();
            self.placed.d.next.from = (bit_cast::<16, 17>(self.place.q.val())
                + !self.sink.beat.val().offset)
                & self.mask.val();
            self.placed.d.next.fails = self.sink.valid.val()
                && self.sink.beat.val().copies
                && (bit_cast::<17, 16>(self.sink.beat.val().offset) >= self.window.val()
                    || (!self.is_full.q.val()
                        && bit_cast::<17, 16>(self.sink.beat.val().offset) >= self.behind.val()));
            if L > 0
                && self.sink.valid.val()
                && self.sink.beat.val().end
                && self.sink.beat.val().copies
            {
                self.placed.d.next.fails = true;
            }
            self.placed.d.next.origin = Origin::Literals;
            if self.sink.beat.val().copies {
                self.placed.d.next.origin = Origin::Far;
                if self.sink.beat.val().offset < (NEAR_BEATS * N).to_bits::<16>() {
                    self.placed.d.next.origin = Origin::Near;
                }
            }
            if (self.place.q.val() & self.size.val()).any() {
                self.is_full.d.next = true;
            }
            if self.sink.valid.val() {
                self.place.d.next = (self.place.q.val()
                    + bit_cast::<17, 9>(self.sink.beat.val().length))
                    & (self.size.val() | bit_cast::<17, 16>(self.mask.val()));
                if self.sink.beat.val().end {
                    self.place.d.next = 0.into();
                    self.is_full.d.next = false;
                }
            }

            self.read.d.next = self.placed.q.val();
            self.read.d.next.fails = self.fails.val();
            if L > 0 {
                self.placed.d.next.leading = self.sink.beat.val().leading;
                self.read.d.next.literals =
                    self.placed.q.val().literals.rotate_left(self.placed.q.val().from);
                self.read_literals.d.next =
                    self.leading_lanes.val().rotate_left(self.placed.q.val().from);
                self.fetched_literals.d.next = self.read_literals.q.val();
            }
            self.has_failed.d.next =
                self.fails.val() && !(self.placed.q.val().valid && self.placed.q.val().end);
            if self.fails.val() {
                self.read.d.next.origin = Origin::Literals;
                self.read.d.next.literals = bits_as::<Bytes<N>>(false);
            }

            self.fetched.d.next = self.read.q.val();
            self.fetched_bytes.d.next = self.far.read_data.val();
            self.turn.d.next = bit_cast::<4, 16>(self.read.q.val().to - self.read.q.val().from);
            for i in 0..N {
                if self.read.q.val().origin == Origin::Literals
                    || (L > 0 && self.read_literals.q.val().get_bit(i))
                {
                    self.fetched_bytes.d.next[i] = self.read.q.val().literals[i];
                }
            }
            if L == 0 && self.read.q.val().origin == Origin::Literals {
                self.turn.d.next = bit_cast::<4, 16>(self.read.q.val().to);
            }
            self.fetched_lanes.d.next = 0.into();
            if self.read.q.val().valid {
                self.fetched_lanes.d.next = self.lanes.val().rotate_left(self.read.q.val().to);
            }

            self.near.write_lanes.next = self.fetched_lanes.q.val();
            self.written.d.next = self.fetched.q.val();
            self.written_lanes.d.next = self.fetched_lanes.q.val();
            self.written_bytes.d.next = self.bytes.val();
        }
        if self.reset.val() {
            self.place.d.next = 0.into();
            self.is_full.d.next = false;
            self.has_failed.d.next = false;
            self.placed.d.next.valid = false;
            self.placed.d.next.fails = false;
            self.read.d.next.valid = false;
            self.fetched.d.next.valid = false;
            self.fetched_lanes.d.next = 0.into();
            self.written.d.next.valid = false;
            self.written_lanes.d.next = 0.into();
        }
    }
}

/// A copier for distances up to `window`. Each stream leaves as a packet, whose last beat is never
/// full.
pub fn copier<const N: usize, const L: usize>(window: usize) -> Pipeline<Phrase<N, L>, Beat<N>> {
    Pipeline::of("splitter", Splitter::default())
        .then("mover", Mover::new(window))
        .then("copy_skid", SkidBuffer::default())
}
