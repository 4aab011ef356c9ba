//! LZ4's frames: the standard one, the legacy one, and skippable ones.

use super::super::format::{
    BLOCK_CHECKSUM_BIT, CONTENT_CHECKSUM_BIT, CONTENT_SIZE_BIT, DICTIONARY_BIT, INDEPENDENT_BIT,
    LEGACY_BLOCK, LEGACY_BOUND, LEGACY_MAGIC, LZ4_MAGIC, RESERVED_BIT, SKIPPABLE_MAGIC,
    VERSION_BIT,
};
use super::super::{End, Lz4OrSnappy};
use super::checker::Verdict;
use super::element::BlockHeader;
use super::reader::{Action, Command, Progress};
use crate::stream::prelude::*;

states! {
    /// What the reader has just taken.
    enum Lz4FrameState {
        /// Nothing, or a whole frame.
        Boundary,
        Magic,
        SkippedSize,
        /// The magic number of a frame whose flags are next.
        FrameMagic,
        Descriptor,
        HeaderChecksum,
        BlockSize,
        Block,
        BlockChecksum,
        /// The end mark, and the content checksum if there is one.
        Footer,
        LegacySize,
    }
}

record! {
    /// What the word that has been read might be. It is worked out a cycle before it is used.
    struct Reading {
        is_zero: bool,
        is_magic: bool,
        is_legacy_magic: bool,
        is_skippable_magic: bool,
        is_too_large: bool,
        is_beyond_legacy: bool,
        /// The word is the length so far, with which a Linux kernel's image ends. It cannot be a
        /// block's size, because no block may follow a short one.
        is_length: bool,
        is_hash: bool,
        has_wrong_size: bool,
    }
}

/// Tells the frame reader what comes next in a packet of LZ4 frames, and checks their fields.
#[block]
#[derive(LogicBlock, Default)]
pub struct Lz4Deframer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub progress: Signal<In, Progress>,
    pub verdict: Signal<In, Verdict>,
    pub command: Signal<Out, Command>,
    pub header: Signal<Out, BlockHeader>,
    checks: Setting<bool>,
    /// The action that ends a frame.
    frame_end: Setting<Action>,
    state: Reg<Lz4FrameState>,
    order: Reg<Command>,
    /// The reader has been idle for a cycle, so `reading` is valid.
    is_settled: Reg<bool>,
    reading: Reg<Reading>,
    has_frame: Reg<bool>,
    is_legacy: Reg<bool>,
    flags: Reg<Bits<8>>,
    sizes: Reg<Bits<8>>,
    largest: Reg<Bits<24>>,
    stores: Reg<bool>,
    content_size: Reg<Bits<64>>,
    decoded: Reg<Bits<64>>,
    word: Signal<Local, Bits<32>>,
    is_exhausted: Signal<Local, bool>,
    fails: Signal<Local, bool>,
}

impl Lz4Deframer {
    pub fn new(core: Lz4OrSnappy) -> Self {
        let frame_end = if core.end == End::Stream { Action::EndPacket } else { Action::EndFrame };
        let (checks, frame_end) = (Setting::new(core.has_checksum), Setting::new(frame_end));
        Self { checks, frame_end, ..Self::default() }
    }
}

