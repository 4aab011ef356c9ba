//! The arithmetic coder's model: a cell for each class, holding the share of the classes after it
//! in a total of 2¹⁶, so that no step divides.
//!
//! Shares are fixed for a period of symbols. The next period's are half of these, plus the other
//! half dealt out among this period's symbols. Periods double from 32 symbols to 512.

use crate::hdl::prelude::*;

record! {
    /// Where a class lies. Class 0 lies highest.
    pub struct Span {
        pub class: Bits<6>,
        pub low: Bits<24>,
        pub high: Bits<24>,
    }
}

record! {
    /// What every cell hears.
    pub struct Query {
        /// An encoder's class, or a decoder's value.
        pub key: Bits<24>,
        /// A decoder's range, in shares, by which its spans are scaled; an encoder's is 1.
        pub scale: Bits<8>,
    }
}

record! {
    struct ModelCommand {
        clear: bool,
        advance: bool,
        /// This symbol ends its period. It is not counted, which leaves room for every share's 1.
        ends_period: bool,
        /// What a symbol adds to its share.
        gain: Bits<16>,
    }
}

record! {
    struct Edge {
        level: Bits<24>,
        /// The key lies at or above the level.
        is_reached: bool,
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
    /// Zero unless the key is this class's.
    answer: Signal<Out, Span>,
    decodes: Setting<bool>,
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
        self.lower.next.level = bit_cast::<24, 16>(self.below.q.val());
        self.lower.next.is_reached =
            bit_cast::<6, 24>(self.question.val().key) <= self.position.val();
        if self.decodes.val() {
            self.lower.next.level = bit_cast::<24, 32>(
                self.below.q.val() * bit_cast::<16, 8>(self.question.val().scale),
            );
            self.lower.next.is_reached = self.question.val().key >= self.lower.val().level;
        }
        self.answer.next.class = 0.into();
        self.answer.next.low = 0.into();
        self.answer.next.high = 0.into();
        if self.lower.val().is_reached && !self.upper.val().is_reached {
            self.answer.next.class = self.position.val();
            self.answer.next.low = self.lower.val().level;
            self.answer.next.high = self.upper.val().level;
        }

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
    gain: Reg<Bits<16>>,
    /// The gains of this period so far, with this symbol's. At 2¹⁵ the period ends.
    dealt: Reg<Bits<16>>,
    order: Signal<Local, ModelCommand>,
    answer: Signal<Local, Span>,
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
        self.shares[0].upper.next.level = bit_cast::<24, 8>(self.question.val().scale) << 16;
        self.shares[0].upper.next.is_reached = false;
        for i in 1..self.shares.len() {
            self.shares[i].upper.next = self.shares[i - 1].lower.val();
        }
        self.found.next = self.shares[0].answer.val();
        for i in 1..self.shares.len() {
            self.answer.next = self.shares[i].answer.val();
            self.found.next.class = self.found.val().class | self.answer.val().class;
            self.found.next.low = self.found.val().low | self.answer.val().low;
            self.found.next.high = self.found.val().high | self.answer.val().high;
        }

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
            decodes: Setting::new(decodes),
            last_class: Setting::of(classes - 1),
            even_share: Setting::of(16 - classes.next_power_of_two().ilog2() as usize),
            ..Share::default()
        };
        let model = |_| Model { shares: (0..classes).map(share).collect(), ..Model::default() };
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
