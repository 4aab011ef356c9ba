//! Bitwise compression. A word is cut into lanes of a few positions, each with a code stream of
//! its own, in asymmetric numeral systems: a state of 12 bits, and no multiplication.
//!
//! A stream runs on through the whole program. The address table holds its state and place at the
//! start of each block, so the blocks cost the stream nothing.

use serde::{Deserialize, Serialize};

use super::model::{Columns, Model};
use super::{Image, Memory, no_room};
use crate::Result;
use systole_hdl::graph::mask;

pub const STATE_BITS: usize = 12;
const STATES: usize = 1 << STATE_BITS;
/// A lane of this many positions never takes more than 64 bits for a word.
pub const SAFE_POSITIONS: usize = 5;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lane {
    pub low: usize,
    pub width: usize,
    /// Its bits that never change.
    pub constant: u64,
    /// The others, the highest first, counted from `low`.
    pub places: Vec<usize>,
    /// The bits of a word of its stream, which no word of the program takes more than; and its words.
    pub word_bits: usize,
    pub stream_words: usize,
}

impl Lane {
    pub fn pointer_bits(&self) -> usize {
        (self.stream_words * self.word_bits).max(1).ilog2() as usize + 1
    }
}

/// The states that stand for the rarer bit, from the low seven bits of its odds.
fn share(odds: u64) -> usize {
    (8 + odds as usize % 8) << (odds >> 3 & 15) >> 4
}

/// A position's model as the hardware has it: four bytes of odds, and two contexts of five bits.
/// The top bit of the odds is the likelier value.
pub fn packed(model: &Model, order: usize) -> u64 {
    let odds = |context: usize| {
        let counts = &model.counts[2 * (context % (1 << order))..][..2];
        let rarity = counts[0].min(counts[1]) as f64 / (counts[0] + counts[1]).max(1) as f64;
        // Low states come up more often than high ones, so a rare bit needs fewer than its odds say.
        let wanted = STATES as f64 * rarity * (0.69 + 0.62 * rarity);
        let error = |odds: &u64| (share(*odds) as f64 / wanted).ln().abs();
        let nearest =
            (8..=96).min_by(|a, b| error(a).total_cmp(&error(b))).filter(|_| rarity > 0.0);
        nearest.unwrap_or(0) | u64::from(counts[1] > counts[0]) << 7
    };
    (0..4).rfold((model.contexts[1] << 5 | model.contexts[0]) as u64, |packed, context| {
        packed << 8 | odds(context)
    })
}

/// One lane's code, from its last word back to its first.
struct Stream {
    /// The stream's bits, in the reverse of the order in which they are read.
    bits: Vec<bool>,
    /// At each block's start, the state and the bits that follow.
    marks: Vec<(usize, usize)>,
    most_for_a_word: usize,
}

fn code(
    columns: &Columns,
    models: &[u64],
    positions: std::ops::Range<usize>,
    block: usize,
) -> Stream {
    let mut stream = Stream { bits: Vec::new(), marks: Vec::new(), most_for_a_word: 0 };
    let sources = |at: usize| {
        [
            &columns.bits[at][..],
            columns.context(at, models[at] as usize >> 32 & 31),
            columns.context(at, models[at] as usize >> 37),
        ]
    };
    let cells: Vec<_> = positions.rev().map(|at| (models[at], sources(at))).collect();
    let mut state = STATES;
    for word in (0..columns.words).rev() {
        let before = stream.bits.len();
        for (model, sources) in &cells {
            let bit = |which: usize| {
                sources[which].get(word / 64).map_or(0, |run| run >> (word % 64) & 1)
            };
            let odds = model >> (16 * bit(2) + 8 * bit(1));
            let (start, count) = if bit(0) == odds >> 7 & 1 {
                (share(odds), STATES - share(odds))
            } else {
                (0, share(odds))
            };
            while state >= 2 * count {
                stream.bits.push(state % 2 == 1);
                state /= 2;
            }
            state += STATES + start - count;
        }
        stream.most_for_a_word = stream.most_for_a_word.max(stream.bits.len() - before);
        if word % block == 0 {
            stream.marks.push((state - STATES, stream.bits.len()));
        }
    }
    stream
}

