//! Samples a running design, to learn which of its single bits and registers nearly never change.

use std::collections::VecDeque;

use super::arena::{Address, Arena};
use systole_hdl::graph::NodeId;

/// Something that is true or false in each cycle.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Event {
    /// This bit is set.
    High(NodeId),
    /// This register takes another value.
    Changes(NodeId),
}

/// What a routine may take for granted, as long as it checks it. Each has an entry for every node.
#[derive(PartialEq)]
pub struct Assumptions {
    /// The value of a single bit.
    pub bits: Vec<Option<bool>>,
    /// Whether it is a register that keeps its value.
    pub is_still: Vec<bool>,
}

impl Assumptions {
    pub fn none(nodes: usize) -> Self {
        Self { bits: vec![None; nodes], is_still: vec![false; nodes] }
    }

    pub fn covers(&self, event: Event) -> bool {
        match event {
            Event::High(node) => self.bits[node].is_some(),
            Event::Changes(node) => self.is_still[node],
        }
    }
}

/// The samples that a word holds, and the most such batches that are kept.
pub const BATCH: usize = 64;
const KEPT_BATCHES: usize = 256;

/// A general edge is sampled this many times as often as a steady one.
pub const STEADY_WEIGHT: usize = 32;

/// Some of a profile's samples: a word for each batch, with a bit for each sample.
pub type Samples = Vec<u64>;

struct Batch {
    /// For each event, a bit for each sample.
    truths: Vec<u64>,
    /// The samples of steady edges.
    steady: u64,
    /// The edges that each other sample stands for.
    weight: usize,
}

impl Batch {
    /// The edges that `samples` stand for.
    fn edges(&self, samples: u64) -> usize {
        let [all, steady] = [samples, samples & self.steady].map(|bits| bits.count_ones() as usize);
        self.weight * (all + (STEADY_WEIGHT - 1) * steady)
    }
}

pub struct Profile {
    events: Vec<Event>,
    /// Where the sampling routine leaves a byte for each.
    truths: Address,
    /// For each, a bit for each of the latest samples.
    latest: Vec<u64>,
    batches: VecDeque<Batch>,
}

impl Profile {
    pub fn new(events: Vec<Event>, truths: Address) -> Self {
        Self { latest: vec![0; events.len()], events, truths, batches: VecDeque::new() }
    }

    /// Takes the sample that the sampling routine has left.
    pub fn record(&mut self, arena: &mut Arena) {
        let truths = &arena.bytes()[self.truths.offset as usize..];
        for (latest, truth) in self.latest.iter_mut().zip(truths) {
            *latest = *latest << 1 | u64::from(*truth);
        }
    }

    /// Keeps the last `BATCH` samples.
    pub fn end_batch(&mut self, steady: u64, weight: usize) {
        self.batches.truncate(KEPT_BATCHES - 1);
        self.batches.push_front(Batch { truths: self.latest.clone(), steady, weight });
    }

    pub fn events(&self) -> &[Event] {
        &self.events
    }

    pub fn all(&self) -> Samples {
        vec![u64::MAX; self.batches.len()]
    }

    /// The edges that `samples` stand for.
    pub fn edges(&self, samples: &[u64]) -> usize {
        self.batches.iter().zip(samples).map(|(batch, among)| batch.edges(*among)).sum()
    }

    /// Those of them in which an event is true.
    pub fn edges_with(&self, event: usize, samples: &[u64]) -> usize {
        let edges = |(batch, among): (&Batch, &u64)| batch.edges(batch.truths[event] & among);
        self.batches.iter().zip(samples).map(edges).sum()
    }

    /// Whether an event is true in some of `samples` and false in others.
    pub fn varies(&self, event: usize, samples: &[u64]) -> bool {
        let (mut high, mut low) = (0, 0);
        self.batches.iter().zip(samples).any(|(batch, among)| {
            (high, low) = (high | batch.truths[event] & among, low | !batch.truths[event] & among);
            high != 0 && low != 0
        })
    }

    /// Keeps the samples in which an event is `truth`.
    pub fn narrow(&self, samples: &mut [u64], event: usize, truth: bool) {
        for (among, batch) in samples.iter_mut().zip(&self.batches) {
            *among &= if truth { batch.truths[event] } else { !batch.truths[event] };
        }
    }

    /// Assumes each bit that is wrong in at most the share `tolerance` of the edges of `samples`, not
    /// counting those in which an earlier bit is wrong. So what follows from a bit within a cycle is free.
    pub fn assumptions(&self, nodes: usize, tolerance: f64, mut samples: Samples) -> Assumptions {
        let (mut assumptions, mut all) = (Assumptions::none(nodes), self.edges(&samples));
        let tolerated = (tolerance * all as f64) as usize;
        for (at, event) in self.events.iter().enumerate() {
            let high = self.edges_with(at, &samples);
            let (is_high, wrong) = (2 * high > all, high.min(all - high));
            match *event {
                Event::High(node) if wrong <= tolerated => {
                    assumptions.bits[node] = Some(is_high);
                    all -= wrong;
                    self.narrow(&mut samples, at, is_high);
                }
                Event::High(_) => {}
                Event::Changes(node) => assumptions.is_still[node] = high <= tolerated,
            }
        }
        assumptions
    }
}
