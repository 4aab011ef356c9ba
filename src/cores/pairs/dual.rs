//! The paper's chip: one pipe that encodes or decodes, always from left to right. Decoding numbers
//! the cells the other way, so a change of mode sends the indices down the pipe.

use super::BYTES;
use super::item::{Item, Line, Slot, Status};
use super::rules::{CellRegisters, Decoding, Encoding};
use crate::Direction;
use crate::stream::prelude::*;

record! {
    pub struct Link<const P: usize> {
        pub item: Item<P>,
        /// The cell is to start afresh, with the item's pointer for its index, and `decodes` for its mode.
        pub load: bool,
        pub decodes: bool,
    }
}

/// A cell that learns one pair, and either encodes or decodes with it.
#[block]
#[derive(LogicBlock, Default)]
pub struct DualCell<const P: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    io: Links<Link<P>, Status>,
    index: Reg<Bits<P>>,
    decodes: Reg<bool>,
    loaded: Reg<bool>,
    store: CellRegisters<P>,
    encoding: Encoding<P>,
    decoding: Decoding<P>,
}

cell!([const P: usize] DualCell<P>: Link<P>, Status);

impl<const P: usize> Logic for DualCell<P> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, index, decodes, loaded);
        clock!(self, clock, store);
        self.loaded.d.next = self.io.input.val().load && !self.reset.val();
        if self.io.input.val().load {
            self.index.d.next = self.io.input.val().item.pointer;
            self.decodes.d.next = self.io.input.val().decodes;
        }
        if self.reset.val() {
            self.decodes.d.next = false;
        }

        self.encoding.index.next = self.index.q.val();
        self.encoding.now.next = self.store.now.val();
        self.encoding.item.next = self.io.input.val().item;
        self.decoding.index.next = self.index.q.val();
        self.decoding.now.next = self.store.now.val();
        self.decoding.item.next = self.io.input.val().item;
        self.decoding.ahead.next = self.io.back_input.val();
        self.store.reset.next = self.reset.val() || self.io.input.val().load;
        self.store.drains.next = false;

        self.io.back_output.next = self.decoding.status.val();
        self.io.output.next.load = self.loaded.q.val();
        self.io.output.next.decodes = self.decodes.q.val();
        if self.decodes.q.val() {
            self.store.after.next = self.decoding.after.val();
            self.io.output.next.item = self.decoding.sent.val();
        } else {
            self.store.after.next = self.encoding.after.val();
            self.io.output.next.item = self.store.now.val().second;
            self.io.back_output.next.stop = false;
        }
        if self.loaded.q.val() {
            if self.decodes.q.val() {
                self.io.output.next.item.pointer = self.index.q.val() - 1;
            } else {
                self.io.output.next.item.pointer = self.index.q.val() + 1;
            }
        }
    }
}

/// A pipe of dual cells, which loads one mode as the reset ends.
#[block]
#[derive(LogicBlock, Default)]
struct Dual<const P: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Item<P>>,
    source: Source<Item<P>>,
    decodes: Setting<bool>,
    first_index: Setting<Bits<P>>,
    loads: Reg<bool>,
    chain: Chain<DualCell<P>>,
}

stage!([const P: usize] Dual<P>: Item<P> => Item<P>);

#[hdl]
impl<const P: usize> Logic for Dual<P> {
    fn update(&mut self) {
        wire_up!(self);
        self.loads.d.next = self.reset.val();
        self.sink.ready.next = !self.loads.q.val() && !self.chain.back_out.val().stop;
        self.chain.data_in.next.item = self.sink.beat.val();
        self.chain.data_in.next.load = self.loads.q.val();
        self.chain.data_in.next.decodes = self.decodes.val();
        if !self.sink.valid.val() {
            self.chain.data_in.next.item.slot = Slot::Nil;
        }
        if self.loads.q.val() {
            self.chain.data_in.next.item.pointer = self.first_index.val();
        }
        self.chain.back_in.next.stop = !self.source.ready.val();
        self.chain.back_in.next.taken = true;
        self.source.valid.next = self.chain.data_out.val().item.slot != Slot::Nil;
        self.source.beat.next = self.chain.data_out.val().item;
    }
}

pub fn line<const P: usize>(cells: usize, direction: Direction) -> Line<P> {
    let decodes = direction == Direction::Decode;
    let first_index = Setting::of(if decodes { BYTES + cells - 1 } else { BYTES });
    let chain = Chain::new(cells, DualCell::default);
    Pipeline::of(
        "line",
        Dual { decodes: Setting::new(decodes), first_index, chain, ..Dual::default() },
    )
}
