//! The modified Weavesorter (figure 7): its registers are also the CAM's.
//!
//! To search, it shifts right without swapping, and a row's origin says whether the cell is filled.

use crate::cores::bwt::pair::{Pair, Row, SorterCommand, SorterLink};
use crate::cores::lz77::priority::{Nearest, PositionRecord, PriorityTree, Search, Segments};
use crate::stream::prelude::*;
use systole_hdl::parts::Leaf;
use systole_hdl::support::is_new;

record! {
    pub struct Control {
        pub order: SorterCommand,
        pub sought: Bits<8>,
        pub clears: bool,
        pub search: Search,
    }
}

/// A run of the sorter's rows, which also compare their symbols with the one sought.
#[block]
#[derive(LogicBlock, Default)]
struct Segment {
    clock: Signal<In, Clock>,
    position: Signal<In, Bits<16>>,
    from_left: Signal<In, SorterLink>,
    from_right: Signal<In, SorterLink>,
    control: Signal<In, Control>,
    to_right: Signal<Out, SorterLink>,
    to_left: Signal<Out, SorterLink>,
    continues: Signal<Out, bool>,
    result: Signal<Out, Nearest>,
    pairs: Vec<Pair>,
    finder: PositionRecord,
    last: Setting<Bits<16>>,
    found: Signal<Local, Bits<16>>,
    row: Signal<Local, Row>,
}

impl Leaf<Nearest> for Segment {
    fn result(&self) -> Nearest {
        self.result.val()
    }

    fn has_new_input(&self) -> bool {
        is_new(&self.clock)
            || is_new(&self.position)
            || is_new(&self.from_left)
            || is_new(&self.from_right)
            || is_new(&self.control)
    }
}

#[hdl]
impl Logic for Segment {
    fn update(&mut self) {
        wire_up!(self);
        self.pairs[0].from_left.next = self.from_left.val();
        self.pairs[self.last.val().index()].from_right.next = self.from_right.val();
        for i in 1..self.pairs.len() {
            self.pairs[i].from_left.next.row = self.pairs[i - 1].leaving.val();
            self.pairs[i].from_left.next.wall = self.pairs[i - 1].to_right.val().wall;
            self.pairs[i - 1].from_right.next.row = self.pairs[i].leaving.val();
            self.pairs[i - 1].from_right.next.wall = self.pairs[i].to_left.val().wall;
        }
        self.to_left.next = self.pairs[0].to_left.val();
        self.to_right.next = self.pairs[self.last.val().index()].to_right.val();
        self.found.next = 0.into();
        for i in 0..self.pairs.len() {
            self.pairs[i].order.next = self.control.val().order;
            self.pairs[i].clears.next = self.control.val().clears;
            self.row.next = self.pairs[i].left_row.val();
            self.found.next = self.found.val().replace_bit(
                2 * i,
                self.row.val().origin.get_bit(0)
                    && self.row.val().symbol == self.control.val().sought,
            );
            self.row.next = self.pairs[i].right_row.val();
            self.found.next = self.found.val().replace_bit(
                2 * i + 1,
                self.row.val().origin.get_bit(0)
                    && self.row.val().symbol == self.control.val().sought,
            );
        }
        self.finder.position.next = self.position.val();
        self.finder.found.next = self.found.val();
        self.finder.search.next = self.control.val().search;
        self.continues.next = self.finder.continues.val();
        self.result.next = self.finder.nearest.val();
    }
}

/// The rows that the sorter and the CAM share, and the tree that finds the nearest match.
#[block]
#[derive(LogicBlock, Default)]
pub struct Array {
    pub clock: Signal<In, Clock>,
    pub from_left: Signal<In, SorterLink>,
    pub from_right: Signal<In, SorterLink>,
    pub control: Signal<In, Control>,
    pub to_right: Signal<Out, SorterLink>,
    pub to_left: Signal<Out, SorterLink>,
    pub continues: Signal<Out, bool>,
    pub nearest: Signal<Out, Nearest>,
    tree: PriorityTree<Segment>,
    last: Setting<Bits<16>>,
}

impl Array {
    /// `cells` is a power of two.
    pub fn new(cells: usize) -> Self {
        let segments = Segments::new(cells);
        let pairs = || (0..segments.cells / 2).map(|_| Pair::new(cells)).collect();
        let segment = |_| Segment {
            pairs: pairs(),
            last: Setting::of(segments.cells / 2 - 1),
            finder: PositionRecord::new(segments),
            ..Segment::default()
        };
        Self {
            tree: PriorityTree::new((0..segments.count).map(segment).collect()),
            last: Setting::of(segments.count - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Array {
    fn update(&mut self) {
        wire_up!(self);
        self.tree.leaves[0].from_left.next = self.from_left.val();
        self.tree.leaves[self.last.val().index()].from_right.next = self.from_right.val();
        for i in 1..self.tree.leaves.len() {
            self.tree.leaves[i].from_left.next = self.tree.leaves[i - 1].to_right.val();
            self.tree.leaves[i - 1].from_right.next = self.tree.leaves[i].to_left.val();
        }
        self.to_left.next = self.tree.leaves[0].to_left.val();
        self.to_right.next = self.tree.leaves[self.last.val().index()].to_right.val();
        for i in 0..self.tree.leaves.len() {
            self.tree.leaves[i].position.next = i.to_bits();
            self.tree.leaves[i].control.next = self.control.val();
        }
        self.continues.next = false;
        for i in 0..self.tree.leaves.len() {
            self.continues.next = self.continues.val() || self.tree.leaves[i].continues.val();
        }
        self.nearest.next = self.tree.result.val();
    }
}

inputs!(Array: clock, from_left, from_right, control);
