//! LZ77 at several bytes a cycle, apart from any format.
//!
//! ```text
//! beats ─▶ block cutter ─▶ pacer ─▶ match finder ─▶ parser ─▶ literals and matches
//! literals and copies ─▶ copier ─▶ beats
//! ```
//!
//! From the pacer on, the stages move in lockstep: each takes a beat whenever it is offered one, and
//! then gives one, about earlier bytes. `ready` only passes back through them, to the pacer.

mod chunk;
mod copier;
mod cutter;
mod finder;
mod hash_bank;
mod hash_table;
mod history_port;
mod longest;
mod pacer;
mod parser;
mod queue;
mod row_flags;
pub mod software;
mod window;

pub use chunk::{Chunk, Marks};
pub use copier::{MIXED, Mover, Phrase, Splitter, copier};
pub use cutter::BlockCutter;
pub use parser::{MatchEnd, Tokens};
pub use queue::{ByteQueue, Fetched};
pub use window::BankedWindow;

use crate::stream::Pipeline;
use finder::MatchFinder;
use pacer::Pacer;
use parser::Parser;

/// The shortest match.
pub const SHORTEST: usize = 4;
/// The most history ports.
const MOST_PORTS: usize = 8;
/// The banks of a history port's RAM.
const HISTORY_BANKS: usize = 16;
/// The bytes of the history that are being overwritten, and so out of reach.
const OVERWRITTEN: usize = 128;
/// Defines the hash. The input word is multiplied without carries: it is shifted up by seven bits,
/// then down by the place of each one in this constant, and the results are XORed.
const TAPS: u128 = 0x0104_6107_9850_2091;
/// The most bits of a hash, above those that choose its slot, that the slot keeps.
const TAG_BITS: usize = 3;
/// The bits of a slot, for its tag and its position: a word of a block RAM.
const ENTRY_BITS: usize = 18;
/// The first port *repeats*: it goes back to the distance that it held `REPEAT_BEATS` beats ago, if
/// that matched from byte `REPEAT_FROM` to the horizon.
const REPEAT_BEATS: usize = 7;
const REPEAT_FROM: usize = 8;

/// The parameters of a match search. All sizes but the window are powers of two.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub lanes: usize,
    /// The farthest match.
    pub window: usize,
    /// The longest match.
    pub longest: usize,
    /// The bytes at a block's end that no match covers.
    pub margin: usize,
    /// A match of the shortest length is taken only up to this distance.
    pub shortest_reach: Option<usize>,
    /// No match reaches into an earlier block.
    pub has_independent_blocks: bool,
    /// For each hash table, the bytes that it hashes, at most 8. Later tables take precedence.
    pub hashed: &'static [usize],
    /// A table's slots, the banks that share them, and each bank's rows.
    pub slots: usize,
    pub banks: usize,
    pub rows: usize,
    pub ports: usize,
    /// The bytes of a word in each bank of the history: 1, 2 or 4, and at most `lanes`.
    pub word: usize,
}

impl Search {
    /// The bytes that each port keeps.
    fn history(self) -> usize {
        self.window.next_power_of_two().max(1024)
    }

    /// The farthest match that can be found. The oldest bytes of the history are being overwritten.
    pub fn reach(self) -> usize {
        self.window.min(self.history() - OVERWRITTEN)
    }

    /// The number of bytes that a port compares at once, from a beat's first byte. It is at least
    /// two beats.
    pub fn horizon(self) -> usize {
        ((HISTORY_BANKS - 1) * self.word + 1).min(32)
    }

    /// A mask of the input bits that are XORed to give `bit` of the hash.
    fn hash_mask(hashed: usize, bit: usize) -> u64 {
        (TAPS << bit >> 7) as u64 & u64::MAX >> (64 - 8 * hashed)
    }

    fn hash_bits(self) -> usize {
        self.slots.ilog2() as usize + TAG_BITS.min(ENTRY_BITS - self.history().ilog2() as usize)
    }

    /// Whether a port takes the candidates of a table's lane. The ports share out the lanes; if there
    /// are more ports than lanes, they share out the tables too, and the first port has the last table.
    fn serves(self, port: usize, table: usize, lane: usize) -> bool {
        let groups = self.ports.min(self.lanes);
        let from_last = self.hashed.len() - 1 - table;
        lane / (self.lanes / groups) == port % groups
            && from_last % (self.ports / groups) == port / groups
    }
}

/// Turns blocks of `N` bytes a beat into literals and matches.
pub fn tokenizer<const N: usize>(search: Search) -> Pipeline<Chunk<N>, Tokens<N>> {
    let paced = Pipeline::of("pacer", Pacer::default());
    // The conditions on `N` keep the compiler from building finders that no search has.
    let matches = match search.word {
        4 if const { N == 16 } => paced.then("finder", MatchFinder::<N, 4, 64>::new(search)),
        2 if const { N == 4 || N == 8 } => {
            paced.then("finder", MatchFinder::<N, 2, 32>::new(search))
        }
        _ => paced.then("finder", MatchFinder::<N, 1, 16>::new(search)),
    };
    matches.then("parser", Parser::new(search))
}
