//! Groups a job's output words into write bursts.

use crate::dma::Geometry;
use crate::dma::aligner::JobWord;
use crate::dma::axi::{Burst, WriteWord};
use crate::stream::prelude::*;

record! {
    /// A step of a job, which is a burst or the job's end or both. The memory has yet to answer it.
    pub struct Step {
        /// Only a job's last step may have no burst.
        pub has_burst: bool,
        pub ends_job: bool,
    }
}

record! {
    /// A step whose words are all in the FIFO.
    pub struct WriteCommand {
        pub burst: Burst,
        pub step: Step,
    }
}

/// Passes on the words that have bytes. After the last word of a block or of a job, it gives the
/// command for their burst.
#[block]
#[derive(LogicBlock, Default)]
pub struct Burster<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// A job starts at `destination`. The burster must be idle.
    pub starts: Signal<In, bool>,
    pub destination: Signal<In, Bits<32>>,
    pub is_idle: Signal<Out, bool>,
    pub sink: Sink<JobWord<W>>,
    /// The words are not yet marked as `last`; the sender does that.
    pub words: Source<WriteWord<W>>,
    pub commands: Source<WriteCommand>,
    word_bits: Setting<Bits<3>>,
    block_mask: Setting<Bits<32>>,
    count_mask: Setting<Bits<8>>,
    has_job: Reg<bool>,
    /// Where the burst starts.
    address: Reg<Bits<32>>,
    /// The burst's words so far.
    count: Reg<Bits<8>>,
    /// The words of the block after the burst's first.
    room: Signal<Local, Bits<8>>,
    has_bytes: Signal<Local, bool>,
    ends_block: Signal<Local, bool>,
}

impl<const W: usize> Burster<W> {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            word_bits: geometry.word_bits(),
            block_mask: Setting::of(geometry.burst - 1),
            count_mask: Setting::of(geometry.burst / geometry.word - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize> Logic for Burster<W> {
    fn update(&mut self) {
        wire_up!(self);
        self.is_idle.next = !self.has_job.q.val();
        self.has_bytes.next = self.sink.beat.val().keep.any();
        self.room.next = bit_cast::<8, 32>(!self.address.q.val() >> self.word_bits.val())
            & self.count_mask.val();
        self.ends_block.next = self.has_bytes.val() && self.count.q.val() == self.room.val();
        self.sink.ready.next = self.words.ready.val() && self.commands.ready.val();

        self.words.valid.next =
            self.sink.valid.val() && self.commands.ready.val() && self.has_bytes.val();
        self.words.beat.next.data = self.sink.beat.val().data;
        self.words.beat.next.strobes = self.sink.beat.val().keep;
        self.words.beat.next.last = false;

        self.commands.valid.next = self.sink.valid.val()
            && self.words.ready.val()
            && (self.ends_block.val() || self.sink.beat.val().last);
        self.commands.beat.next.burst.address =
            self.address.q.val() & !bits::<32>(0) << self.word_bits.val();
        self.commands.beat.next.burst.length = (self.count.q.val() - 1) & self.count_mask.val();
        if self.has_bytes.val() {
            self.commands.beat.next.burst.length = self.count.q.val();
        }
        self.commands.beat.next.step.has_burst = self.has_bytes.val() || self.count.q.val().any();
        self.commands.beat.next.step.ends_job = self.sink.beat.val().last;

        if self.sink.valid.val() && self.sink.ready.val() {
            if self.has_bytes.val() {
                self.count.d.next = (self.count.q.val() + 1) & self.count_mask.val();
            }
            if self.ends_block.val() {
                self.address.d.next = (self.address.q.val() | self.block_mask.val()) + 1;
                self.count.d.next = 0.into();
            }
            self.has_job.d.next = !self.sink.beat.val().last;
        }
        if self.starts.val() {
            self.has_job.d.next = true;
            self.address.d.next = self.destination.val();
            self.count.d.next = 0.into();
        }
        if self.reset.val() {
            self.has_job.d.next = false;
        }
    }
}
