//! One module's text, from its ports to `endmodule`.

use super::body::{Body, Parts};
use super::instances::{Placed, Wiring};
use super::layout::{Item, enclosed, group_of, indented, listed, without_repeats, wrapped};
use super::logic::{Logic, range};
use super::names::Names;
use super::tidy::tidy;
use super::{Context, claim_ports};
use crate::netlist::{Module, Role};
use crate::parts::is_keep;

/// Ports that every stage has, which need no comment in each.
const SELF_EVIDENT: [&str; 4] = ["clock", "reset", "sink.", "source."];

pub(super) fn text(context: &Context, id: usize) -> String {
    let (netlist, module) = (context.netlist, &tidy(&context.netlist.modules[id]));
    let mut names = Names::default();
    let mut signals = claim_ports(module, &mut names);
    // Verilator warns of a signal that hides a module's name.
    names.shunned = context.taken.clone();
    if module.is_template {
        names.claim("WIDTH");
    }
    let place = |instance| Placed::new(instance, &netlist.modules[instance.module], &mut names);
    let mut children: Vec<Placed> = module.instances.iter().map(place).collect();
    name_signals(module, &mut signals, &mut children, &mut names);

    let logic = Logic::new(module, &signals, &mut names);
    let top = &context.names[netlist.modules.len() - 1];
    let mut body = Body {
        netlist,
        top,
        comments: context.comments,
        logic: &logic,
        signals: &signals,
        parts: Parts::default(),
    };
    body.declare(&mut names);
    body.note_unread_outputs(&children);
    let Parts { mut declarations, mut plain, assigns, clocked, unread } = body.parts;
    // Registers come before wires. Those with a comment keep their order, and the others go by width.
    plain.sort_by_key(|(width, item)| {
        (item.head.starts_with("wire"), item.comment.is_some(), item.comment.map_or(*width, |_| 0))
    });
    declarations.extend(listed(&without_repeats(plain.into_iter().map(|item| item.1)), ";", ";"));

    let mut wiring = Wiring {
        context,
        children: &children,
        logic: &logic,
        names: &mut names,
        genvars: Vec::new(),
        cell_name: None,
    };
    let mut wires = Vec::new();
    let mut instances = Vec::new();
    for (index, child) in children.iter().enumerate() {
        wires.extend(child.declarations(context.rippling.contains(&(id, index))));
        instances.push(wiring.instantiate(child));
    }
    wires.sort_by_key(|wire| wire.0);
    declarations.extend(listed(
        &wires.into_iter().map(|wire| wire.1).collect::<Vec<_>>(),
        ";",
        ";",
    ));
    declarations.extend(wiring.genvars.iter().map(|genvar| format!("genvar {};", genvar.1)));

    let mut sections = [vec![declarations, assigns], clocked, instances].concat();
    if !unread.is_empty() {
        sections.push(vec![format!(
            "wire {} = &{{1'b0, {}}};",
            names.claim("unused"),
            unread.join(", ")
        )]);
    }
    sections.retain(|section| !section.is_empty());
    let mut lines = head(context, id, module, &signals);
    lines.extend(indented(sections.join(&String::new())));
    lines.iter().flat_map(|line| wrapped(line)).map(|line| line + "\n").collect::<String>()
        + "endmodule\n"
}

/// Names each signal that is not a port.
fn name_signals(
    module: &Module,
    signals: &mut [String],
    children: &mut [Placed],
    names: &mut Names,
) {
    for (output, name) in module.signals.iter().zip(&*signals) {
        let Role::Output(node) = output.role else { continue };
        let driver = module.signals.iter().find(|signal| signal.leaf == node);
        if let Some(Role::Child { instance, port, .. }) = driver.map(|driver| &driver.role) {
            children[*instance].pass_up(*port, name);
        }
    }
    for (signal, text) in module.signals.iter().zip(signals) {
        match signal.role {
            Role::Clock | Role::Input | Role::Output(_) => {}
            Role::Child { instance, port, cell } => *text = children[instance].wire(port, cell),
            _ => *text = names.claim(&signal.name),
        }
    }
}

/// The top's ports get a line each; within, like ports of one stream share one.
fn head(context: &Context, id: usize, module: &Module, signals: &[String]) -> Vec<String> {
    let (name, is_top) = (&context.names[id], id + 1 == context.netlist.modules.len());
    let interfaces = context.interfaces.filter(|_| is_top);
    let ports = module.ports().map(|(id, port)| {
        let direction = match port.role {
            Role::Output(_) if module.description.is_some_and(is_keep) => {
                "(* keep = \"true\" *) output"
            }
            Role::Output(_) => "output",
            _ => "input ",
        };
        Item {
            group: if is_top { &port.name } else { group_of(&port.name) },
            head: format!("{direction} wire {}", range(port.width)),
            text: signals[id].clone(),
            attributes: interfaces.map_or(Vec::new(), |all| all.attributes(&signals[id])),
            comment: context
                .comments
                .on(module, &port.name)
                .filter(|_| !SELF_EVIDENT.iter().any(|start| port.name.starts_with(start))),
        }
    });
    let parameter = if module.is_template { "#(parameter WIDTH = 1) " } else { "" };
    enclosed(format!("module {name} {parameter}("), listed(&without_repeats(ports), ",", ""), ");")
}
