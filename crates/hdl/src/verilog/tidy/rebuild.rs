//! Builds a module's graph anew, with each node at the width that is kept of it.

use std::collections::HashMap;
use std::convert::Infallible;

use super::banks::Banks;
use super::widths::Widths;
use crate::bit_string::BitString;
use crate::graph::{Binary, Graph, NodeId, Op, mask};
use crate::netlist::{Module, Role, Signal, SignalId, Source, Update};

pub fn rebuild(old: &Module, updates: &[Update], widths: &Widths, banks: &Banks) -> Module {
    let (graph, made) = (Graph::default(), vec![None; old.graph.len()]);
    let mut builder = Builder { old, widths, graph, made, places: HashMap::new() };
    let mut signals = builder.declare(banks);
    for node in (0..old.graph.len()).filter(|node| widths.kept[*node] > 0) {
        builder.made[node] = builder.made[node].or_else(|| builder.make(node));
    }
    signals.iter_mut().for_each(|signal| builder.define(signal));
    let mut instances = old.instances.clone();
    for link in instances.iter_mut().flat_map(|instance| &mut instance.links) {
        if let Source::Node(node) = &mut link.source {
            *node = builder.whole(*node);
        }
    }
    let memories = old.memories.iter().map(|memory| {
        let Ok(memory) = memory.try_map(|node| Ok::<_, Infallible>(builder.whole(node)));
        memory
    });
    let memories = memories.collect();
    let updates = builder.statements(updates);
    let (path, labels) = (old.path.clone(), old.labels.clone());
    Module { path, signals, labels, graph: builder.graph, memories, instances, updates, ..*old }
}

struct Builder<'a> {
    old: &'a Module,
    widths: &'a Widths<'a>,
    graph: Graph,
    /// For each old node, a new one with at least its kept bits.
    made: Vec<Option<NodeId>>,
    /// For each register in a bank, the bank's signal and its offset there.
    places: HashMap<SignalId, (SignalId, u32)>,
}

