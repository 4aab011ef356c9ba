//! Random LZ4 and Snappy streams, with every form of tag, frame and chunk.

use xxhash_rust::xxh32::xxh32;

use super::super::Lz4OrSnappy;
use super::super::format::{
    BLOCK_CHECKSUM_BIT, CONTENT_CHECKSUM_BIT, CONTENT_SIZE_BIT, Format, INDEPENDENT_BIT,
    LARGEST_CHUNK, LEGACY_BLOCK, LEGACY_MAGIC, LZ4_MAGIC, SKIPPABLE_MAGIC, STORED,
    STREAM_IDENTIFIER, VERSION_BIT, largest_block,
};
use super::{Sequence, lz4, sequences, snappy};
use crate::cores::foreign::{Chooser, Matches};
use crate::cores::lz4_snappy::sizes::LONGEST_SNAPPY_COPY;
use crate::lz::SHORTEST;

/// A skippable frame or chunk has fewer bytes than this.
const SKIPPED: usize = 600;

/// A stream that stands for about `length` bytes.
pub fn foreign_stream(core: Lz4OrSnappy, chooser: &mut Chooser, length: usize) -> Vec<u8> {
    let mut writer = Writer { window: core.window, chooser, coded: Vec::new() };
    match (core.format, core.is_raw) {
        (Format::Lz4, true) => return writer.lz4_block(&mut Vec::new(), 0, length),
        (Format::Snappy, true) => return writer.snappy_block(&mut Vec::new(), length),
        (Format::Lz4, false) => writer.lz4_frames(length),
        (Format::Snappy, false) => writer.snappy_chunks(length),
    }
    writer.coded
}

struct Writer<'a> {
    window: usize,
    chooser: &'a mut Chooser,
    coded: Vec<u8>,
}