/// Lanes of at most `most` positions that vary, each just large enough for its stream.
pub fn plan(image: &Image, columns: &Columns, models: &[u64], most: usize) -> Vec<Lane> {
    let (mut lanes, mut top, mut done) = (Vec::new(), image.width, 0);
    while top > 0 {
        let near = columns.places[done..]
            .iter()
            .take(most)
            .take_while(|place| **place + 64 >= top)
            .count();
        let coded = |count: usize| (count, code(columns, models, done..done + count, usize::MAX));
        let (count, stream) = Some(coded(near))
            .filter(|lane| lane.1.most_for_a_word <= 64)
            .unwrap_or_else(|| coded(SAFE_POSITIONS));
        let low = columns
            .places
            .get(done + count)
            .map_or(0, |place| place + 1)
            .max(top.saturating_sub(64));
        let places: Vec<usize> =
            columns.places[done..][..count].iter().map(|place| place - low).collect();
        let constant =
            places.iter().fold(image.bits(0, low, top - low), |bits, place| bits & !(1 << place));
        let word_bits = stream.most_for_a_word.max(2).next_power_of_two();
        lanes.push(Lane {
            low,
            width: top - low,
            constant,
            places,
            word_bits,
            stream_words: stream.bits.len().div_ceil(word_bits),
        });
        (top, done) = (low, done + count);
    }
    lanes
}

/// For each lane that varies: its stream's even words, its odd words, and its address table.
pub fn encode(
    lanes: &[Lane],
    block: usize,
    columns: &Columns,
    models: &[u64],
) -> Result<Vec<Vec<u64>>> {
    let (mut memories, mut done) = (Vec::new(), 0);
    for lane in lanes.iter().filter(|lane| !lane.places.is_empty()) {
        let Stream { bits, marks, .. } =
            code(columns, models, done..done + lane.places.len(), block);
        let room = lane.stream_words * lane.word_bits;
        if bits.len() > room {
            return Err(no_room(format!(
                "bits {} to {} need a stream of {} bits, and have {room}",
                lane.low + lane.width - 1,
                lane.low,
                bits.len()
            )));
        }
        let words = bits.rchunks(lane.word_bits).map(|word| {
            word.iter().rfold(0, |sum, bit| sum << 1 | u64::from(*bit))
                << (lane.word_bits - word.len())
        });
        memories.extend([0, 1].map(|bank| words.clone().skip(bank).step_by(2).collect()));
        let table = marks
            .iter()
            .rev()
            .map(|(state, left)| ((bits.len() - left) << STATE_BITS | state) as u64);
        memories.push(table.collect());
        done += lane.places.len();
    }
    Ok(memories)
}

/// The width and the depth of each of those memories.
pub fn shapes(lanes: &[Lane], blocks: usize) -> Vec<[usize; 2]> {
    let of = |lane: &Lane| {
        let (width, words) = (lane.word_bits, lane.stream_words);
        [[width, words.div_ceil(2)], [width, words / 2], [STATE_BITS + lane.pointer_bits(), blocks]]
    };
    lanes.iter().filter(|lane| !lane.places.is_empty()).flat_map(of).collect()
}

pub fn decode(
    lanes: &[Lane],
    memories: &[Memory],
    models: &[u64],
    image: &mut Image,
) -> Option<()> {
    let (mut recent, mut memories, mut models) =
        (vec![0_u64; image.words()], memories.chunks_exact(3), models);
    for lane in lanes {
        (0..image.words()).for_each(|word| image.add(word, lane.low, lane.constant));
        if lane.places.is_empty() {
            continue;
        }
        let (banks, own) = (memories.next()?, models.split_off(..lane.places.len())?);
        let (mut state, mut read) =
            ((banks[2].words.first()? & mask(STATE_BITS as u32)) as usize, 0);
        for (word, recent) in recent.iter_mut().enumerate() {
            for (model, place) in own.iter().zip(&lane.places) {
                let odds = model
                    >> (16 * (*recent >> (model >> 37 & 31) & 1)
                        + 8 * (*recent >> (model >> 32 & 31) & 1));
                let (is_rare, share) = (state < share(odds), share(odds).min(STATES / 2));
                state = if is_rare { share + state } else { STATES + state - 2 * share };
                while state < STATES {
                    let at = read / lane.word_bits;
                    state = state << 1
                        | (banks[at % 2].words.get(at / 2)?
                            >> (lane.word_bits - 1 - read % lane.word_bits)
                            & 1) as usize;
                    read += 1;
                }
                (state, *recent) =
                    (state - STATES, *recent << 1 | (odds >> 7 & 1 ^ u64::from(is_rare)));
                image.add(word, lane.low + place, *recent & 1);
            }
        }
    }
    Some(())
}
