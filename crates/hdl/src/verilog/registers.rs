//! The clocked part of a module: the source's statements on registers, and the memories' ports.

use super::layout::{FILLED, commented, enclosed, indented};
use super::logic::{Logic, select};
use crate::graph::NodeId;
use crate::netlist::{Memory, Update};

pub fn statements(logic: &Logic, updates: &[Update]) -> Vec<String> {
    updates.iter().flat_map(|update| statement(logic, update)).collect()
}

fn statement(logic: &Logic, update: &Update) -> Vec<String> {
    match update {
        Update::Assign { register, offset, value } => {
            let (register, width) =
                (&logic.module.signals[*register], logic.module.graph.width(*value));
            let name = logic.value(register.leaf);
            let target =
                if width == register.width { name.into() } else { select(name, *offset, width) };
            vec![format!("{target} <= {};", logic.value(*value))]
        }
        Update::If(test, then, otherwise) => {
            let mut lines = guarded(logic, format!("if ({})", logic.value(*test)), then);
            let head = match lines.last().is_some_and(|last| last == "end") {
                true if !otherwise.is_empty() => lines.pop().unwrap_or_default() + " else",
                _ => "else".into(),
            };
            match &otherwise[..] {
                [] => {}
                [next @ Update::If(..)] => {
                    let mut chain = statement(logic, next);
                    chain[0] = format!("{head} {}", chain[0]);
                    lines.extend(chain);
                }
                _ => lines.extend(guarded(logic, head, otherwise)),
            }
            lines
        }
        Update::Case(subject, arms) => {
            enclosed(format!("case ({})", logic.value(*subject)), case_arms(logic, arms), "endcase")
        }
    }
}

/// `head` and its statements: on its line if they are one assignment, and otherwise in a block.
fn guarded(logic: &Logic, head: String, body: &[Update]) -> Vec<String> {
    match body {
        [] => vec![format!("{head} ;")],
        [only @ Update::Assign { .. }] => {
            let assignment = statement(logic, only).concat();
            match head.len() + assignment.len() < FILLED {
                true => vec![format!("{head} {assignment}")],
                false => vec![head, format!("  {assignment}")],
            }
        }
        _ => enclosed(format!("{head} begin"), statements(logic, body), "end"),
    }
}

fn case_arms(logic: &Logic, arms: &[(Option<NodeId>, Vec<Update>)]) -> Vec<String> {
    let Some(((last_label, last), named)) = arms.split_last() else { return Vec::new() };
    let mut lines = Vec::new();
    for (at, (_, body)) in named.iter().enumerate() {
        if body != last && named[..at].iter().all(|earlier| earlier.1 != *body) {
            let labels = named.iter().filter(|arm| arm.1 == *body).filter_map(|arm| arm.0);
            let labels: Vec<&str> = labels.map(|label| logic.value(label)).collect();
            lines.extend(guarded(logic, format!("{}:", labels.join(", ")), body));
        }
    }
    let covered = named.iter().filter(|arm| arm.1 == *last).map(|arm| arm.0).chain([*last_label]);
    let covered: Option<Vec<String>> = covered.map(|label| logic.label(label?)).collect();
    let mut default = guarded(logic, "default:".into(), last);
    lines.extend(commented(default.remove(0), covered.map(|names| names.join(", ")).as_deref()));
    lines.extend(default);
    lines
}

/// The labels that `case_arms` writes.
pub fn written_labels(arms: &[(Option<NodeId>, Vec<Update>)]) -> impl Iterator<Item = NodeId> {
    let last = arms.last().map(|arm| &arm.1);
    arms.iter().filter(move |arm| Some(&arm.1) != last).filter_map(|arm| arm.0)
}

/// The clocked ports of a memory, in the form that synthesis tools map to RAM. `part` is the
/// variable of the loop over its write enables.
pub fn ports(logic: &Logic, memory: &Memory, [words, read_data, part]: [&str; 3]) -> Vec<String> {
    let graph = &logic.module.graph;
    let [write, _, write_data, read, _] = memory.nodes().map(|node| logic.value(node));
    let [write_address, read_address] =
        [memory.write_address, memory.read_address].map(|node| logic.index(node));
    let when = |test: &str| if test == "1'b1" { String::new() } else { format!("if ({test}) ") };
    let mut lines = Vec::new();
    match graph.width(memory.write) {
        _ if graph.value(memory.write) == Some(0) => {}
        1 => lines.push(format!("{}{words}[{write_address}] <= {write_data};", when(write))),
        parts => {
            let width = graph.width(memory.write_data) / parts;
            let bits = format!("[{width} * {part} +: {width}]");
            lines.push(format!("for ({part} = 0; {part} < {parts}; {part} = {part} + 1)"));
            lines.extend(indented(vec![format!(
                "if ({write}[{part}]) {words}[{write_address}]{bits} <= {write_data}{bits};"
            )]));
        }
    }
    if !memory.is_lut {
        lines.push(format!("{}{read_data} <= {words}[{read_address}];", when(read)));
    }
    lines
}
