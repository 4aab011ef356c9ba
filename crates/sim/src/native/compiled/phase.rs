//! Finds the main phase of a design's work, such as a packet's payload. Much that varies over a whole
//! packet is constant within it.

use std::collections::HashMap;

use super::profile::{Assumptions, Event, Profile, Samples};
use super::tuner::Tuning;
use systole_hdl::graph::NodeId;

/// The values of some single-bit registers, which tell that a phase is on.
pub type Key = Vec<(NodeId, bool)>;

/// A single-bit register that seldom changes, with the numbers of its two events.
#[derive(Clone, Copy)]
struct Flag {
    node: NodeId,
    high: usize,
    changes: usize,
}

#[derive(Clone)]
pub struct Phase {
    pub key: Key,
    pub samples: Samples,
}

/// The phase that gains most from a routine of its own, beside the routine that assumes `common`. A
/// phase's gain is its edges, less what its switches cost, times the events that only it keeps
/// constant.
///
/// The search fixes one flag after another, always the one that loses the fewest edges.
pub fn find(profile: &Profile, common: &Assumptions, tuning: Tuning) -> Option<Phase> {
    let events = profile.events();
    let mut varying: Vec<usize> =
        (0..events.len()).filter(|event| !common.covers(events[*event])).collect();
    let (mut flags, free) = (flags(profile, &varying, tuning), varying.len());
    let mut phase = Phase { key: Key::new(), samples: profile.all() };
    // Those of its samples after which it goes on.
    let mut staying = profile.all();
    let mut edges = profile.edges(&phase.samples);
    let (mut best, mut best_gain) = (None, (tuning.least_gain * (edges * free) as f64) as usize);
    while edges * free > best_gain {
        let highs = flags.iter().map(|flag| (flag, profile.edges_with(flag.high, &phase.samples)));
        let Some((flag, high)) = highs.min_by_key(|(_, high)| (edges - high).min(*high)) else {
            break;
        };
        let is_high = 2 * high > edges;
        phase.key.push((flag.node, is_high));
        profile.narrow(&mut phase.samples, flag.high, is_high);
        profile.narrow(&mut staying, flag.high, is_high);
        edges = high.max(edges - high);

        for fixed in flags.extract_if(.., |flag| !profile.varies(flag.high, &phase.samples)) {
            profile.narrow(&mut staying, fixed.changes, false);
        }
        varying.retain(|event| profile.varies(*event, &phase.samples));
        let switches = edges - profile.edges(&staying);
        let gain = edges.saturating_sub(tuning.switch_cost * switches) * (free - varying.len());
        if gain > best_gain {
            (best, best_gain) = (Some(phase.clone()), gain);
        }
    }
    best
}

/// The flags whose value is among the `varying` events, and that change seldom enough to pay for a
/// switch.
fn flags(profile: &Profile, varying: &[usize], tuning: Tuning) -> Vec<Flag> {
    let (events, all) = (profile.events(), profile.all());
    let numbers: HashMap<Event, usize> = events.iter().copied().zip(0..).collect();
    let flag = |high: &usize| {
        let Event::High(node) = events[*high] else { return None };
        Some(Flag { node, high: *high, changes: *numbers.get(&Event::Changes(node))? })
    };
    let edges = profile.edges(&all);
    let is_slow = |flag: &Flag| tuning.switch_cost * profile.edges_with(flag.changes, &all) < edges;
    varying.iter().filter_map(flag).filter(is_slow).collect()
}
