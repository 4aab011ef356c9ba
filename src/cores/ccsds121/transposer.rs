//! Reorders samples. At the port the channels take turns by the sample, and in the code stream by
//! the block. So a group, which is a block of each channel, is written by rows and read by columns.

use crate::stream::prelude::*;
use crate::stream::{Counter, SkidBuffer};

/// Gives the addresses of two groups in turn. The fast coordinate changes in every step.
#[block]
#[derive(LogicBlock, Default)]
struct GroupWalker {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    steps: Signal<In, bool>,
    /// Goes back to the start of the present group.
    clears: Signal<In, bool>,
    /// The groups that it has finished, modulo 4.
    groups: Signal<Out, Bits<2>>,
    address: Signal<Out, Bits<16>>,
    /// The bit of the address at which each coordinate starts. Bit 0 chooses the group.
    fast_shift: Setting<Bits<4>>,
    slow_shift: Setting<Bits<4>>,
    fast: Counter,
    slow: Counter,
    finished: Reg<Bits<2>>,
}

/// A coordinate's length, and the bit of the address at which it starts.
type Axis = (usize, usize);

impl GroupWalker {
    fn new(fast: Axis, slow: Axis) -> Self {
        Self {
            fast_shift: Setting::of(fast.1),
            slow_shift: Setting::of(slow.1),
            fast: Counter::new(fast.0),
            slow: Counter::new(slow.0),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for GroupWalker {
    fn update(&mut self) {
        wire_up!(self);
        self.fast.steps.next = self.steps.val();
        self.slow.steps.next = self.steps.val() && self.fast.is_last.val();
        self.fast.clears.next = self.clears.val();
        self.slow.clears.next = self.clears.val();
        self.groups.next = self.finished.q.val();
        self.address.next = (bit_cast::<16, 12>(self.fast.value.val()) << self.fast_shift.val())
            | (bit_cast::<16, 12>(self.slow.value.val()) << self.slow_shift.val())
            | bit_cast::<16, 2>(self.finished.q.val() & 1);
        if self.reset.val() {
            self.finished.d.next = 0.into();
        } else if self.steps.val() && self.fast.is_last.val() && self.slow.is_last.val() {
            self.finished.d.next = self.finished.q.val() + 1;
        }
    }
}

/// Reorders each group while it takes the next. A group that its packet's end cuts short is dropped.
#[block]
#[derive(LogicBlock, Default)]
struct Transposer<const H: usize> {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    sink: Sink<Token<H>>,
    source: Source<Token<H>>,
    values: Ram<Bits<H>>,
    writer: GroupWalker,
    reader: GroupWalker,
    /// A packet's end is waiting, until the reader has finished `end_after` groups.
    has_end: Reg<bool>,
    end_after: Reg<Bits<2>>,
    has_error: Reg<bool>,
    is_showing: Reg<bool>,
    shows_end: Reg<bool>,
    shows_error: Reg<bool>,
    is_end_due: Signal<Local, bool>,
}

stage!([const H: usize] Transposer<H>: Token<H> => Token<H>);

fn transposer<const H: usize>(written: Axis, read: Axis) -> Pipeline<Token<H>, Token<H>> {
    let transposer = Transposer {
        values: Ram::block(2 * written.0 * read.0),
        writer: GroupWalker::new(written, read),
        reader: GroupWalker::new(read, written),
        ..Transposer::default()
    };
    // A block RAM's output is slow.
    Pipeline::of("transposer", transposer).then("transposed_skid", SkidBuffer::default())
}

fn axes(channels: usize, block: usize) -> (Axis, Axis) {
    ((channels, 1 + block.ilog2() as usize), (block, 1))
}

/// From the port's order to the code stream's.
pub fn into_blocks<const H: usize>(channels: usize, block: usize) -> Pipeline<Token<H>, Token<H>> {
    let (channel, index) = axes(channels, block);
    transposer(channel, index)
}

/// From the code stream's order to the port's.
pub fn from_blocks<const H: usize>(channels: usize, block: usize) -> Pipeline<Token<H>, Token<H>> {
    let (channel, index) = axes(channels, block);
    transposer(index, channel)
}

#[hdl]
impl<const H: usize> Logic for Transposer<H> {
    fn update(&mut self) {
        wire_up!(self);
        self.sink.ready.next = (self.writer.groups.val() ^ self.reader.groups.val()) != 2
            && !(self.has_end.q.val() && self.sink.valid.val() && self.sink.beat.val().end);
        self.writer.steps.next =
            self.sink.valid.val() && self.sink.ready.val() && !self.sink.beat.val().end;
        self.writer.clears.next =
            self.sink.valid.val() && self.sink.ready.val() && self.sink.beat.val().end;
        self.values.write.next = self.writer.steps.val();
        self.values.write_address.next = self.writer.address.val();
        self.values.write_data.next = self.sink.beat.val().data;

        self.is_end_due.next =
            self.has_end.q.val() && self.end_after.q.val() == self.reader.groups.val();
        self.reader.steps.next = self.source.ready.val()
            && !self.is_end_due.val()
            && self.reader.groups.val() != self.writer.groups.val();
        self.reader.clears.next = false;
        self.values.read.next = self.reader.steps.val();
        self.values.read_address.next = self.reader.address.val();
        self.source.valid.next = self.is_showing.q.val();
        self.source.beat.next.data = self.values.read_data.val();
        self.source.beat.next.end = self.shows_end.q.val();
        self.source.beat.next.error = self.shows_error.q.val();
        if self.source.ready.val() {
            self.is_showing.d.next = self.reader.steps.val() || self.is_end_due.val();
            self.shows_end.d.next = self.is_end_due.val();
            self.shows_error.d.next = self.is_end_due.val() && self.has_error.q.val();
            self.has_end.d.next = self.has_end.q.val() && !self.is_end_due.val();
        }
        if self.writer.clears.val() {
            self.has_end.d.next = true;
            self.end_after.d.next = self.writer.groups.val();
            self.has_error.d.next = self.sink.beat.val().error;
        }
        if self.reset.val() {
            self.has_end.d.next = false;
            self.is_showing.d.next = false;
        }
    }
}
