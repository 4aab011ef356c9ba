//! Counts where a block or a sample is in its packet.

use super::format::{Format, SEGMENT};
use crate::stream::Counter;
use crate::stream::prelude::*;

/// Follows the blocks in the order of the code stream: one of each channel, and then the next of each.
#[block]
#[derive(LogicBlock, Default)]
pub struct BlockPosition {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub steps: Signal<In, bool>,
    /// The packet ends.
    pub clears: Signal<In, bool>,
    /// The block is of the first channel.
    pub starts_group: Signal<Out, bool>,
    pub has_reference: Signal<Out, bool>,
    pub ends_segment: Signal<Out, bool>,
    has_references: Setting<bool>,
    channel: Counter,
    in_interval: Counter,
    in_segment: Signal<Local, Bits<12>>,
}

impl BlockPosition {
    pub fn new(format: Format) -> Self {
        Self {
            has_references: Setting::new(format.has_references()),
            channel: Counter::new(format.channels),
            in_interval: Counter::new(format.interval),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for BlockPosition {
    fn update(&mut self) {
        wire_up!(self);
        self.channel.steps.next = self.steps.val();
        self.channel.clears.next = self.clears.val();
        self.in_interval.steps.next = self.steps.val() && self.channel.is_last.val();
        self.in_interval.clears.next = self.clears.val();
        self.in_segment.next = self.in_interval.value.val() & (SEGMENT - 1).to_bits::<12>();

        self.starts_group.next = self.channel.is_first.val();
        self.has_reference.next = self.has_references.val() && self.in_interval.is_first.val();
        self.ends_segment.next = self.in_interval.is_last.val()
            || self.in_segment.val() == (SEGMENT - 1).to_bits::<12>();
    }
}

/// Follows the samples in the order of the port: one of each channel, and then the next of each.
#[block]
#[derive(LogicBlock, Default)]
pub struct SamplePosition {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub steps: Signal<In, bool>,
    /// The packet ends.
    pub clears: Signal<In, bool>,
    pub starts_group: Signal<Out, bool>,
    /// The sample is coded as it is: it is a reference sample, or there is no predictor.
    pub is_verbatim: Signal<Out, bool>,
    has_references: Setting<bool>,
    channel: Counter,
    in_block: Counter,
    in_interval: Counter,
}

impl SamplePosition {
    pub fn new(format: Format) -> Self {
        Self {
            has_references: Setting::new(format.has_references()),
            channel: Counter::new(format.channels),
            in_block: Counter::new(format.block),
            in_interval: Counter::new(format.interval),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for SamplePosition {
    fn update(&mut self) {
        wire_up!(self);
        self.channel.steps.next = self.steps.val();
        self.in_block.steps.next = self.steps.val() && self.channel.is_last.val();
        self.in_interval.steps.next =
            self.steps.val() && self.channel.is_last.val() && self.in_block.is_last.val();
        self.channel.clears.next = self.clears.val();
        self.in_block.clears.next = self.clears.val();
        self.in_interval.clears.next = self.clears.val();

        self.starts_group.next = self.channel.is_first.val() && self.in_block.is_first.val();
        self.is_verbatim.next = !self.has_references.val()
            || (self.in_block.is_first.val() && self.in_interval.is_first.val());
    }
}