impl Builder<'_> {
    /// The signals at their new widths, with their roles still on the old graph.
    fn declare(&mut self, banks: &Banks) -> Vec<Signal> {
        let (old, kept) = (self.old, |id: &SignalId| self.widths.kept[self.old.signals[*id].leaf]);
        let mut signals = old.signals.clone();
        for (id, signal) in signals.iter_mut().enumerate() {
            if matches!(signal.role, Role::Wire(_) | Role::Register { .. }) {
                signal.width = kept(&id).max(1);
            }
        }
        for (name, bank) in banks {
            let mut offset = 0;
            for id in bank {
                self.places.insert(*id, (bank[0], offset));
                offset += kept(id);
            }
            (signals[bank[0]].name, signals[bank[0]].width) = (name.clone(), offset);
        }
        for (id, signal) in signals.iter_mut().enumerate() {
            signal.leaf = self.graph.add(Op::Signal(id), signal.width);
        }
        for (id, signal) in old.signals.iter().enumerate().filter(|(id, _)| kept(id) > 0) {
            self.made[signal.leaf] = Some(match self.places.get(&id) {
                Some((bank, offset)) => self.graph.slice(signals[*bank].leaf, *offset, kept(&id)),
                None => signals[id].leaf,
            });
        }
        signals
    }

    fn define(&mut self, signal: &mut Signal) {
        let is_read = |builder: &Self| builder.made.contains(&Some(signal.leaf));
        signal.role = match &signal.role {
            Role::Output(node) => Role::Output(self.whole(*node)),
            Role::Wire(node) => Role::Wire(match self.made[*node] {
                // It only lends its name to the node.
                Some(made) if !is_read(self) => made,
                _ => self.low(*node, signal.width),
            }),
            Role::Register { initial, .. } => {
                let narrowed = |value: &BitString| value.slice(0..signal.width);
                Role::Register { next: signal.leaf, initial: initial.as_ref().map(narrowed) }
            }
            role => role.clone(),
        };
    }

    /// The low `width` bits of an old node.
    fn low(&mut self, node: NodeId, width: u32) -> NodeId {
        match (self.old.graph.op(node), self.made[node]) {
            (Op::Const(value, label), _) => {
                let label = label.filter(|_| value <= mask(width));
                self.graph.add(Op::Const(value & mask(width), label), width)
            }
            (_, Some(made)) => self.graph.slice(made, 0, width),
            (_, None) => self.graph.constant(0, width),
        }
    }

    fn whole(&mut self, node: NodeId) -> NodeId {
        self.low(node, self.old.graph.width(node))
    }

    /// All the bits of an old node that can be other than zero.
    fn significant(&mut self, node: NodeId) -> NodeId {
        self.low(node, self.widths.possible[node].max(1))
    }

    fn bits(&mut self, node: NodeId, offset: u32, width: u32) -> NodeId {
        let low = self.low(node, offset + width);
        self.graph.slice(low, offset, width)
    }

    fn make(&mut self, node: NodeId) -> Option<NodeId> {
        let (old, kept) = (&self.old.graph, self.widths.kept[node]);
        Some(match old.op(node) {
            Op::Const(..) | Op::Signal(_) => return None,
            Op::Slice(a, offset) => self.bits(a, offset, kept),
            Op::Concat(_, low) if kept <= old.width(low) => self.low(low, kept),
            Op::Concat(high, low) => {
                let parts = [self.whole(low), self.low(high, kept - old.width(low))];
                self.graph.join(&parts)
            }
            Op::Lookup(table, address) => {
                let address = self.whole(address);
                self.graph.add(Op::Lookup(table, address), old.width(node))
            }
            Op::Parity(a) => {
                let a = self.significant(a);
                self.graph.add(Op::Parity(a), 1)
            }
            Op::Not(a) => {
                let a = self.low(a, kept);
                self.graph.not(a)
            }
            Op::Mux(test, a, b) => {
                let (test, a, b) = (self.low(test, 1), self.low(a, kept), self.low(b, kept));
                self.graph.mux(test, a, b)
            }
            Op::Binary(op, a, amount) if op.shifts() => self.shift(op, a, amount, kept),
            Op::Binary(op, a, b) => {
                let compared = self.widths.possible[a].max(self.widths.possible[b]).max(1);
                let [a, b] =
                    [a, b].map(|side| self.low(side, if op.compares() { compared } else { kept }));
                let joined = matches!(op, Binary::Or | Binary::Xor).then(|| self.interleaved(a, b));
                joined.flatten().unwrap_or_else(|| self.graph.binary(op, a, b))
            }
        })
    }

    fn shift(&mut self, op: Binary, a: NodeId, amount: NodeId, kept: u32) -> NodeId {
        match (op, self.old.graph.value(amount)) {
            (Binary::Shr, Some(places)) => self.bits(a, places as u32, kept),
            (_, Some(places)) if places >= u64::from(kept) => self.graph.constant(0, kept),
            (_, Some(places)) => {
                let parts =
                    [self.graph.constant(0, places as u32), self.low(a, kept - places as u32)];
                self.graph.join(&parts)
            }
            (_, None) => {
                let a = if op == Binary::Shl { self.low(a, kept) } else { self.significant(a) };
                let amount = self.significant(amount);
                let shifted = self.graph.binary(op, a, amount);
                self.graph.slice(shifted, 0, kept)
            }
        }
    }

    /// The concatenation that the OR of two values is, if each has zeros wherever the other has not.
    fn interleaved(&mut self, a: NodeId, b: NodeId) -> Option<NodeId> {
        let graph = &mut self.graph;
        let mut cuts = vec![0];
        for side in [a, b] {
            let mut end = 0;
            cuts.extend(graph.parts(side).into_iter().map(|part| {
                end += graph.width(part);
                end
            }));
        }
        cuts.sort_unstable();
        cuts.dedup();
        let piece = |cut: &[u32]| {
            let [a, b] = [a, b].map(|side| graph.slice(side, cut[0], cut[1] - cut[0]));
            (graph.value(a) == Some(0)).then_some(b).or((graph.value(b) == Some(0)).then_some(a))
        };
        let pieces = cuts.windows(2).map(piece).collect::<Option<Vec<_>>>()?;
        Some(graph.join(&pieces))
    }

    fn statements(&mut self, updates: &[Update]) -> Vec<Update> {
        updates.iter().flat_map(|update| self.statement(update)).collect()
    }

    fn statement(&mut self, update: &Update) -> Vec<Update> {
        let statement = match update {
            Update::Assign { register, offset, value } => {
                let kept = self.widths.kept[self.old.signals[*register].leaf];
                let width = kept.saturating_sub(*offset).min(self.old.graph.width(*value));
                let (register, start) =
                    self.places.get(register).copied().unwrap_or((*register, 0));
                let assign = |width| Update::Assign {
                    register,
                    offset: start + offset,
                    value: self.low(*value, width),
                };
                return Some(width).filter(|width| *width > 0).map(assign).into_iter().collect();
            }
            Update::If(test, then, otherwise) => {
                let test = self.low(*test, 1);
                match self.graph.value(test) {
                    Some(known) => {
                        return self.statements(if known == 1 { then } else { otherwise });
                    }
                    None => Update::If(test, self.statements(then), self.statements(otherwise)),
                }
            }
            Update::Case(subject, arms) => self.case(*subject, arms),
        };
        let is_empty = statement.branches().iter().all(|branch| branch.is_empty());
        if is_empty { Vec::new() } else { vec![statement] }
    }

    /// Rebuilds a `case`, without the arms that cannot be reached.
    fn case(&mut self, subject: NodeId, arms: &[(Option<NodeId>, Vec<Update>)]) -> Update {
        let subject = self.significant(subject);
        let (width, mut seen, mut kept) = (self.graph.width(subject), Vec::new(), Vec::new());
        for (at, (label, body)) in arms.iter().enumerate() {
            let value = label.and_then(|label| self.old.graph.value(label));
            let is_possible = value <= Some(mask(width)) && !seen.contains(&value);
            if is_possible || at + 1 == arms.len() {
                let label = label.filter(|_| is_possible).map(|label| self.low(label, width));
                kept.push((label, self.statements(body)));
            }
            seen.push(value);
        }
        Update::Case(subject, kept)
    }
}
