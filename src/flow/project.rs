//! The files that take a design into a project: constraints, scripts and an instantiation.

use crate::{Design, Port, template};

/// `text` with the design's name and ports filled in.
pub fn fill(text: &str, design: &Design) -> String {
    let patterns = |ports: Vec<Port>| {
        let pattern =
            |port: &Port| format!("{}{}", port.name, if port.width > 1 { "*" } else { "" });
        ports.iter().map(pattern).collect::<Vec<_>>().join(" ")
    };
    template::fill(
        text,
        &[
            ("TOP", &design.name()),
            ("CLOCK", &design.clock().unwrap_or_default()),
            ("INPUTS", &patterns(design.inputs())),
            ("OUTPUTS", &patterns(design.outputs())),
        ],
    )
}
