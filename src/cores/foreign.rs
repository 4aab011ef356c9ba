//! Foreign streams: those that a standard allows, but that our own encoder never writes.
//!
//! Each standard format has a writer that makes every free choice at random. This is what they share.

use std::ops::RangeInclusive;

use crate::lz::software::Token;
use systole_base::random::Random;

/// A short stream passes about this many places at which it could break a rule.
const PLACES_FOR_A_FAULT: usize = 16;

/// Makes the choices for one stream.
pub struct Chooser {
    pub random: Random,
    /// The places that it passes before it breaks a rule; `None` if it breaks no more.
    until_fault: Option<usize>,
}

/// The matches that a format can write.
pub struct Matches {
    pub lengths: RangeInclusive<usize>,
    pub window: usize,
}

impl Chooser {
    pub fn valid(seed: u64) -> Self {
        Self { random: Random::new(seed), until_fault: None }
    }

    /// A chooser whose stream breaks at most one rule and has the right checksums, so that only
    /// that rule's own check can refuse it.
    pub fn faulty(seed: u64) -> Self {
        let mut random = Random::new(seed);
        Self { until_fault: Some(random.below(PLACES_FOR_A_FAULT)), random }
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.random.below(count) == 0
    }

    /// Whether to break a rule at this place.
    pub fn errs(&mut self) -> bool {
        let errs = self.until_fault == Some(0);
        self.until_fault = self.until_fault.and_then(|places| places.checked_sub(1));
        errs
    }

    /// Fewer than `limit` random bytes.
    pub fn noise(&mut self, limit: usize) -> Vec<u8> {
        let length = self.random.skewed(limit);
        self.random.bytes(length, 256)
    }

    /// Cuts `length` bytes into one part or more, which may be empty. None is above `largest`.
    pub fn parts(&mut self, mut length: usize, largest: usize) -> Vec<usize> {
        let mut parts = Vec::new();
        while length > 0 || parts.is_empty() {
            let part = if self.one_in(2) { length } else { self.random.skewed(length + 1) };
            parts.push(part.min(largest));
            length -= part.min(largest);
        }
        parts
    }

    /// The tokens of `length` new bytes, which it adds to `plain`. Matches reach back to `start`.
    pub fn tokens(
        &mut self,
        matches: &Matches,
        plain: &mut Vec<u8>,
        start: usize,
        length: usize,
    ) -> Vec<Token> {
        let (end, mut tokens) = (plain.len() + length, Vec::new());
        let (shortest, longest) = (*matches.lengths.start(), *matches.lengths.end());
        let (mut overreaches, mut distance) = (self.errs(), 1);
        let random = &mut self.random;
        let (first_letter, letters) = (random.word() as u8, 1 + random.skewed(512).min(255));
        let [runs, lengths] = [(); 2].map(|()| 2 << random.below(11));
        while plain.len() < end {
            for _ in 0..random.skewed(runs).min(end - plain.len()) {
                let letter = first_letter.wrapping_add(random.below(letters) as u8);
                plain.push(letter);
                tokens.push(Token::Literal(letter));
            }
            let reach = (plain.len() - start).min(matches.window);
            let length = (shortest + random.skewed(lengths)).min(longest).min(end - plain.len());
            if length < shortest || reach == 0 && !overreaches {
                continue;
            }
            distance = match random.below(8) {
                choice if (choice < 2 || reach == 0) && std::mem::take(&mut overreaches) => {
                    reach + 1
                }
                0 => reach,
                1 | 2 => distance.min(reach),
                _ => 1 + random.skewed(reach),
            };
            tokens.push(Token::Match { length, distance });
            for _ in 0..length {
                plain.push(plain.len().checked_sub(distance).map_or(0, |from| plain[from]));
            }
        }
        tokens
    }
}
