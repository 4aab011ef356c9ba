//! A core as a LiteX module.

use crate::{Design, Port, template};

const COMMON_IMPORTS: &str =
    "from litex.build.generic_platform import GenericPlatform\nfrom litex.gen import LiteXModule";

/// What differs among the kinds of core.
struct Kind {
    /// How to use it, for the docstring.
    usage: &'static str,
    imports: String,
    /// The statements that make its AXI interfaces.
    interfaces: Vec<String>,
    methods: &'static str,
}

impl Kind {
    fn of(design: &Design) -> Self {
        let ports = [design.inputs(), design.outputs()].concat();
        let bits = |name: &str| ports.iter().find(|port| port.name == name).map(|port| port.width);
        if let Some(bits) = bits("m_axi_wdata") {
            return Self::dma(bits);
        }
        match bits("s_axis_tdata").zip(bits("m_axis_tdata")) {
            Some((input, output)) => Self::stream(input, output),
            None => Self::coprocessor(),
        }
    }

    fn dma(bits: u32) -> Self {
        Self {
            usage: "    SystoleCore(soc.platform).add_to_soc(soc, \"compressor\")\n\n\
                    Or join its AXI-Lite `registers`, its AXI `memory` and its `irq` yourself.",
            imports: format!(
                "from types import SimpleNamespace\n\n{COMMON_IMPORTS}\n\
                 from litex.soc.integration.soc import SoC, SoCRegion\n\
                 from litex.soc.interconnect import axi"
            ),
            interfaces: vec![
                "self.registers = axi.AXILiteInterface(data_width=32)".into(),
                format!("self.memory = axi.AXIInterface(data_width={bits})"),
            ],
            methods: include_str!("litex_dma.py.in"),
        }
    }

    fn stream(input_bits: u32, output_bits: u32) -> Self {
        Self {
            usage: "    soc.core = SystoleCore(soc.platform)\n\n\
                    `sink` and `source` are stream endpoints. Drive `sink.keep` too: a beat without it is empty.",
            imports: format!("\n{COMMON_IMPORTS}\nfrom litex.soc.interconnect import axi"),
            interfaces: vec![
                format!("self.sink = axi.AXIStreamInterface(data_width={input_bits})"),
                format!(
                    "self.source = axi.AXIStreamInterface(data_width={output_bits}, user_width=1)"
                ),
            ],
            methods: "",
        }
    }

    fn coprocessor() -> Self {
        Self {
            usage: "    soc.core = SystoleCore(soc.platform)\n\nEach port is a signal of the same name.",
            imports: format!("\n{COMMON_IMPORTS}"),
            interfaces: Vec::new(),
            methods: "",
        }
    }
}

/// Where an AXI port is in LiteX's interfaces.
fn member(Port { name, width, .. }: &Port) -> Option<String> {
    let (side, rest) = name.split_once('_')?;
    let (bus, signal) = rest.split_once('_')?;
    let channels = |interface: &str| {
        let (channel, field) = signal.split_at(if signal.starts_with('a') { 2 } else { 1 });
        format!("self.{interface}.{channel}.{field}")
    };
    match (side, bus) {
        ("s", "axis") => Some(format!("self.sink.{}", &signal[1..])),
        ("m", "axis") => Some(format!("self.source.{}", &signal[1..])),
        ("m", "axi") => Some(channels("memory")),
        ("s", "axil") if signal.ends_with("addr") => {
            Some(format!("{}[:{width}]", channels("registers")))
        }
        ("s", "axil") => Some(channels("registers")),
        _ => None,
    }
}

/// `sources` are its Verilog files.
pub fn text(design: &Design, sources: &[&str]) -> String {
    let Kind { usage, imports, mut interfaces, methods } = Kind::of(design);
    let [clock, reset] =
        [design.clock(), design.reset()].map(|port| port.map_or(String::new(), |port| port.name));
    let (mut connections, mut migen) = (Vec::new(), "ClockSignal, Instance, ResetSignal");
    for (way, ports) in [("i", design.inputs()), ("o", design.outputs())] {
        for port in ports.iter().filter(|port| port.name != reset) {
            let signal = member(port).unwrap_or_else(|| {
                // Every Migen module has a `sync` of its own.
                let own = if port.name == "sync" { "sync_request" } else { &port.name };
                interfaces.push(format!("self.{own} = Signal({})", port.width));
                migen = "ClockSignal, Instance, ResetSignal, Signal";
                format!("self.{own}")
            });
            connections.push(format!("{way}_{}={signal},", port.name));
        }
    }
    let lines = |lines: Vec<String>, indent: usize| {
        lines.iter().map(|line| format!("{:indent$}{line}", "")).collect::<Vec<_>>().join("\n")
    };
    let text = template::fill(
        include_str!("litex.py.in"),
        &[
            ("TOP", &design.name()),
            ("USE", &usage),
            ("IMPORTS", &format_args!("{imports}\nfrom migen import {migen}")),
            ("SOURCES", &lines(sources.iter().map(|name| format!("\"{name}\",")).collect(), 4)),
            ("INTERFACES", &lines(interfaces, 8)),
            ("CLOCK", &clock),
            ("RESET", &reset),
            ("CONNECTIONS", &lines(connections, 12)),
            ("METHODS", &methods),
        ],
    );
    format!("{}\n", text.trim_end())
}
