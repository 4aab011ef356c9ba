//! The latest measurements of each design, for its datasheet. Finding them takes no outside tool.

use serde::{Deserialize, Serialize};

use super::{Device, Synthesis};
use crate::Design;
use crate::choice::Choice;
use systole_sim::cache;

/// A design's area on one device, and perhaps its clock.
#[derive(Serialize, Deserialize)]
pub struct Measurement {
    pub synthesis: Synthesis,
    /// Such as `Yosys 0.23`.
    pub yosys: String,
}

/// All of the design's Verilog is in the key, so no figure outlives the logic that it was measured on.
fn key(verilog: &str, device: Device, is_routed: bool) -> (&str, String, bool) {
    (verilog, device.to_string(), is_routed)
}

/// `yosys` is what that tool says of its version.
pub fn keep(design: &Design, device: Device, synthesis: &Synthesis, yosys: &str) {
    let line = yosys.lines().find(|line| line.starts_with("Yosys ")).unwrap_or("Yosys");
    let yosys = line.split(" (").next().unwrap_or(line).into();
    let measurement = Measurement { synthesis: synthesis.clone(), yosys };
    cache::note(key(&design.single_file().text, device, synthesis.mhz.is_some()), &measurement);
}

/// For each device on which it has been measured; with a clock, if it has been routed there.
pub fn measurements(design: &Design) -> Vec<(Device, Measurement)> {
    let verilog = design.single_file().text;
    let noted = |device: Device, is_routed: bool| cache::noted(key(&verilog, device, is_routed));
    let found =
        |device: Device| Some((device, noted(device, true).or_else(|| noted(device, false))?));
    Device::ALL.iter().copied().filter_map(found).collect()
}
