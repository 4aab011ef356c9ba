//! The stream parts, joined so that what leaves must be what entered. These are what is proved.

use crate::Coder;
use crate::coders::Tail;
use crate::stream::bytes::{ByteInput, ByteOutput};
use crate::stream::end_merger::EndMerger;
use crate::stream::prelude::*;
use crate::stream::words::{WordInput, WordOutput};
use crate::stream::{AlphabetGuard, CreditGate, Fifo, SkidBuffer};

/// A cell of an array that cannot stall.
#[block]
#[derive(LogicBlock, Default)]
struct FreeCell {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Token<8>>,
    source: Source<Token<8>>,
    held: Reg<Token<8>>,
    holding: Reg<bool>,
}

stage!(FreeCell: Token<8> => Token<8>);

#[hdl]
impl Logic for FreeCell {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = true;
        self.source.valid.next = self.holding.q.val();
        self.source.beat.next = self.held.q.val();
        self.held.d.next = self.sink.beat.val();
        self.holding.d.next = self.sink.valid.val() && !self.reset.val();
    }
}

type Loop = Pipeline<Token<8>, Token<8>>;
type MakeLoop = fn() -> Loop;

pub fn buffers() -> [(&'static str, MakeLoop); 4] {
    fn skid() -> Loop {
        Pipeline::of("skid", SkidBuffer::default())
    }
    [
        ("the skid buffer", skid),
        ("the FIFO", || Pipeline::of("fifo", Fifo::new(4))),
        ("the credit gate", || {
            Pipeline::of(
                "gate",
                CreditGate::with_places(
                    Pipeline::of("first", FreeCell::default()).then("second", FreeCell::default()),
                    4,
                ),
            )
        }),
        ("the byte ports", || {
            Pipeline::of("output", ByteOutput::default())
                .then("end_merger", EndMerger::default())
                .then("port", SkidBuffer::default())
                .then("input", ByteInput::default())
                .join(skid())
        }),
    ]
}

/// The packer, the word ports and the unpacker.
pub fn packing() -> Loop {
    let tail = Tail { coder: Coder::None, alphabet: 256, spelling: None };
    let words = Pipeline::of("widen", AlphabetGuard::<8, 16>::new(256))
        .join(tail.encoder())
        .then("words", SkidBuffer::default());
    let ports =
        words.then("output", WordOutput::<2>::default()).then("input", WordInput::default());
    ports.then("decoder", tail.decoder()).then("narrow", AlphabetGuard::<16, 8>::new(256))
}
