//! All of a compressed program but its memories' contents. `rom.json` holds it.

use serde::{Deserialize, Serialize};

use super::choose::{HIGHEST_ORDER, LONGEST_BLOCK, MOST_SPARE};
use super::fields::{self, Field};
use super::lanes::{self, Lane};
use super::read::{MOST_BITS, MOST_WORDS};
use systole_hdl::graph::mask;

/// More than any stream of the largest program needs.
const MOST_STREAM_WORDS: usize = 1 << 28;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Layout {
    Fields(Vec<Field>),
    Lanes { order: usize, block: usize, lanes: Vec<Lane> },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub top: String,
    pub scheme: String,
    pub format: String,
    pub width: usize,
    pub words: usize,
    /// The most words that a program may have.
    pub capacity: usize,
    pub is_reloadable: bool,
    pub layout: Layout,
    pub models: Vec<u64>,
    /// The address of word 0 in the program's file. Left out, it keeps earlier folders' checksums.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub base: Option<u64>,
}

impl Plan {
    /// The width and the depth of each memory.
    pub fn shapes(&self) -> Vec<[usize; 2]> {
        match &self.layout {
            Layout::Fields(fields) => fields::shapes(fields, self.capacity),
            Layout::Lanes { block, lanes, .. } => {
                lanes::shapes(lanes, self.capacity.div_ceil(*block))
            }
        }
    }

    /// Why no program can have this plan, which was read from a file.
    pub fn contradiction(&self) -> Option<&'static str> {
        let roomiest = MOST_WORDS * (100 + MOST_SPARE) / 100;
        if !(1..=MOST_BITS).contains(&self.width) || !(1..=MOST_WORDS).contains(&self.words) {
            return Some("the program's size is out of range");
        } else if !(self.words..=roomiest).contains(&self.capacity) {
            return Some("its capacity does not suit the program");
        }
        let is_sound = match &self.layout {
            Layout::Fields(fields) => {
                self.is_tiled_by(fields.iter().map(|field| [field.low, field.width]))
                    && fields.iter().all(|field| field.entries <= 2 * roomiest)
            }
            Layout::Lanes { order, block, lanes } => {
                let positions: usize = lanes.iter().map(|lane| lane.places.len()).sum();
                self.is_tiled_by(lanes.iter().map(|lane| [lane.low, lane.width]))
                    && lanes.iter().all(is_sound)
                    && (*order <= HIGHEST_ORDER
                        && block.is_power_of_two()
                        && *block <= LONGEST_BLOCK)
                    && positions == self.models.len()
                    && (positions == self.width || !self.is_reloadable)
            }
        };
        (!is_sound).then_some("its layout does not suit the program's words")
    }

    /// Whether these parts, each a lowest bit and a width, are a word's from the top down.
    fn is_tiled_by(&self, mut parts: impl Iterator<Item = [usize; 2]>) -> bool {
        let below = |top: usize, [low, width]: [usize; 2]| {
            (width > 0 && top.checked_sub(width) == Some(low)).then_some(low)
        };
        parts.try_fold(self.width, below) == Some(0)
    }
}

fn is_sound(lane: &Lane) -> bool {
    lane.width <= 64
        && lane.constant <= mask(lane.width as u32)
        && lane.places.iter().all(|place| *place < lane.width)
        && (lane.word_bits.is_power_of_two() && lane.word_bits <= 64)
        && lane.stream_words <= MOST_STREAM_WORDS
}
