//! Reads each step's bytes from the window, and writes them to it and to the output.

use super::Phrase;
use crate::lz::window::BankedWindow;
use crate::stream::prelude::*;

/// The beats that the near RAM keeps.
const NEAR_BEATS: usize = 4;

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
