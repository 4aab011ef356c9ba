//! A design's steady routines, and the choice between them: one for its main phase, and a common one
//! for its other edges.

use super::arena::Arena;
use super::circuit::Circuit;
use super::phase::{self, Key};
use super::profile::{Assumptions, Profile};
use super::routine::Banks;
use super::steady::Steady;
use super::tuner::Tuning;
use crate::native::Backend;
use systole_hdl::graph::NodeId;

/// What each of the routines assumes.
#[derive(PartialEq)]
pub struct Specification {
    common: Assumptions,
    phase: Option<(Key, Assumptions)>,
}

impl Specification {
    pub fn of(profile: &Profile, nodes: usize, tuning: Tuning) -> Self {
        let common = profile.assumptions(nodes, tuning.tolerance, profile.all());
        let phase = phase::find(profile, &common, tuning)
            .map(|phase| (phase.key, profile.assumptions(nodes, tuning.tolerance, phase.samples)));
        Self { common, phase }
    }
}

struct PhaseRoutine {
    /// Where in a bank each register of its key is, and its value. The key only says when to try the
    /// routine, which checks its own assumptions.
    key: Vec<(usize, bool)>,
    steady: Steady,
}

impl PhaseRoutine {
    #[inline]
    fn is_on(&self, bank: &[u8]) -> bool {
        self.key.iter().all(|(offset, is_high)| (bank[*offset] & 1 == 1) == *is_high)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Common,
    Phase,
    /// The phase is on, but its routine has not done this edge. The common one may yet.
    Missed,
}

pub struct Specialised {
    common: Steady,
    phase: Option<PhaseRoutine>,
    turn: Turn,
}

impl Specialised {
    pub fn new(
        circuit: &Circuit,
        Specification { common, phase }: &Specification,
        backend: Backend,
        arena: &mut Arena,
    ) -> Option<Self> {
        let key = phase.iter().flat_map(|(key, _)| key);
        let watched: Vec<NodeId> = key.clone().map(|(node, _)| *node).collect();
        let common = Steady::new(circuit, common, &watched, backend, arena)?;
        let phase = phase.as_ref().and_then(|(_, assumptions)| {
            let offset = |node: &NodeId| circuit.layout.homes[node].offset as usize;
            // The last register to join the key is the likeliest to differ.
            let key = key.rev().map(|(node, is_high)| (offset(node), *is_high)).collect();
            Some(PhaseRoutine {
                key,
                steady: Steady::new(circuit, assumptions, &[], backend, arena)?,
            })
        });
        Some(Self { common, phase, turn: Turn::Common })
    }

    /// Does a clock edge with the routine that is meant for it, if its assumptions hold. If not,
    /// `try_again` must follow.
    #[inline]
    pub fn try_edge(&mut self, arena: &mut Arena, banks: Banks) -> bool {
        let Some(phase) = &mut self.phase else { return self.common.try_edge(arena, banks) };
        let was_on = self.turn == Turn::Phase;
        if was_on && phase.steady.try_edge(arena, banks) {
            return true;
        }
        if !phase.is_on(&arena.bytes()[banks.now..]) {
            self.turn = Turn::Common;
            return self.common.try_edge(arena, banks);
        }
        self.turn = Turn::Missed;
        if !was_on && !phase.steady.waits() {
            self.common.leave(arena, banks);
            if phase.steady.try_edge(arena, banks) {
                self.turn = Turn::Phase;
            }
        }
        self.turn == Turn::Phase
    }

    /// If this does no edge either, all the registers are in the present bank.
    pub fn try_again(&mut self, arena: &mut Arena, banks: Banks) -> bool {
        self.turn == Turn::Missed && self.common.try_edge(arena, banks)
    }

    /// Puts all the registers in the present bank.
    pub fn flush(&self, arena: &mut Arena, banks: Banks) {
        match &self.phase {
            Some(phase) if self.turn == Turn::Phase => phase.steady.flush(arena, banks),
            _ => self.common.flush(arena, banks),
        }
    }
}
