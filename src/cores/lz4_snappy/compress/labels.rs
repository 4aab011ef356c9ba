//! The *labels*: the headers and trailers that each format writes around a block.

use super::super::Lz4OrSnappy;
use super::super::format::{CRC_MASK, Format};
use super::cell::Cell;
use super::meter::{Summary, VARINT_BYTES};
use crate::stream::prelude::*;

/// The cells of the longest label, rounded up to whole words of the widest bus.
pub const LABEL: usize = 32;
/// A *preamble* goes before each block. These constants give the cells at which its parts lie. Each
/// format keeps the parts that it needs.
const HEAD_BYTES: usize = 10;
const SIZE_AT: usize = HEAD_BYTES;
const CRC_AT: usize = SIZE_AT + 4;
const VARINT_AT: usize = CRC_AT + 4;
pub const PREAMBLE_BYTES: usize = VARINT_AT + VARINT_BYTES;
pub const TRAILER_BYTES: usize = 8;
/// The bytes of an empty LZ4 block, or of a Snappy padding chunk. The number is odd, so enough of
/// them fill any beat.
pub const PADDING_BYTES: usize = 5;

/// Gives the cells that go before a block, that end a packet, and that pad a sync.
#[block]
#[derive(LogicBlock, Default)]
pub struct Labels {
    pub summary: Signal<In, Summary>,
    /// The block is its packet's first.
    pub is_first: Signal<In, bool>,
    /// A Snappy block's CRC, or an LZ4 packet's hash.
    pub checksum: Signal<In, Bits<32>>,
    pub preamble: Signal<Out, Lanes<Cell, LABEL>>,
    pub trailer: Signal<Out, Lanes<Cell, LABEL>>,
    pub padding: Signal<Out, Lanes<Cell, LABEL>>,
    format: Setting<Format>,
    is_framed: Setting<bool>,
    has_checksum: Setting<bool>,
    head: Vec<Setting<Bits<8>>>,
    size: Signal<Local, Bytes<4>>,
    sum: Signal<Local, Bytes<4>>,
    rest: Signal<Local, Bits<24>>,
}

impl Labels {
    pub fn new(core: Lz4OrSnappy) -> Self {
        Self {
            format: Setting::new(core.format),
            is_framed: Setting::new(!core.is_raw),
            has_checksum: Setting::new(core.has_checksum),
            head: core.head().into_iter().map(|byte| Setting::of(byte.into())).collect(),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Labels {
    fn update(&mut self) {
        self.preamble.next = bits_as::<Lanes<Cell, LABEL>>(false);
        self.trailer.next = bits_as::<Lanes<Cell, LABEL>>(false);
        self.padding.next = bits_as::<Lanes<Cell, LABEL>>(false);
        for i in 0..self.head.len() {
            self.preamble.next[i].byte = self.head[i].val();
            self.preamble.next[i].is_kept = self.is_first.val();
        }
        for i in 0..PADDING_BYTES {
            self.padding.next[i].is_kept = true;
        }

        self.rest.next = self.summary.val().plain;
        if self.format.val() == Format::Lz4 {
            self.size.next =
                cat!(self.summary.val().is_stored, bits::<7>(0), self.summary.val().size);
            self.sum.next = bits_as::<Bytes<4>>(self.checksum.val());
            self.padding.next[0].byte = 1.into();
            for i in 0..4 {
                self.trailer.next[i].is_kept = self.is_framed.val();
                self.trailer.next[4 + i].is_kept = self.has_checksum.val();
                self.trailer.next[4 + i].byte = self.sum.val()[i];
            }
        } else {
            self.size.next =
                cat!(self.summary.val().size, bits::<7>(0), self.summary.val().is_stored);
            self.sum.next = bits_as::<Bytes<4>>(
                self.checksum.val().rotate_right(15) + CRC_MASK.to_bits::<32>(),
            );
            self.padding.next[0].byte = 0xfe.into();
            self.padding.next[1].byte = 1.into();
            for i in 0..4 {
                self.preamble.next[CRC_AT + i].is_kept =
                    self.is_framed.val() && !self.summary.val().is_empty;
                self.preamble.next[CRC_AT + i].byte = self.sum.val()[i];
            }
            for i in 0..VARINT_BYTES {
                self.preamble.next[VARINT_AT + i].is_kept =
                    !self.summary.val().is_stored && (i == 0 || self.rest.val().any());
                self.preamble.next[VARINT_AT + i].byte =
                    cat!((self.rest.val() >> 7).any(), self.rest.val().get_bits::<7>(0));
                self.rest.next = self.rest.val() >> 7;
            }
        }
        for i in 0..4 {
            self.preamble.next[SIZE_AT + i].is_kept =
                self.is_framed.val() && !self.summary.val().is_empty;
            self.preamble.next[SIZE_AT + i].byte = self.size.val()[i];
        }
    }
}
