//! The chunks of Snappy's framing format.

use super::super::format::{CRC_MASK, STREAM_IDENTIFIER};
use super::super::{End, Lz4OrSnappy};
use super::element::BlockHeader;
use super::reader::{Action, Command, Progress};
use crate::stream::prelude::*;

states! {
    /// What the reader has just taken.
    enum SnappyFrameState {
        /// Nothing, or a whole chunk.
        Boundary,
        ChunkHeader,
        Identifier,
        Crc,
        Block,
    }
}

/// Tells the frame reader what comes next in a packet of Snappy chunks, and checks their fields.
#[block]
#[derive(LogicBlock, Default)]
pub struct SnappyDeframer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub progress: Signal<In, Progress>,
    pub command: Signal<Out, Command>,
    pub header: Signal<Out, BlockHeader>,
    /// The stream ends at the next identifier, or at erased flash, which starts with the same byte.
    ends_early: Setting<bool>,
    /// The header of the identifier's chunk.
    identifier_header: Setting<Bits<32>>,
    /// The six bytes after that header.
    identifier: Setting<Bits<48>>,
    state: Reg<SnappyFrameState>,
    order: Reg<Command>,
    has_identifier: Reg<bool>,
    /// The chunk's bytes after its CRC.
    size: Reg<Bits<24>>,
    is_stored: Reg<bool>,
    stores: Reg<bool>,
    word: Signal<Local, Bits<32>>,
    kind: Signal<Local, Bits<8>>,
    length: Signal<Local, Bits<24>>,
    unmasked: Signal<Local, Bits<32>>,
    fails: Signal<Local, bool>,
}

impl SnappyDeframer {
    pub fn new(core: Lz4OrSnappy) -> Self {
        let number =
            |bytes: &[u8]| bytes.iter().rfold(0, |number, byte| number << 8 | usize::from(*byte));
        Self {
            ends_early: Setting::new(core.end == End::Stream),
            identifier_header: Setting::of(number(&STREAM_IDENTIFIER[..4])),
            identifier: Setting::of(number(&STREAM_IDENTIFIER[4..])),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for SnappyDeframer {
    fn update(&mut self) {
        wire_up!(self);
        self.command.next = self.order.q.val();
        self.header.next = bits_as::<BlockHeader>(false);
        self.header.next.stores = self.stores.q.val();
        self.header.next.size = self.size.q.val();
        self.word.next = self.progress.val().field.get_bits::<32>(32);
        self.unmasked.next = self.word.val() - CRC_MASK.to_bits::<32>();
        self.kind.next = self.word.val().get_bits::<8>(0);
        self.length.next = self.word.val().get_bits::<24>(8);

        self.order.d.next.action = Action::Nothing;
        self.stores.d.next = false;
        self.fails.next = false;
        if self.progress.val().is_idle {
            self.order.d.next = bits_as::<Command>(false);
            self.order.d.next.action = Action::Read;
            self.order.d.next.operand = 4.into();
            self.fails.next = self.progress.val().has_failed;
            match self.state.q.val() {
                SnappyFrameState::Boundary => {
                    if !self.progress.val().present.get_bit(0) {
                        self.order.d.next.action = Action::Nothing;
                        if self.progress.val().has_end {
                            self.order.d.next.action = Action::EndPacket;
                            self.order.d.next.fails = !self.has_identifier.q.val();
                        }
                    } else if self.ends_early.val()
                        && self.has_identifier.q.val()
                        && self.progress.val().upcoming[0].all()
                    {
                        self.order.d.next.action = Action::EndPacket;
                    } else {
                        self.state.d.next = SnappyFrameState::ChunkHeader;
                    }
                }
                SnappyFrameState::ChunkHeader => {
                    self.size.d.next = self.length.val() - 4;
                    self.is_stored.d.next = self.kind.val().get_bit(0);
                    if self.kind.val().all() || !self.has_identifier.q.val() {
                        self.order.d.next.operand = 6.into();
                        self.state.d.next = SnappyFrameState::Identifier;
                        if self.word.val() != self.identifier_header.val() {
                            self.fails.next = true;
                        }
                    } else if self.kind.val().get_bit(7) {
                        self.order.d.next.action = Action::Skip;
                        self.order.d.next.operand = bit_cast::<32, 24>(self.length.val());
                        self.state.d.next = SnappyFrameState::Boundary;
                    } else {
                        self.state.d.next = SnappyFrameState::Crc;
                        if (self.kind.val() >> 1).any() || !(self.length.val() >> 2).any() {
                            self.fails.next = true;
                        }
                    }
                }
                SnappyFrameState::Identifier => {
                    self.has_identifier.d.next = true;
                    self.order.d.next.action = Action::Nothing;
                    self.state.d.next = SnappyFrameState::Boundary;
                    if self.progress.val().field.get_bits::<48>(16) != self.identifier.val() {
                        self.fails.next = true;
                    }
                }
                SnappyFrameState::Crc => {
                    self.order.d.next.action = Action::Decode;
                    self.order.d.next.operand = bit_cast::<32, 24>(self.size.q.val());
                    self.stores.d.next = self.is_stored.q.val() && !self.progress.val().has_failed;
                    self.state.d.next = SnappyFrameState::Block;
                }
                SnappyFrameState::Block => {
                    self.order.d.next.action = Action::EndFrame;
                    self.order.d.next.operand = self.unmasked.val().rotate_left(15);
                    self.order.d.next.has_checksum = true;
                    self.state.d.next = SnappyFrameState::Boundary;
                }
            }
        }
        if self.fails.val() {
            self.order.d.next.action = Action::EndPacket;
            self.order.d.next.fails = true;
        }

        if self.reset.val() || self.progress.val().restarts {
            self.state.d.next = SnappyFrameState::Boundary;
            self.order.d.next.action = Action::Nothing;
            self.has_identifier.d.next = false;
            self.stores.d.next = false;
        }
    }
}
