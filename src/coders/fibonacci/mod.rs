//! The Fibonacci code: the symbol plus one as a sum of the weights 1, 2, 3, 5, 8, …, no two of
//! them neighbours; a bit for each weight up to the largest used; then a 1. So `11` ends a code.
//!
//! Both directions are a row of cells, one for each weight, the largest first.

mod splitter;

use crate::stream::prelude::*;
pub use splitter::CodeSplitter;

/// The weights that the numbers up to `largest` need.
pub fn weights(largest: usize) -> Vec<usize> {
    let pairs = std::iter::successors(Some((1, 2)), |(a, b)| Some((*b, a + b)));
    pairs.map(|pair| pair.0).take_while(|weight| *weight <= largest).collect()
}

record! {
    /// A number on its way to being a code, or back.
    struct Sum {
        valid: bool,
        number: Bits<16>,
        code: Code,
    }
}

/// Decides one bit of a Fibonacci code: it takes its weight from the number if it fits.
#[block]
#[derive(LogicBlock, Default)]
struct Digit {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    advance: Signal<In, bool>,
    /// The cell's place, counted from the largest weight.
    position: Signal<In, Bits<5>>,
    before: Signal<In, Sum>,
    after: Signal<Out, Sum>,
    decodes: Setting<bool>,
    last: Setting<Bits<5>>,
    /// A mask of the bits that a number can have, so that synthesis drops the rest.
    mask: Setting<Bits<16>>,
    weights: Rom<Bits<16>>,
    sum: Reg<Sum>,
    place: Signal<Local, Bits<5>>,
    number: Signal<Local, Bits<16>>,
}

#[hdl]
impl Logic for Digit {
    fn update(&mut self) {
        wire_up!(self);
        self.after.next = self.sum.q.val();
        self.place.next = self.last.val() - self.position.val();
        self.weights.address.next = bit_cast::<16, 5>(self.place.val());
        self.number.next = self.before.val().number;
        if self.advance.val() {
            self.sum.d.next = self.before.val();
            if self.decodes.val() {
                if self.before.val().code.bits.get_bit(self.place.val().index()) {
                    self.sum.d.next.number =
                        (self.number.val() + self.weights.data.val()) & self.mask.val();
                }
            } else if self.number.val() >= self.weights.data.val() {
                self.sum.d.next.number =
                    (self.number.val() - self.weights.data.val()) & self.mask.val();
                self.sum.d.next.code.bits =
                    self.before.val().code.bits | (bits::<32>(1) << self.place.val());
                if !self.before.val().code.length.any() {
                    self.sum.d.next.code.bits = bits::<32>(3) << self.place.val();
                    self.sum.d.next.code.length = bit_cast::<6, 5>(self.place.val()) + 2;
                }
            }
        }
        if self.reset.val() {
            self.sum.d.next.valid = false;
        }
    }
}

/// The row of cells. It is short, so all its cells can stall together.
#[block]
#[derive(LogicBlock, Default)]
struct Row {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    advance: Signal<In, bool>,
    before: Signal<In, Sum>,
    after: Signal<Out, Sum>,
    digits: Vec<Digit>,
}

impl Row {
    fn new(alphabet: usize, decodes: bool) -> Self {
        let weights = weights(alphabet);
        // A code with no two neighbours sums to less than twice its largest weight.
        let mask = (2 * weights[weights.len() - 1]).next_power_of_two() - 1;
        let digit = |_| Digit {
            decodes: Setting::new(decodes),
            last: Setting::of(weights.len() - 1),
            mask: Setting::of(mask),
            weights: Rom::new(weights.iter().map(|weight| weight.to_bits())),
            ..Digit::default()
        };
        Self { digits: weights.iter().map(digit).collect(), ..Self::default() }
    }
}

#[hdl]
impl Logic for Row {
    fn update(&mut self) {
        wire_up!(self);
        for i in 0..self.digits.len() {
            self.digits[i].advance.next = self.advance.val();
            self.digits[i].position.next = i.to_bits();
        }
        self.digits[0].before.next = self.before.val();
        for i in 1..self.digits.len() {
            self.digits[i].before.next = self.digits[i - 1].after.val();
        }
        self.after.next = self.digits[self.digits.len() - 1].after.val();
    }
}

/// Writes each symbol as a Fibonacci code.
#[block]
#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<16>>,
    pub source: Source<Code>,
    row: Row,
}

stage!(Encoder: Token<16> => Code);

impl Encoder {
    pub fn new(alphabet: usize) -> Self {
        Self { row: Row::new(alphabet, false), ..Self::default() }
    }
}

#[hdl]
impl Logic for Encoder {
    fn update(&mut self) {
        wire_up!(self);
        self.row.advance.next = self.source.ready.val();
        self.sink.ready.next = self.source.ready.val();
        self.row.before.next.valid = self.sink.valid.val();
        self.row.before.next.number = self.sink.beat.val().data + 1;
        self.row.before.next.code.bits = 0.into();
        self.row.before.next.code.length = 0.into();
        self.row.before.next.code.end = self.sink.beat.val().end;
        self.row.before.next.code.error = self.sink.beat.val().error;
        self.source.valid.next = self.row.after.val().valid;
        self.source.beat.next = self.row.after.val().code;
    }
}

/// Adds up the weights of each Fibonacci code's bits.
#[block]
#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Code>,
    pub source: Source<Token<16>>,
    row: Row,
}

stage!(Decoder: Code => Token<16>);

impl Decoder {
    pub fn new(alphabet: usize) -> Self {
        Self { row: Row::new(alphabet, true), ..Self::default() }
    }
}

#[hdl]
impl Logic for Decoder {
    fn update(&mut self) {
        wire_up!(self);
        self.row.advance.next = self.source.ready.val();
        self.sink.ready.next = self.source.ready.val();
        self.row.before.next.valid = self.sink.valid.val();
        self.row.before.next.number = 0.into();
        self.row.before.next.code = self.sink.beat.val();
        self.source.valid.next = self.row.after.val().valid;
        self.source.beat.next.data = self.row.after.val().number - 1;
        self.source.beat.next.end = self.row.after.val().code.end;
        self.source.beat.next.error = self.row.after.val().code.error;
    }
}
