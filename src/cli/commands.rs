//! The commands that send data through a core.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde_json::json;
use systole::{Check, Core, Depth, Direction, Engine, Error, Outputs, Result, Simulator};

use super::Outcome;
use super::arguments::{Decompress, Filter, Sim, Verify};
use super::files::{Input, Output, is_standard};

pub fn sim(arguments: &Sim, outputs: &mut Outputs) -> Result<Outcome> {
    let (core, direction): (Core, _) = (arguments.half.core.parse()?, arguments.half.direction());
    let engine: Engine = arguments.engine.parse()?;
    let mut input = Input::open(&arguments.input, outputs)?;
    input.longest_read =
        if matches!(engine, Engine::RustHdl | Engine::Icarus) { 256 } else { usize::MAX };
    let mut output = Output::create(arguments.output.as_deref(), outputs)?;
    if direction == Direction::Encode {
        output = output.for_compressed_data(arguments.force.existing())?;
    }
    let vcd = arguments.vcd.as_deref().map(|path| outputs.create(path)).transpose()?;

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
    let report =
        simulator.stream_packets(input, arguments.packet.unwrap_or(u64::MAX), &mut output)?;
    simulator.finish()?;
    if report.failed_packets > 0 {
        let cause = diagnose(&core, direction, &arguments.input, arguments.packet);
        let which = match (arguments.packet, report.failed_packets) {
            (None, _) => "the packet".into(),
            (_, 1) => "a packet".into(),
            (_, count) => format!("{count} packets"),
        };
        return Err(Error::Data(format!(
            "the {direction} flagged {which} on `m_axis_tuser`: {cause}"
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

/// Finds why a packet failed. The hardware only flags it; the software says why, if the input can
/// be read again.
fn diagnose(core: &Core, direction: Direction, path: &Path, packet: Option<u64>) -> String {
    let again = (!is_standard(path) && path.is_file()).then(|| File::open(path).ok()).flatten();
    let result = again.map(|input| first_refusal(core, direction, BufReader::new(input), packet));
    match (result, direction) {
        (Some(Some(cause)), _) => cause,
        (_, Direction::Encode) => "it holds a byte outside the alphabet, or a bad or partial sample, or is too long; `systole compress` says which".into(),
        (_, Direction::Decode) => "it is not one whole stream of this core, or other bytes follow; `systole decompress` says which".into(),
    }
}

fn first_refusal(
    core: &Core,
    direction: Direction,
    mut input: impl BufRead,
    packet: Option<u64>,
) -> Option<String> {
    for number in 1_u64.. {
        let bytes = input.by_ref().take(packet.unwrap_or(u64::MAX));
        let result = match direction {
            Direction::Encode => core.compress(bytes, io::sink()),
            Direction::Decode => core.decompress(bytes, io::sink()),
        };
        match (result, packet) {
            (Err(cause), None) => return Some(cause.to_string()),
            (Err(cause), Some(_)) => return Some(format!("in packet {number}, {cause}")),
            _ if input.fill_buf().ok()?.is_empty() => break,
            _ => {}
        }
    }
    None
}

pub fn compress(core: &str, files: &Filter, outputs: &mut Outputs) -> Result<Outcome> {
    let core: Core = core.parse()?;
    let mut input = Input::open(&files.input, outputs)?;
    let mut output = Output::create(Some(&files.output), outputs)?
        .for_compressed_data(files.force.existing())?;
    core.compress(&mut input, &mut output)?;
    converted(&input, output)
}

pub fn decompress(arguments: &Decompress, outputs: &mut Outputs) -> Result<Outcome> {
    let core: Option<Core> = arguments.core.as_deref().map(str::parse).transpose()?;
    let mut input = Input::open(&arguments.files.input, outputs)?;
    let mut output = Output::create(Some(&arguments.files.output), outputs)?;
    let decoded = match &core {
        Some(core) => core.decompress(&mut input, &mut output),
        None => systole::decompress(&mut input, &mut output),
    };
    let bytes = output.bytes;
    match decoded {
        Ok(()) => converted(&input, output),
        Err(cause) if output.has_failed => Err(cause),
        Err(cause) if arguments.salvage => {
            output.commit()?;
            Err(Error::Data(format!("{cause}; salvaged the {bytes} bytes before that")))
        }
        Err(Error::Data(cause)) if bytes > 0 && !outputs.use_standard_output() => {
            Err(Error::Data(format!("{cause}; `--salvage` keeps the {bytes} bytes before that")))
        }
        Err(cause) => Err(cause),
    }
}

fn converted(input: &Input, output: Output) -> Result<Outcome> {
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
    // A core that cannot have DMA is refused before the long checks.
    if arguments.dma {
        core.dma(Direction::Encode)?;
    }
    let mut checks = systole::verify(&core, &inputs, show)?;
    if arguments.dma {
        checks.extend(systole::verify_dma(&core, show)?);
    }
    if arguments.formal {
        checks.extend(systole::prove(&core, show)?);
    }
    if arguments.formal && arguments.dma {
        checks.extend(systole::prove_dma(show)?);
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
