//! Counts off each channel's run of zero blocks as the blocks go by.

use super::super::format::{Format, REMAINDER_OF_SEGMENT};
use super::super::position::BlockPosition;
use crate::hdl::Delay;
use crate::stream::prelude::*;

record! {
    /// The zero blocks that a channel has yet to give.
    struct Run {
        blocks: Bits<6>,
        /// The run fills the rest of its segment, whatever `blocks` says.
        fills_segment: bool,
    }
}

/// Tracks where the present block is in its packet, and whether an earlier block's run covers it.
#[block]
#[derive(LogicBlock, Default)]
pub struct RunTracker {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    /// The present block is done.
    pub steps: Signal<In, bool>,
    /// Its packet is done.
    pub clears: Signal<In, bool>,
    /// The present block starts a run, whose unary code is `code`.
    pub starts_run: Signal<In, bool>,
    pub code: Signal<In, Bits<6>>,
    pub is_covered: Signal<Out, bool>,
    pub has_reference: Signal<Out, bool>,
    /// The packet may end before the present block, because that starts a group and no run is open.
    pub may_end: Signal<Out, bool>,
    /// The block's run goes on past the end of the segment.
    pub overruns: Signal<Out, bool>,
    position: BlockPosition,
    runs: Delay<Run>,
    /// For each channel, whether its run has any block left. The present block's is lowest.
    are_open: Reg<Bits<16>>,
    last_channel: Setting<Bits<4>>,
    run: Signal<Local, Run>,
    stays_open: Signal<Local, bool>,
}

impl RunTracker {
    pub fn new(format: Format) -> Self {
        Self {
            position: BlockPosition::new(format),
            runs: Delay::new(format.channels),
            last_channel: Setting::of(format.channels - 1),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for RunTracker {
    fn update(&mut self) {
        wire_up!(self);
        self.position.steps.next = self.steps.val();
        self.position.clears.next = self.clears.val();
        self.has_reference.next = self.position.has_reference.val();
        self.may_end.next = self.position.starts_group.val() && !self.are_open.q.val().any();
        self.is_covered.next = self.are_open.q.val().get_bit(0);

        self.run.next = self.runs.data_out.val();
        if self.starts_run.val() {
            self.run.next.blocks = self.code.val();
            self.run.next.fills_segment = self.code.val() == REMAINDER_OF_SEGMENT.to_bits::<6>();
        }
        // A small code does not count this block.
        if !self.starts_run.val() || self.code.val() >= REMAINDER_OF_SEGMENT.to_bits::<6>() {
            self.run.next.blocks = self.run.val().blocks - 1;
        }
        self.runs.advances.next = self.steps.val();
        self.runs.data_in.next = self.run.val();
        self.stays_open.next = (self.starts_run.val() || self.is_covered.val())
            && (self.run.val().fills_segment || self.run.val().blocks.any())
            && !self.position.ends_segment.val();
        if self.reset.val() || self.clears.val() {
            self.are_open.d.next = 0.into();
        } else if self.steps.val() {
            self.are_open.d.next = ((self.are_open.q.val() >> 1)
                & ((bits::<16>(1) << self.last_channel.val()) - 1))
                | (bits_as::<Bits<16>>(self.stays_open.val()) << self.last_channel.val());
        }
        self.overruns.next = (self.starts_run.val() || self.is_covered.val())
            && !self.run.val().fills_segment
            && self.run.val().blocks.any()
            && self.position.ends_segment.val();
    }
}
