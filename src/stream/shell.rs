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

/// `DI` bits, which are `KI` bytes, in; `DO` and `KO` out; and `Y` bits, one or none, of `sync`.
#[derive(LogicBlock, Default)]
pub struct Shell<const DI: usize, const KI: usize, const DO: usize, const KO: usize, const Y: usize>
{
    clk: Signal<In, Clock>,
    rst: Signal<In, bool>,
    s_axis: Subordinate<DI, KI>,
    m_axis: Manager<DO, KO>,
    sync: Signal<In, Bits<Y>>,
    core: Pipeline<Transfer<DI, KI>, Transfer<DO, KO>>,
    was_high: Vec<Reg<bool>>,
    /// A rising edge of `sync` has yet to enter, as an empty transfer with `user` set.
    owes_sync: Vec<Reg<bool>>,
}

inputs!(
    [const DI: usize, const KI: usize, const DO: usize, const KO: usize, const Y: usize]
    Shell<DI, KI, DO, KO, Y>:
    clk, rst, s_axis.tdata, s_axis.tkeep, s_axis.tvalid, s_axis.tlast, m_axis.tready, sync
);

pub fn encoder<const D: usize, const K: usize, const Y: usize>(
    body: Encoder,
) -> Shell<8, 1, D, K, Y> {
    let words = Pipeline::of("byte_input", ByteInput::default()).join(body);
    Shell::new(
        words.then("word_skid", Skid::default()).then("word_output", WordOutput::new()),
        Y > 0,
    )
}

/// If the stream `syncs`, no byte waits for the next.
pub fn decoder<const D: usize, const K: usize>(body: Decoder, syncs: bool) -> Shell<D, K, 8, 1, 0> {
    let words = Pipeline::of("word_input", WordInput::default()).then("word_skid", Skid::default());
    Shell::new(words.join(body).then("byte_output", ByteOutput::default()), syncs)
}

impl<const DI: usize, const KI: usize, const DO: usize, const KO: usize, const Y: usize>
    Shell<DI, KI, DO, KO, Y>
{
    /// Skid buffers on both sides leave no path from an input to an output.
    fn new(inner: Pipeline<Transfer<DI, KI>, Transfer<DO, KO>>, is_prompt: bool) -> Self {
        let core = Pipeline::of("input_skid", Skid::default()).join(inner);
        let core = if is_prompt { core } else { core.then("tidy", Tidy::default()) };
        let core = core.then("output_skid", Skid::default());
        Self { core, was_high: many(Y), owes_sync: many(Y), ..Self::default() }
    }
}

impl<const DI: usize, const KI: usize, const DO: usize, const KO: usize, const Y: usize> Logic
    for Shell<DI, KI, DO, KO, Y>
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
        for i in 0..Y {
            self.was_high[i].clock.next = self.clk.val();
            self.owes_sync[i].clock.next = self.clk.val();
            self.was_high[i].d.next = self.sync.val().any();
            self.owes_sync[i].d.next = !self.rst.val()
                && ((self.sync.val().any() && !self.was_high[i].q.val())
                    || (self.owes_sync[i].q.val() && !self.core.sink.ready.val()));
            if self.owes_sync[i].q.val() {
                self.core.sink.valid.next = true;
                self.core.sink.beat.next.keep = 0.into();
                self.core.sink.beat.next.last = false;
                self.core.sink.beat.next.user = true;
                self.s_axis.tready.next = false;
            }
        }

        self.m_axis.tvalid.next = self.core.source.valid.val();
        self.m_axis.tdata.next = self.core.source.beat.val().data;
        self.m_axis.tkeep.next = self.core.source.beat.val().keep;
        self.m_axis.tlast.next = self.core.source.beat.val().last;
        self.m_axis.tuser.next = self.core.source.beat.val().user;
        self.core.source.ready.next = self.m_axis.tready.val();
    }
}
