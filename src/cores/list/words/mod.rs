//! Lists of words (Stauffer and Hirschberg 1991, section 5).
//!
//! A word is a run of ASCII letters and the one byte after it, cut at eight bytes; so any bytes are
//! words. One that the list knows is sent as its rank plus one. Any other is sent as 0, and then
//! spelt. A `bounded` list holds the words themselves. A `hashed` one holds the numbers of a
//! dictionary's slots, and a word that collides with another just takes its slot.
//!
//! ```text
//! bytes ─▶ parser ─▶ (dictionary) ─▶ list ─▶ unfolder ─▶ writer ─▶ symbols
//! symbols ─▶ reader ─▶ parser ─▶ list ─▶ (dictionary) ─▶ unfolder ─▶ bytes
//! ```

mod bypass;
mod dictionary;
mod parser;
mod serializer;
mod spelling;

use super::access::Resize;
use super::arrays::{Array, array, timing};
use super::shape::Shape;
use crate::Direction;
use crate::coders::Spelling;
use crate::stream::prelude::*;
use crate::stream::{CreditGate, SkidBuffer};
use bypass::ListBypass;
use parser::Parser;
use serializer::WordSerializer;

/// The bytes of the longest word.
pub const LONGEST: usize = 8;

/// A spelt byte is sent as its place in this order, which all other bytes follow in their own.
/// It is roughly that of English, with the letters together.
const COMMON: &[u8] = b" \n,.etaoinsrhldcumpfgywbvkxTAISCMjqzBEHWPRDNLFOGJUVYKQXZ";

pub const SPELLING: Spelling = Spelling { first_letter: 4, last_letter: 55, longest: LONGEST };

/// Every byte, in the order of their symbols.
pub fn alphabet() -> Vec<u8> {
    COMMON.iter().copied().chain((0..=255).filter(|byte| !COMMON.contains(byte))).collect()
}

states! {
    pub enum Kind {
        /// A whole word that the list does not know, as far as anyone has looked.
        New,
        /// A word that the list knows.
        Known,
        /// The letters that a packet ends in, which are always spelt.
        Stub,
        End,
    }
}

record! {
    pub struct Term {
        pub kind: Kind,
        /// The word's bytes, the first lowest, with zeros after the last.
        pub bytes: Bits<64>,
        /// The word's slot in the dictionary, or its rank.
        pub number: Bits<13>,
        pub error: bool,
    }
}

record! {
    /// One byte of a word, or a word's rank in place of all its bytes.
    pub struct Piece {
        pub byte: Bits<8>,
        pub rank: Bits<13>,
        pub is_rank: bool,
        pub is_first: bool,
        pub end: bool,
        pub error: bool,
    }
}

/// The list, at the widths of a [`Term`].
type List = Array<64, 13>;

pub fn bounded(shape: Shape, direction: Direction) -> List {
    Pipeline::of(
        "list",
        CreditGate::new(array(shape, direction), timing(shape, direction).in_flight()),
    )
}

pub fn hashed<const W: usize>(shape: Shape, direction: Direction) -> List {
    let gate =
        CreditGate::new(array::<W, W>(shape, direction), timing(shape, direction).in_flight());
    Pipeline::of("narrow", Resize::default()).then("gate", gate).then("widen", Resize::default())
}

pub fn encoder(shape: Shape, list: List) -> Pipeline<Token<8>, Token<16>> {
    let mut terms = Pipeline::of("pieces", parser::Pieces::default())
        .then("parser", Parser::new(shape))
        .then("term_skid", SkidBuffer::default());
    if !shape.grows {
        terms = terms.then("dictionary", dictionary::Encoder::new(shape.size));
    }
    terms
        .then("bypass", ListBypass::new(shape, Direction::Encode, list))
        .then("serializer", WordSerializer::with_ranks())
        .then("writer", spelling::WordWriter::new())
        .then("symbol_skid", SkidBuffer::default())
}

pub fn decoder(shape: Shape, list: List) -> Pipeline<Token<16>, Token<8>> {
    let mut terms = Pipeline::of("reader", spelling::WordReader::new(shape))
        .then("piece_skid", SkidBuffer::default())
        .then("parser", Parser::new(shape))
        .then("term_skid", SkidBuffer::default())
        .then("bypass", ListBypass::new(shape, Direction::Decode, list));
    if !shape.grows {
        terms = terms.then("dictionary", dictionary::Decoder::new(shape.size));
    }
    terms
        .then("serializer", WordSerializer::default())
        .then("bytes", serializer::Bytes::default())
        .then("byte_skid", SkidBuffer::default())
}

/// Whether a byte is an ASCII letter.
#[block]
#[derive(LogicBlock, Default)]
struct Letter {
    byte: Signal<In, Bits<8>>,
    is_letter: Signal<Out, bool>,
}

#[hdl]
impl Logic for Letter {
    fn update(&mut self) {
        self.is_letter.next = (self.byte.val() | 0x20) >= 0x61 && (self.byte.val() | 0x20) <= 0x7a;
    }
}
