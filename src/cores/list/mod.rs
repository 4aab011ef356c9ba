//! Self-organising lists (Stauffer and Hirschberg 1991, 1992): each symbol is coded as its rank
//! in a list, and then moves towards the front.

mod access;
mod arrays;
mod bare;
mod constructors;
mod growing;
mod options;
mod shape;
mod software;
mod words;

use std::io::{BufRead, Write};

use super::bounds::{Limit, Promises};
use super::catalogue::{Circuit, Facts, Hardware, Stream, Traceable};
use super::tracing::Subject;
use crate::coders::Tail;
use crate::stream::shell::{Decoder, Encoder};
use crate::stream::{AlphabetGuard, CreditGate, Pipeline, SkidBuffer, Token};
use crate::trace::{Ending, Recording, Style, Trace};
use crate::{Coder, Design, Direction, Result};
use access::{AccessInput, AccessOutput};
use arrays::{array, timing};
pub use options::{AHEAD, HYBRID, MTF, TRANSPOSE};
pub use shape::{Architecture, ListDecoder, ListStart, Words};
use shape::{HYBRID_ACCESSES, Policy, Shape};

#[derive(Clone, Copy, Debug)]
struct List {
    shape: Shape,
    words: Words,
    coder: Coder,
}

/// Move-to-front over all bytes, and then `coder`, for another core to end with.
pub fn move_to_front(coder: Coder) -> impl Circuit + Stream {
    let shape = Shape {
        policy: Policy::MoveToFront,
        size: 256,
        architecture: Architecture::Linear,
        decoder: ListDecoder::Direct,
        grows: false,
        holds_bytes: true,
    };
    List { shape, words: Words::Bytes, coder }
}

/// Calls a function that is generic over the bits of a fixed list's ranks. Each width is compiled
/// anew for every array, so the less usual ones round up.
macro_rules! with_width {
    ($size:expr, $($function:ident)::+ ($($argument:expr),*)) => {
        match $size {
            ..=4 => $($function)::+::<2>($($argument),*),
            5..=16 => $($function)::+::<4>($($argument),*),
            17..=64 => $($function)::+::<6>($($argument),*),
            65..=128 => $($function)::+::<7>($($argument),*),
            129..=256 => $($function)::+::<8>($($argument),*),
            257..=1024 => $($function)::+::<10>($($argument),*),
            _ => $($function)::+::<12>($($argument),*),
        }
    };
}

fn ranks<const W: usize>(shape: Shape) -> Pipeline<Token<16>, Token<16>> {
    Pipeline::of("ask", AccessInput::<W>::default())
        .join(array(shape, Direction::Encode))
        .then("answer", AccessOutput::ranks())
}

fn symbols<const W: usize>(shape: Shape) -> Pipeline<Token<16>, Token<8>> {
    Pipeline::of("ask", AccessInput::<W>::default())
        .join(array(shape, Direction::Decode))
        .then("answer", AccessOutput::symbols())
}

impl List {
    fn tail(&self) -> Tail {
        let (alphabet, spelling) = match self.words {
            Words::Bytes => (if self.shape.grows { 256 } else { self.shape.size }, None),
            _ => (256.max(self.shape.size + 1), Some(words::SPELLING)),
        };
        Tail { coder: self.coder, alphabet, spelling }
    }

    fn word_list(&self, direction: Direction) -> arrays::Array<64, 13> {
        match self.words {
            Words::Hashed => with_width!(self.shape.size, words::hashed(self.shape, direction)),
            _ => words::bounded(self.shape, direction),
        }
    }

    fn is_fixed(&self) -> bool {
        self.words == Words::Bytes && !self.shape.grows
    }

    fn promises(&self) -> Promises {
        // A new byte or word comes after an escape.
        let (tail, symbols) = (self.tail(), if self.is_fixed() { 1 } else { 2 });
        let timings =
            [Direction::Encode, Direction::Decode].map(|direction| timing(self.shape, direction));
        let cycles = |timing: &arrays::Timing| {
            Limit::new(timing.interval.max(symbols) as f64, (timing.interval + 2) as f64)
        };
        Promises {
            cycles: timings.each_ref().map(cycles),
            latency: timings.map(|timing| timing.latency + tail.latency()),
            compressed: Limit::of_symbols(tail, symbols as f64, 0.0),
            ..Promises::default()
        }
    }
}

impl List {
    /// The stages from bytes to the tail coder's symbols.
    fn encoding(&self) -> Pipeline<Token<8>, Token<16>> {
        let (shape, in_flight) = (self.shape, timing(self.shape, Direction::Encode).in_flight());
        match self.words {
            Words::Bytes if shape.grows => {
                let list = Pipeline::of("ask", AccessInput::<8>::default())
                    .join(array(shape, Direction::Encode));
                Pipeline::of("guard", AlphabetGuard::new(256))
                    .then("list", CreditGate::new(list, in_flight))
                    .then("escaper", growing::Escaper::default())
            }
            Words::Bytes => {
                let list = CreditGate::new(with_width!(shape.size, ranks(shape)), in_flight);
                Pipeline::of("guard", AlphabetGuard::new(shape.size))
                    .join(self.buffered("symbol_skid", list))
            }
            _ => words::encoder(shape, self.word_list(Direction::Encode)),
        }
    }

