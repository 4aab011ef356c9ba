//! The commands that send data through a core.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;
use systole::{Check, Core, Depth, Direction, Engine, Error, OutputFile, Result, Simulator};

use super::Outcome;
use super::arguments::{Filter, Sim, Verify};
use super::files::{Input, Output, is_standard};

pub fn sim(arguments: &Sim) -> Result<Outcome> {
    let (core, direction): (Core, _) = (arguments.half.core.parse()?, arguments.half.direction());
    let (engine, existing): (Engine, _) = (arguments.engine.parse()?, arguments.force.existing());
    let whole =
        |path: &Option<PathBuf>| path.as_ref().and_then(|path| std::path::absolute(path).ok());
    let vcd = arguments.vcd.as_deref();
    if vcd.is_some_and(|vcd| is_standard(vcd) || whole(&arguments.vcd) == whole(&arguments.output))
    {
        return Err(Error::Usage("`--vcd` needs a file of its own".into()));
    }
    let mut input = Input::open(&arguments.input)?;
    input.sip = if matches!(engine, Engine::RustHdl | Engine::Icarus) { 256 } else { usize::MAX };
    let mut output =
        Output::create(arguments.output.as_deref(), existing, direction == Direction::Encode)?;
    let vcd = vcd.map(|path| OutputFile::create(path, existing)).transpose()?;

    let design = core.design(direction)?;
    let mut simulator = match arguments.stall {
        Some(seed) => Simulator::with_noise(&design, engine, seed)?,
        None => Simulator::new(&design, engine)?,
    };
    if let Some(seed) = arguments.stall {
        simulator.stall(seed);
    }
    if let Some(file) = vcd {
        simulator.record(file, if arguments.vcd_cells { Depth::Cells } else { Depth::Blocks })?;
    }
    let report = simulator.stream(input, &mut output)?;
    simulator.finish()?;
    if report.failed_packets > 0 {
        let cause = diagnose(&core, direction, &arguments.input);
        return Err(Error::Data(format!(
            "the {direction} flagged the packet on `m_axis_tuser`: {cause}"
        )));
    }
    output.commit()?;

    let plain =
        if direction == Direction::Encode { report.input_bytes } else { report.output_bytes };
    let text = format!(
        "{} bytes in, {} bytes out\n{} cycles, {:.3} bytes a cycle, latency {}\n\
         {:.3} s under {engine}, {:.0} cycles a second\n",
        report.input_bytes,
        report.output_bytes,
        report.cycles,
        plain as f64 / report.cycles as f64,
        report.latency,
        report.seconds,
        report.cycles as f64 / report.seconds,
    );
    let json = json!({
        "core": core.to_string(),
        "engine": engine.to_string(),
        "input_bytes": report.input_bytes,
        "output_bytes": report.output_bytes,
        "cycles": report.cycles,
        "latency": report.latency,
        "seconds": report.seconds,
    });
    Ok(Outcome::new(json, text))
}

/// The hardware only flags a packet. The software says why, if the input can be read again.
fn diagnose(core: &Core, direction: Direction, path: &Path) -> String {
    let again = (!is_standard(path) && path.is_file()).then(|| Input::open(path).ok()).flatten();
    let result = again.map(|input| match direction {
        Direction::Encode => core.compress(input, io::sink()),
        Direction::Decode => core.decompress(input, io::sink()),
    });
    match (result, direction) {
        (Some(Err(cause)), _) => cause.to_string(),
        (_, Direction::Encode) => "it holds a byte outside the alphabet".into(),
        (_, Direction::Decode) => "it is damaged, cut short or made for another core".into(),
    }
}

pub fn compress(core: &str, files: &Filter) -> Result<Outcome> {
    let core: Core = core.parse()?;
    filter(files, true, |input, output| core.compress(input, output))
}

pub fn decompress(core: Option<&str>, files: &Filter) -> Result<Outcome> {
    let core: Option<Core> = core.map(str::parse).transpose()?;
    filter(files, false, |input, output| match &core {
        Some(core) => core.decompress(input, output),
        None => systole::decompress(input, output),
    })
}

fn filter(
    files: &Filter,
    is_binary: bool,
    convert: impl Fn(&mut Input, &mut Output) -> Result<()>,
) -> Result<Outcome> {
    let mut input = Input::open(&files.input)?;
    let mut output = Output::create(Some(&files.output), files.force.existing(), is_binary)?;
    convert(&mut input, &mut output)?;
    let json = json!({ "input_bytes": input.bytes, "output_bytes": output.bytes });
    output.commit().map(|()| Outcome::new(json, String::new()))
}

pub fn verify(arguments: &Verify, json: bool) -> Result<Outcome> {
    let (core, inputs): (Core, _) = (arguments.core.parse()?, &arguments.inputs);
    let named = |path: &PathBuf| if is_standard(path) { "/dev/stdin".into() } else { path.clone() };
    let inputs: Vec<PathBuf> = inputs.iter().map(named).collect();
    let show = |check: &Check| {
        let line = match &check.failure {
            None => format!("ok    {}\n", check.name),
            Some(failure) => format!("FAIL  {}: {failure}\n", check.name),
        };
        // The result comes at the end, so a lost line loses nothing.
        let _ = match json {
            false => io::stdout().write_all(line.as_bytes()),
            true if io::IsTerminal::is_terminal(&io::stderr()) => {
                io::stderr().write_all(line.as_bytes())
            }
            true => Ok(()),
        };
    };
    let mut checks = systole::verify(&core, &inputs, show)?;
    if arguments.formal {
        checks.extend(systole::prove(&core, show)?);
    }
    for direction in [Direction::Encode, Direction::Decode] {
        let start = checks.len();
        if arguments.netlist {
            checks.push(Check::new(
                format!("{direction}: Yosys's gates pass its test bench"),
                systole::check_netlist(&core, direction),
            ));
        }
        if let Some(count) = arguments.mutants {
            checks.push(systole::mutate(&core, direction, count)?.check(direction));
        }
        checks[start..].iter().for_each(show);
    }
    let passed = checks.iter().filter(|check| check.failure.is_none()).count();
    let entry = |check: &Check| json!({ "name": check.name, "failure": check.failure });
    let failed = passed < checks.len();
    let entries: Vec<_> = checks.iter().map(entry).collect();
    Ok(Outcome {
        json: json!({ "core": core.to_string(), "passed": !failed, "checks": entries }),
        text: format!("`{core}` passed {passed} of {} checks\n", checks.len()),
        failed,
    })
}
