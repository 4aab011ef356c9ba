//! Puts the parts of a stream in order.

use super::super::Deflate;
use super::super::canned::{CANNED_CODES, CANNED_HEADER};
use super::super::format::{Code, END_OF_BLOCK};
use super::coder::{ENDS_AT_SYNC, ENDS_PACKET, Kind, Plan};
use crate::stream::Codeword;
use crate::stream::prelude::*;
use crate::stream::wide::{PacketSum, Piece};

/// The three bits that start a block of fixed codes.
const FIXED_BLOCK: u64 = 0b010;
/// The length of an empty one, whose end is seven zeros.
const EMPTY_FIXED_BITS: u64 = 10;

states! {
    enum WriterState {
        /// The header of gzip or zlib.
        Container,
        BlockStart,
        StoredLength,
        DynamicHeader,
        CannedHeader,
        Body,
        EndOfBlock,
        /// An empty final block, for a stream whose blocks all started as if more would follow.
        FinalBlock,
        Trailer,
        /// At a sync: empty fixed blocks, until an empty stored block would end with a whole word.
        Padding,
        MarkerStart,
        MarkerLength,
    }
}

/// Writes each packet's header, its blocks and its trailer, in pieces of at most `O` bits.
#[block]
#[derive(LogicBlock, Default)]
pub struct StreamWriter<const O: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub plans: Sink<Plan>,
    /// Each dynamic block's header in pieces, up to a `last`, and then its end-of-block code.
    pub header: Sink<Piece<16>>,
    /// Each block's coded symbols, up to a `last`.
    pub words: Sink<Piece<O>>,
    pub sums: Sink<PacketSum>,
    pub source: Source<Piece<O>>,
    container: Vec<Setting<Codeword<O>>>,
    first_state: Setting<WriterState>,
    last_of_container: Setting<Bits<4>>,
    /// Empty if all blocks have fixed codes.
    canned_header: Vec<Setting<Codeword<O>>>,
    last_of_canned_header: Setting<Bits<4>>,
    canned_end: Setting<Codeword<O>>,
    /// The bits of each piece of the trailer.
    trailer_bits: Setting<Bits<10>>,
    /// The index of the trailer's last piece.
    last_of_trailer: Setting<Bits<4>>,
    can_sync: Setting<bool>,
    /// A sync must end with a whole word. This is the word's bytes less one.
    word_mask: Setting<Bits<8>>,
    state: Reg<WriterState>,
    index: Reg<Bits<4>>,
    /// How the block ends: the `user` bits of its last word.
    ending: Reg<Bits<2>>,
    has_failed: Reg<bool>,
    piece: Reg<Piece<O>>,
    has_piece: Reg<bool>,
    /// The bits of the packet before `piece`.
    position: Reg<Bits<8>>,
    /// The state after the present block.
    sequel: Signal<Local, WriterState>,
    ends: Signal<Local, Bits<2>>,
}

/// The bits of `codes`, in words that are all full but the last.
fn words<const O: usize>(codes: &[Code]) -> Vec<Setting<Codeword<O>>> {
    let bits = codes.iter().flat_map(|(code, length)| (0..*length).map(move |bit| code >> bit & 1));
    let word = |bits: &[u32]| Codeword {
        bits: bits.iter().rfold(Bits::default(), |word, bit| word << 1 | u64::from(*bit)),
        length: bits.len().to_bits(),
    };
    Vec::from_iter(bits).chunks(O).map(word).map(Setting::new).collect()
}

