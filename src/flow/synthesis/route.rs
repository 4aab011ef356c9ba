//! Place and route, by nextpnr.

use std::fs;
use std::path::Path;

use serde_json::Value;

use super::{Device, does_not_fit, read_json};
use crate::{Error, Result};
use systole_base::tool::{NEXTPNR_ECP5, NEXTPNR_ICE40, Tool};

/// nextpnr's names for logic cells, and the share of those above which placement may fail.
const LOGIC: [&str; 2] = ["ICESTORM_LC", "TRELLIS_COMB"];
const CROWDED_PERCENT: usize = 85;

pub fn nextpnr(device: Device) -> Tool {
    match device {
        Device::Ice40Hx8k | Device::Ice40Up5k => NEXTPNR_ICE40,
        _ => NEXTPNR_ECP5,
    }
}

/// Routes `netlist.json` in `work`, whatever clock it reaches, and returns nextpnr's report.
pub fn route(work: &Path, top: &str, device: Device, options: &str) -> Result<Value> {
    let common =
        "--json netlist.json --report report.json --log log --timing-allow-fail --seed 1 -q";
    match nextpnr(device).run(work, options.split(' ').chain(common.split(' '))) {
        Ok(_) => read_json(nextpnr(device), &work.join("report.json")),
        Err(error) => {
            let log = fs::read_to_string(work.join("log")).unwrap_or_default();
            Err(shortage(&log, top, device).unwrap_or(error))
        }
    }
}

/// The resource that nextpnr ran short of, if it did. Its other failures say nothing of fit.
fn shortage(log: &str, top: &str, device: Device) -> Option<Error> {
    let cells: Vec<_> = log.lines().filter_map(utilisation).collect();
    let percent = |(_, needed, present): (&str, usize, usize)| 100 * needed / present.max(1);
    if let Some((what, needed, present)) = cells.iter().find(|row| row.1 > row.2) {
        return Some(does_not_fit(top, device, format_args!("{needed} {what} cells"), *present));
    }
    let failure = log.lines().find_map(|line| line.strip_prefix("ERROR: "))?;
    let logic = cells.into_iter().find(|row| LOGIC.contains(&row.0))?;
    (percent(logic) >= CROWDED_PERCENT && failure.contains("placement")).then(|| {
        Error::Data(format!(
            "`{top}` takes {} % of the {device}'s logic, and nextpnr found no placement for it",
            percent(logic)
        ))
    })
}

/// A line such as `Info:  ICESTORM_LC:  8012/ 7680   104%`.
fn utilisation(line: &str) -> Option<(&str, usize, usize)> {
    let (what, figures) = line.strip_prefix("Info:")?.strip_suffix('%')?.split_once(':')?;
    let (needed, rest) = figures.split_once('/')?;
    Some((what.trim(), needed.trim().parse().ok()?, rest.split_whitespace().next()?.parse().ok()?))
}

/// The clock that a report's design reaches, in MHz.
pub fn clock(report: &Value) -> Option<f64> {
    report["fmax"].as_object()?.values().next()?["achieved"].as_f64()
}
