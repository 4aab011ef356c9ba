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

/// What a history port has in one beat.
#[derive(Clone, Copy, Default)]
struct Comparison {
    /// Zero before the port has any.
    distance: usize,
    /// A bit for each byte from the beat's first to the horizon.
    equal: u64,
}

impl Comparison {
    fn length(self, lane: usize) -> usize {
        (self.equal >> lane).trailing_ones() as usize
    }
}

/// Splits one packet into tokens.
pub struct Tokenizer {
    search: Search,
    /// The history, and then the bytes that have not become tokens.
    bytes: Vec<u8>,
    /// The bytes of the packet before `bytes`.
    dropped: u64,
    tables: Vec<HashTable>,
    /// For each port, its tables and lanes, the last one first.
    served: Vec<Vec<(usize, usize)>>,
    held: Vec<usize>,
    /// For each beat from `first_beat` on, one for each port.
    comparisons: Vec<Comparison>,
    /// Places in `bytes`: of the first beat in `comparisons`, of the next beat, and of the next token.
    first_beat: usize,
    searched: usize,
    parsed: usize,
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
            bytes: Vec::new(),
            dropped: 0,
            tables: search.hashed.iter().map(|hashed| HashTable::new(search, *hashed)).collect(),
            served: (0..search.ports).map(served).collect(),
            held: vec![0; search.ports],
            comparisons: Vec::new(),
            first_beat: 0,
            searched: 0,
            parsed: 0,
        }
    }

    /// Takes more of a block, and adds the tokens that are now certain. If it `closes`, those are all.
    pub fn push(&mut self, bytes: &[u8], closes: bool, tokens: &mut Vec<Token>) {
        self.bytes.extend_from_slice(bytes);
        let end = self.bytes.len();
        self.bytes.extend([0; 2 * WIDEST]);
        while self.searched + if closes { 0 } else { WIDEST } < end {
            self.search_beat(end);
        }
        let certain = self.searched.saturating_sub(self.search.longest + WIDEST);
        while self.parsed < if closes { end } else { certain } {
            tokens.push(self.next_token());
        }
        self.bytes.truncate(end);
        self.forget(closes);
    }

    fn forget(&mut self, closes: bool) {
        let (lanes, ports) = (self.search.lanes, self.search.ports);
        let done = if closes { self.searched } else { self.parsed };
        let beats = (done - self.first_beat) / lanes;
        self.comparisons.drain(..beats * ports);
        self.first_beat += beats * lanes;
        let old = self.first_beat.min(self.parsed).saturating_sub(self.search.history());
        self.bytes.drain(..old);
        self.dropped += old as u64;
        for place in [&mut self.first_beat, &mut self.searched, &mut self.parsed] {
            *place -= old;
        }
    }

    fn search_beat(&mut self, end: usize) {
        let (search, start) = (self.search, self.searched);
        let position = self.dropped + start as u64;
        for table in &mut self.tables {
            table.look_up(&self.bytes[start..], end - start, position);
        }
        let farthest = position.min(search.reach() as u64) as usize;
        for (held, served) in self.held.iter_mut().zip(&self.served) {
            let offered = served.iter().find_map(|(table, lane)| self.tables[*table].found[*lane]);
            *held = offered.filter(|distance| (1..=farthest).contains(distance)).unwrap_or(*held);
        }
        if let Some(at) = self.comparisons.len().checked_sub(REPEAT_BEATS * search.ports)
            && self.comparisons[at].length(REPEAT_FROM) == search.horizon() - REPEAT_FROM
        {
            self.held[0] = self.comparisons[at].distance;
        }
        let in_reach = (1 << search.horizon().min(end - start)) - 1;
        for &distance in &self.held {
            let (here, there) = (&self.bytes[start..], &self.bytes[start - distance..]);
            let equal = if distance == 0 { 0 } else { equal_bytes(here, there, search.horizon()) };
            self.comparisons.push(Comparison { distance, equal: equal & in_reach });
        }
        self.searched += search.lanes;
    }

    /// The comparisons of the beat that has the byte at `place`, if the block goes so far.
    fn beat_at(&self, place: usize) -> &[Comparison] {
        let first = ((place - self.first_beat) >> self.search.lanes.ilog2()) * self.search.ports;
        self.comparisons.get(first..first + self.search.ports).unwrap_or(&[])
    }

    fn lane_of(&self, place: usize) -> usize {
        (place - self.first_beat) & (self.search.lanes - 1)
    }

    /// The length and the distance of the longest match. The first port wins a tie.
    fn longest(&self, place: usize) -> (usize, usize) {
        let lane = self.lane_of(place);
        let matches = self.beat_at(place).iter().map(|port| (port.length(lane), port.distance));
        matches.fold((0, 0), |best, next| if next.0 > best.0 { next } else { best })
    }

    fn next_token(&mut self) -> Token {
        let (start, lanes) = (self.parsed, self.search.lanes);
        let (mut length, distance) = self.longest(start);
        if length < SHORTEST
            || self.longest(start + 1).0 > length
            || self.longest(start + 2).0 > length + 1
        {
            self.parsed += 1;
            return Token::Literal(self.bytes[start]);
        }
        let mut beat = start - self.lane_of(start) + lanes;
        while start + length >= beat + lanes {
            if let Some(port) = self.beat_at(beat).iter().find(|port| port.distance == distance) {
                length = (beat - start + port.length(0)).min(self.search.longest);
            }
            beat += lanes;
        }
        self.parsed += length;
        Token::Match { length, distance }
    }
}

/// A bit for each of at least `count` bytes.
fn equal_bytes(here: &[u8], there: &[u8], count: usize) -> u64 {
    const LOW_SEVEN: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    /// Gathers the top bits of eight bytes in the highest byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    (0..count).step_by(8).fold(0, |equal, at| {
        let difference = word(&here[at..]) ^ word(&there[at..]);
        let is_zero = !(((difference & LOW_SEVEN) + LOW_SEVEN) | difference | LOW_SEVEN);
        equal | is_zero.wrapping_mul(GATHER) >> 56 << at
    })
}

fn word(bytes: &[u8]) -> u64 {
    bytes.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes))
}
