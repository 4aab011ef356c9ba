//! The pipe's rule in software, a block at a time. Cell after cell replaces its pair from left to
//! right, but only the cells whose pairs are in the block are visited.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::io::{BufRead, Write};

use super::{BLOCK, BYTES, Pairs};
use crate::Result;
use crate::coders::software::{Reader, Writer};
use crate::stream::each_block;
use systole_base::error::{During, WRITING};

/// Stands in the place of a pointer that has joined the one before, and on both sides of the block.
/// No pair contains it.
const GONE: u16 = u16::MAX;

/// A hash of one multiplication. The default hasher would take most of the time.
#[derive(Default)]
struct PairHasher(u64);

impl Hasher for PairHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.write_u32(self.0 as u32 ^ u32::from(*byte)));
    }

    fn write_u32(&mut self, pair: u32) {
        self.0 = u64::from(pair).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

fn key(left: u16, right: u16) -> u32 {
    u32::from(left) << 16 | u32::from(right)
}

#[derive(Default)]
struct Dictionary {
    cells: usize,
    pairs: Vec<[u16; 2]>,
    /// The first cell with each pair; a later one would never see it.
    cell_of: HashMap<u32, u16, BuildHasherDefault<PairHasher>>,
    /// A faster table for pairs of two bytes, which are most of those sought: the cell plus one, or
    /// 0.
    cell_of_bytes: Vec<u16>,
    /// The leader's first pointer.
    adopted: Option<u16>,
    /// A pointer has passed that no cell needed.
    has_overflowed: bool,
    pointers: Vec<u16>,
    /// Each pointer's neighbours, before and after.
    links: Vec<[u16; 2]>,
    /// For each cell, the places where its pair has been seen; and a bit for each that has any.
    sightings: Vec<Vec<u16>>,
    sighted: Vec<u64>,
}

impl Dictionary {
    fn new(cells: usize) -> Self {
        let (sighted, cell_of_bytes) = (vec![0; cells.div_ceil(64)], vec![0; BYTES * BYTES]);
        Self { cells, sighted, cell_of_bytes, ..Self::default() }
    }

    /// Codes one block, and leaves the result in `pointers`.
    fn code(&mut self, bytes: &[u8]) {
        self.pointers.clear();
        self.pointers.extend(
            [GONE].into_iter().chain(bytes.iter().map(|byte| u16::from(*byte))).chain([GONE]),
        );
        self.replace_known_pairs();
        self.pointers.retain(|pointer| *pointer != GONE);
        let mut at = 0;
        while at < self.pointers.len() && self.pairs.len() < self.cells {
            let pointer = self.pointers[at];
            at += 1;
            match self.adopted.take() {
                Some(left) => self.learn([left, pointer], at),
                None => self.adopted = Some(pointer),
            }
        }
        self.has_overflowed |= at < self.pointers.len();
    }

    fn study(&mut self, bytes: &[u8]) {
        if !self.has_overflowed {
            self.code(bytes);
        }
    }

    #[inline(always)]
    fn look(&mut self, at: u16, next: u16) {
        let pair = key(self.pointers[usize::from(at)], self.pointers[usize::from(next)]);
        if let Some(cell) = self.cell_of.get(&pair) {
            self.sight(usize::from(*cell), at);
        }
    }

    #[inline(always)]
    fn sight(&mut self, cell: usize, at: u16) {
        self.sightings[cell].push(at);
        self.sighted[cell / 64] |= 1 << (cell % 64);
    }

    fn replace_known_pairs(&mut self) {
        let length = self.pointers.len() as u16;
        self.links.clear();
        self.links.extend((0..length).map(|at| [at.wrapping_sub(1), at + 1]));
        for at in 1..usize::from(length) - 2 {
            let pair = usize::from(self.pointers[at]) * BYTES + usize::from(self.pointers[at + 1]);
            if let Some(cell) = self.cell_of_bytes[pair].checked_sub(1) {
                self.sight(cell.into(), at as u16);
            }
        }
        // A replacement makes pairs only for later cells.
        for word in 0..self.sighted.len() {
            while self.sighted[word] != 0 {
                let cell = 64 * word + self.sighted[word].trailing_zeros() as usize;
                self.sighted[word] &= self.sighted[word] - 1;
                self.replace(cell);
            }
        }
    }

    fn replace(&mut self, cell: usize) {
        let ([left, right], mut places) =
            (self.pairs[cell], std::mem::take(&mut self.sightings[cell]));
        // Only a pair of equal pointers can overlap itself.
        if left == right {
            places.sort_unstable();
        }
        for at in places.drain(..) {
            let [before, second] = self.links[usize::from(at)];
            if self.pointers[usize::from(at)] == left && self.pointers[usize::from(second)] == right
            {
                let after = self.links[usize::from(second)][1];
                (self.pointers[usize::from(at)], self.pointers[usize::from(second)]) =
                    ((BYTES + cell) as u16, GONE);
                (self.links[usize::from(at)][1], self.links[usize::from(after)][0]) = (after, at);
                self.look(before, at);
                self.look(at, after);
            }
        }
        self.sightings[cell] = places;
    }

    /// The next cell takes `pair`, and replaces it in the block from `start` on.
    fn learn(&mut self, pair: [u16; 2], start: usize) {
        let cell = self.pairs.len() as u16;
        self.pairs.push(pair);
        self.sightings.push(Vec::new());
        let first = *self.cell_of.entry(key(pair[0], pair[1])).or_insert(cell);
        if let [left @ ..BYTES, right @ ..BYTES] = pair.map(usize::from) {
            self.cell_of_bytes[left * BYTES + right] = first + 1;
        }
        let rest = &self.pointers[start..];
        // Most pairs do not come again, and a test without a branch is a few vector instructions.
        let neighbours = rest.iter().zip(rest.get(1..).unwrap_or_default());
        if !neighbours.fold(false, |seen, (a, b)| seen | ((*a == pair[0]) & (*b == pair[1]))) {
            return;
        }
        let (mut from, mut to) = (start, start);
        while from < self.pointers.len() {
            let is_pair = self.pointers[from..].starts_with(&pair);
            self.pointers[to] = if is_pair { BYTES as u16 + cell } else { self.pointers[from] };
            (from, to) = (from + 1 + usize::from(is_pair), to + 1);
        }
        self.pointers.truncate(to);
    }
}

pub fn encode(core: &Pairs, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let (mut coder, mut learner) = (Dictionary::new(core.cells), Dictionary::new(core.cells));
    let (mut writer, mut waited) = (Writer::new(core.tail(), output), 0);
    each_block(input, BLOCK, |block| {
        coder.code(block);
        coder.pointers.iter().try_for_each(|pointer| writer.put(usize::from(*pointer)))?;
        if core.swaps && block.len() == BLOCK {
            learner.study(block);
            waited += usize::from(learner.has_overflowed);
            if waited > core.lag() {
                (coder, waited) = (std::mem::replace(&mut learner, Dictionary::new(core.cells)), 0);
                writer.put(core.nil())?;
            }
        }
        Ok(())
    })?;
    writer.finish()
}

/// The pairs in use, and the length of each pointer's string.
struct Forest {
    pairs: Vec<[u16; 2]>,
    lengths: Vec<usize>,
}

impl Forest {
    fn new(pairs: &[[u16; 2]]) -> Self {
        let mut forest = Self { pairs: Vec::new(), lengths: vec![1; BYTES] };
        pairs.iter().for_each(|pair| forest.add(*pair));
        forest
    }

    fn add(&mut self, pair: [u16; 2]) {
        self.pairs.push(pair);
        self.lengths.push(pair.iter().map(|half| self.lengths[usize::from(*half)]).sum());
    }

    /// Appends the strings of the pointers on `stack`.
    fn spell(&self, stack: &mut Vec<u16>, bytes: &mut Vec<u8>) {
        while let Some(mut next) = stack.pop() {
            while let Some([left, right]) =
                usize::from(next).checked_sub(BYTES).map(|cell| self.pairs[cell])
            {
                stack.push(right);
                next = left;
            }
            bytes.push(next as u8);
        }
    }
}

pub fn decode(core: &Pairs, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut reader = Reader::new(core.tail(), input);
    let (mut forest, mut learner) = (Forest::new(&[]), Dictionary::new(core.cells));
    let (mut adopted, mut stack, mut bytes, mut nils) = (None, Vec::new(), Vec::new(), 0_u64);
    loop {
        let symbol = reader.get()?;
        if symbol == Some(core.nil()) && (core.swaps || core.syncs) {
            nils += 1;
            continue;
        }
        if std::mem::take(&mut nils) % 2 == 1 && core.swaps {
            learner.study(&std::mem::take(&mut bytes));
            if !learner.has_overflowed {
                return Err(reader.damaged("it swaps before the second dictionary is full"));
            }
            (forest, adopted, learner) =
                (Forest::new(&learner.pairs), None, Dictionary::new(core.cells));
        }
        let Some(pointer) = symbol else { return Ok(()) };
        match forest.lengths.get(pointer) {
            None => return Err(reader.damaged(&format!("pointer {pointer} names an empty cell"))),
            Some(length) if *length > BLOCK => {
                return Err(reader
                    .damaged(&format!("a pointer stands for {length} bytes; at most {BLOCK}")));
            }
            _ => stack.push(pointer as u16),
        }
        let start = bytes.len();
        forest.spell(&mut stack, &mut bytes);
        output.write_all(&bytes[start..]).during(WRITING)?;
        if bytes.len() >= BLOCK {
            if core.swaps {
                learner.study(&bytes[..BLOCK]);
            }
            bytes.drain(..BLOCK);
        }
        match adopted.take() {
            Some(left) => forest.add([left, pointer as u16]),
            None => adopted = Some(pointer as u16).filter(|_| forest.pairs.len() < core.cells),
        }
    }
}
