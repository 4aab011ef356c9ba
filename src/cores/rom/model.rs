//! The paper's bitwise models: each position's odds, given up to two bits decoded before it.

use super::Image;

/// A context is one of this many positions before, not counting those that are dropped.
const REACH: usize = 32;
/// The most 64-word runs that the choice of contexts looks at.
const SAMPLE: usize = 256;

/// An image by position, the highest first: a bit for each word.
pub struct Columns {
    pub words: usize,
    pub places: Vec<usize>,
    pub bits: Vec<Vec<u64>>,
}

/// One position's contexts, as how far back they are less one, and how often each value follows them.
#[derive(Clone, Copy)]
pub struct Model {
    pub contexts: [usize; 2],
    /// By the second context's bit, the first's, and its own.
    pub counts: [usize; 8],
}

impl Model {
    /// Equation 3, over all words.
    pub fn entropy(&self) -> f64 {
        let information = |count: usize| count as f64 * (count.max(1) as f64).log2();
        self.counts
            .chunks(2)
            .map(|pair| {
                information(pair[0] + pair[1]) - information(pair[0]) - information(pair[1])
            })
            .sum()
    }
}

/// The paper's size of one position's model, in bytes.
pub fn model_bytes(order: usize) -> usize {
    [1, 3, 6][order]
}

impl Columns {
    pub fn new(image: &Image, keeps_constants: bool) -> Self {
        let (width, words) = (image.width, image.words());
        let mut bits = vec![vec![0_u64; words.div_ceil(64)]; width];
        for (at, limb) in image.limbs.iter().enumerate() {
            let (word, low, mut rest) =
                (at / width.div_ceil(64), at % width.div_ceil(64) * 64, *limb);
            while rest != 0 {
                bits[low + rest.trailing_zeros() as usize][word / 64] |= 1 << (word % 64);
                rest &= rest - 1;
            }
        }
        let varies = |bits: &[u64]| {
            !bits.iter().map(|run| run.count_ones() as usize).sum::<usize>().is_multiple_of(words)
        };
        let (places, bits) = bits
            .into_iter()
            .enumerate()
            .rev()
            .filter(|column| keeps_constants || varies(&column.1))
            .unzip();
        Self { words, places, bits }
    }

    /// A run of the column that is `back` + 1 before `position`; zeros before the first.
    pub fn context(&self, position: usize, back: usize) -> &[u64] {
        position.checked_sub(back + 1).map_or(&[], |column| &self.bits[column])
    }

    /// Counts over every `step`th run. A context beyond `order` is taken as zero.
    fn count(&self, position: usize, contexts: [usize; 2], order: usize, step: usize) -> Model {
        let [first, second] = [0, 1]
            .map(|which| if which < order { self.context(position, contexts[which]) } else { &[] });
        // The words that have all the ones of each index.
        let mut counts = [0; 8];
        for at in (0..self.bits[position].len()).step_by(step) {
            let (own, a, b) = (
                self.bits[position][at],
                first.get(at).map_or(0, |run| *run),
                second.get(at).map_or(0, |run| *run),
            );
            counts[0] += 64.min(self.words - 64 * at);
            for (index, run) in
                [own, a, a & own, b, b & own, b & a, b & a & own].into_iter().enumerate()
            {
                counts[index + 1] += run.count_ones() as usize;
            }
        }
        for bit in [1, 2, 4] {
            (0..8)
                .filter(|index| index & bit == 0)
                .for_each(|index| counts[index] -= counts[index | bit]);
        }
        Model { contexts, counts }
    }

    /// Each position's model, with the contexts that leave the least entropy.
    pub fn models(&self, order: usize) -> Vec<Model> {
        let step = self.words.div_ceil(64 * SAMPLE);
        let model = |position: usize| {
            let reach = position.clamp(1, REACH);
            let firsts = 0..if order > 0 { reach } else { 1 };
            let pairs = firsts.flat_map(|first| {
                (0..if order > 1 { first.max(1) } else { 1 }).map(move |second| [first, second])
            });
            let costed = pairs
                .map(|contexts| (self.count(position, contexts, order, step).entropy(), contexts));
            self.count(
                position,
                costed.min_by(|a, b| a.0.total_cmp(&b.0)).map_or([0; 2], |best| best.1),
                order,
                1,
            )
        };
        (0..self.bits.len()).map(model).collect()
    }
}
