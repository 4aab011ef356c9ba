//! The codes that give a number's logarithm `e`, and then its `e` low bits. The number is the
//! symbol plus 2^`start`.
//!
//! ```text
//! gamma   e zeros, 1, low bits                              start 0
//! sss     e − 3 zeros, 1 unless e is the stop, low bits     start 3, step 1
//! delta   the gamma code of e + 1, low bits                 start 0
//! ```

use super::Coder;
use super::find_one::FindOne;
use crate::stream::Unpacker;
use crate::stream::prelude::*;

/// With a lower stop, a code of all zeros would fit in a byte's padding.
const LOWEST_STOP: usize = 6;

record! {
    pub struct Shape {
        start: Bits<5>,
        /// The largest logarithm.
        stop: Bits<5>,
        /// The largest logarithm needs no 1 after its zeros.
        stops: bool,
        /// The logarithm is itself in the gamma code.
        is_nested: bool,
    }
}

impl Shape {
    pub fn new(coder: Coder, alphabet: usize) -> Self {
        let (start, lowest_stop) = if coder == Coder::Sss { (3, LOWEST_STOP) } else { (0, 0) };
        let stop = lowest_stop.max((alphabet - 1 + (1 << start)).ilog2() as usize);
        let (stops, is_nested) = (coder == Coder::Sss, coder == Coder::Delta);
        Self { start: (start as u64).into(), stop: stop.to_bits(), stops, is_nested }
    }

    /// The most zeros that start a code.
    fn zeros(self) -> usize {
        let stop = self.stop.index();
        if self.is_nested { (stop + 1).ilog2() as usize } else { stop - self.start.index() }
    }

    pub fn longest(self) -> usize {
        let zeros = self.zeros();
        zeros + usize::from(!self.stops) + usize::from(self.is_nested) * zeros + self.stop.index()
    }
}

/// Writes each symbol as an Elias code: its logarithm, and then its low bits.
#[block]
#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<16>>,
    pub source: Source<Code>,
    shape: Setting<Shape>,
    size: FindOne,
    size_of_size: FindOne,
    /// The bits that go before the number's own, and their length.
    head: Signal<Local, Bits<32>>,
    head_length: Signal<Local, Bits<5>>,
    low_bits: Signal<Local, Bits<32>>,
}

stage!(Encoder: Token<16> => Code);

impl Encoder {
    pub fn new(shape: Shape) -> Self {
        let stop = shape.stop.index();
        let (size, size_of_size) = (FindOne::logarithm(1 << stop), FindOne::logarithm(stop + 1));
        Self { shape: Setting::new(shape), size, size_of_size, ..Self::default() }
    }
}

#[hdl]
impl Logic for Encoder {
    fn update(&mut self) {
        self.size.bits.next = bit_cast::<32, 16>(self.sink.beat.val().data)
            + (bits::<32>(1) << self.shape.val().start);
        self.size_of_size.bits.next = bit_cast::<32, 5>(self.size.place.val() + 1);
        self.low_bits.next = self.size.bits.val() & !(!bits::<32>(0) << self.size.place.val());

        self.head_length.next = self.size.place.val() - self.shape.val().start;
        self.head.next = 0.into();
        if self.shape.val().is_nested {
            self.head.next =
                self.size_of_size.bits.val() & !(!bits::<32>(0) << self.size_of_size.place.val());
            self.head.next = ((self.head.val() << 1) | 1) << self.size_of_size.place.val();
            self.head_length.next = (self.size_of_size.place.val() << 1) | 1;
        } else if !self.shape.val().stops || self.size.place.val() != self.shape.val().stop {
            self.head.next = bits::<32>(1) << self.head_length.val();
            self.head_length.next = self.head_length.val() + 1;
        }

        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val();
        self.source.beat.next.bits =
            self.head.val() | (self.low_bits.val() << self.head_length.val());
        self.source.beat.next.length =
            bit_cast::<6, 5>(self.head_length.val() + self.size.place.val());
        self.source.beat.next.end = self.sink.beat.val().end;
        self.source.beat.next.error = self.sink.beat.val().error;
    }
}

/// Reads Elias codes back into symbols.
#[block]
#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Token<16>>,
    shape: Setting<Shape>,
    unpacker: Unpacker,
    zeros: FindOne,
    window: Signal<Local, Bits<32>>,
    head_length: Signal<Local, Bits<5>>,
    size: Signal<Local, Bits<5>>,
    leading_one: Signal<Local, Bits<16>>,
}

stage!(Decoder: Word => Token<16>);

impl Decoder {
    pub fn new(shape: Shape) -> Self {
        let zeros = FindOne::lowest(shape.zeros() + usize::from(!shape.stops));
        Self { shape: Setting::new(shape), zeros, ..Self::default() }
    }
}

#[hdl]
impl Logic for Decoder {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Word>::link(&mut self.sink, &mut self.unpacker.sink);
        self.window.next = self.unpacker.source.beat.val().bits;
        self.zeros.bits.next = self.window.val();

        self.head_length.next = self.zeros.place.val() + 1;
        self.size.next = self.zeros.place.val() + self.shape.val().start;
        self.unpacker.no_code.next = !self.zeros.found.val() && !self.shape.val().stops;
        if self.shape.val().is_nested {
            self.size.next = !(bits::<5>(31) << self.zeros.place.val());
            self.size.next = self.size.val()
                + (bit_cast::<5, 32>(self.window.val() >> self.head_length.val())
                    & self.size.val());
            self.head_length.next = (self.zeros.place.val() << 1) | 1;
            self.unpacker.no_code.next =
                !self.zeros.found.val() || self.size.val() > self.shape.val().stop;
        } else if self.shape.val().stops && !self.zeros.found.val() {
            self.head_length.next = self.shape.val().stop - self.shape.val().start;
            self.size.next = self.shape.val().stop;
        }
        self.unpacker.length.next = bit_cast::<6, 5>(self.head_length.val() + self.size.val());

        self.unpacker.source.ready.next = self.source.ready.val();
        self.source.valid.next = self.unpacker.source.valid.val();
        self.leading_one.next = bits::<16>(1) << bit_cast::<4, 5>(self.size.val());
        self.source.beat.next.data = (self.leading_one.val()
            | (bit_cast::<16, 32>(self.window.val() >> self.head_length.val())
                & (self.leading_one.val() - 1)))
            - (bits::<16>(1) << self.shape.val().start);
        self.source.beat.next.end = self.unpacker.source.beat.val().end;
        self.source.beat.next.error = self.unpacker.source.beat.val().error;
    }
}
