//! The search and the parse in software, a block at a time.

mod hash_table;

use super::{REPEAT_BEATS, REPEAT_FROM, SHORTEST, Search};
use hash_table::HashTable;

/// The most bytes that one comparison reads.
const WIDEST: usize = 32;

#[derive(Clone, Copy, Debug)]
pub enum Token {
    Literal(u8),
    Match { length: usize, distance: usize },
}

/// Splits one packet into tokens.
pub struct Tokenizer {
    search: Search,
    /// Copies of the search's `reach` and `horizon`, which are needed for every byte.
    reach: usize,
    horizon: usize,
    /// The history, and then the bytes that have not become tokens.
    bytes: Vec<u8>,
    /// The bytes of the packet before `bytes`.
    dropped: u64,
    tables: Vec<HashTable>,
    /// For each port, the tables and lanes that it serves, the last one first.
    served: Vec<Vec<(usize, usize)>>,
    /// Each port's distance, which is zero before it has any.
    held: Vec<usize>,
    /// Each port's distance in each beat from `first_beat` on.
    distances: Vec<usize>,
    /// The place in `bytes` of the first beat that `distances` has.
    first_beat: usize,
    /// The place of the next beat to search.
    searched: usize,
    /// The place of the next token.
    parsed: usize,
    /// The place after the last byte that has come.
    end: usize,
}

impl Tokenizer {
    pub fn new(search: Search) -> Self {
        let served = |port: usize| {
            let all = (0..search.hashed.len() * search.lanes).rev();
            all.map(|at| (at / search.lanes, at % search.lanes))
                .filter(|(table, lane)| search.serves(port, *table, *lane))
                .collect()
        };
        Self {
            search,
            reach: search.reach(),
            horizon: search.horizon(),
            bytes: Vec::new(),
            dropped: 0,
            tables: search.hashed.iter().map(|hashed| HashTable::new(search, *hashed)).collect(),
            served: (0..search.ports).map(served).collect(),
            held: vec![0; search.ports],
            distances: Vec::new(),
            first_beat: 0,
            searched: 0,
            parsed: 0,
            end: 0,
        }
    }

    /// Takes more of a block, and adds the tokens that are now certain. If the block `closes`, all
    /// are.
    pub fn push(&mut self, bytes: &[u8], closes: bool, tokens: &mut Vec<Token>) {
        self.bytes.extend_from_slice(bytes);
        self.end = self.bytes.len();
        self.bytes.extend([0; 2 * WIDEST]);
        while self.searched + if closes { 0 } else { WIDEST + self.search.margin } < self.end {
            self.search_beat();
        }
        let certain = self.searched.saturating_sub(self.search.longest + WIDEST);
        while self.parsed < if closes { self.end } else { certain } {
            tokens.push(self.next_token());
        }
        self.bytes.truncate(self.end);
        self.forget(closes);
        if closes && self.search.has_independent_blocks {
            *self = Self::new(self.search);
        }
    }

    fn forget(&mut self, closes: bool) {
        let (lanes, ports) = (self.search.lanes, self.search.ports);
        let done = if closes { self.searched } else { self.parsed };
        let beats = (done - self.first_beat) / lanes;
        self.distances.drain(..beats * ports);
        self.first_beat += beats * lanes;
        let old = self.first_beat.min(self.parsed).saturating_sub(self.search.history());
        self.bytes.drain(..old);
        self.dropped += old as u64;
        for place in [&mut self.first_beat, &mut self.searched, &mut self.parsed] {
            *place -= old;
        }
    }

    fn search_beat(&mut self) {
        let (start, lanes, ports) = (self.searched, self.search.lanes, self.search.ports);
        let position = self.dropped + start as u64;
        for table in &mut self.tables {
            table.look_up(&self.bytes[start..], self.end - start, position);
        }
        let farthest = position.min(self.reach as u64) as usize;
        for (held, served) in self.held.iter_mut().zip(&self.served) {
            let offered = served.iter().find_map(|(table, lane)| self.tables[*table].found[*lane]);
            *held = offered.filter(|distance| (1..=farthest).contains(distance)).unwrap_or(*held);
        }
        if let Some(at) = self.distances.len().checked_sub(REPEAT_BEATS * ports) {
            let (beat, distance) = (start - REPEAT_BEATS * lanes, self.distances[at]);
            if self.length(beat, REPEAT_FROM, distance) == self.horizon - REPEAT_FROM {
                self.held[0] = distance;
            }
        }
        self.held.iter().for_each(|distance| self.distances.push(*distance));
        self.searched += lanes;
    }

    /// The bytes that a port finds equal, from one lane of the beat that starts at `beat`.
    #[inline]
    fn length(&self, beat: usize, lane: usize, distance: usize) -> usize {
        let (from, to) =
            (beat + lane, self.end.saturating_sub(self.search.margin).min(beat + self.horizon));
        let mut at = from;
        while distance > 0 && at < to {
            let difference = word(&self.bytes[at..]) ^ word(&self.bytes[at - distance..]);
            at = to.min(at + difference.trailing_zeros() as usize / 8);
            if difference != 0 {
                break;
            }
        }
        at - from
    }

    /// The ports' distances in the beat that has the byte at `place`; empty past the block's end.
    fn beat_at(&self, place: usize) -> &[usize] {
        let first = ((place - self.first_beat) >> self.search.lanes.ilog2()) * self.search.ports;
        self.distances.get(first..first + self.search.ports).unwrap_or(&[])
    }

    fn lane_of(&self, place: usize) -> usize {
        (place - self.first_beat) & (self.search.lanes - 1)
    }

    /// The length and the distance of the longest match. The first port wins a tie.
    fn longest(&self, place: usize) -> (usize, usize) {
        let lane = self.lane_of(place);
        let found = |distance: &usize| (self.length(place - lane, lane, *distance), *distance);
        let matches = self.beat_at(place).iter().map(found);
        matches.fold((0, 0), |best, next| if next.0 > best.0 { next } else { best })
    }

    fn next_token(&mut self) -> Token {
        let (start, lanes) = (self.parsed, self.search.lanes);
        let (mut length, distance) = self.longest(start);
        let is_too_far = self.search.shortest_reach.is_some_and(|reach| distance > reach);
        if length < SHORTEST + usize::from(is_too_far)
            || self.longest(start + 1).0 > length
            || self.longest(start + 2).0 > length + 1
        {
            self.parsed += 1;
            return Token::Literal(self.bytes[start]);
        }
        let mut beat = start - self.lane_of(start) + lanes;
        while start + length >= beat + lanes {
            if self.beat_at(beat).contains(&distance) {
                length = (beat - start + self.length(beat, 0, distance)).min(self.search.longest);
            }
            beat += lanes;
        }
        self.parsed += length;
        Token::Match { length, distance }
    }
}

fn word(bytes: &[u8]) -> u64 {
    bytes.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes))
}
