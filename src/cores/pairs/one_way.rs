//! Pipes that only encode or only decode. A cell's index is a constant.

use super::BYTES;
use super::item::{Item, Line, Slot, Status};
use super::rules::{CellRegisters, Decoding, Encoding};
use crate::Direction;
use crate::stream::prelude::*;

record! {
    /// Tied to a constant: it is a port only so that segments can be chained.
    pub struct Segment<const P: usize> {
        pub first_index: Bits<P>,
    }
}

/// A cell that learns one pair, and replaces that pair with its own index.
#[block]
#[derive(LogicBlock, Default)]
pub struct EncoderCell<const P: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    io: Links<Item<P>, NoLink, Segment<P>>,
    store: CellRegisters<P>,
    rule: Encoding<P>,
}

cell!([const P: usize] EncoderCell<P>: Item<P>, NoLink, Segment<P>);

impl<const P: usize> Logic for EncoderCell<P> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, store);
        self.store.reset.next = self.reset.val();
        self.rule.index.next =
            self.io.shared.val().first_index + bit_cast::<P, _>(self.io.position.val());
        self.rule.now.next = self.store.now.val();
        self.rule.item.next = self.io.input.val();
        self.store.after.next = self.rule.after.val();
        self.store.drains.next = false;
        self.io.output.next = self.store.now.val().second;
    }
}

/// A cell that learns one pair, and replaces its own index with that pair.
#[block]
#[derive(LogicBlock, Default)]
pub struct DecoderCell<const P: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    io: Links<Item<P>, Status, Segment<P>>,
    store: CellRegisters<P>,
    rule: Decoding<P>,
}

cell!([const P: usize] DecoderCell<P>: Item<P>, Status, Segment<P>);

impl<const P: usize> Logic for DecoderCell<P> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, store);
        self.store.reset.next = self.reset.val();
        self.rule.index.next =
            self.io.shared.val().first_index - bit_cast::<P, _>(self.io.position.val());
        self.rule.now.next = self.store.now.val();
        self.rule.item.next = self.io.input.val();
        self.rule.ahead.next = self.io.back_input.val();
        self.store.after.next = self.rule.after.val();
        self.store.drains.next = false;
        self.io.output.next = self.rule.sent.val();
        self.io.back_output.next = self.rule.status.val();
    }
}

/// A pipe of encoding cells.
#[block]
#[derive(LogicBlock, Default)]
struct Encoder<const P: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Item<P>>,
    source: Source<Item<P>>,
    first_index: Setting<Bits<P>>,
    chain: Chain<EncoderCell<P>>,
}

stage!([const P: usize] Encoder<P>: Item<P> => Item<P>);

#[hdl]
impl<const P: usize> Logic for Encoder<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.chain.shared.next.first_index = self.first_index.val();
        self.chain.data_in.next = self.sink.beat.val();
        self.source.valid.next = true;
        self.source.beat.next = self.chain.data_out.val();
    }
}

/// A pipe of decoding cells.
#[block]
#[derive(LogicBlock, Default)]
struct Decoder<const P: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Item<P>>,
    source: Source<Item<P>>,
    first_index: Setting<Bits<P>>,
    chain: Chain<DecoderCell<P>>,
}

stage!([const P: usize] Decoder<P>: Item<P> => Item<P>);

#[hdl]
impl<const P: usize> Logic for Decoder<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = !self.chain.back_out.val().stop;
        self.chain.shared.next.first_index = self.first_index.val();
        self.chain.data_in.next = self.sink.beat.val();
        if !self.sink.valid.val() {
            self.chain.data_in.next.slot = Slot::Nil;
        }
        self.chain.back_in.next.stop = !self.source.ready.val();
        self.chain.back_in.next.taken = true;
        self.source.valid.next = self.chain.data_out.val().slot != Slot::Nil;
        self.source.beat.next = self.chain.data_out.val();
    }
}

pub fn line<const P: usize>(cells: usize, direction: Direction) -> Line<P> {
    match direction {
        Direction::Encode => {
            let chain = Chain::new(cells, EncoderCell::default);
            Pipeline::of(
                "line",
                Encoder { first_index: Setting::of(BYTES), chain, ..Encoder::default() },
            )
        }
        Direction::Decode => {
            let (first_index, chain) =
                (Setting::of(BYTES + cells - 1), Chain::new(cells, DecoderCell::default));
            Pipeline::of("line", Decoder { first_index, chain, ..Decoder::default() })
        }
    }
}
