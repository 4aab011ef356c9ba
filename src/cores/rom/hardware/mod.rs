//! The decompressors. A word leaves in parts of up to 64 bits, which the top module joins.

mod bit_decoder;
mod bitwise;
mod dictionary;

use super::{Layout, Rom};
use crate::stream::prelude::*;
use crate::{Design, Result};
use systole_hdl::parts::ImageRam;

record! {
    /// A write to one of the memories, or to a model.
    pub struct Load {
        pub valid: bool,
        pub memory: Bits<16>,
        pub addr: Bits<24>,
        pub data: Bits<64>,
    }
}

/// One memory, which answers in a cycle.
#[block]
#[derive(LogicBlock, Default)]
pub struct Table {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<24>>,
    pub load: Signal<In, Load>,
    pub data: Signal<Out, Bits<64>>,
    number: Setting<Bits<16>>,
    is_reloadable: Setting<bool>,
    words: ImageRam,
}

impl Table {
    fn new(rom: &Rom, number: usize) -> Self {
        let memory = &rom.memories[number];
        let words = ImageRam::new(number, memory.width as u32, memory.words.clone());
        Self {
            number: Setting::of(number),
            is_reloadable: Setting::new(rom.plan.is_reloadable),
            words,
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for Table {
    fn update(&mut self) {
        wire_up!(self);
        self.words.write.next = self.is_reloadable.val()
            && self.load.val().valid
            && self.load.val().memory == self.number.val();
        if self.is_reloadable.val() {
            self.words.write_address.next = self.load.val().addr;
        } else {
            self.words.write_address.next = 0.into();
        }
        if self.is_reloadable.val() {
            self.words.write_data.next = self.load.val().data;
        } else {
            self.words.write_data.next = 0.into();
        }
        self.words.read.next = true;
        self.words.read_address.next = self.address.val();
        self.data.next = self.words.read_data.val();
    }
}

/// Each part's lowest bit and width, in the order of the design's outputs.
pub fn parts(layout: &Layout) -> Vec<(usize, usize)> {
    match layout {
        Layout::Fields(fields) => {
            fields.iter().flat_map(|field| super::image::parts(field.low, field.width)).collect()
        }
        Layout::Lanes { lanes, .. } => lanes.iter().map(|lane| (lane.low, lane.width)).collect(),
    }
}

/// The cycles from a request to its response, when no jump comes between.
pub fn latency(layout: &Layout) -> usize {
    match layout {
        Layout::Fields(_) => 2,
        Layout::Lanes { lanes, .. } => 3 + lanes.len(),
    }
}

pub fn design(rom: &Rom) -> Result<Design> {
    let (name, owned) = (format!("{}_core", rom.plan.top), rom.clone());
    let mut design = match rom.plan.layout.clone() {
        Layout::Fields(fields) => {
            Design::unchecked(&name, move || dictionary::Dictionaries::new(&owned, &fields))
        }
        Layout::Lanes { lanes, block, .. } => {
            Design::unchecked(&name, move || bitwise::BitwiseDecoder::new(&owned, &lanes, block))
        }
    }?;
    design.images = rom.memories.iter().map(|memory| memory.words.clone()).collect();
    Ok(design.explained("The decompressor of a program memory, with each word in parts."))
}
