//! Samples a running design, and compiles its steady routines anew as the samples mount up.
//!
//! Most samples are of edges that broke an assumption. So the worst assumptions are soon found, and
//! the tuning costs little once few are broken. It depends on the design's values alone.

use super::arena::Arena;
use super::circuit::Circuit;
use super::plan::Planner;
use super::profile::{Assumptions, BATCH, Profile, STEADY_WEIGHT};
use super::routine::{Banks, Routine};
use super::specialised::{Specialised, Specification};
use crate::native::Backend;
use systole_base::random::Random;

/// The most general edges between samples, on average.
const LONGEST_STRIDE: usize = 1024;

/// How eagerly an engine specialises.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The edges before the first sample. Many short runs end sooner.
    pub delay: usize,
    /// The general edges between samples, on average. That grows with each compilation.
    pub stride: usize,
    /// The batches of 64 samples between compilations.
    pub batches: usize,
    /// The share of the edges in which a bit may break an assumption about it.
    pub tolerance: f64,
    /// A phase gets its own routine if that fixes this share of what the common one leaves to vary,
    /// over all edges.
    pub least_gain: f64,
    /// The edges in a phase that it takes to pay for entering and leaving it.
    pub switch_cost: usize,
}

impl Tuning {
    pub fn of(backend: Backend) -> Self {
        let tuning = Self {
            delay: 2000,
            stride: 16,
            batches: 4,
            tolerance: 0.0005,
            least_gain: 0.15,
            switch_cost: 16,
        };
        match backend {
            // Cranelift takes several times as long to compile.
            Backend::Cranelift => Self { delay: 10_000, stride: 32, batches: 8, ..tuning },
            _ => tuning,
        }
    }
}

struct Sampler {
    routine: Routine,
    profile: Profile,
    /// The bytes of the arena that the general routine needs. All beyond them belongs to the steady
    /// routines.
    kept: usize,
}

impl Sampler {
    fn new(circuit: &Circuit, backend: Backend, arena: &mut Arena) -> Option<Self> {
        let none = Assumptions::none(circuit.flat.graph.len());
        let (program, profile) = Planner::new(circuit, &none, arena).sampler();
        let routine = Routine::new(backend, &program, arena)?;
        Some(Self { routine, profile, kept: arena.used() })
    }
}

pub struct Tuner {
    backend: Backend,
    tuning: Tuning,
    routines: Option<Specialised>,
    specification: Option<Specification>,
    sampler: Option<Sampler>,
    samples: usize,
    /// A bit for each of the latest samples, set if its edge was steady.
    were_steady: u64,
    /// The edges until one of any kind is sampled, and the general edges until one of those is.
    edges_left: usize,
    misses_left: usize,
    /// Varies the sampling times, so that they do not keep step with a period of the design's.
    jitter: Random,
}

impl Tuner {
    pub fn new(backend: Backend, tuning: Tuning) -> Self {
        Self {
            backend,
            tuning,
            routines: None,
            specification: None,
            sampler: None,
            samples: 0,
            were_steady: 0,
            edges_left: tuning.delay + 1,
            misses_left: tuning.delay + 1,
            jitter: Random::new(0),
        }
    }

    /// Does a clock edge if it is steady. If not, all the registers are in the present bank.
    #[inline]
    pub fn try_edge(&mut self, circuit: &Circuit, arena: &mut Arena, banks: Banks) -> bool {
        self.edges_left -= 1;
        let is_sampled = self.edges_left == 0;
        if is_sampled {
            self.edges_left = self.about(STEADY_WEIGHT * self.tuning.stride);
            self.sample(circuit, arena, banks);
        }
        let routines = self.routines.as_mut();
        if routines.is_some_and(|routines| routines.try_edge(arena, banks)) {
            self.were_steady |= u64::from(is_sampled);
            return true;
        }
        self.misses_left -= 1;
        if self.misses_left == 0 {
            self.misses_left = self.about(self.tuning.stride);
            self.sample(circuit, arena, banks);
        }
        self.routines.as_mut().is_some_and(|routines| routines.try_again(arena, banks))
    }

    /// Puts all the registers in the present bank.
    pub fn flush(&self, arena: &mut Arena, banks: Banks) {
        if let Some(routines) = &self.routines {
            routines.flush(arena, banks);
        }
    }

    fn about(&mut self, mean: usize) -> usize {
        1 + self.jitter.below(2 * mean - 1)
    }

    #[cold]
    fn sample(&mut self, circuit: &Circuit, arena: &mut Arena, banks: Banks) {
        self.flush(arena, banks);
        if self.samples == 0 {
            self.sampler = Sampler::new(circuit, self.backend, arena);
        } else if self.samples.is_multiple_of(BATCH) {
            self.end_batch(circuit, arena);
        }
        if let Some(sampler) = &mut self.sampler {
            sampler.routine.run(arena, banks);
            sampler.profile.record(arena);
        }
        (self.samples, self.were_steady) = (self.samples + 1, self.were_steady << 1);
    }

    fn end_batch(&mut self, circuit: &Circuit, arena: &mut Arena) {
        let Some(Sampler { profile, kept, .. }) = &mut self.sampler else { return };
        let Tuning { stride, batches, .. } = self.tuning;
        profile.end_batch(self.were_steady, stride);
        if !self.samples.is_multiple_of(BATCH * batches) {
            return;
        }
        self.tuning.stride = LONGEST_STRIDE.min(stride + stride.div_ceil(4));
        let specification = Specification::of(profile, circuit.flat.graph.len(), self.tuning);
        if self.specification.as_ref() != Some(&specification) {
            arena.truncate(*kept);
            self.routines = Specialised::new(circuit, &specification, self.backend, arena);
            self.specification = Some(specification);
        }
    }
}
