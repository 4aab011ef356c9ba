//! One adaptive Huffman code. The next code is built in the background by Huffman's own algorithm,
//! a step for each symbol coded, so it never stalls and both ends always agree.
//!
//! For `n` classes that is 4`n` − 2 steps. Counts grow by 4 and lose a quarter in each such
//! period, so the weights sum to less than 4,181, the least sum that can give a 17-bit code.

use super::cells::{BuilderCommand, BuilderState, ClassCell, Entry, QueueCell, Tally, Tree};
use crate::hdl::prelude::*;
use crate::stream::OneHotMux;

/// One context's Huffman code, and the counts from which its next is being built.
#[block]
#[derive(LogicBlock, Default)]
pub struct Model {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, bool>,
    /// Counts the class that `key` finds.
    pub advance: Signal<In, bool>,
    /// An encoder's class, or a decoder's next bits.
    pub key: Signal<In, Bits<16>>,
    /// The class that has `key`. Its length is zero if no class has.
    pub found: Signal<Out, Entry>,
    last_class: Setting<Bits<6>>,
    classes: Vec<ClassCell>,
    places: Vec<QueueCell>,
    answers: OneHotMux<{ Entry::BITS }>,
    step: Reg<BuilderState>,
    /// While loading, the class that is being weighed, a step before it is loaded. After that, the
    /// joins that have yet to start.
    counter: Reg<Bits<6>>,
    /// The next tree for the queue.
    joined: Reg<Tree>,
    /// The last cycle's `weight`. One subtractor ages it for whichever class it was.
    weighed: Reg<Bits<12>>,
    order: Signal<Local, BuilderCommand>,
    tally: Signal<Local, Tally>,
    weight: Signal<Local, Bits<12>>,
}

impl Model {
    pub fn new(classes: usize, decodes: bool) -> Self {
        Self {
            last_class: Setting::of(classes - 1),
            classes: (0..classes).map(|_| ClassCell::new(classes, decodes)).collect(),
            answers: OneHotMux::new(classes),
            places: (0..classes).map(|_| QueueCell::default()).collect(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Model {
    fn update(&mut self) {
        wire_up!(self);
        self.tally.next = bits_as::<Tally>(false);
        for i in 0..self.classes.len() {
            self.tally.next.count = self.tally.val().count | self.classes[i].tally.val().count;
            self.tally.next.was_hit =
                self.tally.val().was_hit || self.classes[i].tally.val().was_hit;
            self.answers.selects[i].next = self.classes[i].is_hit.val();
            self.answers.inputs[i].next =
                bits_as::<Bits<{ Entry::BITS }>>(self.classes[i].answer.val());
        }
        self.found.next = bits_as::<Entry>(self.answers.selected.val());
        self.weight.next =
            self.tally.val().count + ((bits::<12>(0) + self.tally.val().was_hit) << 2);
        self.weighed.d.next = self.weight.val();

        self.order.next.clear = self.clear.val();
        self.order.next.advance = self.advance.val();
        self.order.next.step = self.step.q.val();
        self.order.next.tree = self.joined.q.val();
        self.order.next.lightest = self.places[0].held.val().name;
        for i in 0..self.classes.len() {
            self.classes[i].position.next = i.to_bits();
            self.classes[i].order.next = self.order.val();
            self.classes[i].key.next = self.key.val();
            self.classes[i].loaded.next = self.counter.q.val();
            self.classes[i].aged.next = self.weighed.q.val() - (self.weighed.q.val() >> 2);
            self.places[i].order.next = self.order.val();
        }
        self.places[0].ahead.next.tree = self.order.val().tree;
        self.places[0].ahead.next.yields = false;
        for i in 1..self.places.len() {
            self.places[i].ahead.next = self.places[i - 1].own.val();
            self.places[i - 1].behind.next = self.places[i].held.val();
        }
        self.places[self.last_class.val().index()].behind.next.weight = 0xfff.into();
        self.places[self.last_class.val().index()].behind.next.name = 0.into();

        if self.advance.val() {
            match self.step.q.val() {
                BuilderState::Load => {
                    self.joined.d.next.weight = self.weight.val() + 1;
                    self.joined.d.next.name = self.counter.q.val();
                    self.counter.d.next = self.counter.q.val() + 1;
                    if self.counter.q.val() == self.last_class.val() + 1 {
                        self.counter.d.next = self.last_class.val();
                        self.step.d.next = BuilderState::First;
                    }
                }
                BuilderState::First => {
                    self.joined.d.next = self.places[0].held.val();
                    self.counter.d.next = self.counter.q.val() - 1;
                    self.step.d.next = BuilderState::Second;
                }
                BuilderState::Second => {
                    self.joined.d.next.weight =
                        self.joined.q.val().weight + self.places[0].held.val().weight;
                    self.step.d.next = BuilderState::Join;
                }
                BuilderState::Join => {
                    self.step.d.next = BuilderState::Install;
                    if self.counter.q.val().any() {
                        self.step.d.next = BuilderState::First;
                    }
                }
                _ => {
                    self.joined.d.next.weight = self.weight.val() + 1;
                    self.joined.d.next.name = 0.into();
                    self.counter.d.next = 1.into();
                    self.step.d.next = BuilderState::Load;
                }
            }
        }
        if self.clear.val() {
            self.step.d.next = BuilderState::Load;
            self.counter.d.next = 1.into();
            self.joined.d.next.weight = 9.into();
            self.joined.d.next.name = 0.into();
        }
    }
}

/// A model for each context.
#[block]
#[derive(LogicBlock, Default)]
pub struct Models {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, bool>,
    pub advance: Signal<In, bool>,
    pub context: Signal<In, Bits<1>>,
    pub key: Signal<In, Bits<16>>,
    pub found: Signal<Out, Entry>,
    models: Vec<Model>,
}

impl Models {
    pub fn new(contexts: usize, classes: usize, decodes: bool) -> Self {
        Self {
            models: (0..contexts).map(|_| Model::new(classes, decodes)).collect(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Models {
    fn update(&mut self) {
        wire_up!(self);
        self.found.next = self.models[0].found.val();
        for i in 0..self.models.len() {
            self.models[i].clear.next = self.clear.val();
            self.models[i].key.next = self.key.val();
            self.models[i].advance.next = self.advance.val() && self.context.val().index() == i;
            if self.context.val().index() == i {
                self.found.next = self.models[i].found.val();
            }
        }
    }
}
