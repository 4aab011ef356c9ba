//! Adapts a core of any widths to words of the memory's width.

use crate::stream::prelude::*;
use crate::stream::shell::AnyShell;
use crate::stream::wide::BeatOutput;
use crate::stream::{SkidBuffer, Stages, Transfer, gearbox};

/// Calls `$function` for a port of `$lanes` bytes, which is known only at run time.
macro_rules! with_lanes {
    ($function:ident::<$word:ident>($lanes:expr)) => {
        match $lanes {
            1 => $function::<$word, 1>(),
            2 => $function::<$word, 2>(),
            4 => $function::<$word, 4>(),
            8 => $function::<$word, 8>(),
            16 => $function::<$word, 16>(),
            _ => $function::<$word, 32>(),
        }
    };
}

/// The stages of `core`, without its ports, between two gearboxes.
pub fn adapted<const W: usize>(core: Box<dyn AnyShell>) -> Pipeline<Transfer<W>, Beat<W>> {
    let [input_lanes, output_lanes] = core.lanes();
    let entry = with_lanes!(entry::<W>(input_lanes));
    let exit = with_lanes!(exit::<W>(output_lanes));
    Pipeline::of_untyped([entry, core.into_stage(), exit])
}

fn entry<const W: usize, const I: usize>() -> Stages {
    Pipeline::of("read_beats", KeepDecoder::<W>::default())
        .then("read_skid", SkidBuffer::default())
        .then("input_gearbox", gearbox::<W, I>())
        .then("input_transfers", BeatOutput::default())
        .untyped()
}

fn exit<const W: usize, const O: usize>() -> Stages {
    Pipeline::of("output_beats", KeepDecoder::<O>::default())
        .then("output_gearbox", gearbox::<O, W>())
        .then("write_skid", SkidBuffer::default())
        .untyped()
}

/// Turns `keep`, whose bytes start in lane 0, into a count, and `user` into a failure. A short
/// transfer ends its packet. A transfer without bytes is passed on only if it alone ends the
/// packet.
#[block]
#[derive(LogicBlock, Default)]
struct KeepDecoder<const N: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Transfer<N>>,
    source: Source<Beat<N>>,
    /// The packet has ended before its `last`.
    has_ended: Reg<bool>,
    keep: Signal<Local, Bits<N>>,
    is_short: Signal<Local, bool>,
    count: Signal<Local, Bits<7>>,
}

stage!([const N: usize] KeepDecoder<N>: Transfer<N> => Beat<N>);

#[hdl]
impl<const N: usize> Logic for KeepDecoder<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.keep.next = self.sink.beat.val().keep;
        self.is_short.next = self.keep.val().get_bit(0) && !self.keep.val().get_bit(N - 1);
        self.count.next = 0.into();
        for i in 0..N {
            if (self.keep.val() & !(self.keep.val() >> 1)).get_bit(i) {
                self.count.next = self.count.val() | (i + 1).to_bits::<7>();
            }
        }

        self.sink.ready.next = self.source.ready.val();
        self.source.valid.next = self.sink.valid.val()
            && (self.keep.val().get_bit(0)
                || (self.sink.beat.val().last && !self.has_ended.q.val()));
        self.source.beat.next.data = self.sink.beat.val().data;
        self.source.beat.next.count = self.count.val();
        self.source.beat.next.last = self.sink.beat.val().last || self.is_short.val();
        self.source.beat.next.error = self.sink.beat.val().user;

        if self.reset.val() {
            self.has_ended.d.next = false;
        } else if self.sink.valid.val() && self.source.ready.val() {
            self.has_ended.d.next = self.is_short.val() && !self.sink.beat.val().last;
        }
    }
}
