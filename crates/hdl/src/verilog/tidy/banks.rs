//! Finds the vectors of registers that are shift registers. Each is written as one wide register.

use std::collections::BTreeMap;

use super::widths::Widths;
use crate::graph::Op;
use crate::netlist::{Module, Role, SignalId, Update};

/// For each shift register's name, its registers, the lowest first.
pub type Banks = BTreeMap<String, Vec<SignalId>>;

/// Splits `ahead[3].byte` into `ahead.byte` and 3.
fn element(name: &str) -> Option<(String, usize)> {
    let (vector, rest) = name.rsplit_once('[')?;
    let (index, field) = rest.split_once(']')?;
    Some((format!("{vector}{field}"), index.parse().ok()?))
}

pub fn find(module: &Module, updates: &[Update], widths: &Widths) -> Banks {
    let element = |id: SignalId| {
        let signal = &module.signals[id];
        let is_plain = matches!(signal.role, Role::Register { initial: None, .. });
        element(&signal.name).filter(|_| is_plain && widths.kept[signal.leaf] > 0)
    };
    let mut banks = Banks::new();
    Update::walk(updates, &mut |update| {
        if let Some((register, _, value)) = update.assignment()
            && let Op::Signal(source) = module.graph.op(value)
            && let (Some(to), Some(from)) = (element(register), element(source))
            && to.0 == from.0
            && to.1.abs_diff(from.1) == 1
        {
            banks.entry(to.0).or_default();
        }
    });
    let mut elements: Vec<_> =
        (0..module.signals.len()).filter_map(|id| Some((element(id)?, id))).collect();
    elements.sort();
    for ((name, _), id) in elements {
        banks.entry(name).and_modify(|bank| bank.push(id));
    }
    banks
}
