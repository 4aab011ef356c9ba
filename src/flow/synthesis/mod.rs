//! Area and clock, from Yosys and nextpnr.

mod device;
mod netlist;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::During;
use crate::output::{Existing, scratch};
use crate::sim::cache;
use crate::tool::{NEXTPNR_ECP5, NEXTPNR_ICE40, Tool, YOSYS};
use crate::{Design, Error, Result};
pub use device::Device;
use netlist::Netlist;

/// What a design takes on a device.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Synthesis {
    /// With those that serve as carry chains, RAM or shift registers.
    pub luts: usize,
    /// Its flip-flops.
    pub flip_flops: usize,
    /// The bits of the block RAMs that it takes, used or not.
    pub ram_bits: usize,
    /// The clock after routing, from register to register; `None` if it was not placed.
    pub mhz: Option<f64>,
    /// The signals on the slowest path, by their names in the source.
    pub critical_path: Vec<String>,
    /// The blocks with most LUTs. A LUT counts for the block of a register that it feeds.
    pub largest: Vec<(String, usize)>,
}

pub(super) fn nextpnr(device: Device) -> Tool {
    if device == Device::Ice40Hx8k { NEXTPNR_ICE40 } else { NEXTPNR_ECP5 }
}

fn read_json(tool: Tool, path: &Path) -> Result<Value> {
    let bytes = fs::read(path).during(format_args!("cannot read {}", path.display()))?;
    serde_json::from_slice(&bytes)
        .map_err(|error| tool.failed(format!("its output is not JSON: {error}")))
}

fn check_fit(design: &Design, device: Device, needs: [usize; 3], about: &str) -> Result<()> {
    let Some([luts, ram]) = device.capacity() else { return Ok(()) };
    let mut resources =
        needs.into_iter().zip([(luts, "LUTs"), (luts, "flip-flops"), (ram, "bits of block RAM")]);
    match resources.find(|(needed, (present, _))| needed > present) {
        Some((needed, (present, what))) => Err(Error::Data(format!(
            "`{}` does not fit the {device}: it needs {about}{needed} {what}, and there are {present}",
            design.name()
        ))),
        None => Ok(()),
    }
}

impl Synthesis {
    /// Synthesizes `design`, and with `routes` places and routes it. One that does not fit is an
    /// [`Error::Data`]. Results are cached.
    pub fn new(design: &Design, device: Device, routes: bool) -> Result<Self> {
        // Yosys would take an hour to say so of the largest.
        let [flip_flops, ram] = design.storage();
        check_fit(design, device, [0, flip_flops / 2, ram / 2], "well over ")?;
        let (texts, here): (Vec<String>, _) =
            (design.verilog().into_iter().map(|file| file.text).collect(), Path::new("."));
        let area: Self = cache::remembered(
            (&texts, device, device.synthesis(), YOSYS.run(here, ["-V"])?, routes),
            || Self::measure(design, device, routes),
        )?;
        check_fit(design, device, [area.luts, area.flip_flops, area.ram_bits], "").map(|()| area)
    }

    fn measure(design: &Design, device: Device, routes: bool) -> Result<Self> {
        let (work, top) = (scratch()?, design.name());
        let routes = routes && device.capacity().is_some();
        if routes {
            nextpnr(device).run(work.path(), ["--version"])?;
        }
        let files = design.export(work.path(), Existing::Replace)?;
        // Its last step only names the cells, which takes minutes on a large design.
        let script = format!(
            "{} -top {top} -run :check; blackbox =A:whitebox; write_json netlist.json",
            device.synthesis()
        );
        YOSYS.run(
            work.path(),
            ["-q", "-p", &script].into_iter().chain(files.iter().map(|name| &**name)),
        )?;
        let json = read_json(YOSYS, &work.path().join("netlist.json"))?;
        let netlist = Netlist::new(&json["modules"][top]);
        let mut area = Self::of_netlist(&netlist);
        if !routes
            || check_fit(design, device, [area.luts, area.flip_flops, area.ram_bits], "").is_err()
        {
            return Ok(area);
        }
        let options = format!(
            "{} --json netlist.json --report report.json --freq 200 --timing-allow-fail --seed 1 -q",
            device.part()
        );
        nextpnr(device).run(work.path(), options.split(' ')).map_err(|error| {
            match error
                .to_string()
                .lines()
                .find(|line| line.contains("Unable to") || line.contains("Failed to expand"))
            {
                Some(why) => Error::Data(format!(
                    "`{top}` does not fit the {device}: {}",
                    why.trim_start_matches("ERROR: ")
                )),
                None => error,
            }
        })?;
        area.add_timing(&read_json(nextpnr(device), &work.path().join("report.json"))?, &netlist);
        Ok(area)
    }

    fn of_netlist(netlist: &Netlist) -> Self {
        let (mut area, mut blocks) = (Self::default(), BTreeMap::<&str, usize>::new());
        for (kind, block) in netlist.cells() {
            let [luts, flip_flops, ram_bits] = device::resources(kind);
            area = Self {
                luts: area.luts + luts,
                flip_flops: area.flip_flops + flip_flops,
                ram_bits: area.ram_bits + ram_bits,
                ..area
            };
            *blocks.entry(block).or_default() += luts;
        }
        area.largest = blocks
            .into_iter()
            .filter(|block| !block.0.is_empty())
            .map(|(block, luts)| (block.into(), luts))
            .collect();
        area.largest.sort_by_key(|block| std::cmp::Reverse(block.1));
        area.largest.truncate(5);
        area
    }

    fn add_timing(&mut self, report: &Value, netlist: &Netlist) {
        self.mhz = report["fmax"]
            .as_object()
            .and_then(|clocks| clocks.values().next()?["achieved"].as_f64());
        let is_inner = |path: &&Value| {
            ["from", "to"]
                .iter()
                .all(|end| path[end].as_str().is_some_and(|end| end.contains("edge")))
        };
        let steps = report["critical_paths"]
            .as_array()
            .and_then(|paths| paths.iter().find(is_inner)?["path"].as_array());
        let steps = steps.map_or(&[][..], Vec::as_slice);
        let nets = steps.iter().filter_map(|step| netlist.net_name(step["net"].as_str()?));
        let end = steps.last().and_then(|step| netlist.cell_name(step["to"]["cell"].as_str()?));
        self.critical_path = nets.chain(end).map(String::from).collect();
        self.critical_path.dedup();
    }
}
