//! The search and the parse, a block at a time.

use super::super::format::DISTANCES;
use super::super::{Search, TAPS};

/// A symbol, and the bits after it with their number.
pub type Symbol = (usize, u32, u32);

pub struct Matcher {
    search: Search,
    /// The history, then the block, then what follows it.
    bytes: Vec<u8>,
    /// The bytes of the packet before `bytes`.
    dropped: u64,
    /// For each table, where each hash was last seen, plus one.
    tables: Vec<Vec<u64>>,
    /// The hash is linear, so it is the XOR of that of each byte.
    hashes: Vec<[u16; 256]>,
}

/// The symbol of a length less 3 or a distance less 1, which keeps `kept` bits below its highest.
fn class(first: usize, value: usize, kept: u32) -> Symbol {
    let width = (value | 1).ilog2().saturating_sub(kept);
    (first + ((width as usize) << kept) + (value >> width), value as u32 % (1 << width), width)
}

impl Matcher {
    pub fn new(search: Search) -> Self {
        let hash = |word: u64| {
            (0..64)
                .filter(|tap| TAPS >> tap & 1 == 1)
                .fold(0, |hash, tap| hash ^ (word << 7 >> tap) as u16)
        };
        let hashes = (0..7)
            .map(|place| std::array::from_fn(|byte| hash((byte as u64) << (8 * place))))
            .collect();
        Self {
            search,
            bytes: Vec::new(),
            dropped: 0,
            tables: search.tables.iter().map(|table| vec![0; table.1]).collect(),
            hashes,
        }
    }

    /// For each position from `start` to `end`, the distance that each table suggests.
    fn look_up(&mut self, start: usize, end: usize) -> Vec<Vec<u64>> {
        let suggest = |(slots, (hashed, count)): (&mut Vec<u64>, &(usize, usize))| {
            let distance = |at: usize| {
                let mut hash = 0;
                for (place, byte) in self.bytes[at..at + hashed].iter().enumerate() {
                    hash ^= self.hashes[place][usize::from(*byte)];
                }
                let place = self.dropped + at as u64 + 1;
                place - std::mem::replace(&mut slots[usize::from(hash) & (count - 1)], place)
            };
            (start..end).map(distance).collect()
        };
        self.tables.iter_mut().zip(self.search.tables).map(suggest).collect()
    }

    pub fn parse(&mut self, block: &[u8], following: &[u8]) -> Vec<Symbol> {
        self.dropped +=
            self.bytes.drain(..self.bytes.len().saturating_sub(self.search.history)).len() as u64;
        let (start, end) = (self.bytes.len(), self.bytes.len() + block.len());
        self.bytes.extend(block.iter().chain(following.iter().chain(&[0; 16]).take(16)));
        let (suggested, bytes, search) = (self.look_up(start, end), &self.bytes, self.search);
        let word =
            |at: usize| bytes[at..].first_chunk().map_or(0, |chunk| u128::from_le_bytes(*chunk));
        // The longest match and its distance. A tie goes to the CAM, and there to the nearest.
        let best = |at: usize| {
            let (mut best, here) = ((0, 0), word(at));
            let mut consider = |distance: usize, least: usize| {
                let length = ((here ^ word(at - distance)).trailing_zeros() as usize / 8)
                    .min(search.width)
                    .min(end - at);
                if length >= least && length > best.0 {
                    best = (length, distance);
                }
            };
            for (offset, byte) in bytes[at - search.near.min(at)..at].iter().rev().enumerate() {
                if *byte == bytes[at] {
                    consider(offset + 1, 1);
                }
            }
            for (table, distances) in suggested.iter().enumerate().filter(|_| at < end) {
                let distance = distances[at - start];
                if distance > search.near as u64 && distance <= search.reach().min(at) as u64 {
                    consider(distance as usize, search.tables[table].0);
                }
            }
            best
        };
        let (mut symbols, mut at, mut least, mut found) = (Vec::new(), start, 4, best(start));
        while at < end {
            let ((mut length, distance), later) = (found, best(at + 1));
            if length < least || later.0 > length {
                symbols.push((usize::from(bytes[at]), 0, 0));
                (at, least, found) = (at + 1, 3, later);
                continue;
            }
            // A match grows wherever a later position in it finds the same distance.
            let mut inside = 1;
            while inside < length
                && length < 258
                && bytes[at + length] == bytes[at + length - distance]
            {
                let (more, same) = best(at + inside);
                length = if same == distance { (inside + more).min(258) } else { length };
                inside += 1;
            }
            symbols.extend([
                if length == 258 { (285, 0, 0) } else { class(257, length - 3, 2) },
                class(DISTANCES, distance - 1, 1),
            ]);
            (at, least, found) = (at + length, 4, best(at + length));
        }
        self.bytes.truncate(end);
        symbols
    }
}
