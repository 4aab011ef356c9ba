//! Fewer assignments to registers, with the same effect.

use std::collections::HashSet;

use crate::graph::{Binary, Graph, NodeId, Op};
use crate::netlist::{Module, SignalId, Update};

/// Registers, each with the offset of a part that is assigned as one.
type Targets = HashSet<(SignalId, u32)>;

/// The module's updates, without those that a later one overrides or that only hold a value.
pub fn pruned(module: &Module) -> Vec<Update> {
    let mut updates = module.updates.clone();
    drop_overridden(&mut updates, &mut Targets::new());
    drop_holds(module, &mut updates, &mut Targets::new());
    updates
}

/// Drops the assignments that later ones override. `later` has what is assigned on every path after
/// these.
fn drop_overridden(updates: &mut Vec<Update>, later: &mut Targets) {
    updates.reverse();
    updates.retain_mut(|update| {
        if let Update::Assign { register, offset, .. } = update {
            return later.insert((*register, *offset));
        }
        let branch = |branch: &mut Vec<Update>| {
            let mut own = later.clone();
            drop_overridden(branch, &mut own);
            own
        };
        *later = update
            .branches_mut()
            .into_iter()
            .map(branch)
            .reduce(|a, b| &a & &b)
            .unwrap_or_default();
        true
    });
    updates.reverse();
}

/// Drops the assignments that only hold a value. `earlier` has what is assigned on some path before
/// these.
fn drop_holds(module: &Module, updates: &mut Vec<Update>, earlier: &mut Targets) {
    updates.retain_mut(|update| {
        if let Update::Assign { register, offset, value } = *update {
            let leaf = module.signals[register].leaf;
            let holds = value == leaf || module.graph.op(value) == Op::Slice(leaf, offset);
            if holds {
                return earlier.contains(&(register, offset));
            }
            earlier.insert((register, offset));
            return true;
        }
        let before = earlier.clone();
        for branch in update.branches_mut() {
            let mut own = before.clone();
            drop_holds(module, branch, &mut own);
            earlier.extend(own);
        }
        true
    });
}

/// Joins the assignments to neighbouring bits of a register, and the branches on one condition.
pub fn merged(updates: Vec<Update>, graph: &mut Graph) -> Vec<Update> {
    let mut joined: Vec<Update> = Vec::new();
    for update in updates {
        match (joined.last_mut(), update) {
            (Some(Update::If(test, then, otherwise)), Update::If(same, more, others))
                if *test == same =>
            {
                then.extend(more);
                otherwise.extend(others);
            }
            (_, update) => joined.push(update),
        }
    }
    for branch in joined.iter_mut().flat_map(Update::branches_mut) {
        *branch = merged(std::mem::take(branch), graph);
    }
    let are_assignments = |a: &Update, b: &Update| a.assignment().and(b.assignment()).is_some();
    let run = |run: &[Update]| match run[0] {
        Update::Assign { .. } => {
            merged_run(run.iter().filter_map(Update::assignment).collect(), graph)
        }
        _ => vec![restated(run[0].clone(), graph)],
    };
    joined.chunk_by(are_assignments).flat_map(run).collect()
}

/// An `if` in its plainest form.
fn restated(update: Update, graph: &mut Graph) -> Update {
    let Update::If(test, then, otherwise) = update else { return update };
    if let Some(case) = as_case(test, &then, &otherwise, graph) {
        return case;
    }
    match (&then[..], &otherwise[..]) {
        ([], _) => Update::If(graph.not(test), otherwise, then),
        ([Update::If(inner, body, none)], []) if none.is_empty() => {
            Update::If(graph.binary(Binary::And, test, *inner), body.clone(), otherwise)
        }
        _ => Update::If(test, then, otherwise),
    }
}

/// The `case` that an `if` is, if it and its `else` test one subject for different states.
fn as_case(test: NodeId, then: &[Update], otherwise: &[Update], graph: &Graph) -> Option<Update> {
    let state = |test: NodeId| match graph.op(test) {
        Op::Binary(Binary::Eq, subject, label)
            if matches!(graph.op(label), Op::Const(_, Some(_))) =>
        {
            Some((subject, label))
        }
        _ => None,
    };
    let (subject, label) = state(test)?;
    let rest = match otherwise {
        [Update::Case(same, arms)] if *same == subject => arms.clone(),
        [Update::If(next, body, last)] => {
            let (_, label) = state(*next).filter(|next| next.0 == subject)?;
            vec![(Some(label), body.clone()), (None, last.clone())]
        }
        _ => return None,
    };
    let is_new =
        rest.iter().filter_map(|arm| arm.0).all(|other| graph.value(other) != graph.value(label));
    is_new.then(|| Update::Case(subject, [vec![(Some(label), then.to_vec())], rest].concat()))
}

fn merged_run(mut run: Vec<(SignalId, u32, NodeId)>, graph: &mut Graph) -> Vec<Update> {
    let order: Vec<SignalId> = run.iter().map(|assignment| assignment.0).collect();
    // Stable, so that of two assignments to the same bits the later stays the later.
    run.sort_by_key(|(register, offset, _)| (order.iter().position(|id| id == register), *offset));
    let neighbours = run.chunk_by(|a, b| a.0 == b.0 && a.1 + graph.width(a.2) == b.1);
    let neighbours: Vec<_> = neighbours.collect();
    let assign = |parts: &[(SignalId, u32, NodeId)]| {
        let values: Vec<NodeId> = parts.iter().map(|part| part.2).collect();
        let value = if let [only] = values[..] { only } else { graph.join(&values) };
        Update::Assign { register: parts[0].0, offset: parts[0].1, value }
    };
    neighbours.into_iter().map(assign).collect()
}
