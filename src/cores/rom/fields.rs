//! Dictionary compression: each field of a word is an index into the values that it takes.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::image::{Image, parts};
use super::{Memory, no_room};
use crate::Result;

/// The most words that the search for boundaries looks at.
const SAMPLE: usize = 1 << 15;
/// What the search charges for a field, in bits, so that it makes no memories for trifles.
const FIELD_COST: usize = 64;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Field {
    pub low: usize,
    pub width: usize,
    /// The dictionary's size; zero if the field is stored as it is.
    pub entries: usize,
}

pub fn index_bits(entries: usize) -> usize {
    entries.next_power_of_two().ilog2() as usize
}

/// The paper's size, in bits, of indices and dictionary.
pub fn dictionary_bits(words: usize, width: usize, entries: usize) -> usize {
    words * index_bits(entries) + entries * width
}

/// For each word, the number of its value of the field; and for each value, the first word with it.
fn number_values(image: &Image, low: usize, width: usize) -> (Vec<u64>, Vec<usize>) {
    let (mut numbers, mut firsts) = (vec![0; image.words()], Vec::new());
    for (low, width) in parts(low, width) {
        let mut known: HashMap<(u64, u64), u64> = HashMap::new();
        firsts.clear();
        for (word, number) in numbers.iter_mut().enumerate() {
            *number = *known.entry((*number, image.bits(word, low, width))).or_insert_with(|| {
                firsts.push(word);
                firsts.len() as u64 - 1
            });
        }
    }
    (numbers, firsts)
}

/// Fields of these widths, from the highest bit down. With `may_store`, one is stored as it is where that is smaller.
pub fn plan(image: &Image, widths: &[usize], may_store: bool) -> Vec<Field> {
    let (words, mut low) = (image.words(), image.width);
    let field = |width: &usize| {
        low -= width;
        let entries = number_values(image, low, *width).1.len();
        let is_stored = may_store && dictionary_bits(words, *width, entries) >= words * width;
        Field { low, width: *width, entries: if is_stored { 0 } else { entries } }
    };
    widths.iter().map(field).collect()
}

/// The widths, of at most 64 bits each, that take least room.
pub fn search(image: &Image) -> Vec<usize> {
    let (words, width) = (image.words(), image.width);
    let sample = words.min(SAMPLE);
    let column =
        |bit: usize| (0..sample).map(|at| image.bits(at * words / sample, bit, 1) as u8).collect();
    let columns: Vec<Vec<u8>> = (0..width).map(column).collect();
    let varies: Vec<bool> = columns.iter().map(|bits| bits.contains(&(1 - bits[0]))).collect();
    // For each boundary, the least cost of the bits below it, and the width of the last field.
    let mut best = vec![(usize::MAX, 0); width + 1];
    best[0].0 = 0;
    for low in 0..width {
        let (mut numbers, mut entries) = (vec![0_u16; sample], 1);
        for high in low + 1..=width.min(low + 64) {
            // With a value for most words, a dictionary no longer pays.
            if 4 * entries > 3 * sample {
                entries = words;
            } else if varies[high - 1] {
                entries = refine(&mut numbers, entries, &columns[high - 1]);
            }
            let cost = dictionary_bits(words, high - low, entries).min(words * (high - low));
            best[high] = best[high].min((best[low].0 + cost + FIELD_COST, high - low));
        }
    }
    let tops =
        std::iter::successors(Some(width), |top| Some(top - best[*top].1).filter(|low| *low > 0));
    tops.map(|top| best[top].1).collect()
}

/// Splits each of `count` values by one more bit, and returns how many there now are.
fn refine(numbers: &mut [u16], count: usize, column: &[u8]) -> usize {
    let (mut renumbered, mut made) = (vec![0_u16; 2 * count], 0);
    for (number, bit) in numbers.iter_mut().zip(column) {
        let new = &mut renumbered[2 * usize::from(*number) + usize::from(*bit)];
        if *new == 0 {
            made += 1;
            *new = made;
        }
        *number = *new - 1;
    }
    made.into()
}

/// Each field's memories: its indices if it needs any, and then its values.
pub fn encode(fields: &[Field], image: &Image) -> Result<Vec<Vec<u64>>> {
    let mut memories = Vec::new();
    for Field { low, width, entries } in fields {
        let (numbers, kept) = match entries {
            0 => (Vec::new(), (0..image.words()).collect()),
            _ => number_values(image, *low, *width),
        };
        if *entries > 0 && kept.len() > *entries {
            return Err(no_room(format!(
                "bits {} to {low} take {} values, and their dictionary has {entries}",
                low + width - 1,
                kept.len()
            )));
        }
        memories.extend((*entries > 1).then_some(numbers));
        let values = |(low, width)| kept.iter().map(|word| image.bits(*word, low, width)).collect();
        memories.extend(parts(*low, *width).map(values));
    }
    Ok(memories)
}

/// The width and the depth of each of those memories.
pub fn shapes(fields: &[Field], words: usize) -> Vec<[usize; 2]> {
    let of = |field: &Field| {
        let depth = if field.entries == 0 { words } else { field.entries };
        let indices = (field.entries > 1).then_some([index_bits(field.entries), words]);
        indices.into_iter().chain(parts(0, field.width).map(move |(_, width)| [width, depth]))
    };
    fields.iter().flat_map(of).collect()
}

pub fn decode(fields: &[Field], memories: &[Memory], image: &mut Image) -> Option<()> {
    let mut memories = memories.iter();
    for field in fields {
        let indices = if field.entries > 1 { Some(memories.next()?) } else { None };
        for (low, _) in parts(field.low, field.width) {
            let values = &memories.next()?.words;
            for word in 0..image.words() {
                let place = indices
                    .map_or(Some(if field.entries == 0 { word as u64 } else { 0 }), |indices| {
                        indices.words.get(word).copied()
                    })?;
                image.add(word, low, *values.get(place as usize)?);
            }
        }
    }
    Some(())
}
