//! The stream parts, joined so that what leaves must be what entered. These are what is proved.

use super::bytes::{ByteInput, ByteOutput};
use super::prelude::*;
use super::tidy::Tidy;
use super::words::{WordInput, WordOutput};
use super::{Fifo, Gate, Guard, Skid};
use crate::Coder;
use crate::coders::Tail;

/// A cell of an array that cannot stall.
#[derive(LogicBlock, Default)]
struct Delay {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Token<8>>,
    source: Source<Token<8>>,
    held: Reg<Token<8>>,
    holding: Reg<bool>,
}

stage!(Delay: Token<8> => Token<8>);

impl Logic for Delay {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, holding);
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
        Pipeline::of("skid", Skid::default())
    }
    [
        ("the skid buffer", skid),
        ("the FIFO", || Pipeline::of("fifo", Fifo::new(4))),
        ("the credit gate", || {
            Pipeline::of(
                "gate",
                Gate::with_places(
                    Pipeline::of("first", Delay::default()).then("second", Delay::default()),
                    4,
                ),
            )
        }),
        ("the byte ports", || {
            Pipeline::of("output", ByteOutput::default())
                .then("tidy", Tidy::default())
                .then("port", Skid::default())
                .then("input", ByteInput::default())
                .join(skid())
        }),
    ]
}

/// The packer, the word ports and the unpacker.
pub fn packing() -> Loop {
    let tail = Tail { coder: Coder::None, alphabet: 256, spelling: None };
    let words = Pipeline::of("widen", Guard::<8, 16>::new(256))
        .join(tail.encoder())
        .then("words", Skid::default());
    let ports =
        words.then("output", WordOutput::<16, 2>::new()).then("input", WordInput::default());
    ports.then("decoder", tail.decoder()).then("narrow", Guard::<16, 8>::new(256))
}
