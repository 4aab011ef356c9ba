//! Area and clock, from Yosys and nextpnr.

mod device;
mod netlist;
mod record;
mod route;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Design, Error, Result};
pub use device::Device;
use device::Resources;
use netlist::Netlist;
pub(super) use record::{Measurement, measurements};
use route::nextpnr;
pub(super) use route::{clock, route};
use systole_base::error::During;
use systole_base::output::{TextFile, scratch, write_all};
use systole_base::tool::{Tool, YOSYS};
use systole_sim::cache;

/// What a design takes on a device.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Synthesis {
    /// Its LUTs, with those that serve as carry chains, RAM or shift registers.
    pub luts: usize,
    /// Its flip-flops.
    pub flip_flops: usize,
    /// The bits of the block RAMs that it takes, used or not.
    pub ram_bits: usize,
    /// Its hard multipliers: MULT18X18D on an ECP5, DSP48E1 on an xc7, SB_MAC16 on a UP5K.
    #[serde(default)]
    pub multipliers: usize,
    /// The clock after routing, from register to register; `None` if it was not placed.
    pub mhz: Option<f64>,
    /// It has more ports than the package has pins, so only its clock was given one.
    #[serde(default)]
    pub is_pinless: bool,
    /// The signals on the slowest path, by their names in the source.
    pub critical_path: Vec<String>,
    /// The blocks with most LUTs. A LUT counts for the block of a register that it feeds.
    pub largest: Vec<(String, usize)>,
}

/// Yosys 0.49 and later leave these cells after flattening, and older nextpnr cannot place them.
pub(super) const WRITE_NETLIST: &str = "delete t:$scopeinfo; write_json netlist.json";

fn read_json(tool: Tool, path: &Path) -> Result<Value> {
    let bytes = fs::read(path).during(format_args!("cannot read {}", path.display()))?;
    serde_json::from_slice(&bytes)
        .map_err(|error| tool.failed(format!("its output is not JSON: {error}")))
}

/// Writes `netlist` without the other ports. nextpnr removes none of the logic that they leave open.
fn keep_only_clock_port(design: &Design, netlist: &Value, path: &Path) -> Result<()> {
    let (mut netlist, clock) = (netlist.clone(), design.clock().map(|port| port.name));
    if let Some(ports) = netlist["modules"][design.name()]["ports"].as_object_mut() {
        ports.retain(|name, _| Some(name) == clock.as_ref());
    }
    fs::write(path, netlist.to_string()).during("cannot write a temporary file")
}

fn does_not_fit(top: &str, device: Device, needed: impl Display, present: usize) -> Error {
    Error::Data(format!(
        "`{top}` does not fit the {device}: it needs {needed}, and there are {present}"
    ))
}

fn check_fit(design: &Design, device: Device, needs: Resources, about: &str) -> Result<()> {
    let Some(capacity) = device.capacity() else { return Ok(()) };
    let mut resources = needs.named().into_iter().zip(capacity.named());
    match resources.find(|((needed, _), (present, _))| needed > present) {
        Some(((needed, what), (present, _))) => Err(does_not_fit(
            design.name(),
            device,
            format_args!("{about}{needed} {what}"),
            present,
        )),
        None => Ok(()),
    }
}

impl Synthesis {
    /// Synthesizes `design`, and with `routes` places and routes it. One that does not fit is an
    /// [`Error::Data`]. Results are cached, and a core's datasheet gives them from then on.
    pub fn new(design: &Design, device: Device, routes: bool) -> Result<Self> {
        // Yosys would take an hour to say so of the largest.
        let least = Resources { flip_flops: design.least_flip_flops, ..Resources::NONE };
        check_fit(design, device, least, "at least ")?;
        let (files, here) = (design.bare_verilog(), Path::new("."));
        let yosys = YOSYS.run(here, ["-V"])?;
        let routes = routes && device.capacity().is_some();
        let router = routes.then(|| nextpnr(device).run(here, ["--version"])).transpose()?;
        // The script stops before Yosys's last step, which only names the cells, and takes minutes
        // on a large design.
        let script = format!(
            "{} -top {} -run :check; blackbox =A:whitebox; {WRITE_NETLIST}",
            device.synthesis(),
            design.name()
        );
        let area: Self = cache::remembered((&files, device, &script, &yosys, &router), || {
            Self::measure(design, &files, device, &script, routes)
        })?;
        check_fit(design, device, area.resources(), "")?;
        record::keep(design, device, &area, &yosys);
        Ok(area)
    }

    fn measure(
        design: &Design,
        files: &[TextFile],
        device: Device,
        script: &str,
        routes: bool,
    ) -> Result<Self> {
        let (work, top) = (scratch()?, design.name());
        write_all(work.path(), files)?;
        let names = files.iter().map(|file| file.name.as_str());
        YOSYS.run(work.path(), ["-q", "-p", script].into_iter().chain(names))?;
        let path = work.path().join("netlist.json");
        let json = read_json(YOSYS, &path)?;
        let netlist = Netlist::new(&json["modules"][top]);
        let mut area = Self::of_netlist(&netlist);
        if routes && check_fit(design, device, area.resources(), "").is_ok() {
            let (part, pins) = device.part();
            let ports = [design.inputs(), design.outputs()].concat();
            area.is_pinless = ports.iter().map(|port| port.width).sum::<u32>() >= pins;
            if area.is_pinless {
                keep_only_clock_port(design, &json, &path)?;
            }
            let options = format!("{part} --freq 200");
            area.add_timing(&route(work.path(), top, device, &options)?, &netlist);
        }
        Ok(area)
    }

    fn resources(&self) -> Resources {
        let Self { luts, flip_flops, ram_bits, multipliers, .. } = *self;
        Resources { luts, flip_flops, ram_bits, multipliers }
    }

    fn of_netlist(netlist: &Netlist) -> Self {
        let (mut area, mut blocks) = (Self::default(), BTreeMap::<&str, usize>::new());
        for (kind, block) in netlist.cells() {
            let cell = Resources::of(kind);
            area.luts += cell.luts;
            area.flip_flops += cell.flip_flops;
            area.ram_bits += cell.ram_bits;
            area.multipliers += cell.multipliers;
            *blocks.entry(block).or_default() += cell.luts;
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
        self.mhz = clock(report);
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
