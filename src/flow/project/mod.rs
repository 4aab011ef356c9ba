//! The files that take a design into a project: constraints, scripts, and its instances in other languages.

mod litex;

use crate::{Design, Port, template};
use systole_base::output::TextFile;
use systole_hdl::vhdl;

pub fn vhdl_name(top: &str) -> String {
    format!("{top}_component.vhd")
}

pub fn litex_name(top: &str) -> String {
    format!("{top}_litex.py")
}

/// Each port with its direction, the clock first.
fn ports(design: &Design) -> Vec<(&'static str, Port)> {
    let inputs = design.clock().into_iter().chain(design.inputs()).map(|port| ("in", port));
    inputs.chain(design.outputs().into_iter().map(|port| ("out", port))).collect()
}

fn component(design: &Design) -> String {
    let declaration = |(way, Port { name, width, .. }): (&str, Port)| match width {
        1 => format!("      {name:15} : {way:3} std_logic"),
        _ => format!("      {name:15} : {way:3} std_logic_vector({} downto 0)", width - 1),
    };
    let ports: Vec<String> = ports(design).into_iter().map(declaration).collect();
    template::fill(
        include_str!("component.vhd"),
        &[
            ("TOP", &design.name()),
            ("COMPONENT", &vhdl::identifier(design.name())),
            ("PORTS", &ports.join(";\n")),
        ],
    )
}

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
    let ports = ports(design);
    let connection = |(at, (way, Port { name, width, .. })): (usize, &(&str, Port))| {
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
        (format!("{top}.sdc"), include_str!("../../../constraints/core.sdc")),
        (format!("{top}.core"), include_str!("fusesoc.core")),
        (format!("project/{top}.xdc"), include_str!("../../../constraints/core.sdc")),
        (format!("project/{top}_vivado.tcl"), include_str!("vivado.tcl")),
        (format!("project/{top}_quartus.tcl"), include_str!("quartus.tcl")),
        (format!("project/{top}_instance.vh"), include_str!("instance.vh")),
    ];
    let mut files =
        Vec::from(texts.map(|(name, text)| TextFile::new(name, template::fill(text, &values))));
    let names: Vec<&str> = made.iter().map(|file| &*file.name).collect();
    let sources: Vec<&str> = names.iter().copied().filter(|name| is_source(name)).collect();
    files.push(TextFile::new(litex_name(top), litex::text(design, &sources)));
    // A coprocessor's component has the ranges of its processor's own.
    if !names.contains(&&*vhdl_name(top)) {
        files.push(TextFile::new(vhdl_name(top), component(design)));
    }
    files
}

/// The example for a stream core.
pub fn cocotb(design: &Design) -> TextFile {
    let text =
        template::fill(include_str!("../../../sim/cocotb_example.py"), &[("TOP", &design.name())]);
    TextFile::new(format!("tb/test_{}.py", design.name()), text)
}
