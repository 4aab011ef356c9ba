//! The top of every stream core: AXI4-Stream ports around its stages.

use super::bytes::{ByteInput, ByteOutput};
use super::prelude::*;
use super::tidy::Tidy;
use super::words::{WordInput, WordOutput};
use super::{Skid, Transfer};

/// From bytes to a code stream.
pub type Encoder = Pipeline<Token<8>, Word>;
/// From a code stream to bytes.
pub type Decoder = Pipeline<Word, Token<8>>;

#[derive(LogicInterface, Default)]
struct Subordinate<const D: usize, const K: usize> {
    tdata: Signal<In, Bits<D>>,
    tkeep: Signal<In, Bits<K>>,
    tvalid: Signal<In, bool>,
    tready: Signal<Out, bool>,
    tlast: Signal<In, bool>,
}

#[derive(LogicInterface, Default)]
struct Manager<const D: usize, const K: usize> {
    tdata: Signal<Out, Bits<D>>,
    tkeep: Signal<Out, Bits<K>>,
    tvalid: Signal<Out, bool>,
    tready: Signal<In, bool>,
    tlast: Signal<Out, bool>,
    tuser: Signal<Out, bool>,
}

/// `DI` bits, which are `KI` bytes, in; `DO` and `KO` out.
#[derive(LogicBlock, Default)]
pub struct Shell<const DI: usize, const KI: usize, const DO: usize, const KO: usize> {
    clk: Signal<In, Clock>,
    rst: Signal<In, bool>,
    s_axis: Subordinate<DI, KI>,
    m_axis: Manager<DO, KO>,
    core: Pipeline<Transfer<DI, KI>, Transfer<DO, KO>>,
}

inputs!(
    [const DI: usize, const KI: usize, const DO: usize, const KO: usize] Shell<DI, KI, DO, KO>:
    clk, rst, s_axis.tdata, s_axis.tkeep, s_axis.tvalid, s_axis.tlast, m_axis.tready
);

pub fn encoder<const D: usize, const K: usize>(body: Encoder) -> Shell<8, 1, D, K> {
    let bytes = Pipeline::of("byte_input", ByteInput::default());
    Shell::new(
        bytes.join(body).then("word_skid", Skid::default()).then("word_output", WordOutput::new()),
    )
}

pub fn decoder<const D: usize, const K: usize>(body: Decoder) -> Shell<D, K, 8, 1> {
    let words = Pipeline::of("word_input", WordInput::default()).then("word_skid", Skid::default());
    Shell::new(words.join(body).then("byte_output", ByteOutput::default()))
}

impl<const DI: usize, const KI: usize, const DO: usize, const KO: usize> Shell<DI, KI, DO, KO> {
    /// Skid buffers on both sides leave no path from an input to an output.
    fn new(inner: Pipeline<Transfer<DI, KI>, Transfer<DO, KO>>) -> Self {
        let core = Pipeline::of("input_skid", Skid::default()).join(inner);
        let core = core.then("tidy", Tidy::default()).then("output_skid", Skid::default());
        Self { core, ..Self::default() }
    }
}

impl<const DI: usize, const KI: usize, const DO: usize, const KO: usize> Logic
    for Shell<DI, KI, DO, KO>
{
    #[hdl_gen]
    fn update(&mut self) {
        self.core.clock.next = self.clk.val();
        self.core.reset.next = self.rst.val();

        self.core.sink.valid.next = self.s_axis.tvalid.val();
        self.core.sink.beat.next.data = self.s_axis.tdata.val();
        self.core.sink.beat.next.keep = self.s_axis.tkeep.val();
        self.core.sink.beat.next.last = self.s_axis.tlast.val();
        self.core.sink.beat.next.user = false;
        self.s_axis.tready.next = self.core.sink.ready.val();

        self.m_axis.tvalid.next = self.core.source.valid.val();
        self.m_axis.tdata.next = self.core.source.beat.val().data;
        self.m_axis.tkeep.next = self.core.source.beat.val().keep;
        self.m_axis.tlast.next = self.core.source.beat.val().last;
        self.m_axis.tuser.next = self.core.source.beat.val().user;
        self.core.source.ready.next = self.m_axis.tready.val();
    }
}
