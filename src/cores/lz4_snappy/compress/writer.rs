//! Writes each block once its size is known, with what goes around and into it.

use super::super::Lz4OrSnappy;
use super::super::format::Format;
use super::cell::{Cell, Cells, SPLICE_BIT};
use super::compactor::SparseWord;
use super::labels::{LABEL, Labels, PADDING_BYTES, PREAMBLE_BYTES, TRAILER_BYTES};
use super::meter::Summary;
use super::tags::{RunHeader, laps_mask};
use crate::stream::prelude::*;

states! {
    enum WriterState {
        Preamble,
        /// Writes a spliced header, a byte in each cycle.
        Header,
        Body,
        Padding,
        Trailer,
    }
}

/// Gives a word of `W` cells in each cycle. That is two beats of the input, which leaves time for the
/// labels and the splices.
#[block]
#[derive(LogicBlock, Default)]
pub struct BlockWriter<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub summaries: Sink<Summary>,
    pub words: Sink<Cells<W>>,
    pub splices: Sink<RunHeader>,
    pub checksums: Sink<Bits<32>>,
    pub source: Source<SparseWord<W>>,
    format: Setting<Format>,
    is_raw: Setting<bool>,
    /// A checksum comes for each block, as in Snappy.
    sums_blocks: Setting<bool>,
    /// A checksum comes for each packet, as in LZ4.
    sums_packets: Setting<bool>,
    head_bytes: Setting<Bits<5>>,
    /// A sync has to fill a whole beat. This is that beat's bytes less one, or zero if there are no
    /// syncs.
    beat_mask: Setting<Bits<5>>,
    sent_mask: Setting<Bits<16>>,
    /// These three are the index of each label's last word.
    preamble_end: Setting<Bits<4>>,
    trailer_end: Setting<Bits<4>>,
    padding_end: Setting<Bits<4>>,
    /// The bits that any such index can have.
    index_mask: Setting<Bits<4>>,
    labels: Labels,
    state: Reg<WriterState>,
    is_first: Reg<bool>,
    /// The words of the present label that have gone.
    index: Reg<Bits<4>>,
    /// The bytes of the present header that have gone.
    sent: Reg<Bits<16>>,
    /// The cells before the present word's splice have gone.
    is_resumed: Reg<bool>,
    /// The packet's bytes so far, modulo the beat that a sync has to fill.
    position: Reg<Bits<5>>,
    /// The writer takes an entry off these three FIFOs a cycle late, which keeps them off its
    /// critical paths.
    pops_summary: Reg<bool>,
    pops_splice: Reg<bool>,
    pops_checksum: Reg<bool>,
    chosen: Reg<Lanes<Cell, W>>,
    has_chosen: Reg<bool>,
    is_last: Reg<bool>,
    has_failed: Reg<bool>,
    label: Signal<Local, Lanes<Cell, LABEL>>,
    last_index: Signal<Local, Bits<4>>,
    cells: Signal<Local, Lanes<Cell, W>>,
    is_past_splice: Signal<Local, bool>,
    /// The writer has all the inputs that its state needs.
    can_write: Signal<Local, bool>,
    /// It can write, and the output has room.
    writes: Signal<Local, bool>,
    ends_label: Signal<Local, bool>,
    ends_header: Signal<Local, bool>,
    ends_block: Signal<Local, bool>,
}

