//! Which distances still match, and the nearest of them: the leaves of a priority tree.

use systole_hdl::parts::LeafTree;

use crate::hdl::{FirstOf, Found};
use crate::stream::prelude::*;

/// How a window is cut into segments: a power of two of them, and at least two.
#[derive(Clone, Copy)]
pub struct Segments {
    pub window: usize,
    pub count: usize,
    /// The cells in each segment.
    pub cells: usize,
}

impl Segments {
    pub fn new(window: usize) -> Self {
        let cells = (window.next_power_of_two() / 2).min(16);
        Self { window, count: window.next_power_of_two() / cells, cells }
    }
}

record! {
    pub struct Search {
        /// The comparisons of the last cycle were of a byte.
        pub steps: bool,
        /// That byte starts a token.
        pub is_fresh: bool,
    }
}

/// The distance, less one, of the nearest match.
pub type Nearest = Found<12>;
/// Segments, each with its nearest match in `result`, under the tree that picks the nearest of all.
pub type PriorityTree<S> = LeafTree<S, FirstOf<12>>;

/// One segment's part of the paper's record of positions.
#[block]
#[derive(LogicBlock, Default)]
pub struct PositionRecord {
    pub clock: Signal<In, Clock>,
    pub position: Signal<In, Bits<16>>,
    pub found: Signal<In, Bits<16>>,
    pub search: Signal<In, Search>,
    pub continues: Signal<Out, bool>,
    pub nearest: Signal<Out, Nearest>,
    /// The bits of a place in the segment; the last segment in the window, and its cells that are.
    shift: Setting<Bits<4>>,
    last: Setting<Bits<16>>,
    last_cells: Setting<Bits<16>>,
    _cells: usize,
    hits: Reg<Bits<16>>,
    alive: Reg<Bits<16>>,
    first: Reg<Nearest>,
    surviving: Signal<Local, Bits<16>>,
    place: Signal<Local, Bits<12>>,
}

impl PositionRecord {
    pub fn new(Segments { window, cells, .. }: Segments) -> Self {
        let (last, last_cells) =
            (Setting::of((window - 1) / cells), Setting::of((2 << ((window - 1) % cells)) - 1));
        Self {
            shift: Setting::of(cells.ilog2() as usize),
            last,
            last_cells,
            _cells: cells,
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for PositionRecord {
    fn update(&mut self) {
        wire_up!(self);
        if self.position.val() < self.last.val() {
            self.hits.d.next = self.found.val();
        } else if self.position.val() == self.last.val() {
            self.hits.d.next = self.found.val() & self.last_cells.val();
        } else {
            self.hits.d.next = 0.into();
        }
        if self.search.val().is_fresh {
            self.surviving.next = self.hits.q.val();
        } else {
            self.surviving.next = self.hits.q.val() & self.alive.q.val();
        }
        self.continues.next = self.surviving.val().any();
        if self.search.val().steps {
            self.alive.d.next = self.surviving.val();
        }

        self.place.next = 0.into();
        self.first.d.next.found = self.alive.q.val().any();
        for i in 0..self._cells {
            if self.alive.q.val().get_bit(i)
                && !(self.alive.q.val() & !(bits::<16>(0xffff) << i.to_bits::<4>())).any()
            {
                self.place.next = self.place.val() | (i.to_bits::<12>());
            }
        }
        self.first.d.next.value =
            (bit_cast::<12, _>(self.position.val()) << self.shift.val()) | self.place.val();
        self.nearest.next = self.first.q.val();
    }
}
