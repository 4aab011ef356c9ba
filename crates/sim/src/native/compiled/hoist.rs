//! Moves what cannot change from one steady edge to the next out of the edge's program.

use std::collections::{HashMap, HashSet};

use super::arena::{Address, Arena, size_of_word};
use super::program::{Action, Program, Step, Store, Test, Value};

/// Returns what was moved: a program that must pass before `edge` may run. `still` are the registers
/// that are expected to keep their values.
pub fn hoist(
    edge: &mut Program,
    still: &HashSet<Address>,
    inputs: &HashSet<Address>,
    arena: &mut Arena,
) -> Program {
    let varies = varying(edge, still, inputs);
    let (steps, possible) = (edge.steps.clone(), edge.possible.clone());
    let mut enter = Program { steps, possible, ..Program::default() };
    (edge.checks, enter.checks) =
        edge.checks.iter().partition(|test| varies.values[test.a] || varies.values[test.b]);
    let settled: Vec<Store>;
    (edge.stores, settled) =
        edge.stores.iter().partition(|store| varies.registers.contains(&store.to.now()));
    for Store { size, to, value } in settled {
        if edge.steps[value] != Step::Word(to.now()) {
            let held = enter.word(size, to.now());
            enter.checks.push(Test::equal(held, value));
        }
    }
    for value in invariants_read(edge, &varies) {
        let width = u64::BITS - edge.possible[value].leading_zeros();
        let (size, to) = (size_of_word(width), arena.word_of(width, 0));
        enter.stores.push(Store { size, to, value });
        edge.steps[value] = Step::Word(to);
    }
    enter
}

/// Which values may differ from one edge to the next, and which registers.
struct Varying {
    values: Vec<bool>,
    registers: HashSet<Address>,
}

fn varying(edge: &Program, still: &HashSet<Address>, inputs: &HashSet<Address>) -> Varying {
    let holds = |store: &Store| edge.steps[store.value] == Step::Word(store.to.now());
    let changed = edge.stores.iter().filter(|store| !holds(store)).map(|store| store.to.now());
    let mut registers: HashSet<Address> = changed.filter(|home| !still.contains(home)).collect();
    let mut users = vec![Vec::new(); edge.steps.len()];
    let (mut words, mut pending) = (HashMap::new(), Vec::new());
    for (value, step) in edge.steps.iter().enumerate() {
        step.operands().into_iter().for_each(|operand| users[operand].push(value));
        let is_source = match step {
            Step::Word(home) => {
                words.insert(*home, value);
                inputs.contains(home) || registers.contains(home)
            }
            Step::Element(_, _, 1..) => true,
            Step::Element(array, ..) => edge.writes.iter().any(|write| write.array == *array),
            step => matches!(step, Step::Lane(_) | Step::Signs(_)),
        };
        pending.extend(is_source.then_some(value));
    }
    let mut takers = vec![Vec::new(); edge.steps.len()];
    edge.stores.iter().for_each(|store| takers[store.value].push(store.to.now()));
    let mut values = vec![false; edge.steps.len()];
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut values[value], true) {
            pending.extend(&users[value]);
            pending.extend(takers[value].iter().filter_map(|home| words.get(home)));
            registers.extend(&takers[value]);
        }
    }
    Varying { values, registers }
}

/// The computed values that do not vary, but that something which varies needs.
fn invariants_read(edge: &Program, varies: &Varying) -> Vec<Value> {
    let checks = edge.checks.iter().copied().map(Action::Check);
    let writes = edge.writes.iter().copied().map(Action::Write);
    let actions = checks.chain(writes).chain(edge.array_actions.iter().cloned());
    let mut pending: Vec<Value> = actions.flat_map(|one| one.operands(&edge.steps)).collect();
    pending.extend(edge.stores.iter().map(|store| store.value));
    let (mut is_seen, mut invariants) = (vec![false; edge.steps.len()], Vec::new());
    while let Some(value) = pending.pop() {
        match edge.steps[value] {
            step if std::mem::replace(&mut is_seen[value], true) || step.is_leaf() => {}
            step if varies.values[value] => pending.extend(step.operands()),
            _ => invariants.push(value),
        }
    }
    invariants
}
