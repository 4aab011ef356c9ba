//! Decodes blocks. That is all of a raw decoder, and the centre of a framed one.

use super::super::Lz4OrSnappy;
use super::super::format::Format;
use super::checker::{ElementChecker, Verdict};
use super::element::BlockHeader;
use super::lz4_parser::Lz4Parser;
use super::phraser::Phraser;
use super::snappy_parser::SnappyParser;
use crate::lz::{MIXED, Phrase, copier};
use crate::stream::prelude::*;
use crate::stream::{ElasticFifo, SkidBuffer};

const PHRASES: usize = 256;
/// The phrases that may still come after the FIFO has run out of room.
const STOPPING_PHRASES: usize = 12;

/// Decodes each packet as one block, from beats of `M` bytes to beats of `N`.
#[block]
#[derive(LogicBlock, Default)]
pub struct BlockDecoder<const M: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<M>>,
    pub header: Signal<In, BlockHeader>,
    pub verdict: Signal<Out, Verdict>,
    /// Ends the output packet. A frame's reader raises it between blocks, while there is room.
    pub ends_stream: Signal<In, bool>,
    pub has_room: Signal<Out, bool>,
    pub source: Source<Beat<N>>,
    is_raw: Setting<bool>,
    lines: SkidBuffer<Beat<M>>,
    /// Only the parser of the core's format exists; the other vector is empty.
    lz4: Vec<Lz4Parser<M, N>>,
    snappy: Vec<SnappyParser<M, N>>,
    checker: ElementChecker<N>,
    phraser: Phraser<N>,
    phrases: ElasticFifo<Phrase<N, MIXED>>,
    /// Writes the bytes.
    copier: Pipeline<Phrase<N, MIXED>, Beat<N>>,
}

impl<const M: usize, const N: usize> BlockDecoder<M, N> {
    pub fn new(core: Lz4OrSnappy) -> Self {
        let is_lz4 = core.format == Format::Lz4;
        Self {
            is_raw: Setting::new(core.is_raw),
            lz4: Vec::from_iter(is_lz4.then(Lz4Parser::new)),
            snappy: Vec::from_iter((!is_lz4).then(|| SnappyParser::new(!core.is_raw))),
            checker: ElementChecker::new(core),
            phrases: ElasticFifo::new(PHRASES, STOPPING_PHRASES),
            copier: copier(core.window),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const M: usize, const N: usize> Logic for BlockDecoder<M, N> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<M>>::link(&mut self.sink, &mut self.lines.sink);
        for i in 0..self.lz4.len() {
            self.lz4[i].sink.valid.next = self.lines.source.valid.val();
            self.lz4[i].sink.beat.next = self.lines.source.beat.val();
            self.lines.source.ready.next = self.lz4[i].sink.ready.val();
            self.lz4[i].header.next = self.header.val();
            self.lz4[i].has_room.next = self.phrases.has_room.val();
            self.checker.element.next = self.lz4[i].element.val();
        }
        for i in 0..self.snappy.len() {
            self.snappy[i].sink.valid.next = self.lines.source.valid.val();
            self.snappy[i].sink.beat.next = self.lines.source.beat.val();
            self.lines.source.ready.next = self.snappy[i].sink.ready.val();
            self.snappy[i].header.next = self.header.val();
            self.snappy[i].has_room.next = self.phrases.has_room.val();
            self.checker.element.next = self.snappy[i].element.val();
        }
        self.checker.is_independent.next = self.header.val().is_independent;
        self.verdict.next = self.checker.verdict.val();
        self.has_room.next = self.phrases.has_room.val();

        self.phraser.element.next = self.checker.checked.val();
        self.phraser.ends_stream.next =
            self.ends_stream.val() || (self.is_raw.val() && self.checker.checked.val().ends);
        self.phrases.push.next = self.phraser.has_phrase.val();
        self.phrases.beat.next = self.phraser.phrase.val();
        Source::<Phrase<N, MIXED>>::join(&mut self.phrases.source, &mut self.copier.sink);
        Source::<Beat<N>>::link(&mut self.source, &mut self.copier.source);
    }
}

/// Decodes bare blocks, one in each packet.
#[block]
#[derive(LogicBlock, Default)]
pub struct RawDecoder<const M: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub sink: Sink<Beat<M>>,
    pub source: Source<Beat<N>>,
    blocks: BlockDecoder<M, N>,
}

stage!([const M: usize, const N: usize] RawDecoder<M, N>: Beat<M> => Beat<N>);

impl<const M: usize, const N: usize> RawDecoder<M, N> {
    pub fn new(core: Lz4OrSnappy) -> Self {
        Self { blocks: BlockDecoder::new(core), ..Self::default() }
    }
}

#[hdl]
impl<const M: usize, const N: usize> Logic for RawDecoder<M, N> {
    fn update(&mut self) {
        wire_up!(self);
        Sink::<Beat<M>>::link(&mut self.sink, &mut self.blocks.sink);
        self.blocks.header.next = bits_as::<BlockHeader>(false);
        self.blocks.ends_stream.next = false;
        Source::<Beat<N>>::link(&mut self.source, &mut self.blocks.source);
    }
}
