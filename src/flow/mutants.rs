//! Evidence that the conformance suite can fail: break the netlist, and see whether it notices.

use std::sync::Arc;

use super::conformance::{FAULTY_STREAMS, Subject, VALID_STREAMS};
use super::faults::{Trials, outcome};
use super::foreign;
use super::samples::{bursts, compressed, text, word};
use crate::{Check, Core, Direction, Engine, Error, Result};
use systole_base::random::Random;
use systole_hdl::flatten::Flat;
use systole_hdl::graph::{Binary, NodeId, Op};

/// A mutant that passes the suite gets further runs, each with its own stalls and random packets.
const ROUNDS: u64 = 4;
const PACKETS: usize = 80;

/// What became of a design's mutants.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mutants {
    /// Those that the conformance suite refused.
    pub caught: usize,
    /// Those that it passed, but that fail on other packets: what was changed in each.
    pub missed: Vec<String>,
    /// Those that gave the right bytes in every run.
    pub harmless: usize,
}

impl Mutants {
    /// It fails if fewer than 95 % of the mutants that change behaviour were caught.
    pub fn check(&self, direction: Direction) -> Check {
        let (caught, harmful) = (self.caught, self.caught + self.missed.len());
        let name = format!(
            "{direction}: caught {caught} of {harmful} mutants that change behaviour; {} more showed no change",
            self.harmless
        );
        Check::new(
            name,
            if 100 * caught >= 95 * harmful {
                Ok(())
            } else {
                Err(Error::Mismatch(format!("missed {}", self.missed.join("; "))))
            },
        )
    }
}

/// A change to one node, and its name.
fn mutation(flat: &Flat, node: NodeId, random: &mut Random) -> Option<(Op, &'static str)> {
    use Binary::*;
    let flips = [
        (And, Or),
        (Or, And),
        (Xor, Or),
        (Add, Sub),
        (Sub, Add),
        (Shl, Shr),
        (Shr, Shl),
        (Eq, Ne),
        (Ne, Eq),
        (Lt, Le),
        (Le, Lt),
        (Gt, Ge),
        (Ge, Gt),
    ];
    Some(match (flat.graph.op(node), random.below(4)) {
        (Op::Mux(reset, _, held), _) if reset == flat.inputs[0] => {
            (Op::Mux(reset, held, held), "a dropped reset")
        }
        (Op::Mux(test, a, b), choice) => {
            (Op::Mux(test, [a, b][choice % 2], [a, b][choice % 2]), "a stuck select")
        }
        (Op::Binary(_, a, _), stuck @ 0..2) if flat.graph.width(node) == 1 => {
            (Op::Binary([Eq, Ne][stuck], a, a), "a stuck bit")
        }
        (Op::Binary(op, a, b), _) => {
            (Op::Binary(flips.iter().find(|flip| flip.0 == op)?.1, a, b), "a flipped operator")
        }
        _ => return None,
    })
}

/// Random packets, good and damaged, which owe nothing to the suite's own. A standard format also gets
/// as many foreign streams as the suite has, from other seeds. `round` counts from 1.
fn other_trials(core: &Core, direction: Direction, round: u64) -> Result<Trials> {
    let (mut random, facts) = (Random::new(76 + round), core.facts());
    let trial = |_| {
        let (longest, few) = (2 << random.below(16), 1 + random.below(facts.alphabet));
        let (length, mut packet) = (random.below(longest), Vec::new());
        while packet.len() < length {
            let (size, start) = (1 << random.below(12), random.below(packet.len() + 1));
            packet.extend(match random.below(5) {
                0 if facts.block > 1 => bursts(core, &mut random, size),
                0 => text(core, size),
                1 => random.bytes(size, few),
                2 => random.bytes(1, few).repeat(size),
                3 => packet[start..].iter().copied().take(size).collect(),
                _ => (0..size / 4).flat_map(|_| word(&mut random, facts.alphabet)).collect(),
            });
        }
        packet.truncate(length);
        packet = facts.sample.fold(&packet);
        if direction == Direction::Decode {
            packet.truncate(facts.longest_packet);
            packet = compressed(core, &packet)?;
        }
        if !packet.is_empty() && random.below(3) == 0 {
            let at = random.below(packet.len());
            packet[at] = random.word() as u8;
        }
        Ok((packet.clone(), outcome(core, direction, &packet)?))
    };
    let mut trials = (0..PACKETS).map(trial).collect::<Result<Trials>>()?;
    let seeds = |count: u64| round * count..(round + 1) * count;
    trials.extend(foreign::valid(core, direction, seeds(VALID_STREAMS))?);
    if direction == Direction::Decode {
        trials.extend(foreign::faulty(core, seeds(FAULTY_STREAMS))?);
    }
    Ok(trials)
}

/// Makes `count` seeded mutants of one direction of a stream core, each with one operator flipped,
/// one reset dropped or one bit stuck, and runs the native checks of [`verify`](crate::verify) on each.
pub fn mutate(core: &Core, direction: Direction, count: usize) -> Result<Mutants> {
    if core.coprocessor().is_some() {
        return Err(Error::Usage("only stream cores are mutated".into()));
    }
    let subject = Subject::new(core, direction)?;
    let rounds = (1..=ROUNDS).map(|round| other_trials(core, direction, round));
    let rounds = rounds.collect::<Result<Vec<Trials>>>()?;
    let is_sound = |subject: &Subject| {
        rounds.iter().zip(20..).try_for_each(|(trials, seed)| {
            subject.run(&mut subject.simulator(Engine::Native, Some(seed))?, trials).map(drop)
        })
    };
    subject.behaves().and_then(|()| is_sound(&subject))?;
    let (flat, mut random, mut mutants) =
        (subject.design.flat.clone(), Random::new(1), Mutants::default());
    let is_used = flat.cone(flat.roots());
    while mutants.caught + mutants.missed.len() + mutants.harmless < count {
        let node = random.below(flat.graph.len());
        let Some((op, kind)) = mutation(&flat, node, &mut random).filter(|_| is_used[node]) else {
            continue;
        };
        let mut mutant = subject.clone();
        Arc::make_mut(&mut mutant.design.flat).graph.replace(node, op);
        if mutant.behaves().is_err() {
            mutants.caught += 1;
        } else if is_sound(&mutant).is_ok() {
            mutants.harmless += 1;
        } else {
            let near = flat.probes.iter().min_by_key(|probe| probe.words[0].abs_diff(node));
            mutants.missed.push(format!("{kind} near {}", near.map_or("", |probe| &probe.name)));
        }
    }
    Ok(mutants)
}
