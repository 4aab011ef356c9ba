//! Each long block's own codes.
//!
//! ```text
//! histogram ─▶ weigher ─▶ ⋯ ─▶ doubler ─▶ ⋯ ─▶ filler ─▶ appraiser ─▶ FIFOs ─▶ loader
//! ```
//!
//! Four passes go over a block's symbols, one symbol a cycle. Each has its own logic, so they work on
//! different blocks at once. The first three never wait: a delay (`⋯`) lets each finish an alphabet
//! before the next starts on it. The loader waits until the coder has a free half of its tables.

mod appraiser;
mod header;
mod histogram;
mod lengths;
mod loader;

use super::super::LONG_BEATS;
use super::coder::TableEntry;
use super::slot::Slots;
use crate::cores::deflate::format::{DISTANCE_SYMBOLS, LITERAL_SYMBOLS};
use crate::stream::ElasticFifo;
use crate::stream::prelude::*;
use crate::stream::wide::Piece;
use appraiser::Appraiser;
use histogram::Histogram;
use lengths::LengthAssigner;
use loader::CodeLoader;

/// The longest code.
const LONGEST: usize = 14;
/// The cycles after an alphabet in which a pass sums it up.
const GAP: usize = 18;
const _: () = assert!(LITERAL_SYMBOLS + DISTANCE_SYMBOLS + 2 * GAP < LONG_BEATS);

record! {
    /// Where a symbol stands in a pass. An alphabet's symbols come in consecutive cycles.
    struct Turn {
        valid: bool,
        is_distance: bool,
        /// The symbol is its alphabet's last.
        is_last: bool,
    }
}

/// Counts each long block's symbols, builds its codes, and loads them if they pay.
#[block]
#[derive(LogicBlock, Default)]
pub struct Codes<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub valid: Signal<In, bool>,
    pub beat: Signal<In, Slots<N>>,
    /// For each long block, the bits that its own codes must stay under.
    pub has_budget: Signal<In, bool>,
    pub budget: Signal<In, Bits<18>>,
    /// Whether each long block uses its own codes, once they load.
    pub verdicts: Source<bool>,
    /// A long block has been coded, so its half of the tables is free.
    pub frees_bank: Signal<In, bool>,
    pub entry: Signal<Out, TableEntry>,
    pub header: Source<Piece<16>>,
    histogram: Histogram<N>,
    assigner: LengthAssigner,
    appraiser: Appraiser,
    /// These three FIFOs have room for all the long blocks that the block buffer can hold.
    lengths: ElasticFifo<Bits<4>>,
    counts: ElasticFifo<Bits<9>>,
    appraisals: ElasticFifo<bool>,
    loader: CodeLoader,
}

impl<const N: usize> Codes<N> {
    /// The FIFOs are sized for a block buffer of `beats`.
    pub fn new(beats: usize) -> Self {
        let blocks = beats / LONG_BEATS;
        Self {
            histogram: Histogram::new(),
            assigner: LengthAssigner::new(),
            appraiser: Appraiser::new(),
            lengths: ElasticFifo::holding(blocks * (LITERAL_SYMBOLS + DISTANCE_SYMBOLS)),
            counts: ElasticFifo::holding(blocks * 2 * LONGEST),
            appraisals: ElasticFifo::holding(blocks),
            loader: CodeLoader::new(),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const N: usize> Logic for Codes<N> {
    fn update(&mut self) {
        wire_up!(self);
        self.histogram.valid.next = self.valid.val();
        self.histogram.beat.next = self.beat.val();
        self.assigner.counted.next = self.histogram.counted.val();
        self.appraiser.sized.next = self.assigner.sized.val();
        self.appraiser.has_budget.next = self.has_budget.val();
        self.appraiser.budget.next = self.budget.val();

        self.lengths.push.next = self.assigner.sized.val().turn.valid;
        self.lengths.beat.next = self.assigner.sized.val().length;
        self.counts.push.next = self.appraiser.has_count.val();
        self.counts.beat.next = self.appraiser.count.val();
        self.appraisals.push.next = self.appraiser.has_verdict.val();
        self.appraisals.beat.next = self.appraiser.pays.val();
        Source::<Bits<4>>::join(&mut self.lengths.source, &mut self.loader.lengths);
        Source::<Bits<9>>::join(&mut self.counts.source, &mut self.loader.counts);
        Source::<bool>::join(&mut self.appraisals.source, &mut self.loader.appraisals);

        self.loader.frees_bank.next = self.frees_bank.val();
        self.entry.next = self.loader.entry.val();
        Source::<bool>::link(&mut self.verdicts, &mut self.loader.verdicts);
        Source::<Piece<16>>::link(&mut self.header, &mut self.loader.header);
    }
}
