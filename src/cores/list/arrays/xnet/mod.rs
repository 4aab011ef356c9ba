//! Lists on the Xnet (Stauffer and Hirschberg 1992): an N × N torus whose switches are all set
//! alike, so that in one cycle, or phase, every message goes the same way.
//!
//! The list runs along the rows. A row's end reaches the next row's start only by the diagonal,
//! wrapping round, so each direction of the list takes two phases.
//!
//! ```text
//! in ─▶ 0 ─ 1 ─ 2 ╲        XMTF    south-east, east
//!     ╲ 3 ─ 4 ─ 5 ╲        others  south-east, north-west, east, west; a symbol every other step
//!     ╲ 6 ─ 7 ─ 8 ─▶ out
//! ```

mod element;

use super::super::access::{Access, Slot};
use super::super::shape::{Policy, Shape};
use crate::stream::prelude::*;
use element::{Element, Program};

record! {
    pub struct Message<const W: usize, const R: usize> {
        /// `w` and `p`; XMTF's flag `f` is the slot `Seeking`.
        access: Access<W, R>,
        /// `e`.
        entry: Bits<W>,
        /// `m`.
        matched: bool,
    }
}

states! {
    /// The way that messages go. The settings that no program uses are not built.
    enum Heading { SouthEast, NorthWest, East, West }
}

/// The switch in front of an element, and the messages that wait there for the step's last phase.
#[block]
#[derive(LogicBlock, Default)]
struct Switch<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    column: Signal<In, Bits<16>>,
    heading: Signal<In, Heading>,
    north_west: Signal<In, Message<W, R>>,
    south_east: Signal<In, Message<W, R>>,
    west: Signal<In, Message<W, R>>,
    east: Signal<In, Message<W, R>>,
    from_before: Signal<Out, Message<W, R>>,
    from_after: Signal<Out, Message<W, R>>,
    last_column: Setting<Bits<16>>,
    goes_back: Setting<bool>,
    forward: Reg<Message<W, R>>,
    backward: Reg<Message<W, R>>,
    arriving: Signal<Local, Message<W, R>>,
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Switch<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.arriving.next = self.west.val();
        if self.heading.val() == Heading::SouthEast {
            self.arriving.next = self.north_west.val();
        } else if self.goes_back.val() && self.heading.val() == Heading::NorthWest {
            self.arriving.next = self.south_east.val();
        } else if self.goes_back.val() && self.heading.val() == Heading::West {
            self.arriving.next = self.east.val();
        }
        // A row's first element listens on the diagonal, and the others along the row.
        if self.heading.val() == Heading::SouthEast
            || (self.heading.val() == Heading::East && self.column.val().any())
        {
            self.forward.d.next = self.arriving.val();
        }
        if self.heading.val() == Heading::NorthWest {
            self.backward.d.next = self.arriving.val();
        }
        self.from_before.next = self.forward.q.val();
        if !self.goes_back.val() && self.column.val().any() {
            self.from_before.next = self.arriving.val();
        }
        self.from_after.next = self.arriving.val();
        if self.column.val() == self.last_column.val() {
            self.from_after.next = self.backward.q.val();
        }
    }
}

/// The square of elements, with the switches between them.
#[block]
#[derive(LogicBlock, Default)]
struct Torus<const W: usize, const R: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    heading: Signal<In, Heading>,
    computes: Signal<In, bool>,
    /// Takes the place of the diagonal into the first element.
    entering: Signal<In, Message<W, R>>,
    /// Takes the place of the diagonal back into the last.
    silence: Signal<In, Message<W, R>>,
    leaving: Signal<Out, Message<W, R>>,
    n: Setting<Bits<16>>,
    last: Setting<Bits<16>>,
    switches: Vec<Switch<W, R>>,
    elements: Vec<Element<W, R>>,
    _side: usize,
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Torus<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        for i in 0..self.elements.len() {
            self.switches[i].heading.next = self.heading.val();
            self.elements[i].position.next = i.to_bits();
            self.elements[i].computes.next = self.computes.val();
            self.elements[i].from_before.next = self.switches[i].from_before.val();
            self.elements[i].from_after.next = self.switches[i].from_after.val();
        }
        for row in 0..self._side {
            for column in 0..self._side {
                self.switches[row * self.n.val().index() + column].column.next = column.to_bits();
                self.switches[row * self.n.val().index() + column].east.next = self.elements
                    [row * self.n.val().index() + (column + 1) % self.n.val().index()]
                .sent
                .val();
                self.switches[row * self.n.val().index() + (column + 1) % self.n.val().index()]
                    .west
                    .next = self.elements[row * self.n.val().index() + column].sent.val();
            }
        }
        // Element `i` and the one to its south-east, for all but the last, which wraps to the first.
        for i in 0..(self.elements.len() - 1) {
            self.switches[i].south_east.next = self.elements[(i / self.n.val().index() + 1)
                % self.n.val().index()
                * self.n.val().index()
                + (i + 1) % self.n.val().index()]
            .sent
            .val();
            self.switches[(i / self.n.val().index() + 1) % self.n.val().index()
                * self.n.val().index()
                + (i + 1) % self.n.val().index()]
            .north_west
            .next = self.elements[i].sent.val();
        }
        self.switches[0].north_west.next = self.entering.val();
        self.switches[self.last.val().index()].south_east.next = self.silence.val();
        self.leaving.next = self.elements[self.last.val().index()].sent.val();
    }
}

