//! Closes the gaps between a word's kept cells.
//!
//! Each cell moves down by the number of dropped cells below it: by one place or none, then by two, and
//! so on. In that order no two cells ever want the same place.

use super::cell::Cell;
use crate::stream::prelude::*;
use crate::stream::wide::Piece;

/// The cells whose gaps are counted in one cycle.
const GROUP: usize = 4;
/// The moves that are made in one cycle.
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
    struct Counted<const W: usize> {
        valid: bool,
        word: SparseWord<W>,
        /// For each cell, the gaps below it within its group.
        below: Lanes<Bits<2>, W>,
        gaps: Lanes<Bits<5>, 8>,
        kept: Bits<6>,
    }
}

record! {
    /// A byte, and the places that it has to move down. A dropped cell is all zeros.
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

/// Turns words of `W` cells into pieces of up to `B` bits, which are `W` bytes.
#[block]
#[derive(LogicBlock, Default)]
pub struct Compactor<const W: usize, const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<SparseWord<W>>,
    pub source: Source<Piece<B>>,
    /// The distance of each move: 1, 2, 4 and so on.
    moves: Vec<Setting<Bits<5>>>,
    /// In this stage, `gaps` counts those within each group.
    grouped: Reg<Counted<W>>,
    /// In this stage, `gaps` counts those in all the groups below each.
    summed: Reg<Counted<W>>,
    /// The row before any move, and then after every `MOVES` moves.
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
            self.grouped.d.next = bits_as::<Counted<W>>(false);
            self.grouped.d.next.valid = self.sink.valid.val();
            self.grouped.d.next.word = self.sink.beat.val();
            for i in 0..W {
                if i & (GROUP - 1) == 0 {
                    self.count.next = 0.into();
                }
                self.grouped.d.next.below[i] = bit_cast::<2, 6>(self.count.val());
                self.count.next =
                    self.count.val() + bits_as::<Bits<6>>(!self.sink.beat.val().cells[i].is_kept);
                self.grouped.d.next.gaps[i / GROUP] = bit_cast::<5, 6>(self.count.val() & 7);
            }

            self.summed.d.next = self.grouped.q.val();
            self.count.next = 0.into();
            for g in 0..W.div_ceil(GROUP) {
                self.summed.d.next.gaps[g] = bit_cast::<5, 6>(self.count.val());
                self.count.next = self.count.val() + bit_cast::<6, 5>(self.grouped.q.val().gaps[g]);
            }
            self.summed.d.next.kept =
                (W.to_bits::<6>() - self.count.val()) & (2 * W - 1).to_bits::<6>();

            self.row.next = bits_as::<Row<W>>(false);
            for i in 0..W {
                if self.summed.q.val().word.cells[i].is_kept {
                    self.row.next.bytes[i].byte = self.summed.q.val().word.cells[i].byte;
                    self.row.next.bytes[i].places = self.summed.q.val().gaps[i / GROUP]
                        + bit_cast::<5, 2>(self.summed.q.val().below[i]);
                }
            }
            self.row.next.kept = self.summed.q.val().kept;
            self.row.next.valid = self.summed.q.val().valid;
            self.row.next.last = self.summed.q.val().word.last;
            self.row.next.error = self.summed.q.val().word.error;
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
            self.grouped.d.next.valid = false;
            self.summed.d.next.valid = false;
            for k in 0..self.rows.len() {
                self.rows[k].d.next.valid = false;
            }
        }
    }
}