#[hdl]
impl Logic for Lz4Deframer {
    fn update(&mut self) {
        wire_up!(self);
        self.command.next = self.order.q.val();
        self.header.next.stores = self.stores.q.val();
        self.header.next.size = self.order.q.val().operand.get_bits::<24>(0);
        self.header.next.largest = self.largest.q.val();
        self.header.next.is_independent =
            self.is_legacy.q.val() || self.flags.q.val().get_bit(INDEPENDENT_BIT);
        self.is_exhausted.next =
            self.progress.val().has_end && !self.progress.val().present.get_bit(0);
        if self.verdict.val().is_given {
            self.decoded.d.next =
                self.decoded.q.val() + bit_cast::<64, 24>(self.verdict.val().bytes);
        }

        self.word.next = self.progress.val().field.get_bits::<32>(32);
        self.reading.d.next.is_zero = !self.word.val().any();
        self.reading.d.next.is_magic = self.word.val() == LZ4_MAGIC.to_bits::<32>();
        self.reading.d.next.is_legacy_magic = self.word.val() == LEGACY_MAGIC.to_bits::<32>();
        self.reading.d.next.is_skippable_magic =
            self.word.val() >> 4 == SKIPPABLE_MAGIC.to_bits::<32>() >> 4;
        self.reading.d.next.is_too_large =
            self.word.val().get_bits::<31>(0) > bit_cast::<31, 24>(self.largest.q.val());
        self.reading.d.next.is_beyond_legacy = self.word.val() > LEGACY_BOUND.to_bits::<32>();
        self.reading.d.next.is_length = self.word.val() == self.decoded.q.val().get_bits::<32>(0)
            && (self.word.val() & (LEGACY_BLOCK - 1).to_bits::<32>()).any();
        self.reading.d.next.is_hash = self.word.val() == self.progress.val().hash;
        if self.state.q.val() == Lz4FrameState::HeaderChecksum {
            self.reading.d.next.is_hash =
                self.word.val().get_bits::<8>(24) == self.progress.val().hash.get_bits::<8>(8);
        }
        self.reading.d.next.has_wrong_size = self.flags.q.val().get_bit(CONTENT_SIZE_BIT)
            && self.content_size.q.val() != self.decoded.q.val();

        self.order.d.next.action = Action::Nothing;
        self.stores.d.next = false;
        self.fails.next = false;
        // A hash is needed only once its checksum has been read.
        self.is_settled.d.next = self.progress.val().is_idle
            && !self.is_settled.q.val()
            && (!self.progress.val().is_hashing
                || self.state.q.val() == Lz4FrameState::Descriptor
                || self.state.q.val() == Lz4FrameState::Block);
        if self.is_settled.q.val() {
            // Most states read a word next, so that is the default.
            self.order.d.next = bits_as::<Command>(false);
            self.order.d.next.action = Action::Read;
            self.order.d.next.operand = 4.into();
            self.fails.next = self.progress.val().has_failed;
            match self.state.q.val() {
                Lz4FrameState::Boundary => {
                    if self.is_exhausted.val() {
                        self.order.d.next.action = Action::EndPacket;
                        self.order.d.next.fails = !self.has_frame.q.val();
                    } else if !self.progress.val().present.get_bit(0) {
                        self.order.d.next.action = Action::Nothing;
                    } else if self.has_frame.q.val() && !self.progress.val().upcoming[0].any() {
                        self.order.d.next.operand = 1.into();
                    } else {
                        self.state.d.next = Lz4FrameState::Magic;
                    }
                }
                Lz4FrameState::Magic => {
                    self.has_frame.d.next = true;
                    self.is_legacy.d.next = self.reading.q.val().is_legacy_magic;
                    self.largest.d.next = LEGACY_BLOCK.to_bits();
                    self.decoded.d.next = 0.into();
                    if self.reading.q.val().is_magic {
                        self.order.d.next.action = Action::Nothing;
                        self.state.d.next = Lz4FrameState::FrameMagic;
                    } else if self.reading.q.val().is_legacy_magic {
                        self.state.d.next = Lz4FrameState::LegacySize;
                    } else if self.reading.q.val().is_skippable_magic {
                        self.state.d.next = Lz4FrameState::SkippedSize;
                    } else {
                        self.fails.next = true;
                    }
                }
                Lz4FrameState::SkippedSize => {
                    self.order.d.next.action = Action::Skip;
                    self.order.d.next.operand = self.word.val();
                    self.state.d.next = Lz4FrameState::Boundary;
                }
                Lz4FrameState::FrameMagic => {
                    self.flags.d.next = self.progress.val().upcoming[0];
                    self.sizes.d.next = self.progress.val().upcoming[1];
                    self.order.d.next.has_checksum = true;
                    self.order.d.next.operand = 2.into();
                    if self.progress.val().upcoming[0].get_bit(CONTENT_SIZE_BIT) {
                        self.order.d.next.operand = 10.into();
                    }
                    if self.progress.val().present.get_bit(1) || self.progress.val().has_end {
                        self.state.d.next = Lz4FrameState::Descriptor;
                    } else {
                        self.order.d.next.action = Action::Nothing;
                    }
                }
                Lz4FrameState::Descriptor => {
                    self.content_size.d.next = self.progress.val().field;
                    self.largest.d.next =
                        bits::<24>(1 << 16) << (self.sizes.q.val().get_bits::<3>(3) & 6);
                    self.order.d.next.operand = 1.into();
                    self.state.d.next = Lz4FrameState::HeaderChecksum;
                    if self.flags.q.val().get_bits::<2>(VERSION_BIT) != 1
                        || self.flags.q.val().get_bit(DICTIONARY_BIT)
                        || self.flags.q.val().get_bit(RESERVED_BIT)
                        || self.sizes.q.val() & 0xcf != 0x40
                    {
                        self.fails.next = true;
                    }
                }
                Lz4FrameState::HeaderChecksum => {
                    self.state.d.next = Lz4FrameState::BlockSize;
                    if self.checks.val() && !self.reading.q.val().is_hash {
                        self.fails.next = true;
                    }
                }
                Lz4FrameState::BlockSize => {
                    if self.reading.q.val().is_zero {
                        if !self.flags.q.val().get_bit(CONTENT_CHECKSUM_BIT) {
                            self.order.d.next.action = Action::Nothing;
                        }
                        self.state.d.next = Lz4FrameState::Footer;
                    } else if self.reading.q.val().is_too_large {
                        self.fails.next = true;
                    } else {
                        self.order.d.next.action = Action::Decode;
                        self.order.d.next.operand =
                            bit_cast::<32, 24>(self.word.val().get_bits::<24>(0));
                        self.order.d.next.has_checksum =
                            self.flags.q.val().get_bit(BLOCK_CHECKSUM_BIT);
                        self.stores.d.next =
                            self.word.val().get_bit(31) && !self.progress.val().has_failed;
                        self.state.d.next = Lz4FrameState::Block;
                    }
                }
                Lz4FrameState::Block => {
                    if self.is_legacy.q.val() {
                        self.state.d.next = Lz4FrameState::LegacySize;
                    } else if self.flags.q.val().get_bit(BLOCK_CHECKSUM_BIT) {
                        self.state.d.next = Lz4FrameState::BlockChecksum;
                    } else {
                        self.state.d.next = Lz4FrameState::BlockSize;
                    }
                }
                Lz4FrameState::BlockChecksum => {
                    self.state.d.next = Lz4FrameState::BlockSize;
                    if self.checks.val() && !self.reading.q.val().is_hash {
                        self.fails.next = true;
                    }
                }
                Lz4FrameState::Footer => {
                    self.order.d.next.action = self.frame_end.val();
                    self.order.d.next.operand = self.word.val();
                    self.order.d.next.has_checksum =
                        self.checks.val() && self.flags.q.val().get_bit(CONTENT_CHECKSUM_BIT);
                    self.order.d.next.fails = self.reading.q.val().has_wrong_size;
                    self.state.d.next = Lz4FrameState::Boundary;
                }
                Lz4FrameState::LegacySize => {
                    // The frame has no end mark, so the packet may end here, even after a few zeros.
                    self.fails.next =
                        self.progress.val().has_failed && !self.reading.q.val().is_zero;
                    self.order.d.next.action = self.frame_end.val();
                    if self.reading.q.val().is_zero || self.reading.q.val().is_length {
                        self.state.d.next = Lz4FrameState::Boundary;
                    } else if self.reading.q.val().is_beyond_legacy {
                        if self.frame_end.val() == Action::EndFrame {
                            self.order.d.next.action = Action::EndMember;
                        }
                        self.state.d.next = Lz4FrameState::Magic;
                    } else {
                        self.order.d.next.action = Action::Decode;
                        self.order.d.next.operand =
                            bit_cast::<32, 24>(self.word.val().get_bits::<24>(0));
                        self.state.d.next = Lz4FrameState::Block;
                    }
                }
            }
        }
        if self.fails.val() {
            self.order.d.next.action = Action::EndPacket;
            self.order.d.next.fails = true;
            self.order.d.next.has_checksum = false;
        }

        if self.reset.val() || self.progress.val().restarts {
            self.state.d.next = Lz4FrameState::Boundary;
            self.order.d.next.action = Action::Nothing;
            self.is_settled.d.next = false;
            self.has_frame.d.next = false;
            self.stores.d.next = false;
        }
    }
}