impl<const O: usize> StreamWriter<O> {
    pub fn new(core: Deflate) -> Self {
        let container =
            words(&Vec::from_iter(core.head().iter().map(|byte| (u32::from(*byte), 8))));
        let canned_header = core.block_bytes().map_or(Vec::new(), |_| words(&CANNED_HEADER));
        let trailer_bits = 8 * core.trailer_bytes();
        Self {
            first_state: Setting::new(match container.is_empty() {
                true => WriterState::BlockStart,
                false => WriterState::Container,
            }),
            last_of_container: Setting::of(container.len().saturating_sub(1)),
            container,
            last_of_canned_header: Setting::of(canned_header.len().saturating_sub(1)),
            canned_header,
            canned_end: words(&[CANNED_CODES[END_OF_BLOCK]]).remove(0),
            trailer_bits: Setting::of(trailer_bits.min(O)),
            last_of_trailer: Setting::of(trailer_bits.div_ceil(O).saturating_sub(1)),
            can_sync: Setting::new(core.can_sync()),
            word_mask: Setting::of(core.bus.max(O / 8) - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const O: usize> Logic for StreamWriter<O> {
    fn update(&mut self) {
        wire_up!(self);
        self.source.valid.next = self.has_piece.q.val();
        self.source.beat.next = self.piece.q.val();
        self.plans.ready.next = false;
        self.header.ready.next = false;
        self.words.ready.next = false;
        self.sums.ready.next = false;

        self.ends.next = self.ending.q.val();
        if self.state.q.val() == WriterState::Body {
            self.ends.next = self.words.beat.val().user;
        }
        self.sequel.next = WriterState::BlockStart;
        if self.ends.val().get_bit(ENDS_PACKET) {
            self.sequel.next = WriterState::Trailer;
            if self.can_sync.val() && !self.plans.beat.val().is_final {
                self.sequel.next = WriterState::FinalBlock;
            }
        } else if self.can_sync.val() && self.ends.val().get_bit(ENDS_AT_SYNC) {
            self.sequel.next = WriterState::Padding;
        }

        if self.source.ready.val() {
            self.piece.d.next = bits_as::<Piece<O>>(false);
            self.piece.d.next.error = self.has_failed.q.val();
            self.has_piece.d.next = true;
            match self.state.q.val() {
                WriterState::Container => {
                    self.has_piece.d.next = self.plans.valid.val();
                    for i in 0..self.container.len() {
                        if self.index.q.val() == i.to_bits::<4>() {
                            self.piece.d.next.code = self.container[i].val();
                        }
                    }
                    if self.plans.valid.val() {
                        self.index.d.next = self.index.q.val() + 1;
                        if self.index.q.val() == self.last_of_container.val() {
                            self.state.d.next = WriterState::BlockStart;
                        }
                    }
                }
                WriterState::BlockStart => {
                    self.has_piece.d.next = self.plans.valid.val();
                    self.index.d.next = 0.into();
                    self.piece.d.next.code.bits = bits::<O>(0)
                        .replace_bit(0, self.plans.beat.val().is_final)
                        .replace_bit(1, self.plans.beat.val().kind == Kind::Fixed)
                        .replace_bit(
                            2,
                            self.plans.beat.val().kind == Kind::Dynamic
                                || self.plans.beat.val().kind == Kind::Canned,
                        );
                    self.piece.d.next.code.length = 3.into();
                    self.piece.d.next.aligns = self.plans.beat.val().kind == Kind::Stored;
                    if self.plans.valid.val() {
                        match self.plans.beat.val().kind {
                            Kind::Stored => self.state.d.next = WriterState::StoredLength,
                            Kind::Fixed => self.state.d.next = WriterState::Body,
                            Kind::Dynamic => self.state.d.next = WriterState::DynamicHeader,
                            Kind::Canned => self.state.d.next = WriterState::CannedHeader,
                        }
                    }
                }
                WriterState::StoredLength => {
                    self.piece.d.next.code.bits = bit_cast::<O, 14>(self.plans.beat.val().bytes)
                        | (bit_cast::<O, 16>(!bit_cast::<16, 14>(self.plans.beat.val().bytes))
                            << 16);
                    self.piece.d.next.code.length = 32.into();
                    self.state.d.next = WriterState::Body;
                }
                WriterState::DynamicHeader => {
                    self.header.ready.next = true;
                    self.has_piece.d.next = self.header.valid.val();
                    self.piece.d.next.code.bits =
                        bit_cast::<O, 16>(self.header.beat.val().code.bits);
                    self.piece.d.next.code.length = self.header.beat.val().code.length & 31;
                    if self.header.valid.val() && self.header.beat.val().last {
                        self.state.d.next = WriterState::Body;
                    }
                }
                WriterState::CannedHeader => {
                    for i in 0..self.canned_header.len() {
                        if self.index.q.val() == i.to_bits::<4>() {
                            self.piece.d.next.code = self.canned_header[i].val();
                        }
                    }
                    self.index.d.next = self.index.q.val() + 1;
                    if self.index.q.val() == self.last_of_canned_header.val() {
                        self.index.d.next = 0.into();
                        self.state.d.next = WriterState::Body;
                    }
                }
                WriterState::Body => {
                    self.words.ready.next = true;
                    self.has_piece.d.next = self.words.valid.val();
                    self.piece.d.next.code = self.words.beat.val().code;
                    self.ending.d.next = self.words.beat.val().user;
                    self.has_failed.d.next = self.words.beat.val().error;
                    if self.words.valid.val() && self.words.beat.val().last {
                        self.state.d.next = WriterState::EndOfBlock;
                        if self.plans.beat.val().kind == Kind::Stored {
                            self.plans.ready.next = true;
                            self.state.d.next = self.sequel.val();
                        }
                    }
                }
                WriterState::EndOfBlock => {
                    self.piece.d.next.code.length = 7.into();
                    if self.plans.beat.val().kind == Kind::Dynamic {
                        self.header.ready.next = true;
                        self.piece.d.next.code.bits =
                            bit_cast::<O, 16>(self.header.beat.val().code.bits);
                        self.piece.d.next.code.length = self.header.beat.val().code.length & 31;
                    } else if self.plans.beat.val().kind == Kind::Canned {
                        self.piece.d.next.code = self.canned_end.val();
                    }
                    self.piece.d.next.aligns = self.plans.beat.val().is_final;
                    self.plans.ready.next = true;
                    self.state.d.next = self.sequel.val();
                }
                WriterState::FinalBlock => {
                    self.piece.d.next.code.bits = (FIXED_BLOCK | 1).into();
                    self.piece.d.next.code.length = EMPTY_FIXED_BITS.into();
                    self.piece.d.next.aligns = true;
                    self.state.d.next = WriterState::Trailer;
                }
                WriterState::Trailer => {
                    self.has_piece.d.next = self.sums.valid.val();
                    self.piece.d.next.code.bits = bits_as::<Bits<O>>(self.sums.beat.val());
                    if self.last_of_trailer.val().any() && self.index.q.val().any() {
                        self.piece.d.next.code.bits =
                            bit_cast::<O, 32>(self.sums.beat.val().length);
                    }
                    self.piece.d.next.code.length = self.trailer_bits.val();
                    self.piece.d.next.last = self.index.q.val() == self.last_of_trailer.val();
                    if self.sums.valid.val() {
                        self.index.d.next = 1.into();
                        if self.index.q.val() == self.last_of_trailer.val() {
                            self.sums.ready.next = true;
                            self.index.d.next = 0.into();
                            self.state.d.next = self.first_state.val();
                        }
                    }
                }
                WriterState::Padding => {
                    // `position` is right once the piece before has gone.
                    self.has_piece.d.next = false;
                    self.piece.d.next.code.bits = FIXED_BLOCK.into();
                    self.piece.d.next.code.length = EMPTY_FIXED_BITS.into();
                    if !self.has_piece.q.val() {
                        if (((self.position.q.val() + (3 + 7 + 32)) >> 3) & self.word_mask.val())
                            .any()
                        {
                            self.has_piece.d.next = true;
                        } else {
                            self.state.d.next = WriterState::MarkerStart;
                        }
                    }
                }
                WriterState::MarkerStart => {
                    self.piece.d.next.code.length = 3.into();
                    self.piece.d.next.aligns = true;
                    self.state.d.next = WriterState::MarkerLength;
                }
                WriterState::MarkerLength => {
                    self.piece.d.next.code.bits = 0xffff_0000_u64.into();
                    self.piece.d.next.code.length = 32.into();
                    self.state.d.next = WriterState::BlockStart;
                }
            }

            if self.has_piece.q.val() {
                self.position.d.next =
                    self.position.q.val() + bit_cast::<8, 10>(self.piece.q.val().code.length);
                if self.piece.q.val().aligns {
                    self.position.d.next = (self.position.q.val()
                        + bit_cast::<8, 10>(self.piece.q.val().code.length)
                        + 7)
                        & 0xf8;
                }
            }
        }
        if self.reset.val()
            || !self.can_sync.val()
            || (self.has_piece.q.val() && self.piece.q.val().last)
        {
            self.position.d.next = 0.into();
        }
        if self.reset.val() {
            self.state.d.next = self.first_state.val();
            self.index.d.next = 0.into();
            self.has_piece.d.next = false;
        }
    }
}
