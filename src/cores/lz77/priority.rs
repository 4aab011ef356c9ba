//! Which distances still match, and the nearest of them: a pipelined priority encoder.

use crate::stream::prelude::*;

/// How a window is cut into segments: a power of two of them, and at least two.
#[derive(Clone, Copy)]
pub struct Spread {
    pub window: usize,
    pub segments: usize,
    /// In each.
    pub cells: usize,
}

impl Spread {
    pub fn new(window: usize) -> Self {
        let cells = (window.next_power_of_two() / 2).min(16);
        Self { window, segments: window.next_power_of_two() / cells, cells }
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

record! {
    pub struct Nearest {
        pub found: bool,
        /// The distance less one.
        pub offset: Bits<12>,
    }
}

/// One segment's part of the paper's record of positions.
#[derive(LogicBlock, Default)]
pub struct Finder {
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

impl Finder {
    pub fn new(Spread { window, cells, .. }: Spread) -> Self {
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

impl Logic for Finder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, hits, alive, first);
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
        self.first.d.next.offset =
            (bit_cast::<12, _>(self.position.val()) << self.shift.val()) | self.place.val();
        self.nearest.next = self.first.q.val();
    }
}

#[derive(LogicBlock, Default)]
pub struct Node {
    pub clock: Signal<In, Clock>,
    pub near: Signal<In, Nearest>,
    pub far: Signal<In, Nearest>,
    pub nearest: Signal<Out, Nearest>,
    chosen: Reg<Nearest>,
}

impl Logic for Node {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, chosen);
        if self.near.val().found {
            self.chosen.d.next = self.near.val();
        } else {
            self.chosen.d.next = self.far.val();
        }
        self.nearest.next = self.chosen.q.val();
    }
}
