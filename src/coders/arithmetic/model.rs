//! The arithmetic coder's model: a cell for each class, holding the share of the classes after it
//! in a total of 2¹⁶, so that no step divides.
//!
//! Shares are fixed for a period of symbols. The next period's are half of these, plus the other
//! half dealt out among this period's symbols. Periods double from 32 symbols to 512.

use super::scaler::{Edge, Query, Scaler, Subrange};
use crate::hdl::prelude::*;
use crate::stream::OneHotMux;

record! {
    /// The class that a [`Query`] finds. Class 0 lies highest. The fields that a direction does not use
    /// are zero.
    pub struct Span {
        /// For an encoder: the class's edges in the total.
        pub low: Bits<16>,
        pub high: Bits<16>,
        /// For a decoder: the range, narrowed to the class.
        pub subrange: Subrange,
    }
}

record! {
    struct ModelCommand {
        clear: bool,
        advance: bool,
        /// This symbol ends its period. It is not counted, which leaves room to add 1 to every
        /// share.
        ends_period: bool,
        /// What a symbol adds to its share.
        gain: Bits<16>,
    }
}

/// One class's edge in the total, which moves towards each class that is coded.
#[block]
#[derive(LogicBlock, Default)]
struct Share {
    clock: Signal<In, Clock>,
    position: Signal<In, Bits<6>>,
    question: Signal<In, Query>,
    order: Signal<In, ModelCommand>,
    /// The lower edge of the class before, which is this one's upper edge.
    upper: Signal<In, Edge>,
    lower: Signal<Out, Edge>,
    /// The key is this class's.
    is_hit: Signal<Out, bool>,
    answer: Signal<Out, Span>,
    /// A decoder's cell has one scaler, and an encoder's none.
    scalers: Vec<Scaler>,
    last_class: Setting<Bits<6>>,
    /// The logarithm of each class's first share.
    even_share: Setting<Bits<4>>,
    below: Reg<Bits<16>>,
    next_below: Reg<Bits<16>>,
    classes_below: Signal<Local, Bits<16>>,
}

#[hdl]
impl Logic for Share {
    fn update(&mut self) {
        wire_up!(self);
        self.lower.next.below = self.below.q.val();
        self.lower.next.scaled = 0.into();
        self.lower.next.is_reached =
            bit_cast::<6, 24>(self.question.val().key) <= self.position.val();
        self.answer.next.low = self.below.q.val();
        self.answer.next.high = self.upper.val().below;
        self.answer.next.subrange = bits_as::<Subrange>(false);
        for i in 0..self.scalers.len() {
            self.scalers[i].class.next = self.position.val();
            self.scalers[i].question.next = self.question.val();
            self.scalers[i].below.next = self.below.q.val();
            self.scalers[i].upper.next = self.upper.val();
            self.lower.next = self.scalers[i].lower.val();
            self.answer.next.low = 0.into();
            self.answer.next.high = 0.into();
            self.answer.next.subrange = self.scalers[i].subrange.val();
        }
        self.is_hit.next = self.lower.val().is_reached && !self.upper.val().is_reached;

        self.classes_below.next = bit_cast::<16, 6>(self.last_class.val() - self.position.val());
        if self.order.val().clear {
            self.below.d.next = self.classes_below.val() << self.even_share.val();
            self.next_below.d.next =
                (self.classes_below.val() << self.even_share.val() >> 1) + self.classes_below.val();
        } else if self.order.val().advance {
            if self.order.val().ends_period {
                self.below.d.next = self.next_below.q.val();
                self.next_below.d.next = (self.next_below.q.val() >> 1) + self.classes_below.val();
            } else if !self.lower.val().is_reached {
                self.next_below.d.next = self.next_below.q.val() + self.order.val().gain;
            }
        }
    }
}

/// The edges of all the classes in one context.
#[block]
#[derive(LogicBlock, Default)]
struct Model {
    clock: Signal<In, Clock>,
    clear: Signal<In, bool>,
    advance: Signal<In, bool>,
    question: Signal<In, Query>,
    found: Signal<Out, Span>,
    shares: Vec<Share>,
    answers: OneHotMux<{ Span::BITS }>,
    gain: Reg<Bits<16>>,
    /// The gains of this period so far, with this symbol's. At 2¹⁵ the period ends.
    dealt: Reg<Bits<16>>,
    order: Signal<Local, ModelCommand>,
    next_gain: Signal<Local, Bits<16>>,
}

#[hdl]
impl Logic for Model {
    fn update(&mut self) {
        wire_up!(self);
        self.order.next.clear = self.clear.val();
        self.order.next.advance = self.advance.val();
        self.order.next.ends_period = self.dealt.q.val().get_bit(15);
        self.order.next.gain = self.gain.q.val();
        for i in 0..self.shares.len() {
            self.shares[i].position.next = i.to_bits();
            self.shares[i].question.next = self.question.val();
            self.shares[i].order.next = self.order.val();
        }
        // The total of 2¹⁶ wraps to zero.
        self.shares[0].upper.next.below = 0.into();
        self.shares[0].upper.next.scaled = bit_cast::<24, 8>(self.question.val().scale) << 16;
        self.shares[0].upper.next.is_reached = false;
        for i in 1..self.shares.len() {
            self.shares[i].upper.next = self.shares[i - 1].lower.val();
        }
        for i in 0..self.shares.len() {
            self.answers.selects[i].next = self.shares[i].is_hit.val();
            self.answers.inputs[i].next =
                bits_as::<Bits<{ Span::BITS }>>(self.shares[i].answer.val());
        }
        self.found.next = bits_as::<Span>(self.answers.selected.val());

        self.next_gain.next = self.gain.q.val();
        if self.gain.q.val() != 64 {
            self.next_gain.next = self.gain.q.val() >> 1;
        }
        if self.clear.val() {
            self.gain.d.next = 1024.into();
            self.dealt.d.next = 1024.into();
        } else if self.advance.val() && self.order.val().ends_period {
            self.gain.d.next = self.next_gain.val();
            self.dealt.d.next = self.next_gain.val();
        } else if self.advance.val() {
            self.dealt.d.next = self.dealt.q.val() + self.gain.q.val();
        }
    }
}

/// A model for each context.
#[block]
#[derive(LogicBlock, Default)]
pub struct Models {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, bool>,
    /// Counts the class that the question finds.
    pub advance: Signal<In, bool>,
    pub context: Signal<In, Bits<1>>,
    pub question: Signal<In, Query>,
    pub found: Signal<Out, Span>,
    models: Vec<Model>,
}

impl Models {
    pub fn new(contexts: usize, classes: usize, decodes: bool) -> Self {
        let share = |_| Share {
            scalers: Vec::from_iter(decodes.then(|| Scaler::new(classes))),
            last_class: Setting::of(classes - 1),
            even_share: Setting::of(16 - classes.next_power_of_two().ilog2() as usize),
            ..Share::default()
        };
        let model = |_| Model {
            shares: (0..classes).map(share).collect(),
            answers: OneHotMux::new(classes),
            ..Model::default()
        };
        Self { models: (0..contexts).map(model).collect(), ..Self::default() }
    }
}

#[hdl]
impl Logic for Models {
    fn update(&mut self) {
        wire_up!(self);
        self.found.next = self.models[0].found.val();
        for i in 0..self.models.len() {
            self.models[i].clear.next = self.clear.val();
            self.models[i].question.next = self.question.val();
            self.models[i].advance.next = self.advance.val() && self.context.val().index() == i;
            if self.context.val().index() == i {
                self.found.next = self.models[i].found.val();
            }
        }
    }
}