/// The torus, and the controller that sets its switches.
#[block]
#[derive(LogicBlock, Default)]
pub struct Xnet<const W: usize, const R: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Access<W, R>>,
    pub source: Source<Access<W, R>>,
    goes_back: Setting<bool>,
    torus: Torus<W, R>,
    heading: Reg<Heading>,
    /// A symbol entered in the last step, so none may in this.
    resting: Reg<bool>,
    starts_step: Signal<Local, bool>,
}

stage!([const W: usize, const R: usize] Xnet<W, R>: Access<W, R> => Access<W, R>);

impl<const W: usize, const R: usize> Xnet<W, R> {
    /// The size must be a square.
    pub fn new(shape: Shape, decodes: bool) -> Self {
        let program = match (shape.policy, decodes) {
            (Policy::MoveToFront, false) => Program::Cascade,
            (Policy::MoveToFront, true) => Program::Climb,
            (_, false) => Program::Transpose,
            (_, true) => Program::Untranspose,
        };
        let (side, goes_back) = (shape.size.isqrt(), Setting::new(program != Program::Cascade));
        let switch =
            |_| Switch { last_column: Setting::of(side - 1), goes_back, ..Switch::default() };
        let torus = Torus {
            n: Setting::of(side),
            last: Setting::of(shape.size - 1),
            switches: (0..shape.size).map(switch).collect(),
            elements: (0..shape.size).map(|_| Element::new(shape, program)).collect(),
            _side: side,
            ..Torus::default()
        };
        Self { goes_back, torus, ..Self::default() }
    }
}

#[hdl]
impl<const W: usize, const R: usize> Logic for Xnet<W, R> {
    fn update(&mut self) {
        wire_up!(self);
        self.torus.heading.next = self.heading.q.val();
        self.starts_step.next = self.heading.q.val() == Heading::SouthEast;
        self.sink.ready.next =
            self.starts_step.val() && !(self.goes_back.val() && self.resting.q.val());
        self.torus.entering.next.access = self.sink.beat.val();
        self.torus.entering.next.entry = self.sink.beat.val().symbol;
        self.torus.entering.next.matched = false;
        if !self.sink.valid.val() || !self.sink.ready.val() {
            self.torus.entering.next.access.slot = Slot::Idle;
        }
        self.torus.silence.next.access.slot = Slot::Idle;
        self.torus.silence.next.access.symbol = 0.into();
        self.torus.silence.next.access.rank = 0.into();
        self.torus.silence.next.entry = 0.into();
        self.torus.silence.next.matched = false;
        self.source.beat.next = self.torus.leaving.val().access;
        self.source.valid.next =
            self.starts_step.val() && self.source.beat.val().slot != Slot::Idle;

        self.torus.computes.next = false;
        if self.starts_step.val() {
            self.resting.d.next = self.sink.valid.val() && self.sink.ready.val();
            self.heading.d.next = Heading::East;
            if self.goes_back.val() {
                self.heading.d.next = Heading::NorthWest;
            }
        } else if self.goes_back.val() && self.heading.q.val() == Heading::NorthWest {
            self.heading.d.next = Heading::East;
        } else if self.goes_back.val() && self.heading.q.val() == Heading::East {
            self.heading.d.next = Heading::West;
        } else {
            self.torus.computes.next = true;
            self.heading.d.next = Heading::SouthEast;
        }
        if self.reset.val() {
            self.heading.d.next = Heading::SouthEast;
            self.resting.d.next = false;
        }
    }
}
