//! Seeded random numbers.

/// SplitMix64. It is written out here because a seed must mean the same stalls and the same
/// test vectors in every build, which no crate promises across its versions.
#[derive(Clone, Debug)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A number in `0..limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        ((u128::from(self.word()) * limit as u128) >> 64) as usize
    }

    /// A number in `0..limit`, in which each order of magnitude is about as likely.
    pub fn skewed(&mut self, limit: usize) -> usize {
        let bits = self.below(limit.next_power_of_two().ilog2() as usize + 1);
        self.below(limit.min(1 << bits))
    }

    /// `count` bytes, each in `0..alphabet`.
    pub fn bytes(&mut self, count: usize, alphabet: usize) -> Vec<u8> {
        (0..count).map(|_| self.below(alphabet) as u8).collect()
    }
}