    fn decoding(&self) -> Pipeline<Token<16>, Token<8>> {
        let (shape, in_flight) = (self.shape, timing(self.shape, Direction::Decode).in_flight());
        match self.words {
            Words::Bytes if shape.grows => {
                let list =
                    array::<8, 8>(shape, Direction::Decode).then("answer", AccessOutput::symbols());
                Pipeline::of("unescaper", growing::Unescaper::new(shape.size))
                    .then("access_skid", SkidBuffer::default())
                    .then("list", CreditGate::new(list, in_flight))
            }
            Words::Bytes => {
                let list = CreditGate::new(with_width!(shape.size, symbols(shape)), in_flight);
                self.buffered("rank_skid", list)
            }
            _ => words::decoder(shape, self.word_list(Direction::Decode)),
        }
    }

    /// A fixed list, behind a skid buffer if it transposes. Its first cell then has no time to spare
    /// for the logic before it.
    fn buffered<const O: usize>(
        &self,
        skid_name: &'static str,
        list: CreditGate<Token<16>, Token<O>>,
    ) -> Pipeline<Token<16>, Token<O>> {
        match self.shape.policy {
            Policy::Transpose => Pipeline::of(skid_name, SkidBuffer::default()).then("list", list),
            _ => Pipeline::of("list", list),
        }
    }
}

impl Stream for List {
    fn encoder(&self) -> Encoder {
        self.encoding().join(self.tail().encoder())
    }

    fn decoder(&self) -> Decoder {
        self.tail().decoder().join(self.decoding())
    }
}

impl Traceable for List {
    fn trace(&self, direction: Direction, subject: &Subject) -> Result<Trace> {
        /// More than the cycles that the stages around an array add.
        const AROUND: usize = 16;
        let (list, symbols) = (*self, subject.symbols(direction, self.tail())?);
        let timing = timing(self.shape, direction);
        let (ending, style) = match self.words {
            // Each symbol in flight may be new, and then takes a second cycle to leave.
            Words::Bytes => {
                let escapes = if self.shape.grows { symbols.len() } else { 0 };
                (
                    Ending::Pause(timing.latency + 2 * timing.interval + escapes + AROUND),
                    Style::Symbol,
                )
            }
            Words::Bounded => (Ending::PacketEnd, Style::Word),
            Words::Hashed => (Ending::PacketEnd, Style::Number),
        };
        let (recording, output_style) = match direction {
            Direction::Encode => {
                (Recording::of_stage(move || list.encoding(), &symbols, ending)?, Style::Number)
            }
            Direction::Decode => {
                (Recording::of_stage(move || list.decoding(), &symbols, ending)?, Style::Symbol)
            }
        };
        let rows = arrays::trace::rows(&recording, self.shape, direction, style)?;
        Trace::new(rows, recording.output(&["data"])?, &[output_style])
    }
}

impl Circuit for List {
    fn hardware(&self) -> Hardware<'_> {
        Hardware::Stream(self)
    }

    fn bare(&self, direction: Direction, name: &str) -> Result<Design> {
        match self.words {
            Words::Bounded => bare::design::<64, 13, 1, 64>(self.shape, direction, name),
            _ if self.shape.grows => bare::design::<8, 8, 1, 8>(self.shape, direction, name),
            _ => with_width!(self.shape.size, bare::fixed(self.shape, direction, name)),
        }
    }

    fn traceable(&self) -> Option<&dyn Traceable> {
        Some(self)
    }

    fn encode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::encode(self, input, output)
    }

    fn decode(&self, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
        software::decode(self, input, output)
    }

    fn facts(&self) -> Facts {
        let size = self.shape.size;
        let timings =
            [Direction::Encode, Direction::Decode].map(|direction| timing(self.shape, direction));
        let moves = match self.shape.policy {
            Policy::MoveToFront => "to the front".into(),
            Policy::Transpose => "ahead by one".into(),
            Policy::Ahead(places) => format!("ahead by {places}"),
            Policy::Hybrid => {
                format!("to the front for {HYBRID_ACCESSES} symbols, and then ahead by one")
            }
        };
        let symbols = match self.words {
            Words::Bytes if self.shape.grows => {
                "Each byte's rank in a list that starts empty; for a new byte, the list's length and then the byte"
            }
            Words::Bytes => {
                "Each byte's rank, counted from 0, in a list that starts as 0, 1, 2, and so on"
            }
            _ => "Each known word's rank, counted from 1; for a new word, 0 and then its bytes",
        };
        // Only in a fixed list does every byte wait for the array and give one symbol.
        let interval =
            if self.is_fixed() { timings[0].interval.min(timings[1].interval) } else { 1 };
        // A permutation of n takes over log n − 2 bits for each entry.
        let entry_bits = match self.words {
            Words::Bounded => 64,
            Words::Bytes if self.shape.grows => 8,
            _ => (size.ilog2() as usize).saturating_sub(2),
        };
        Facts {
            header: self.header(),
            alphabet: if self.is_fixed() { size } else { 256 },
            size,
            threshold: if matches!(self.shape.policy, Policy::Hybrid) { HYBRID_ACCESSES } else { 0 },
            least_flip_flops: [size * entry_bits; 2],
            peak_bits: self.tail().longest().div_ceil(interval),
            circuit: timings.map(|timing| {
                format!("A list of {size} entries, in which each one used moves {moves}. It runs on {}.", timing.description)
            }),
            format: format!("{symbols}. The tail coder is `{}`.", self.coder),
            promises: self.promises(),
            ..Facts::default()
        }
    }
}
