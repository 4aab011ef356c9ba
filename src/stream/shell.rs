//! The top of every stream core: AXI4-Stream ports around its stages.

use std::sync::Arc;

use super::bytes::{ByteInput, ByteOutput};
use super::end_merger::EndMerger;
use super::prelude::*;
use super::wide::{BeatInput, BeatOutput, Blanker};
use super::words::{WordInput, WordOutput};
use super::{SkidBuffer, Stages};
use crate::hdl::Inputs;

/// From bytes to a code stream.
pub type Encoder = Pipeline<Token<8>, Word>;
/// From a code stream to bytes.
pub type Decoder = Pipeline<Word, Token<8>>;

record! {
    /// An AXI4-Stream transfer of `K` bytes.
    pub struct Transfer<const K: usize> {
        pub data: Bytes<K>,
        pub keep: Bits<K>,
        pub last: bool,
        pub user: bool,
    }
}

/// How a wide core's ports are buffered.
#[derive(Clone, Copy, Default)]
pub struct Buffering {
    /// A beat leaves at once, without waiting to see whether the next one ends its packet.
    pub is_prompt: bool,
    /// Each port has a second skid buffer, and the check of the input's `tkeep` has a cycle to
    /// itself. A wide port's bits may lie far apart on the chip, so its wires take most of a cycle.
    pub is_doubled: bool,
}

#[derive(LogicInterface, Default)]
struct Subordinate<const K: usize> {
    tdata: Signal<In, Bytes<K>>,
    tkeep: Signal<In, Bits<K>>,
    tvalid: Signal<In, bool>,
    tready: Signal<Out, bool>,
    tlast: Signal<In, bool>,
}

#[derive(LogicInterface, Default)]
struct Manager<const K: usize> {
    tdata: Signal<Out, Bytes<K>>,
    tkeep: Signal<Out, Bits<K>>,
    tvalid: Signal<Out, bool>,
    tready: Signal<In, bool>,
    tlast: Signal<Out, bool>,
    tuser: Signal<Out, bool>,
}

/// AXI4-Stream ports around a pipeline.
///
/// It has `I` bytes in, `O` bytes out, and `Y` bits, one or none, of `sync`.
#[block]
#[derive(LogicBlock, Default)]
pub struct Shell<const I: usize, const O: usize, const Y: usize> {
    clk: Signal<In, Clock>,
    rst: Signal<In, bool>,
    s_axis: Subordinate<I>,
    m_axis: Manager<O>,
    sync: Signal<In, Bits<Y>>,
    /// All of the core, between skid buffers.
    core: Pipeline<Transfer<I>, Transfer<O>>,
    was_high: Vec<Reg<bool>>,
    /// A rising edge of `sync` has yet to enter, as an empty transfer with `user` set.
    owes_sync: Vec<Reg<bool>>,
}

inputs!(
    [const I: usize, const O: usize, const Y: usize]
    Shell<I, O, Y>:
    clk, rst, s_axis.tdata, s_axis.tkeep, s_axis.tvalid, s_axis.tlast, m_axis.tready, sync
);

/// A [`Shell`] of any widths.
pub(crate) trait AnyShell: Inputs {
    /// The bytes of its input and of its output.
    fn lanes(&self) -> [usize; 2];
    /// All that is behind its ports, as one stage of [`Transfer`]s.
    fn into_stage(self: Box<Self>) -> Stages;
}

impl<const I: usize, const O: usize, const Y: usize> AnyShell for Shell<I, O, Y> {
    fn lanes(&self) -> [usize; 2] {
        [I, O]
    }

    fn into_stage(self: Box<Self>) -> Stages {
        Pipeline::of("core", self.core).untyped()
    }
}

/// Builds a stream core, as often as an engine needs it.
pub(crate) type MakeShell = Arc<dyn Fn() -> Box<dyn AnyShell> + Send + Sync>;

pub fn encoder<const K: usize, const Y: usize>(body: Encoder) -> Shell<1, K, Y> {
    let words = Pipeline::of("byte_input", ByteInput::default()).join(body);
    Shell::new(
        words.then("word_skid", SkidBuffer::default()).then("word_output", WordOutput::default()),
        Y > 0,
    )
}

/// Gives `stages` the AXI4-Stream ports of a core, with `I` bytes in and `O` bytes out, to make a
/// [`Design`](crate::Design) of. A transfer that breaks the rules of `tkeep` fails its packet.
pub fn with_axi_ports<const I: usize, const O: usize>(
    stages: Pipeline<Beat<I>, Beat<O>>,
) -> impl Inputs {
    of_beats::<I, O, 0>(
        Pipeline::of("beat_skid", SkidBuffer::default()).join(stages),
        Buffering::default(),
    )
}

/// Like [`with_axi_ports`], with `Y` bits of `sync`. The stages get a sync as a beat without bytes
/// that is not the last.
pub fn of_beats<const I: usize, const O: usize, const Y: usize>(
    stages: Pipeline<Beat<I>, Beat<O>>,
    Buffering { is_prompt, is_doubled }: Buffering,
) -> Shell<I, O, Y> {
    let beats = if is_doubled {
        Pipeline::of("beat_input", BeatInput::before_blanker())
            .then("checked_skid", SkidBuffer::default())
            .then("blanker", Blanker::default())
    } else {
        Pipeline::of("beat_input", BeatInput::default())
    };
    let mut transfers = beats.join(stages).then("beat_output", BeatOutput::default());
    if is_doubled {
        transfers = Pipeline::of("inner_input_skid", SkidBuffer::default())
            .join(transfers)
            .then("inner_output_skid", SkidBuffer::default());
    }
    Shell::new(transfers, is_prompt)
}

/// The ports of a decoder. If the stream `syncs`, no byte waits for the next.
pub fn decoder<const K: usize>(body: Decoder, syncs: bool) -> Shell<K, 1, 0> {
    let words =
        Pipeline::of("word_input", WordInput::default()).then("word_skid", SkidBuffer::default());
    Shell::new(words.join(body).then("byte_output", ByteOutput::default()), syncs)
}

impl<const I: usize, const O: usize, const Y: usize> Shell<I, O, Y> {
    /// Skid buffers on both sides leave no path from an input to an output.
    fn new(inner: Pipeline<Transfer<I>, Transfer<O>>, is_prompt: bool) -> Self {
        let core = Pipeline::of("input_skid", SkidBuffer::default()).join(inner);
        let core = if is_prompt { core } else { core.then("end_merger", EndMerger::default()) };
        let core = core.then("output_skid", SkidBuffer::default());
        Self { core, was_high: many(Y), owes_sync: many(Y), ..Self::default() }
    }
}

#[hdl]
impl<const I: usize, const O: usize, const Y: usize> Logic for Shell<I, O, Y> {
    fn update(&mut self) {
        wire_up!(self);

        self.core.sink.valid.next = self.s_axis.tvalid.val();
        self.core.sink.beat.next.data = self.s_axis.tdata.val();
        self.core.sink.beat.next.keep = self.s_axis.tkeep.val();
        self.core.sink.beat.next.last = self.s_axis.tlast.val();
        self.core.sink.beat.next.user = false;
        self.s_axis.tready.next = self.core.sink.ready.val();
        for i in 0..Y {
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
