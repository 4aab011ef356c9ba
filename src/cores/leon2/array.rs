//! The modified Weavesorter (figure 7): its registers are also the CAM's.
//!
//! To search, it shifts right without swapping, and a row's origin says whether the cell is filled.

use crate::cores::bwt::pair::{Order, Pair, Row, Weft};
use crate::cores::lz77::priority::{Finder, Nearest, Node, Search, Spread};
use crate::stream::prelude::*;

record! {
    pub struct Control {
        pub order: Order,
        pub sought: Bits<8>,
        pub clears: bool,
        pub search: Search,
    }
}

#[derive(LogicBlock, Default)]
struct Segment {
    clock: Signal<In, Clock>,
    position: Signal<In, Bits<16>>,
    from_left: Signal<In, Weft>,
    from_right: Signal<In, Weft>,
    control: Signal<In, Control>,
    to_right: Signal<Out, Weft>,
    to_left: Signal<Out, Weft>,
    continues: Signal<Out, bool>,
    nearest: Signal<Out, Nearest>,
    pairs: Vec<Pair>,
    finder: Finder,
    last: Setting<Bits<16>>,
    found: Signal<Local, Bits<16>>,
    row: Signal<Local, Row>,
}

impl Logic for Segment {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, finder);
        for i in 0..self.pairs.len() {
            self.pairs[i].clock.next = self.clock.val();
        }
        self.pairs[0].from_left.next = self.from_left.val();
        self.pairs[self.last.val().index()].from_right.next = self.from_right.val();
        for i in 1..self.pairs.len() {
            self.pairs[i].from_left.next = self.pairs[i - 1].to_right.val();
            self.pairs[i - 1].from_right.next = self.pairs[i].to_left.val();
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
        self.nearest.next = self.finder.nearest.val();
    }
}

#[derive(LogicBlock, Default)]
pub struct Array {
    pub clock: Signal<In, Clock>,
    pub from_left: Signal<In, Weft>,
    pub from_right: Signal<In, Weft>,
    pub control: Signal<In, Control>,
    pub to_right: Signal<Out, Weft>,
    pub to_left: Signal<Out, Weft>,
    pub continues: Signal<Out, bool>,
    pub nearest: Signal<Out, Nearest>,
    segments: Vec<Segment>,
    nodes: Vec<Node>,
    /// The nodes whose children are nodes.
    _inner: usize,
    inner: Setting<Bits<16>>,
    last: Setting<Bits<16>>,
}

impl Array {
    /// `cells` is a power of two.
    pub fn new(cells: usize) -> Self {
        let spread = Spread::new(cells);
        let pairs = || (0..spread.cells / 2).map(|_| Pair::new(cells)).collect();
        let segment = |_| Segment {
            pairs: pairs(),
            last: Setting::of(spread.cells / 2 - 1),
            finder: Finder::new(spread),
            ..Segment::default()
        };
        Self {
            segments: (0..spread.segments).map(segment).collect(),
            nodes: many(spread.segments - 1),
            last: Setting::of(spread.segments - 1),
            _inner: spread.segments / 2 - 1,
            inner: Setting::of(spread.segments / 2 - 1),
            ..Self::default()
        }
    }
}

impl Logic for Array {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.segments.len() {
            self.segments[i].clock.next = self.clock.val();
        }
        for i in 0..self.nodes.len() {
            self.nodes[i].clock.next = self.clock.val();
        }
        self.segments[0].from_left.next = self.from_left.val();
        self.segments[self.last.val().index()].from_right.next = self.from_right.val();
        for i in 1..self.segments.len() {
            self.segments[i].from_left.next = self.segments[i - 1].to_right.val();
            self.segments[i - 1].from_right.next = self.segments[i].to_left.val();
        }
        self.to_left.next = self.segments[0].to_left.val();
        self.to_right.next = self.segments[self.last.val().index()].to_right.val();
        for i in 0..self.segments.len() {
            self.segments[i].position.next = i.to_bits();
            self.segments[i].control.next = self.control.val();
        }
        self.continues.next = false;
        for i in 0..self.segments.len() {
            self.continues.next = self.continues.val() || self.segments[i].continues.val();
        }
        for i in 0..self._inner {
            self.nodes[i].near.next = self.nodes[2 * i + 1].nearest.val();
            self.nodes[i].far.next = self.nodes[2 * i + 2].nearest.val();
        }
        for i in self._inner..self.nodes.len() {
            self.nodes[i].near.next =
                self.segments[2 * (i - self.inner.val().index())].nearest.val();
            self.nodes[i].far.next =
                self.segments[2 * (i - self.inner.val().index()) + 1].nearest.val();
        }
        self.nearest.next = self.nodes[0].nearest.val();
    }
}

inputs!(Array: clock, from_left, from_right, control);
