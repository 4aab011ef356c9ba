//! What the adaptive coders model. Ranks fall off smoothly, so a few dozen classes lose almost
//! nothing, and then a cell for each class can do in a cycle what a table needs a search for.
//!
//! The symbols below 16 are classes of their own. Above, each doubling is four classes, and extra
//! bits tell a class's symbols apart. The last class ends the packet.

use super::find_one::FindOne;
use super::{Spelling, Tail};
use crate::stream::prelude::*;

/// The number of classes, with the one that ends a packet.
pub fn count(alphabet: usize) -> usize {
    match alphabet - 1 {
        last @ 0..16 => last + 2,
        last => 4 * (last.ilog2() as usize - 1) + (last >> (last.ilog2() - 2)) + 2,
    }
}

/// The most extra bits that any class has.
pub fn widest(alphabet: usize) -> usize {
    if alphabet <= 16 { 0 } else { (alphabet - 1).ilog2() as usize - 2 }
}

record! {
    /// A symbol as its class; or, with `end`, the beat after the class that ends the packet.
    pub struct Classed {
        pub class: Bits<6>,
        pub extra: Bits<16>,
        /// The bits of `extra`.
        pub width: Bits<4>,
        /// The model that codes the symbol.
        pub context: Bits<1>,
        pub end: bool,
        pub error: bool,
    }
}

/// Follows a [`Spelling`], to say which model codes the next symbol.
#[block]
#[derive(LogicBlock, Default)]
pub struct Context {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, bool>,
    pub advance: Signal<In, bool>,
    pub symbol: Signal<In, Bits<16>>,
    /// The model of `symbol`.
    pub context: Signal<Out, Bits<1>>,
    /// The model of the symbol after it.
    pub next_context: Signal<Out, Bits<1>>,
    first_letter: Setting<Bits<16>>,
    last_letter: Setting<Bits<16>>,
    /// The symbols of the longest word; zero if nothing is spelt.
    longest: Setting<Bits<4>>,
    /// The symbols that the word may still have.
    left: Reg<Bits<4>>,
    next_left: Signal<Local, Bits<4>>,
}

impl Context {
    pub fn new(spelling: Option<Spelling>) -> Self {
        spelling.map_or_else(Self::default, |spelling| Self {
            first_letter: Setting::of(spelling.first_letter),
            last_letter: Setting::of(spelling.last_letter),
            longest: Setting::of(spelling.longest),
            ..Self::default()
        })
    }
}

#[hdl]
impl Logic for Context {
    fn update(&mut self) {
        wire_up!(self);
        self.context.next = bits::<1>(0) + (self.longest.val().any() && self.left.q.val().any());
        self.next_left.next = 0.into();
        if !self.left.q.val().any() {
            if !self.symbol.val().any() {
                self.next_left.next = self.longest.val();
            }
        } else if self.symbol.val() >= self.first_letter.val()
            && self.symbol.val() <= self.last_letter.val()
        {
            self.next_left.next = self.left.q.val() - 1;
        }
        self.next_context.next =
            bits::<1>(0) + (self.longest.val().any() && self.next_left.val().any());
        if self.clear.val() {
            self.left.d.next = 0.into();
        } else if self.advance.val() {
            self.left.d.next = self.next_left.val();
        }
    }
}

/// Splits each symbol into a class and extra bits. An end token becomes two beats: the last class,
/// and the end.
#[block]
#[derive(LogicBlock, Default)]
pub struct Classifier {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<16>>,
    pub source: Source<Classed>,
    last_class: Setting<Bits<6>>,
    size: FindOne,
    context: Context,
    /// The last class has gone.
    closed: Reg<bool>,
    symbol: Signal<Local, Bits<16>>,
    width: Signal<Local, Bits<4>>,
}

stage!(Classifier: Token<16> => Classed);

impl Classifier {
    pub fn new(tail: Tail) -> Self {
        let (last_class, size) =
            (Setting::of(count(tail.alphabet) - 1), FindOne::logarithm(tail.alphabet));
        Self { last_class, size, context: Context::new(tail.spelling), ..Self::default() }
    }
}

#[hdl]
impl Logic for Classifier {
    fn update(&mut self) {
        wire_up!(self);
        self.symbol.next = self.sink.beat.val().data;
        self.size.bits.next = bit_cast::<32, 16>(self.symbol.val());
        self.width.next = 0.into();
        self.source.beat.next.class = bit_cast::<6, 16>(self.symbol.val());
        if self.sink.beat.val().end {
            self.source.beat.next.class = self.last_class.val();
        } else if self.symbol.val() >= 16 {
            self.width.next = bit_cast::<4, 5>(self.size.place.val() - 2);
            self.source.beat.next.class = (bit_cast::<6, 4>(self.width.val() + 2) << 2)
                | (bit_cast::<6, 16>(self.symbol.val() >> self.width.val()) & 3);
        }
        self.source.beat.next.extra = self.symbol.val() & !(bits::<16>(0xffff) << self.width.val());
        self.source.beat.next.width = self.width.val();
        self.source.beat.next.context = self.context.context.val();
        self.source.beat.next.end = self.closed.q.val();
        self.source.beat.next.error = self.sink.beat.val().error;
        self.source.valid.next = self.sink.valid.val();
        self.sink.ready.next = self.source.ready.val()
            && (self.closed.q.val() || !(self.sink.valid.val() && self.sink.beat.val().end));

        self.context.symbol.next = self.symbol.val();
        self.context.advance.next = self.sink.valid.val() && self.sink.ready.val();
        self.context.clear.next = self.reset.val() || self.closed.q.val();
        if self.reset.val() {
            self.closed.d.next = false;
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.closed.d.next = self.sink.beat.val().end && !self.closed.q.val();
        }
    }
}

/// A decoder's way back: a class says how many extra bits follow, and with them the symbol.
#[block]
#[derive(LogicBlock, Default)]
pub struct Declassifier {
    pub class: Signal<In, Bits<6>>,
    pub width: Signal<Out, Bits<4>>,
    /// Only its low `width` bits count.
    pub extra: Signal<In, Bits<16>>,
    pub symbol: Signal<Out, Bits<16>>,
    pub is_last: Signal<Out, bool>,
    last_class: Setting<Bits<6>>,
}

impl Declassifier {
    pub fn new(alphabet: usize) -> Self {
        Self::of_classes(count(alphabet))
    }

    pub fn of_classes(classes: usize) -> Self {
        Self { last_class: Setting::of(classes - 1), ..Self::default() }
    }
}

#[hdl]
impl Logic for Declassifier {
    fn update(&mut self) {
        self.is_last.next = self.class.val() == self.last_class.val();
        self.width.next = 0.into();
        self.symbol.next = bit_cast::<16, 6>(self.class.val());
        if self.class.val() >= 16 && !self.is_last.val() {
            self.width.next = self.class.val().get_bits::<4>(2) - 2;
            self.symbol.next = (((self.symbol.val() & 3) | 4) << self.width.val())
                | (self.extra.val() & !(bits::<16>(0xffff) << self.width.val()));
        }
    }
}
