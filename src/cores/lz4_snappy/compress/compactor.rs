//! Closes the gaps between a word's kept cells.
//!
//! Each cell moves down by the number of dropped cells below it: by one place or none, then by two, and
//! so on. In that order no two cells ever want the same place.

use super::cell::Cell;
use crate::stream::prelude::*;
use crate::stream::wide::Piece;

/// The cells whose gaps are counted in one cycle, and the moves that are made in one.
const GROUP: usize = 8;
const MOVES: usize = 3;

record! {
    /// Up to `W` bytes of a packet, among dropped cells.
    pub struct SparseWord<const W: usize> {
        pub cells: Lanes<Cell, W>,
        pub last: bool,
        /// With `last`: the packet has failed.
        pub error: bool,
    }
}

record! {
    /// All zeros for a dropped cell.
    struct Moving {
        byte: Bits<8>,
        places: Bits<5>,
    }
}

record! {
    struct Row<const W: usize> {
        valid: bool,
        last: bool,
        error: bool,
        kept: Bits<6>,
        bytes: Lanes<Moving, W>,
    }
}

/// From words of `W` cells to pieces of up to `B` bits, which are `W` bytes.
#[block]
#[derive(LogicBlock, Default)]
pub struct Compactor<const W: usize, const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<SparseWord<W>>,
    pub source: Source<Piece<B>>,
    /// The places of each move.
    moves: Vec<Setting<Bits<5>>>,
    /// The word, with the gaps below each cell in its group, and all those of each group.
    grouped: Reg<SparseWord<W>>,
    has_grouped: Reg<bool>,
    below: Reg<Lanes<Bits<3>, W>>,
    gaps: Reg<Lanes<Bits<4>, 4>>,
    /// Before any move, and after each few.
    rows: Vec<Reg<Row<W>>>,
    count: Signal<Local, Bits<6>>,
    row: Signal<Local, Row<W>>,
    places: Signal<Local, Bits<5>>,
    above: Signal<Local, Lanes<Moving, W>>,
    bytes: Signal<Local, Bytes<W>>,
}

stage!([const W: usize, const B: usize] Compactor<W, B>: SparseWord<W> => Piece<B>);

impl<const W: usize, const B: usize> Compactor<W, B> {
    pub fn new() -> Self {
        let moves: Vec<_> = (0..W.ilog2()).map(|bit| Setting::of(1 << bit)).collect();
        Self { rows: many(1 + moves.len().div_ceil(MOVES)), moves, ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const B: usize> Logic for Compactor<W, B> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = self.source.ready.val();
        self.row.next = self.rows[self.rows.len() - 1].q.val();
        for i in 0..W {
            self.bytes.next[i] = self.row.val().bytes[i].byte;
        }
        self.source.valid.next = self.row.val().valid;
        self.source.beat.next = bits_as::<Piece<B>>(false);
        self.source.beat.next.code.bits = bits_as::<Bits<B>>(self.bytes.val());
        self.source.beat.next.code.length = bit_cast::<10, 6>(self.row.val().kept) << 3;
        self.source.beat.next.last = self.row.val().last;
        self.source.beat.next.error = self.row.val().error;

        self.count.next = 0.into();
        self.places.next = 0.into();
        self.above.next = self.row.val().bytes;
        if self.source.ready.val() {
            self.grouped.d.next = self.sink.beat.val();
            self.has_grouped.d.next = self.sink.valid.val();
            self.gaps.d.next = bits_as::<Lanes<Bits<4>, 4>>(false);
            for i in 0..W {
                if i & (GROUP - 1) == 0 {
                    self.count.next = 0.into();
                }
                self.below.d.next[i] = bit_cast::<3, 6>(self.count.val());
                self.count.next =
                    self.count.val() + bits_as::<Bits<6>>(!self.sink.beat.val().cells[i].is_kept);
                self.gaps.d.next[i / GROUP] = bit_cast::<4, 6>(self.count.val());
            }

            self.row.next = bits_as::<Row<W>>(false);
            self.count.next = 0.into();
            for i in 0..W {
                if self.grouped.q.val().cells[i].is_kept {
                    self.row.next.bytes[i].byte = self.grouped.q.val().cells[i].byte;
                    self.row.next.bytes[i].places = bit_cast::<5, 6>(self.count.val())
                        + bit_cast::<5, 3>(self.below.q.val()[i]);
                }
                if (i + 1) & (GROUP - 1) == 0 || i + 1 == W {
                    self.count.next =
                        self.count.val() + bit_cast::<6, 4>(self.gaps.q.val()[i / GROUP]);
                }
            }
            self.row.next.kept = (W.to_bits::<6>() - self.count.val()) & (2 * W - 1).to_bits::<6>();
            self.row.next.valid = self.has_grouped.q.val();
            self.row.next.last = self.grouped.q.val().last;
            self.row.next.error = self.grouped.q.val().error;
            self.rows[0].d.next = self.row.val();

            for k in 1..self.rows.len() {
                self.row.next = self.rows[k - 1].q.val();
                for m in 0..self.moves.len() {
                    if m >= MOVES * (k - 1) && m < MOVES * k {
                        self.places.next = self.moves[m].val();
                        self.above.next = self.row.val().bytes.rotate_right(self.places.val());
                        for i in 0..W {
                            if (self.above.val()[i].places & self.places.val()).any() {
                                self.row.next.bytes[i] = self.above.val()[i];
                            } else if (self.row.val().bytes[i].places & self.places.val()).any() {
                                self.row.next.bytes[i] = bits_as::<Moving>(false);
                            }
                        }
                    }
                }
                self.rows[k].d.next = self.row.val();
            }
        }
        if self.reset.val() {
            self.has_grouped.d.next = false;
            for k in 0..self.rows.len() {
                self.rows[k].d.next.valid = false;
            }
        }
    }
}
