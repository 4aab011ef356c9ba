//! Turns a beat's literals and matches into sequences: each run of literals with the match after it.
//!
//! A beat's first sequence may have begun long before. The others lie within the beat, so their headers
//! are known at once.

use super::super::format::Format;
use super::cell::{Cell, HeaderCells, OPEN_BIT};
use super::tags::{MatchCode, MatchCoder, Run, RunAdder, RunCoder, empty_run};
use crate::lz::{Marks, Tokens};
use crate::stream::prelude::*;

/// The most cells that a match fills, at its end: three of its code, and two of the next header.
pub const FILLED: usize = 5;

record! {
    /// What the match that ends in a group of four lanes puts in its last cells.
    pub struct Filling {
        pub found: bool,
        pub lane: Bits<2>,
        /// The first cell is filled only if the match's code has three bytes.
        pub cells: Lanes<Cell, FILLED>,
    }
}

record! {
    /// A beat's literals, as the runs that cross its edges see them.
    pub struct Edges {
        pub marks: Marks,
        /// A match ends in the beat.
        pub has_match: bool,
        /// The literals before the first match that ends in the beat.
        pub leading: Bits<5>,
        /// The literals after the last such match.
        pub trailing: Bits<5>,
        /// The first such match's part of an LZ4 token.
        pub nibble: Bits<4>,
    }
}

record! {
    pub struct Sequences<const N: usize> {
        pub marks: Marks,
        /// The literals' cells are kept, and all others are empty.
        pub cells: Lanes<Cell, N>,
        pub fillings: Lanes<Filling, 4>,
    }
}

record! {
    struct Group {
        found: bool,
        lane: Bits<2>,
        code: MatchCode,
        /// The group's literals. They all follow its match, because a match has four bytes or more.
        literals: Bits<3>,
    }
}

record! {
    /// The sequence after a group's match.
    struct Follower {
        /// The sequence ends in the same beat.
        is_known: bool,
        literals: Bits<5>,
        nibble: Bits<4>,
    }
}

/// Codes the matches that end in each beat, and the runs between them. It moves in lockstep with the
/// parser.
#[block]
#[derive(LogicBlock, Default)]
pub struct Sequencer<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub steps: Signal<In, bool>,
    pub tokens: Signal<In, Tokens<N>>,
    /// It comes two cycles after `tokens`, and is valid only for a step.
    pub edges: Signal<Out, Edges>,
    /// `steps`, three cycles later, when `sequences` has that step's beat.
    pub has_stepped: Signal<Out, bool>,
    pub sequences: Signal<Out, Sequences<N>>,
    empty_run: Setting<Bits<8>>,
    match_coders: Vec<MatchCoder>,
    /// A bit for each of the three stages. The first has the matches' codes, the second the runs'
    /// lengths, and the third their headers.
    stepped: Reg<Bits<3>>,
    coded_marks: Reg<Marks>,
    coded_cells: Reg<Lanes<Cell, N>>,
    coded: Vec<Reg<Group>>,
    counted_edges: Reg<Edges>,
    counted_cells: Reg<Lanes<Cell, N>>,
    counted: Vec<Reg<Group>>,
    followers: Vec<Reg<Follower>>,
    adders: Vec<RunAdder>,
    run_coders: Vec<RunCoder>,
    headers: Vec<HeaderCells>,
    result: Reg<Sequences<N>>,
    is_literal: Signal<Local, Bits<16>>,
    literals: Signal<Local, Bits<3>>,
    trailing: Signal<Local, Bits<5>>,
    follower: Signal<Local, Follower>,
    filling: Signal<Local, Filling>,
}