impl<const W: usize> BlockWriter<W> {
    pub fn new(core: Lz4OrSnappy) -> Self {
        Self {
            format: Setting::new(core.format),
            is_raw: Setting::new(core.is_raw),
            sums_blocks: Setting::new(core.has_checksum && core.format == Format::Snappy),
            sums_packets: Setting::new(core.has_checksum && core.format == Format::Lz4),
            head_bytes: Setting::of(core.head().len()),
            beat_mask: Setting::of(if core.can_sync() { core.sync_bytes() - 1 } else { 0 }),
            sent_mask: Setting::of(match core.format {
                Format::Lz4 => laps_mask(core.block),
                Format::Snappy => 3,
            }),
            preamble_end: Setting::of((PREAMBLE_BYTES - 1) / W),
            trailer_end: Setting::of((TRAILER_BYTES - 1) / W),
            padding_end: Setting::of((PADDING_BYTES - 1) / W),
            index_mask: Setting::of(LABEL / W - 1),
            labels: Labels::new(core),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize> Logic for BlockWriter<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.source.valid.next = self.has_chosen.q.val();
        self.source.beat.next.cells = self.chosen.q.val();
        self.source.beat.next.last = self.is_last.q.val();
        self.source.beat.next.error = self.has_failed.q.val();
        self.labels.summary.next = self.summaries.beat.val();
        self.labels.is_first.next = self.is_first.q.val();
        self.labels.checksum.next = self.checksums.beat.val();

        self.label.next = self.labels.preamble.val();
        self.last_index.next = self.preamble_end.val();
        if self.state.q.val() == WriterState::Trailer {
            self.label.next = self.labels.trailer.val();
            self.last_index.next = self.trailer_end.val();
        } else if self.beat_mask.val().any() && self.state.q.val() == WriterState::Padding {
            self.label.next = self.labels.padding.val();
            self.last_index.next = self.padding_end.val();
        }
        self.cells.next = bits_as::<Lanes<Cell, W>>(self.label.val());
        for word in 1..PREAMBLE_BYTES.div_ceil(W) {
            for i in 0..W {
                if self.index.q.val() == word.to_bits::<4>() {
                    self.cells.next[i] = self.label.val()[word * W + i];
                }
            }
        }
        self.ends_label.next = self.index.q.val() == self.last_index.val();

        self.is_past_splice.next = false;
        self.can_write.next = false;
        match self.state.q.val() {
            WriterState::Preamble => {
                self.can_write.next = self.summaries.valid.val()
                    && !self.pops_summary.q.val()
                    && (self.checksums.valid.val() || !self.sums_blocks.val());
            }
            WriterState::Header => {
                self.can_write.next = self.splices.valid.val();
                for i in 0..W {
                    self.cells.next[i].is_kept = i == 0 && self.splices.beat.val().has_tag;
                }
                self.cells.next[0].byte = self.splices.beat.val().rest;
                if !self.sent.q.val().any() {
                    self.cells.next[0].byte = self.splices.beat.val().tag;
                } else if self.format.val() == Format::Lz4 {
                    if self.sent.q.val() != self.splices.beat.val().extra {
                        self.cells.next[0].byte = 255.into();
                    }
                } else if self.sent.q.val() == 2 {
                    self.cells.next[0].byte = self.splices.beat.val().high.get_bits::<8>(0);
                } else if self.sent.q.val() == 3 {
                    self.cells.next[0].byte = self.splices.beat.val().high.get_bits::<8>(8);
                }
            }
            WriterState::Body => {
                self.can_write.next = self.words.valid.val();
                for i in 0..W {
                    self.cells.next[i].byte = self.words.beat.val().cells[i].byte;
                    self.cells.next[i].is_kept = self.words.beat.val().cells[i].is_kept
                        && self.is_past_splice.val() == self.is_resumed.q.val();
                    self.is_past_splice.next = self.is_past_splice.val()
                        || (!self.words.beat.val().cells[i].is_kept
                            && self.words.beat.val().cells[i].byte.get_bit(SPLICE_BIT));
                }
            }
            WriterState::Padding => {
                self.can_write.next = self.position.q.val().any();
            }
            WriterState::Trailer => {
                self.can_write.next = self.checksums.valid.val() || !self.sums_packets.val();
            }
        }
        self.writes.next = self.can_write.val() && self.source.ready.val();

        self.words.ready.next = self.source.ready.val()
            && self.state.q.val() == WriterState::Body
            && (self.is_resumed.q.val() || !self.words.beat.val().has_gap);
        self.ends_header.next = self.sent.q.val() == self.splices.beat.val().extra;
        self.splices.ready.next = self.pops_splice.q.val();
        self.pops_splice.d.next = false;
        self.checksums.ready.next = self.pops_checksum.q.val();
        self.pops_checksum.d.next = false;
        self.ends_block.next =
            self.words.valid.val() && self.words.ready.val() && self.words.beat.val().closes;
        self.summaries.ready.next = self.pops_summary.q.val();
        self.pops_summary.d.next = self.ends_block.val();

        if self.source.ready.val() {
            self.chosen.d.next = self.cells.val();
            self.has_chosen.d.next = self.can_write.val();
            self.is_last.d.next =
                self.state.q.val() == WriterState::Trailer && self.ends_label.val();
            if self.has_chosen.q.val() && self.is_last.q.val() {
                self.has_failed.d.next = false;
            }
        }
        if self.writes.val() {
            self.index.d.next = (self.index.q.val() + 1) & self.index_mask.val();
            if self.ends_label.val()
                || self.state.q.val() == WriterState::Header
                || self.state.q.val() == WriterState::Body
            {
                self.index.d.next = 0.into();
            }
        }
        match self.state.q.val() {
            WriterState::Preamble => {
                if self.writes.val() && self.ends_label.val() {
                    self.is_first.d.next = false;
                    self.pops_checksum.d.next = self.sums_blocks.val();
                    self.position.d.next = (self.position.q.val()
                        + self.summaries.beat.val().size.get_bits::<5>(0)
                        + 4)
                        & self.beat_mask.val();
                    self.state.d.next = WriterState::Header;
                    if self.summaries.beat.val().is_stored {
                        self.state.d.next = WriterState::Body;
                    }
                }
            }
            WriterState::Header => {
                if self.writes.val() {
                    self.sent.d.next = (self.sent.q.val() + 1) & self.sent_mask.val();
                    if self.ends_header.val() {
                        self.pops_splice.d.next = true;
                        self.sent.d.next = 0.into();
                        self.state.d.next = WriterState::Body;
                    }
                }
            }
            WriterState::Body => {
                if self.writes.val() {
                    self.is_resumed.d.next = !self.words.ready.val();
                    if !self.words.ready.val() {
                        self.state.d.next = WriterState::Header;
                    }
                }
                if self.ends_block.val() {
                    self.state.d.next = WriterState::Preamble;
                    if self.summaries.beat.val().last {
                        self.state.d.next = WriterState::Trailer;
                    } else if self.summaries.beat.val().syncs {
                        self.state.d.next = WriterState::Padding;
                    }
                    // A raw packet must be one block.
                    if (self.summaries.beat.val().last && self.summaries.beat.val().error)
                        || (self.is_raw.val() && !self.summaries.beat.val().last)
                    {
                        self.has_failed.d.next = true;
                    }
                }
            }
            WriterState::Padding => {
                if !self.can_write.val() {
                    self.state.d.next = WriterState::Preamble;
                } else if self.writes.val() && self.ends_label.val() {
                    self.position.d.next = (self.position.q.val() + PADDING_BYTES.to_bits::<5>())
                        & self.beat_mask.val();
                }
            }
            WriterState::Trailer => {
                self.is_first.d.next = true;
                self.position.d.next = self.head_bytes.val() & self.beat_mask.val();
                if self.writes.val() && self.ends_label.val() {
                    self.pops_checksum.d.next = self.sums_packets.val();
                    self.state.d.next = WriterState::Preamble;
                }
            }
        }

        if self.reset.val() {
            self.state.d.next = WriterState::Preamble;
            self.is_first.d.next = true;
            self.index.d.next = 0.into();
            self.sent.d.next = 0.into();
            self.is_resumed.d.next = false;
            self.position.d.next = self.head_bytes.val() & self.beat_mask.val();
            self.pops_summary.d.next = false;
            self.pops_splice.d.next = false;
            self.pops_checksum.d.next = false;
            self.has_chosen.d.next = false;
            self.has_failed.d.next = false;
        }
    }
}