impl Writer<'_> {
    fn word(&mut self, word: u32) {
        self.coded.extend(word.to_le_bytes());
    }

    /// A block that decodes to `length` bytes, which are added to `plain`. Matches reach back to
    /// `start`.
    fn lz4_block(&mut self, plain: &mut Vec<u8>, start: usize, length: usize) -> Vec<u8> {
        let window = self.window.min(u16::MAX.into());
        let matches = Matches { lengths: SHORTEST..=usize::MAX, window };
        let (tokens, mut block) = (self.chooser.tokens(&matches, plain, start, length), Vec::new());
        lz4::write_block(&sequences(&plain[plain.len() - length..], &tokens), &mut block);
        block
    }

    fn lz4_frames(&mut self, length: usize) {
        let lengths = match self.chooser.one_in(3) {
            true => self.chooser.parts(length, usize::MAX),
            false => vec![length],
        };
        for length in lengths {
            if self.chooser.one_in(5) {
                let (variant, skipped) =
                    (self.chooser.random.below(16), self.chooser.noise(SKIPPED));
                self.word(SKIPPABLE_MAGIC + variant as u32);
                self.word(skipped.len() as u32);
                self.coded.extend(skipped);
            }
            if self.chooser.one_in(5) { self.legacy_frame(length) } else { self.lz4_frame(length) }
        }
        if self.chooser.one_in(5) {
            self.coded.resize(self.coded.len() + self.chooser.random.below(9), 0);
        }
    }

    fn legacy_frame(&mut self, length: usize) {
        self.word(LEGACY_MAGIC);
        let mut plain = Vec::new();
        for length in self.chooser.parts(length, LEGACY_BLOCK) {
            let start = plain.len();
            let block = self.lz4_block(&mut plain, start, length);
            self.word(block.len() as u32);
            // A size that equals the length so far ends the frame, as in a Linux kernel's image.
            if block.len() == start {
                return;
            }
            self.coded.extend(block);
        }
    }

    /// Writes a frame's descriptor, and returns its flags and its largest block.
    fn descriptor(&mut self, length: usize) -> (u8, usize) {
        let chooser = &mut self.chooser;
        let optional =
            [CONTENT_CHECKSUM_BIT, CONTENT_SIZE_BIT, BLOCK_CHECKSUM_BIT, INDEPENDENT_BIT];
        let flags = optional
            .into_iter()
            .fold(1 << VERSION_BIT, |flags, bit| flags | u8::from(chooser.one_in(2)) << bit);
        let code = 4 + chooser.random.skewed(4) as u8;
        let mut descriptor = vec![flags, code << 4];
        if flags >> CONTENT_SIZE_BIT & 1 == 1 {
            descriptor.extend((length as u64).to_le_bytes());
        }
        if chooser.errs() {
            let bit = chooser.random.skewed(8 * descriptor.len());
            descriptor[bit / 8] ^= 1 << (bit % 8);
        }
        self.coded.extend(&descriptor);
        self.coded.push(lz4::header_checksum(&descriptor));
        (flags, largest_block(code))
    }

    fn lz4_frame(&mut self, length: usize) {
        self.word(LZ4_MAGIC);
        let ((flags, largest), mut plain) = (self.descriptor(length), Vec::new());
        let (has, excess) = (|bit: usize| flags >> bit & 1 == 1, usize::from(self.chooser.errs()));
        for length in self.chooser.parts(length, largest + excess) {
            let start = plain.len();
            let block =
                self.lz4_block(&mut plain, if has(INDEPENDENT_BIT) { start } else { 0 }, length);
            let is_stored = block.len() > largest || self.chooser.one_in(4);
            let (body, flag) = if is_stored { (&plain[start..], STORED) } else { (&block[..], 0) };
            self.word(body.len() as u32 | flag);
            self.coded.extend(body);
            if has(BLOCK_CHECKSUM_BIT) {
                self.word(xxh32(body, 0));
            }
        }
        lz4::write_trailer(has(CONTENT_CHECKSUM_BIT).then(|| xxh32(&plain, 0)), &mut self.coded);
    }

    /// A block that decodes to `length` bytes, which are put in the empty `plain`.
    fn snappy_block(&mut self, plain: &mut Vec<u8>, length: usize) -> Vec<u8> {
        let (chooser, mut block) = (&mut self.chooser, Vec::new());
        let matches = Matches { lengths: 1..=LONGEST_SNAPPY_COPY, window: self.window };
        let tokens = chooser.tokens(&matches, plain, 0, length);
        let error = if chooser.errs() { 1 << chooser.random.below(35) } else { 0 };
        snappy::write_varint(length ^ error, &mut block);
        for Sequence { literals, length, distance } in sequences(plain, &tokens) {
            let cut = if chooser.one_in(4) { chooser.random.below(literals.len()) } else { 0 };
            for run in [&literals[..cut], &literals[cut..]] {
                snappy::write_literals(run, chooser.random.skewed(5), &mut block);
            }
            if length > 0 {
                snappy::write_copy(length, distance, 1 + chooser.random.skewed(4), &mut block);
            }
        }
        block
    }

    fn snappy_chunks(&mut self, length: usize) {
        self.coded.extend(STREAM_IDENTIFIER);
        let excess = usize::from(self.chooser.errs());
        for length in self.chooser.parts(length, LARGEST_CHUNK + excess) {
            if self.chooser.one_in(8) {
                self.coded.extend(STREAM_IDENTIFIER);
            }
            if self.chooser.one_in(4) {
                let mut kind = snappy::FIRST_SKIPPABLE + self.chooser.random.below(0x7f) as u8;
                if self.chooser.errs() {
                    kind -= snappy::FIRST_SKIPPABLE;
                }
                snappy::write_chunk(kind, &self.chooser.noise(SKIPPED), &mut self.coded);
            }
            let mut plain = Vec::new();
            let block = self.snappy_block(&mut plain, length);
            let block = (!self.chooser.one_in(4)).then_some(&block[..]);
            snappy::write_data_chunk(&plain, block, &mut self.coded);
        }
    }
}
