//! The frame around a core that moves one sample of `S` bits in a cycle. Its code stream moves in
//! beats of `W` bytes, which are `B` bits. That stream has only whole blocks, so the trailer's
//! length says where the samples end.

mod trimmer;
mod words;

use super::Header;
use super::deframer::Deframer;
use super::framer::{Framer, PacketMeter};
use crate::stream::prelude::*;
use crate::stream::wide::Trailer;
use crate::stream::{PipelineRegister, SkidBuffer};
use trimmer::{TrailerCollector, Trimmer};
use words::{WordSplitter, Words, word_joiner};

/// Puts each packet of `body` in a frame.
#[block]
#[derive(LogicBlock, Default)]
pub struct SampleFrameWriter<const S: usize, const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Token<S>>,
    pub source: Source<Beat<W>>,
    meter: PacketMeter<S>,
    /// Holds a packet's length and CRC for its trailer, while the meter measures the next.
    notes: Pipeline<Bits<32>, Bits<32>>,
    /// Encodes packets into code streams. A stream's last beat is never full.
    body: Pipeline<Token<S>, Beat<W>>,
    splitter: WordSplitter<W>,
    framer: Framer,
    joiner: Pipeline<Words, Beat<W>>,
}

stage!([const S: usize, const W: usize] SampleFrameWriter<S, W>: Token<S> => Beat<W>);

impl<const S: usize, const W: usize> SampleFrameWriter<S, W> {
    pub fn new<const B: usize>(header: Header, body: Pipeline<Token<S>, Beat<W>>) -> Self {
        let notes = Pipeline::of("crc", PipelineRegister::default())
            .then("length", PipelineRegister::default());
        let mut joiner = word_joiner::<B, W>();
        if B > 32 {
            joiner = joiner.then("frame_skid", SkidBuffer::default());
        }
        Self { notes, body, framer: Framer::new(header), joiner, ..Self::default() }
    }
}

#[hdl]
impl<const S: usize, const W: usize> Logic for SampleFrameWriter<S, W> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Token<S>>::link(&mut self.sink, &mut self.meter.sink);
        Source::<Token<S>>::join(&mut self.meter.source, &mut self.body.sink);
        Source::<Bits<32>>::join(&mut self.meter.notes, &mut self.notes.sink);
        Source::<Bits<32>>::join(&mut self.notes.source, &mut self.framer.notes);
        Source::<Beat<W>>::join(&mut self.body.source, &mut self.splitter.sink);
        self.splitter.is_in_payload.next = true;
        Source::<Word>::join(&mut self.splitter.source, &mut self.framer.sink);

        self.framer.source.ready.next = self.joiner.sink.ready.val();
        self.joiner.sink.valid.next = self.framer.source.valid.val();
        self.joiner.sink.beat.next.first = self.framer.source.beat.val();
        self.joiner.sink.beat.next.second = self.framer.source.beat.val().data;
        // The framer takes a word only in the cycle in which it gives it.
        self.joiner.sink.beat.next.has_second =
            W == 8 && self.splitter.has_passenger.val() && self.framer.sink.ready.val();
        if self.joiner.sink.beat.val().has_second {
            self.joiner.sink.beat.next.first.data = self.splitter.passenger.val();
        }
        Source::<Beat<W>>::link(&mut self.source, &mut self.joiner.source);
    }
}

/// Gives `body` each frame of a packet as a packet of its own, and trims, checks and joins the results.
#[block]
#[derive(LogicBlock, Default)]
pub struct SampleFrameReader<const W: usize, const S: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<W>>,
    pub source: Source<Token<S>>,
    splitter: WordSplitter<W>,
    deframer: Deframer,
    joiner: Pipeline<Words, Beat<W>>,
    /// Decodes code streams. It gives no sample of the last block before it has the last beat.
    body: Pipeline<Beat<W>, Token<S>>,
    collector: TrailerCollector,
    /// The trailer of the frame that is being trimmed, while the collector has the next.
    trailer: PipelineRegister<Trailer>,
    trimmer: Trimmer<S>,
    /// The deframer has given a word of the code stream, and not yet its end.
    is_in_payload: Reg<bool>,
    /// The deframer has given the code stream's end, and not yet all of the trailer.
    is_in_trailer: Reg<bool>,
    /// A code stream's last beat waits for its trailer. This counts the trailers that have come
    /// ahead of theirs.
    released: Reg<Bits<2>>,
    ends: Signal<Local, bool>,
    passes: Signal<Local, bool>,
}

stage!([const W: usize, const S: usize] SampleFrameReader<W, S>: Beat<W> => Token<S>);

impl<const W: usize, const S: usize> SampleFrameReader<W, S> {
    /// A reader for a `body` whose blocks have `block` samples.
    pub fn new<const B: usize>(
        header: Header,
        body: Pipeline<Beat<W>, Token<S>>,
        block: usize,
    ) -> Self {
        Self {
            deframer: Deframer::new(header),
            joiner: word_joiner::<B, W>().then("payload", PipelineRegister::default()),
            body,
            trimmer: Trimmer::new(block),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize, const S: usize> Logic for SampleFrameReader<W, S> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<W>>::link(&mut self.sink, &mut self.splitter.sink);
        self.splitter.is_in_payload.next = self.is_in_payload.q.val();
        Source::<Word>::join(&mut self.splitter.source, &mut self.deframer.sink);
        // The deframer steps only while both its outputs are ready, though it uses one at a time.
        self.collector.sink.valid.next = self.deframer.notes.valid.val();
        self.collector.sink.beat.next = self.deframer.notes.beat.val();
        self.deframer.notes.ready.next =
            self.collector.sink.ready.val() || !self.is_in_trailer.q.val();
        self.deframer.source.ready.next =
            self.joiner.sink.ready.val() || self.is_in_trailer.q.val();

        // The deframer gives the word that it held, which came before the passenger.
        self.joiner.sink.valid.next = self.deframer.source.valid.val();
        self.joiner.sink.beat.next.first = self.deframer.source.beat.val();
        self.joiner.sink.beat.next.second = self.splitter.passenger.val();
        self.joiner.sink.beat.next.has_second = self.splitter.has_passenger.val();
        if self.joiner.sink.valid.val() && self.joiner.sink.ready.val() {
            self.is_in_payload.d.next = !self.deframer.source.beat.val().end;
            self.is_in_trailer.d.next = self.deframer.source.beat.val().end;
        }

        self.passes.next = self.released.q.val().any() || !self.joiner.source.beat.val().last;
        self.body.sink.valid.next = self.joiner.source.valid.val() && self.passes.val();
        self.body.sink.beat.next = self.joiner.source.beat.val();
        self.joiner.source.ready.next = self.body.sink.ready.val() && self.passes.val();
        self.ends.next = self.body.sink.valid.val()
            && self.body.sink.ready.val()
            && self.body.sink.beat.val().last;
        self.released.d.next = self.released.q.val() + self.collector.completes.val()
            - bits_as::<Bits<2>>(self.ends.val());
        if self.collector.completes.val() {
            self.is_in_trailer.d.next = false;
        }

        Source::<Trailer>::join(&mut self.collector.source, &mut self.trailer.sink);
        Source::<Trailer>::join(&mut self.trailer.source, &mut self.trimmer.trailers);
        Source::<Token<S>>::join(&mut self.body.source, &mut self.trimmer.sink);
        Source::<Token<S>>::link(&mut self.source, &mut self.trimmer.source);
        if self.reset.val() {
            self.is_in_payload.d.next = false;
            self.is_in_trailer.d.next = false;
            self.released.d.next = 0.into();
        }
    }
}
