//! The clocked part of a module: registers as the `if` tree that they share, and memories.

use super::super::graph::NodeId;
use super::super::netlist::Memory;
use super::layout::indented;
use super::logic::Logic;

/// A register's name, the node that reads it, and its next value.
pub type Update<'a> = (&'a str, NodeId, NodeId);

/// The statements that make `updates`, where a register that keeps its value gets none.
pub fn statements(logic: &Logic, updates: &[Update]) -> Vec<String> {
    let mut pending: Vec<Update> = updates.iter().copied().filter(|u| u.1 != u.2).collect();
    let mut lines = Vec::new();
    while let Some((name, _, next)) = pending.first().copied() {
        let Some((test, ..)) = logic.choice(next) else {
            lines.push(format!("{name} <= {};", logic.value(next)));
            pending.remove(0);
            continue;
        };
        let (mut taken, mut skipped) = (Vec::new(), Vec::new());
        pending.retain(|(name, now, next)| {
            let Some((_, a, b)) = logic.choice(*next).filter(|choice| choice.0 == test) else {
                return true;
            };
            taken.push((*name, *now, a));
            skipped.push((*name, *now, b));
            false
        });
        let (taken, skipped) = (statements(logic, &taken), statements(logic, &skipped));
        lines.extend(branch(logic.value(test), taken, skipped));
    }
    lines
}

fn branch(test: &str, taken: Vec<String>, skipped: Vec<String>) -> Vec<String> {
    if taken.is_empty() {
        let is_name = !test.contains([' ', '!']);
        let negated = if is_name { format!("!{test}") } else { format!("!({test})") };
        return if skipped.is_empty() { skipped } else { branch(&negated, skipped, taken) };
    }
    // A lone `if` needs `begin`, or it would capture the `else`.
    let is_plain = |lines: &[String]| lines.len() == 1 && !lines[0].starts_with("if (");
    let (mut lines, before_else) = match is_plain(&taken) {
        true => (vec![format!("if ({test}) {}", taken[0])], ""),
        false => {
            ([format!("if ({test}) begin")].into_iter().chain(indented(taken)).collect(), "end ")
        }
    };
    let starts = |line: &&String| {
        !(line.starts_with(' ')
            || *line == "end"
            || line.starts_with("end ")
            || line.starts_with("else "))
    };
    match skipped.iter().filter(starts).count() {
        0 if before_else.is_empty() => {}
        0 => lines.push("end".into()),
        1 => {
            lines.push(format!("{before_else}else {}", skipped[0]));
            lines.extend(skipped.into_iter().skip(1));
        }
        _ => {
            lines.push(format!("{before_else}else begin"));
            lines.extend(indented(skipped));
            lines.push("end".into());
        }
    }
    lines
}

/// The two ports of a memory, in the form that synthesis tools map to block RAM.
pub fn ports(logic: &Logic, memory: &Memory, words: &str, read_data: &str) -> Vec<String> {
    let [write, write_address, write_data, read, read_address] =
        memory.nodes().map(|node| logic.value(node));
    let writing = (write != "1'b0")
        .then(|| format!("if ({write}) {words}[{write_address}] <= {write_data};"));
    writing
        .into_iter()
        .chain([format!("if ({read}) {read_data} <= {words}[{read_address}];")])
        .collect()
}
