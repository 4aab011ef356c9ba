//! `systole explore`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use clap::Args;
use serde_json::json;
use systole::explore::{Baseline, Data, Half, Row, page_with_baselines};
use systole::{Core, Device, Error, Outputs, Result, Synthesis};

use super::Outcome;
use super::arguments::Force;
use super::files::Output;

#[derive(Args)]
pub struct Arguments {
    /// Files, or directories of them
    #[arg(required = true)]
    data: Vec<PathBuf>,
    /// Cut each file into packets of this size [default: a packet for each file]
    #[arg(long, value_name = "BYTES")]
    packet: Option<u64>,
    /// Add area and clock on this FPGA; that takes minutes for each core
    #[arg(long)]
    device: Option<String>,
    /// A core to try; repeat it for more [default: a range of every family]
    #[arg(long)]
    core: Vec<String>,
    /// Rule out cores whose encoders have more LUTs
    #[arg(long, value_name = "N", requires = "device")]
    max_luts: Option<usize>,
    /// Rule out cores with more bits of block RAM
    #[arg(long, value_name = "N", requires = "device")]
    max_ram_bits: Option<usize>,
    /// Rule out cores that take fewer MB/s
    #[arg(long, value_name = "N", requires = "device")]
    min_mbps: Option<f64>,
    /// Rule out cores that take fewer bytes a cycle
    #[arg(long, value_name = "N")]
    min_rate: Option<f64>,
    /// Write a report with a Pareto plot
    #[arg(short = 'o', long, visible_alias = "output", value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// The cores to measure at once [default: the processors]
    #[arg(short, long, value_name = "N")]
    jobs: Option<std::num::NonZeroUsize>,
    /// Only print a command for each core. Run those anywhere with one SYSTOLE_CACHE, and then this without the flag
    #[arg(long)]
    print_jobs: bool,
    #[command(flatten)]
    pub force: Force,
}

pub fn explore(arguments: &Arguments, outputs: &mut Outputs) -> Result<Outcome> {
    let device: Option<Device> = arguments.device.as_deref().map(str::parse).transpose()?;
    let named: Vec<Core> = arguments.core.iter().map(|text| text.parse()).collect::<Result<_>>()?;
    let data = Data::new(&arguments.data, arguments.packet)?;
    let cores = if named.is_empty() { data.candidates()? } else { named };
    if arguments.print_jobs {
        let jobs =
            cores.iter().map(|core| job(arguments, core, device)).collect::<Result<Vec<_>>>()?;
        return Ok(Outcome::new(json!({ "jobs": jobs }), jobs.join("\n") + "\n"));
    }
    data.files().iter().try_for_each(|file| outputs.protect(file))?;
    let report = Output::create(arguments.html.as_deref(), outputs)?;
    let mut rows = measure(arguments, &data, &cores, device)?;
    rows.iter_mut()
        .for_each(|row| row.problem = row.problem.take().or_else(|| broken_limit(arguments, row)));
    rows.sort_by(|a, b| {
        a.problem
            .is_some()
            .cmp(&b.problem.is_some())
            .then(b.ratio.total_cmp(&a.ratio))
            .then(a.core.cmp(&b.core))
    });
    let best = rows.first().filter(|row| row.problem.is_none());
    let command = best.map(|row| format!("systole generate {}", row.core));
    let verdict = best.zip(command.as_ref()).map_or(
        "No core is within the limits.".into(),
        |(row, command)| {
            format!(
                "The best is `{}`, with a ratio of {:.3}{}:\n  {command}",
                row.core,
                row.ratio,
                if row.ratio > 1.0 { "" } else { ", which saves nothing" }
            )
        },
    );
    let about =
        format!("{data}{}.", device.map(|device| format!(", on the {device}")).unwrap_or_default());
    let baselines = data.baselines()?;
    if arguments.html.is_some() {
        report.finish_with(page_with_baselines(&rows, &baselines, &about, &verdict).as_bytes())?;
    }
    let json = json!({
        "best": best.map(|row| &row.core), "command": command, "cores": rows, "baselines": baselines,
    });
    let table = table(&rows, &baselines, device.is_some());
    Ok(Outcome::new(json, format!("{about}\n\n{table}\n{verdict}\n")))
}