impl<const N: usize> Sequencer<N> {
    pub fn new(format: Format) -> Self {
        let groups = N.div_ceil(4);
        Self {
            empty_run: empty_run(format),
            match_coders: (0..groups).map(|_| MatchCoder::new(format)).collect(),
            coded: many(groups),
            counted: many(groups),
            followers: many(groups),
            adders: (0..groups).map(|_| RunAdder::new(format)).collect(),
            run_coders: (0..groups).map(|_| RunCoder::new(format)).collect(),
            headers: many(groups),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for Sequencer<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.edges.next = self.counted_edges.q.val();
        self.has_stepped.next = self.stepped.q.val().get_bit(2);
        self.sequences.next = self.result.q.val();
        self.stepped.d.next = cat!(self.stepped.q.val().get_bits::<2>(0), self.steps.val());

        self.coded_marks.d.next = self.tokens.val().chunk.marks;
        if !self.steps.val() {
            self.coded_marks.d.next = bits_as::<Marks>(false);
        }
        self.is_literal.next = bit_cast::<16, N>(
            !self.tokens.val().covered & !(!bits::<N>(0) << self.tokens.val().chunk.marks.count),
        );
        self.coded_cells.d.next = bits_as::<Lanes<Cell, N>>(false);
        for i in 0..N {
            if self.is_literal.val().get_bit(i) {
                self.coded_cells.d.next[i].is_kept = true;
                self.coded_cells.d.next[i].byte = self.tokens.val().chunk.data[i];
            }
        }
        for g in 0..self.coded.len() {
            self.match_coders[g].length.next = self.tokens.val().ends[g].length;
            self.match_coders[g].offset.next = self.tokens.val().ends[g].offset;
            self.literals.next = 0.into();
            for i in 0..4 {
                self.literals.next = self.literals.val()
                    + bits_as::<Bits<3>>(self.is_literal.val().get_bit(4 * g + i));
            }
            self.coded[g].d.next.found =
                self.tokens.val().chunk.marks.valid && self.tokens.val().ends[g].found;
            self.coded[g].d.next.lane = self.tokens.val().ends[g].lane;
            self.coded[g].d.next.code = self.match_coders[g].code.val();
            self.coded[g].d.next.literals = self.literals.val();
        }

        // The end of a block ends a sequence too, which has no match.
        self.follower.next = bits_as::<Follower>(false);
        self.follower.next.is_known = self.coded_marks.q.val().closes;
        self.trailing.next = 0.into();
        self.counted_edges.d.next.has_match = false;
        for k in 1..self.coded.len() + 1 {
            self.follower.next.literals = self.follower.val().literals
                + bit_cast::<5, 3>(self.coded[self.coded.len() - k].q.val().literals);
            self.followers[self.coded.len() - k].d.next = self.follower.val();
            if self.coded[self.coded.len() - k].q.val().found {
                self.follower.next.is_known = true;
                self.follower.next.literals = 0.into();
                self.follower.next.nibble = self.coded[self.coded.len() - k].q.val().code.nibble;
                self.counted_edges.d.next.has_match = true;
            }
        }
        for g in 0..self.coded.len() {
            self.counted[g].d.next = self.coded[g].q.val();
            if self.coded[g].q.val().found {
                self.trailing.next = 0.into();
            }
            self.trailing.next =
                self.trailing.val() + bit_cast::<5, 3>(self.coded[g].q.val().literals);
        }
        self.counted_edges.d.next.marks = self.coded_marks.q.val();
        self.counted_edges.d.next.leading = self.follower.val().literals;
        self.counted_edges.d.next.trailing = self.trailing.val();
        self.counted_edges.d.next.nibble = self.follower.val().nibble;
        self.counted_cells.d.next = self.coded_cells.q.val();

        self.result.d.next = bits_as::<Sequences<N>>(false);
        self.result.d.next.marks = self.counted_edges.q.val().marks;
        self.result.d.next.cells = self.counted_cells.q.val();
        for g in 0..self.coded.len() {
            self.adders[g].run.next = bits_as::<Run>(false);
            self.adders[g].run.next.rest = self.empty_run.val();
            self.adders[g].literals.next = self.followers[g].q.val().literals;
            self.run_coders[g].run.next = self.adders[g].sum.val();
            self.run_coders[g].nibble.next = self.followers[g].q.val().nibble;
            self.headers[g].header.next = self.run_coders[g].header.val();

            self.filling.next = bits_as::<Filling>(false);
            self.filling.next.found = self.counted[g].q.val().found;
            self.filling.next.lane = self.counted[g].q.val().lane;
            for i in 0..3 {
                self.filling.next.cells[i].byte = self.counted[g].q.val().code.bytes[i];
                self.filling.next.cells[i].is_kept =
                    i > 0 || self.counted[g].q.val().code.has_three;
            }
            if self.followers[g].q.val().is_known {
                self.filling.next.cells[3] = self.headers[g].cells.val()[0];
                self.filling.next.cells[4] = self.headers[g].cells.val()[1];
            } else {
                self.filling.next.cells[4].byte = (1 << OPEN_BIT).into();
            }
            self.result.d.next.fillings[g] = self.filling.val();
        }

        if self.reset.val() {
            self.stepped.d.next = 0.into();
            self.coded_marks.d.next.valid = false;
            self.counted_edges.d.next.marks.valid = false;
            self.result.d.next.marks.valid = false;
        }
    }
}
