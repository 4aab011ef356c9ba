//! The attributes from which Vivado infers a top module's interfaces, their clock and the reset's polarity.

/// Each AXI interface that a top may have: its ports' prefix, and its kind.
const BUSES: [(&str, &str); 4] =
    [("s_axis", "axis"), ("m_axis", "axis"), ("s_axil", "aximm"), ("m_axi", "aximm")];

/// The ports of a top module that are not plain signals.
pub struct Interfaces {
    clock: String,
    /// The reset, which is active high.
    reset: String,
    buses: Vec<(&'static str, &'static str)>,
}

impl Interfaces {
    /// `ports` are the names of the ports other than the clock and the reset.
    pub fn new(clock: &str, reset: &str, ports: &[String]) -> Self {
        let has = |prefix: &str| ports.iter().any(|port| signal_of(port, prefix).is_some());
        let buses = BUSES.into_iter().filter(|(prefix, _)| has(prefix)).collect();
        Self { clock: clock.into(), reset: reset.into(), buses }
    }

    /// The lines that stand before `port`.
    pub(super) fn attributes(&self, port: &str) -> Vec<String> {
        let info = |value: String| format!("(* X_INTERFACE_INFO = \"xilinx.com:{value}\" *)");
        let parameters = |value: &str| format!("(* X_INTERFACE_PARAMETER = \"{value}\" *)");
        if port == self.clock {
            let mut associated = format!("ASSOCIATED_RESET {}", self.reset);
            if !self.buses.is_empty() {
                let names: Vec<&str> = self.buses.iter().map(|bus| bus.0).collect();
                associated = format!("ASSOCIATED_BUSIF {}, {associated}", names.join(":"));
            }
            return vec![info(format!("signal:clock:1.0 {port} CLK")), parameters(&associated)];
        }
        if port == self.reset {
            let polarity = parameters("POLARITY ACTIVE_HIGH");
            return vec![info(format!("signal:reset:1.0 {port} RST")), polarity];
        }
        if port == "irq" {
            let sensitivity = parameters("SENSITIVITY LEVEL_HIGH");
            return vec![info(format!("signal:interrupt:1.0 {port} INTERRUPT")), sensitivity];
        }
        let mut lines = Vec::new();
        for (bus, kind) in &self.buses {
            if let Some(signal) = signal_of(port, bus) {
                lines.push(info(format!("interface:{kind}:1.0 {bus} {}", signal.to_uppercase())));
            }
        }
        match port {
            "s_axil_awaddr" => lines.push(parameters("PROTOCOL AXI4LITE")),
            "m_axi_awaddr" => lines.push(parameters("PROTOCOL AXI4, SUPPORTS_NARROW_BURST 0")),
            _ => {}
        }
        lines
    }
}

/// A port's name within its bus: `tdata` for `s_axis_tdata`, if `bus` is `s_axis`.
fn signal_of<'a>(port: &'a str, bus: &str) -> Option<&'a str> {
    port.strip_prefix(bus)?.strip_prefix('_')
}