fn measure(
    arguments: &Arguments,
    data: &Data,
    cores: &[Core],
    device: Option<Device>,
) -> Result<Vec<Row>> {
    let (waiting, rows) = (Mutex::new(cores.iter()), Mutex::new(Vec::new()));
    let work = || {
        while let Some(core) = waiting.lock().ok().and_then(|mut waiting| waiting.next()) {
            let row = data.measure(core, device);
            let Ok(mut rows) = rows.lock() else { return };
            rows.push(row);
            if io::stderr().is_terminal() {
                let _ = write!(
                    io::stderr(),
                    "\r{} of {} cores{}",
                    rows.len(),
                    cores.len(),
                    if rows.len() == cores.len() { "\r\x1b[K" } else { "" }
                );
            }
        }
    };
    let jobs = arguments.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
    std::thread::scope(|scope| (0..jobs.min(cores.len())).for_each(|_| drop(scope.spawn(work))));
    rows.into_inner().unwrap_or_default().into_iter().collect()
}

fn broken_limit(arguments: &Arguments, row: &Row) -> Option<String> {
    let exceeds = |value: Option<usize>, most: Option<usize>| {
        value.zip(most).is_some_and(|(value, most)| value > most)
    };
    let limits = [
        ("--max-luts", exceeds(row.area.as_ref().map(|area| area.luts), arguments.max_luts)),
        (
            "--max-ram-bits",
            exceeds(row.area.as_ref().map(|area| area.ram_bits), arguments.max_ram_bits),
        ),
        ("--min-mbps", row.megabytes_per_second() < arguments.min_mbps),
        ("--min-rate", Some(row.bytes_per_cycle) < arguments.min_rate),
    ];
    limits.iter().find(|limit| limit.1).map(|limit| format!("ruled out by {}", limit.0))
}

fn table(rows: &[Row], baselines: &[Baseline], has_device: bool) -> String {
    let names = rows.iter().map(|row| &row.core).chain(baselines.iter().map(|line| &line.name));
    let width = names.map(String::len).max().unwrap_or(0);
    let more = if has_device { "    LUTs  RAM bits   MHz  MB/s" } else { "  state bits" };
    let headings = format!("  bytes/cycle{more}");
    let span = headings.len();
    let cells = |half: Half| {
        let Half { bytes_per_cycle: rate, state_bits, area } = half;
        match area {
            Some(Synthesis { luts, ram_bits, mhz, .. }) => {
                let [mhz, speed] = [*mhz, half.megabytes_per_second()]
                    .map(|speed| speed.map_or("-".into(), |speed| format!("{speed:.0}")));
                format!("{rate:13.2}{luts:8}{ram_bits:10}{mhz:>6}{speed:>6}")
            }
            None if has_device => format!("{:span$}", format!("{rate:13.2}")),
            None => format!("{rate:13.2}{state_bits:12}"),
        }
    };
    let mut text = format!("{:width$}{:11}{:span$}decoder\n", "", "", "encoder");
    text += &format!("{:width$}    ratio{headings}{headings}\n", "core");
    for row in rows {
        text += &format!(
            "{:width$}{:9.3}{}{}\n",
            row.core,
            row.ratio,
            row.halves().map(cells).concat(),
            row.remark().map(|remark| format!("  {remark}")).unwrap_or_default()
        );
    }
    for Baseline { name, ratio, .. } in baselines {
        text += &format!("{name:width$}{ratio:9.3}  in software, for comparison\n");
    }
    text
}

/// One line for a POSIX shell.
fn job(arguments: &Arguments, core: &Core, device: Option<Device>) -> Result<String> {
    let quoted = |path: &PathBuf| {
        let whole = std::path::absolute(path).unwrap_or(path.clone());
        let text = whole.to_str().filter(|text| !text.contains(['\n', '\r']));
        text.map(|text| format!("'{}'", text.replace('\'', "'\\''"))).ok_or_else(|| {
            Error::Usage(format!("{path:?} cannot be written on one line of text; rename it"))
        })
    };
    let mut words = vec![
        quoted(&std::env::current_exe().unwrap_or("systole".into()))?,
        format!("explore --core {core}"),
    ];
    words.extend(arguments.packet.map(|packet| format!("--packet {packet}")));
    words.extend(device.map(|device| format!("--device {device}")));
    words.extend(arguments.data.iter().map(quoted).collect::<Result<Vec<_>>>()?);
    Ok(words.join(" "))
}
