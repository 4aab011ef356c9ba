//! The files that take a design into a project: constraints, scripts and an instantiation.

use crate::{Design, Port, template};
use systole_base::output::TextFile;

/// `made` are the design's other files.
pub fn files(design: &Design, made: &[TextFile]) -> Vec<TextFile> {
    let (top, clock) = (design.name(), design.clock().map(|port| port.name).unwrap_or_default());
    let patterns = |ports: Vec<Port>| {
        let pattern =
            |port: &Port| format!("{}{}", port.name, if port.width > 1 { "*" } else { "" });
        ports.iter().map(pattern).collect::<Vec<_>>().join(" ")
    };
    let named = |wanted: fn(&str) -> bool, line: fn(&str) -> String| {
        made.iter()
            .filter(|file| wanted(&file.name))
            .map(|file| line(&file.name))
            .collect::<Vec<_>>()
            .join("\n")
    };
    let is_source = |name: &str| name.ends_with(".v") && !name.contains('/');
    let ports = [
        ("in", design.clock().into_iter().collect()),
        ("in", design.inputs()),
        ("out", design.outputs()),
    ];
    let ports: Vec<_> =
        ports.iter().flat_map(|(way, ports)| ports.iter().map(move |port| (way, port))).collect();
    let connection = |(at, (way, Port { name, width, .. })): (usize, &(&&str, &Port))| {
        format!(
            "  {:42} // {way}, {width}",
            format!(".{name}({name}){}", if at + 1 < ports.len() { "," } else { "" })
        )
    };
    let values: [(&str, &dyn std::fmt::Display); 8] = [
        ("TOP", &top),
        ("CLOCK", &clock),
        ("INPUTS", &patterns(design.inputs())),
        ("OUTPUTS", &patterns(design.outputs())),
        ("SOURCE_ITEMS", &named(is_source, |name| format!("      - {name}"))),
        (
            "VECTOR_ITEMS",
            &named(
                |name| name.ends_with(".hex"),
                |name| format!("      - {name}: {{file_type: user, copyto: {name}}}"),
            ),
        ),
        ("SOURCES", &named(is_source, |name| format!("  {name}"))),
        ("CONNECTIONS", &ports.iter().enumerate().map(connection).collect::<Vec<_>>().join("\n")),
    ];
    let texts = [
        (format!("{top}.sdc"), include_str!("../../constraints/core.sdc")),
        (format!("{top}.core"), include_str!("project/fusesoc.core")),
        (format!("project/{top}.xdc"), include_str!("../../constraints/core.sdc")),
        (format!("project/{top}_vivado.tcl"), include_str!("project/vivado.tcl")),
        (format!("project/{top}_quartus.tcl"), include_str!("project/quartus.tcl")),
        (format!("project/{top}_instance.vh"), include_str!("project/instance.vh")),
    ];
    texts.map(|(name, text)| TextFile::new(name, template::fill(text, &values))).into()
}

/// The example for a stream core.
pub fn cocotb(design: &Design) -> TextFile {
    let text =
        template::fill(include_str!("../../sim/cocotb_example.py"), &[("TOP", &design.name())]);
    TextFile::new(format!("tb/test_{}.py", design.name()), text)
}
