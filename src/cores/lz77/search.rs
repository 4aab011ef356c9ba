//! The software's search for the longest match, and of those the nearest, through hash chains.

use super::longest;
use super::software::Token;

/// There are chains for the last byte, and for the last two, four and eight.
const CHAINS: usize = 4;
const HASH_BITS: u32 = 12;

/// A packet's bytes from the start of the window on.
pub struct Search {
    window: usize,
    bytes: Vec<u8>,
    /// For each byte and chain, how far back the same hash was last seen.
    links: Vec<[u16; CHAINS]>,
    /// For each chain and hash, the count of bytes when it was last seen, modulo 65,536. A stale one
    /// only adds a candidate, and each candidate is compared.
    heads: Box<[[u16; 1 << HASH_BITS]; CHAINS]>,
    count: u16,
    /// The last bytes, the latest lowest.
    recent: u64,
    /// Where in `bytes` the next token starts.
    at: usize,
}

impl Search {
    pub fn new(window: usize) -> Self {
        let (bytes, links, heads) = (Vec::new(), Vec::new(), Box::new([[0; _]; _]));
        Self { window, bytes, links, heads, count: 0, recent: 0, at: 0 }
    }

    pub fn extend(&mut self, chunk: &[u8]) {
        let old = self.at.saturating_sub(self.window);
        self.bytes.drain(..old);
        self.links.drain(..old);
        self.at -= old;
        self.bytes.extend_from_slice(chunk);
        self.links.extend(chunk.iter().map(|byte| {
            self.recent = self.recent << 8 | u64::from(*byte);
            self.count = self.count.wrapping_add(1);
            std::array::from_fn(|chain| {
                let hashed = self.recent & u64::MAX >> (64 - (8 << chain));
                let hash = hashed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - HASH_BITS);
                let seen = std::mem::replace(&mut self.heads[chain][hash as usize], self.count);
                self.count.wrapping_sub(seen)
            })
        }));
    }

    /// The next token, if more than `reserve` bytes are left. The last byte can only be a next byte.
    #[inline]
    pub fn token(&mut self, reserve: usize) -> Option<Token> {
        if self.at + reserve >= self.bytes.len() {
            return None;
        }
        let most = longest(self.window).min(self.bytes.len() - 1 - self.at);
        let (mut distance, mut length) = (0, 0);
        while length < most
            && let Some(longer) = self.longer(distance, length, most)
        {
            (distance, length) = longer;
        }
        self.at += length + 1;
        Some([distance.saturating_sub(1), length, usize::from(self.bytes[self.at - 1])])
    }

    /// The distance and length of the nearest match that is beyond `beyond` and longer than `length`.
    /// It must agree in the bytes that end with the one after `length`, so it is on their chain.
    #[inline]
    fn longer(&self, beyond: usize, length: usize, most: usize) -> Option<(usize, usize)> {
        let (at, mut distance) = (self.at, 0);
        let chain = ((length + 1).ilog2() as usize).min(CHAINS - 1);
        let ahead = &self.bytes[at..at + most];
        loop {
            let link = usize::from(self.links[at + length - distance][chain]);
            distance += link;
            if link == 0 || distance > self.window.min(at) {
                return None;
            }
            if distance > beyond {
                let earlier = &self.bytes[at - distance..];
                let agreed = ahead.iter().zip(earlier).take_while(|(a, b)| a == b).count();
                if agreed > length {
                    return Some((distance, agreed));
                }
            }
        }
    }
}
