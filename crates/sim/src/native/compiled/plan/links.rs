//! Plans an array's links: the nodes in which each lane comes from a place of its own.

use super::Planner;
use crate::native::compiled::arena::VECTOR;
use crate::native::compiled::program::{Action, Lanes, Loop, Step, Store, Term, Value};
use systole_hdl::flatten::{Leaf, Pick};
use systole_hdl::graph::{NodeId, Op, mask};

/// A run of at least this many neighbouring lanes is copied by a loop.
const SHORTEST_RUN: usize = 4;

impl<'a> Planner<'a> {
    /// A chain's link is its source at another offset, with the end's value in a spare lane.
    pub(super) fn gather(&mut self, node: NodeId, picks: &[Pick]) {
        let (size, lanes) = (self.sizes.bytes[node], picks.len());
        let shift = |lane: usize| match picks[lane] {
            Pick::Lane(source, from) if self.sizes.arrays[source] == self.sizes.arrays[node] => {
                Some((source, (from as isize - lane as isize) * size as isize))
            }
            _ => None,
        };
        let main = shift(lanes / 2).filter(|(source, bytes)| {
            bytes.unsigned_abs() <= VECTOR && !self.by_lane.contains_key(source)
        });
        let Some((source, bytes)) = main else {
            let values = picks.iter().map(|pick| self.picked(node, *pick)).collect();
            self.by_lane.insert(node, values);
            return;
        };
        let odd: Vec<usize> = (0..lanes).filter(|lane| shift(*lane) != main).collect();
        let shifted = self.vectors[&source].plus(bytes);
        // A link may lie on its source's lanes, and so has none to spare.
        let is_spare = |lane: &usize| {
            !(0..(lanes * size) as isize).contains(&((lane * size) as isize + bytes))
                && self.picks_of(source).is_none()
                && !self.guards.contains(&self.lane(shifted, node, *lane))
        };
        let home = if odd.iter().all(is_spare) { shifted } else { self.room(node) };
        if home != shifted {
            let terms = vec![Term::Lanes(shifted), Term::Store(home, 0)];
            self.act(Action::Loop(Loop { terms, size, lanes }));
        }
        self.vectors.insert(node, home);
        for lane in odd {
            self.guards.insert(self.lane(home, node, lane));
            self.copy_lane(node, lane, picks[lane]);
        }
    }

    fn picked(&mut self, node: NodeId, pick: Pick) -> Value {
        match pick {
            Pick::Number(number) => self.builder.number(number & mask(self.flat.graph.width(node))),
            Pick::Lane(source, from) => self.read(source, from),
        }
    }

    /// The source of each lane, if `node` is a link.
    pub(super) fn picks_of(&self, node: NodeId) -> Option<&'a [Pick]> {
        let Op::Signal(leaf) = self.flat.graph.op(node) else { return None };
        if let Leaf::Gather(picks) = &self.flat.leaves[leaf] { Some(picks) } else { None }
    }

    /// The lanes from `pick` on, if they are in memory as `node` would hold them.
    fn alike(&mut self, node: NodeId, pick: Pick) -> Option<Lanes> {
        let Pick::Lane(source, from) = pick else { return None };
        let is_alike = self.flat.lanes[source].is_some()
            && self.vectors.contains_key(&source)
            && self.sizes.bytes[source] == self.sizes.bytes[node];
        is_alike.then(|| self.lanes_from(source, from))
    }

    fn copy_lane(&mut self, node: NodeId, lane: usize, pick: Pick) {
        let Some(from) = self.alike(node, pick) else {
            let value = self.picked(node, pick);
            return self.write(node, lane, value);
        };
        let value = self.builder.add(Step::Lane(from), mask(self.lane_width(node)));
        let to = self.lane(self.vectors[&node], node, lane);
        self.act(Action::Store(Store { size: from.size, to, value }));
    }

    /// The bits that may be set in a lane.
    fn lane_width(&self, node: NodeId) -> u32 {
        match self.flat.graph.width(node) {
            1 => 8 * self.sizes.bytes[node] as u32,
            width => width,
        }
    }

    /// From the lowest lane up, so that what a run's last pass writes beyond it is written again.
    pub(super) fn copy_runs(&mut self, node: NodeId, picks: &[Pick]) {
        let follows = |a: &Pick, b: &Pick| matches!((*a, *b), (Pick::Lane(x, low), Pick::Lane(y, high)) if (x, low + 1) == (y, high));
        let mut lane = 0;
        for run in picks.chunk_by(follows) {
            match self.alike(node, run[0]).filter(|_| run.len() >= SHORTEST_RUN) {
                Some(Lanes { start, size, .. }) => {
                    let to = self.lane(self.vectors[&node], node, lane);
                    let terms = vec![Term::Lanes(start), Term::Store(to, 0)];
                    self.act(Action::Loop(Loop { terms, size, lanes: run.len() }));
                }
                None => (0..run.len()).for_each(|at| self.copy_lane(node, lane + at, run[at])),
            }
            lane += run.len();
        }
    }
}
