//! Holds a core to its [`Bounds`], on the lengths and the data that are most likely to break them.

use systole_base::random::Random;

use super::samples::Samples;
use crate::cores::Facts;
use crate::{Bounds, Core, Design, Direction, Engine, Error, Result, Simulator};

/// The cycles that one run should take, where its packets allow.
const BUDGET: u64 = 20_000;
/// The bytes of the word in which narrower buses are framed and packed.
const WORD_BYTES: usize = 4;

#[derive(Clone, Copy, Debug)]
enum Pattern {
    Noise,
    Zeros,
    /// Every symbol in turn, so that each is as far back in a list or a window as can be.
    Cycle,
    /// One other symbol in each block, so that rotations differ as late as they can.
    LoneOne,
    TwoSymbols,
    /// Words of one letter, which are spelt in twice their length.
    Letters,
}

const PATTERNS: [Pattern; 6] = [
    Pattern::Noise,
    Pattern::Zeros,
    Pattern::Cycle,
    Pattern::LoneOne,
    Pattern::TwoSymbols,
    Pattern::Letters,
];

struct Hunt<'a> {
    core: &'a Core,
    direction: Direction,
    bounds: Bounds,
    facts: Facts,
    simulator: Simulator,
    random: Random,
}

impl Core {
    /// Hunts for packets on which one direction breaks its [`bounds`](Self::bounds), under the native
    /// engine. [`verify`](crate::verify) does this too.
    pub fn check_bounds(&self, direction: Direction) -> Result<()> {
        check(self, direction, &self.design(direction)?)
    }
}

/// Fails at the first run of back-to-back packets that is slower or larger than `core` declares.
pub fn check(core: &Core, direction: Direction, design: &Design) -> Result<()> {
    let (bounds, simulator) = (core.bounds(direction), Simulator::new(design, Engine::Native)?);
    let facts = core.facts();
    let thresholds = [facts.size, 2 * facts.size, facts.period, facts.threshold]
        .into_iter()
        .filter(|at| *at > 0);
    let lengths: Vec<usize> = (0..=2 * widest_beat(design) + 1)
        .chain(thresholds.flat_map(|at| at - 1..=at + 1))
        .filter(|length| *length <= facts.longest_packet)
        .collect();
    let long = ((BUDGET as f64 / bounds.cycles.per_byte) as usize).min(facts.longest_packet);
    let mut hunt = Hunt { core, direction, bounds, facts, simulator, random: Random::new(12) };
    for pattern in PATTERNS {
        lengths.iter().chain([&long]).try_for_each(|length| hunt.repeated(pattern, *length))?;
    }
    hunt.mixed(&lengths)
}

/// The bytes of the core's widest beat.
fn widest_beat(design: &Design) -> usize {
    let ports = design.inputs().into_iter().chain(design.outputs());
    let keeps = ports.filter(|port| port.name.ends_with("tkeep"));
    keeps.map(|port| port.width as usize).fold(WORD_BYTES, usize::max)
}

impl Hunt<'_> {
    fn packet(&mut self, pattern: Pattern, length: usize) -> Vec<u8> {
        let facts = &self.facts;
        let symbol = |at: usize| match pattern {
            Pattern::Noise => self.random.below(facts.alphabet),
            Pattern::Zeros => 0,
            Pattern::Cycle => facts.alphabet - 1 - at % facts.alphabet,
            Pattern::LoneOne => usize::from((at + 1).is_multiple_of(facts.size)),
            Pattern::TwoSymbols => self.random.below(2),
            Pattern::Letters if at.is_multiple_of(2) => usize::from(b'a') + self.random.below(26),
            Pattern::Letters => usize::from(b' ') + self.random.below(16),
        };
        (0..length).map(symbol).map(|symbol| (symbol % facts.alphabet) as u8).collect()
    }

    fn repeated(&mut self, pattern: Pattern, length: usize) -> Result<()> {
        let packet = self.packet(pattern, length);
        let one = Samples::of(self.core, vec![packet])?;
        let each = self.bounds.cycles.at(one.plain[0].len() as u64);
        let what = format!("packets of {length} bytes ({pattern:?})");
        let count = (BUDGET / each.max(1)).clamp(1, 16) as usize;
        let alone = self.run(&what, &one)?;
        let few = if count == 1 { alone } else { self.run(&what, &one.repeated(count))? };
        let more = self.run(&what, &one.repeated(2 * count))?;
        // The declared latency could hide a slow packet, so the further packets are checked without
        // it.
        within(
            &format!("{count} more {what} take"),
            more.saturating_sub(few),
            (count as u64 + 1) * each,
            "cycles",
        )
    }

    fn mixed(&mut self, lengths: &[usize]) -> Result<()> {
        let (mut packets, mut cycles) = (Vec::new(), 0);
        while cycles < 10 * BUDGET {
            let length = lengths[self.random.below(lengths.len())];
            let pattern = PATTERNS[self.random.below(PATTERNS.len())];
            packets.push(self.packet(pattern, length));
            cycles += 1 + self.bounds.cycles.at(length as u64);
        }
        self.run("packets of mixed lengths", &Samples::of(self.core, packets)?).map(drop)
    }

    /// The cycles that `samples` take.
    fn run(&mut self, what: &str, samples: &Samples) -> Result<u64> {
        let mut allowed = self.bounds.latency;
        for (plain, coded) in samples.plain.iter().zip(&samples.coded) {
            let largest = self.bounds.compressed.at(plain.len() as u64);
            within(
                &format!("one of the {what} compresses to"),
                coded.len() as u64,
                largest,
                "bytes",
            )?;
            allowed += self.bounds.cycles.at(plain.len() as u64);
        }
        let cycles = self.simulator.push(samples.ends(self.direction).0)?.1.cycles;
        within(&format!("{} {what} take", samples.plain.len()), cycles, allowed, "cycles")?;
        Ok(cycles)
    }
}

fn within(claim: &str, found: u64, allowed: u64, unit: &str) -> Result<()> {
    match found <= allowed {
        true => Ok(()),
        false => {
            Err(Error::Mismatch(format!("{claim} {found} {unit}, where {allowed} are declared")))
        }
    }
}
