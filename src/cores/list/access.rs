//! The *access*, which is one use of a list and what every list's array takes and gives; and the
//! stages between accesses and plain tokens.

use crate::stream::prelude::*;

states! {
    /// What travels in one place of an array.
    pub enum Slot {
        Idle,
        /// An encoder has only the symbol so far, and a decoder only the rank.
        Seeking,
        /// Both are known. A symbol that is new to a decoder's list starts like this.
        Found,
        /// The packet ends, and the list starts afresh. The symbol is 1 if the packet failed.
        End,
    }
}

record! {
    /// One use of a list whose symbols have `W` bits and whose ranks have `R`.
    pub struct Access<const W: usize, const R: usize> {
        pub slot: Slot,
        pub symbol: Bits<W>,
        pub rank: Bits<R>,
    }
}

/// Starts an access. The token is its symbol or its rank, whichever the array reads.
#[block]
#[derive(LogicBlock, Default)]
pub struct AccessInput<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<16>>,
    pub source: Source<Access<W, W>>,
}

stage!([const W: usize] AccessInput<W>: Token<16> => Access<W, W>);

#[hdl]
impl<const W: usize> Logic for AccessInput<W> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.slot = Slot::Seeking;
        self.source.beat.next.symbol = bit_cast::<W, 16>(self.sink.beat.val().data);
        self.source.beat.next.rank = bit_cast::<W, 16>(self.sink.beat.val().data);
        if self.sink.beat.val().end {
            self.source.beat.next.slot = Slot::End;
            self.source.beat.next.symbol = bits::<W>(0) + self.sink.beat.val().error;
        }
    }
}

/// Keeps the half of an access that was sought.
#[block]
#[derive(LogicBlock, Default)]
pub struct AccessOutput<const W: usize, const O: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, W>>,
    pub source: Source<Token<O>>,
    gives_rank: Setting<bool>,
}

stage!([const W: usize, const O: usize] AccessOutput<W, O>: Access<W, W> => Token<O>);

impl<const W: usize, const O: usize> AccessOutput<W, O> {
    pub fn ranks() -> Self {
        Self { gives_rank: Setting::new(true), ..Self::default() }
    }

    pub fn symbols() -> Self {
        Self::default()
    }
}

#[hdl]
impl<const W: usize, const O: usize> Logic for AccessOutput<W, O> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.data = bit_cast::<O, W>(self.sink.beat.val().symbol);
        if self.gives_rank.val() {
            self.source.beat.next.data = bit_cast::<O, W>(self.sink.beat.val().rank);
        }
        self.source.beat.next.end = self.sink.beat.val().slot == Slot::End;
        self.source.beat.next.error = self.sink.beat.val().symbol.get_bit(0);
    }
}

/// The same access at other widths.
#[block]
#[derive(LogicBlock, Default)]
pub struct Resize<const W: usize, const R: usize, const V: usize, const Q: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<V, Q>>,
}

stage!(
    [const W: usize, const R: usize, const V: usize, const Q: usize] Resize<W, R, V, Q>:
    Access<W, R> => Access<V, Q>
);

#[hdl]
impl<const W: usize, const R: usize, const V: usize, const Q: usize> Logic for Resize<W, R, V, Q> {
    fn update(&mut self) {
        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.slot = self.sink.beat.val().slot;
        self.source.beat.next.symbol = bit_cast::<V, W>(self.sink.beat.val().symbol);
        self.source.beat.next.rank = bit_cast::<Q, R>(self.sink.beat.val().rank);
    }
}
