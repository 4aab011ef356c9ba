//! The Systole frame, which `docs/format.md` defines, in hardware and in software.
//!
//! ```text
//! magic | options | code stream ⋯ pad | END | length | CRC-32        all 32-bit words
//! ```

mod checker;
mod deframer;
mod digest;
mod framer;
pub mod samples;
pub mod software;

use super::prelude::*;
use super::shell::{Decoder, Encoder};
use super::{SkidBuffer, queue};
use checker::Checker;
use deframer::Deframer;
pub use digest::Digest;
use framer::{Framer, PacketMeter};

/// The version that is written. Every earlier one must stay readable.
pub const VERSION: u8 = 1;
const MAGIC: [u8; 2] = *b"SY";
/// The top byte of the code stream's last word, plus the number of code bytes in that word.
const PAD: u8 = 0xe0;
/// After a word with such a top byte, this word ends the code stream.
const END: u32 = u32::from_le_bytes(*b"\x96END");
/// After such a word, this one says that the next is data, although it equals `END` or `ESCAPE`.
const ESCAPE: u32 = u32::from_le_bytes(*b"\x96ESC");

/// The depth of the trailers' queue, which has two entries for each frame inside the core.
const NOTES: usize = 256;

/// What a frame's header tells a decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Which core, from 1 to 15.
    pub family: u8,
    /// Its options, packed as the family defines.
    pub options: u32,
}

impl Header {
    pub fn bytes(self) -> [u8; 8] {
        let [a, b, c, d] = self.options.to_le_bytes();
        let mut bytes = [MAGIC[0], MAGIC[1], VERSION << 4 | self.family, a, b, c, d, 0];
        bytes[7] = bytes.iter().fold(0, |check, byte| check ^ byte);
        bytes
    }
}

/// The fixed words of a frame, as the hardware holds them.
fn fixed_words(header: Header) -> Setting<Fixed> {
    let word = |value: u64| (value & 0xffff_ffff).into();
    let header = u64::from_le_bytes(header.bytes());
    Setting::new(Fixed {
        magic: word(header),
        options: word(header >> 32),
        pad: word(u64::from(PAD) << 24),
        end: word(END.into()),
        escape: word(ESCAPE.into()),
    })
}

record! {
    struct Fixed {
        magic: Bits<32>,
        options: Bits<32>,
        pad: Bits<32>,
        end: Bits<32>,
        escape: Bits<32>,
    }
}

record! {
    /// A frame's length, or after that its CRC, on its way around the core. The flags go with the
    /// CRC.
    pub struct TrailerWord {
        pub value: Bits<32>,
        /// Another frame follows in this packet.
        pub more: bool,
        pub error: bool,
    }
}

/// Puts each packet of `body` in a frame.
#[block]
#[derive(LogicBlock, Default)]
pub struct FrameWriter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<8>>,
    pub source: Source<Word>,
    tap: PacketMeter<8>,
    /// Queues each packet's length and CRC for its trailer.
    notes: Pipeline<Bits<32>, Bits<32>>,
    /// Encodes packets into code streams.
    body: Encoder,
    framer: Framer,
}

stage!(FrameWriter: Token<8> => Word);

impl FrameWriter {
    pub fn new(header: Header, body: Encoder) -> Self {
        let body = body.then("payload_skid", SkidBuffer::default());
        Self { notes: queue(NOTES), body, framer: Framer::new(header), ..Self::default() }
    }
}

#[hdl]
impl Logic for FrameWriter {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Token<8>>::link(&mut self.sink, &mut self.tap.sink);
        Source::<Token<8>>::join(&mut self.tap.source, &mut self.body.sink);
        Source::<Word>::join(&mut self.body.source, &mut self.framer.sink);
        Source::<Word>::link(&mut self.source, &mut self.framer.source);
        Source::<Bits<32>>::join(&mut self.tap.notes, &mut self.notes.sink);
        Source::<Bits<32>>::join(&mut self.notes.source, &mut self.framer.notes);
    }
}

/// Gives `body` each frame of a packet as a packet of its own, and checks and joins the results.
#[block]
#[derive(LogicBlock, Default)]
pub struct FrameReader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Word>,
    pub source: Source<Token<8>>,
    deframer: Deframer,
    /// Queues each frame's trailer until its bytes are decoded.
    notes: Pipeline<TrailerWord, TrailerWord>,
    /// Decodes code streams into bytes.
    body: Decoder,
    checker: Checker,
}

stage!(FrameReader: Word => Token<8>);

impl FrameReader {
    pub fn new(header: Header, body: Decoder) -> Self {
        let body = Pipeline::of("payload_skid", SkidBuffer::default()).join(body);
        Self { deframer: Deframer::new(header), notes: queue(NOTES), body, ..Self::default() }
    }
}

#[hdl]
impl Logic for FrameReader {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Word>::link(&mut self.sink, &mut self.deframer.sink);
        Source::<Word>::join(&mut self.deframer.source, &mut self.body.sink);
        Source::<Token<8>>::join(&mut self.body.source, &mut self.checker.sink);
        Source::<Token<8>>::link(&mut self.source, &mut self.checker.source);
        Source::<TrailerWord>::join(&mut self.deframer.notes, &mut self.notes.sink);
        Source::<TrailerWord>::join(&mut self.notes.source, &mut self.checker.notes);
    }
}
