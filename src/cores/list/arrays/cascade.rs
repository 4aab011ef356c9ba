//! Move-to-front on a linear array (Thomborson and Wei 1989), at a symbol a cycle both ways.

use super::super::access::{Access, Slot};
use crate::stream::prelude::*;

record! {
    struct Search<const W: usize> {
        /// The papers' flag `f` is `Seeking`.
        slot: Slot,
        /// `w`.
        symbol: Bits<W>,
        /// `e`, the entry pushed out of the cell before; once found, `p`, the rank.
        carried: Bits<W>,
    }
}

/// The symbol takes the front, and each entry moves back a cell, up to the one that matches.
///
/// ```text
/// (w, e) ─▶ [ entry ] ─▶ (w, old entry)   or, if that was w,   (w, position)
/// ```
#[block]
#[derive(LogicBlock, Default)]
struct EncoderCell<const W: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Search<W>>,
    grows: Setting<bool>,
    entry: Reg<Bits<W>>,
    /// In a growing list, the first empty cell matches any symbol.
    is_empty: Reg<bool>,
    search: Reg<Search<W>>,
}

cell!([const W: usize] EncoderCell<W>: Search<W>);

impl<const W: usize> Logic for EncoderCell<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, entry, is_empty, search);
        self.io.output.next = self.search.q.val();
        self.search.d.next = self.io.input.val();
        if self.io.input.val().slot == Slot::Seeking {
            self.entry.d.next = self.io.input.val().carried;
            self.is_empty.d.next = false;
            self.search.d.next.carried = self.entry.q.val();
            if self.entry.q.val() == self.io.input.val().symbol
                || (self.grows.val() && self.is_empty.q.val())
            {
                self.search.d.next.slot = Slot::Found;
                self.search.d.next.carried = bit_cast::<W, 16>(self.io.position.val());
            }
        }
        if self.reset.val() || self.io.input.val().slot == Slot::End {
            self.is_empty.d.next = true;
            if !self.grows.val() {
                self.entry.d.next = bit_cast::<W, 16>(self.io.position.val());
            }
        }
        if self.reset.val() {
            self.search.d.next.slot = Slot::Idle;
        }
    }
}

/// A move-to-front list on a linear array: symbols in, ranks out.
#[block]
#[derive(LogicBlock, Default)]
pub struct Encoder<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    chain: Chain<EncoderCell<W>>,
}

stage!([const W: usize, const R: usize] Encoder<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Encoder<W, R> {
    pub fn new(size: usize, grows: bool) -> Self {
        let cell = || EncoderCell { grows: Setting::new(grows), ..EncoderCell::default() };
        Self { chain: Chain::new(size, cell), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Encoder<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.chain.data_in.next.slot = Slot::Idle;
        if self.sink.valid.val() {
            self.chain.data_in.next.slot = self.sink.beat.val().slot;
        }
        self.chain.data_in.next.symbol = self.sink.beat.val().symbol;
        self.chain.data_in.next.carried = self.sink.beat.val().symbol;
        self.source.valid.next = self.chain.data_out.val().slot != Slot::Idle;
        self.source.beat.next.slot = self.chain.data_out.val().slot;
        self.source.beat.next.symbol = self.chain.data_out.val().symbol;
        self.source.beat.next.rank = bit_cast::<R, W>(self.chain.data_out.val().carried);
    }
}

record! {
    struct Fetch<const W: usize> {
        slot: Slot,
        /// The rank while seeking, and then the symbol.
        value: Bits<W>,
    }
}

/// A decoder learns the symbol only at its rank, so it runs from the back of the list to the front.
/// Once found, the symbol pulls each entry ahead of it back by one, and ends up at the front.
///
/// The entries move against the symbols, so the two pass at two places a cycle: a cell holds two.
///
/// ```text
/// rank or symbol ─▶ [ high │ low ] ─▶
///    next `high` ◀─ [      ◀─    ] ◀─ the next cell's next `high`, or the symbol at the front
/// ```
#[block]
#[derive(LogicBlock, Default)]
struct DecoderCell<const W: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Fetch<W>, Bits<W>>,
    last_cell: Setting<Bits<16>>,
    high: Reg<Bits<W>>,
    low: Reg<Bits<W>>,
    fetch: Reg<Fetch<W>>,
    low_rank: Signal<Local, Bits<W>>,
    is_here: Signal<Local, bool>,
    next_high: Signal<Local, Bits<W>>,
    passed: Signal<Local, Fetch<W>>,
}

cell!([const W: usize] DecoderCell<W>: Fetch<W>, Bits<W>);

impl<const W: usize> Logic for DecoderCell<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, high, low, fetch);
        self.io.output.next = self.fetch.q.val();
        self.passed.next = self.io.input.val();
        self.low_rank.next =
            bit_cast::<W, 16>((self.last_cell.val() - self.io.position.val()) << 1);
        self.is_here.next = self.io.input.val().slot == Slot::Seeking
            && self.io.input.val().value >> 1 == self.low_rank.val() >> 1;
        self.next_high.next = self.high.q.val();
        if self.is_here.val() {
            self.passed.next.slot = Slot::Found;
            self.passed.next.value = self.low.q.val();
            if self.io.input.val().value.get_bit(0) {
                self.passed.next.value = self.high.q.val();
                self.next_high.next = self.low.q.val();
            }
        }
        if self.io.input.val().slot == Slot::Found {
            self.next_high.next = self.low.q.val();
        }
        self.fetch.d.next = self.passed.val();
        if self.passed.val().slot == Slot::Found {
            self.low.d.next = self.io.back_input.val();
            if self.io.position.val() == self.last_cell.val() {
                self.low.d.next = self.passed.val().value;
            }
        }
        if self.reset.val() || self.io.input.val().slot == Slot::End {
            self.low.d.next = self.low_rank.val();
            self.next_high.next = self.low_rank.val() | 1;
        }
        self.high.d.next = self.next_high.val();
        self.io.back_output.next = self.next_high.val();
        if self.reset.val() {
            self.fetch.d.next.slot = Slot::Idle;
        }
    }
}

/// A move-to-front list on a linear array: ranks in, symbols out.
#[block]
#[derive(LogicBlock, Default)]
pub struct Decoder<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    chain: Chain<DecoderCell<W>>,
}

stage!([const W: usize, const R: usize] Decoder<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Decoder<W, R> {
    pub fn new(size: usize) -> Self {
        let cells = size.div_ceil(2);
        let cell = || DecoderCell { last_cell: Setting::of(cells - 1), ..DecoderCell::default() };
        Self { chain: Chain::new(cells, cell), ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Decoder<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.chain.back_in.next = 0.into();
        self.chain.data_in.next.slot = Slot::Idle;
        if self.sink.valid.val() {
            self.chain.data_in.next.slot = self.sink.beat.val().slot;
        }
        self.chain.data_in.next.value = self.sink.beat.val().symbol;
        if self.sink.beat.val().slot == Slot::Seeking {
            self.chain.data_in.next.value = bit_cast::<W, R>(self.sink.beat.val().rank);
        }
        self.source.valid.next = self.chain.data_out.val().slot != Slot::Idle;
        self.source.beat.next.slot = self.chain.data_out.val().slot;
        self.source.beat.next.symbol = self.chain.data_out.val().value;
        self.source.beat.next.rank = 0.into();
    }
}
