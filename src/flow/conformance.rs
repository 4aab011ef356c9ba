//! The conformance suite: what every core must do, in both directions.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::faults::{self, Trials};
use super::samples::{Samples, compressed};
use super::{Package, foreign, lint, rate, synthesize};
use crate::{Core, Design, Direction, Engine, Error, Packet, Report, Result, Simulator};
use systole_base::error::During;
use systole_base::tool::{CXX, IVERILOG, MAKE, VERILATOR, YOSYS};
use systole_sim::{Beat, beats_of};

/// One finding of [`verify`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// What was checked.
    pub name: String,
    /// Why it failed, if it did.
    pub failure: Option<String>,
}

impl Check {
    /// The finding that `result` is.
    pub fn new(name: String, result: Result<()>) -> Self {
        Self { name, failure: result.err().map(|error| error.to_string()) }
    }
}

/// The most resets after those early in a packet, and the cycles between them.
const LATE_RESETS: usize = 16;
const LATE_RESET_STEP: usize = 97;

/// A core runs under stalls for at least this long, because few stalls last until all its FIFOs are
/// full.
const STALLED_CYCLES: u64 = 1 << 20;

/// The seeds of the foreign streams, which the cores of standard formats get.
pub(super) const VALID_STREAMS: u64 = 256;
pub(super) const FAULTY_STREAMS: u64 = 1024;

type Test = fn(&Subject) -> Result<()>;

const STREAM_TESTS: [(&str, Test); 2] = [
    ("a reset in mid-packet leaves no trace", Subject::survives_resets),
    ("short beats are taken only at the end", Subject::heeds_short_beats),
];

const TESTS: [(&str, Test); 11] = [
    ("no path from an input to an output", |subject| is_registered(&subject.design)),
    ("verilator -Wall is silent", |subject| lint(&subject.design)),
    ("equals the software", Subject::equals_software),
    ("equals it under random stalls and power-up", Subject::survives_stalls),
    ("bad packets are flagged and the next is good", Subject::flags_faults),
    ("keeps its declared rate, latency and expansion", |subject| {
        rate::check(&subject.core, subject.direction, &subject.design)
    }),
    ("RustHDL agrees cycle for cycle", |subject| subject.agrees(Engine::RustHdl)),
    ("Icarus agrees cycle for cycle, with no X", |subject| subject.agrees(Engine::Icarus)),
    ("Verilator agrees cycle for cycle", |subject| subject.agrees(Engine::Verilator)),
    ("its test bench passes", Subject::bench_passes),
    ("Yosys synthesizes it, with no latch", |subject| synthesize(&subject.design)),
];

/// Runs the conformance suite on both directions of `core`, then sends each of `files` through
/// both under the native engine and Verilator. `report` gets each check as it ends.
///
/// A failed check is not an error; a missing tool or an unreadable file is.
pub fn verify(
    core: &Core,
    files: &[impl AsRef<Path>],
    mut report: impl FnMut(&Check),
) -> Result<Vec<Check>> {
    let open =
        |path: &Path| File::open(path).during(format_args!("cannot read {}", path.display()));
    files.iter().try_for_each(|path| open(path.as_ref()).map(drop))?;
    for (tool, flag) in [
        (VERILATOR, "-V"),
        (CXX, "--version"),
        (MAKE, "--version"),
        (IVERILOG, "-V"),
        (YOSYS, "-V"),
    ] {
        tool.run(Path::new("."), [flag])?;
    }
    let mut checks = Vec::new();
    let mut record = |name: String, result: Result<()>| {
        checks.push(Check::new(name, result));
        checks.last().map(&mut report);
    };
    let mut subjects =
        [Subject::new(core, Direction::Encode)?, Subject::new(core, Direction::Decode)?];
    subjects.iter_mut().for_each(|subject| subject.design.runs_briefly = files.is_empty());
    for subject in &subjects {
        for (name, test) in TESTS
            .into_iter()
            .chain(STREAM_TESTS.into_iter().filter(|_| core.coprocessor().is_none()))
        {
            record(format!("{}: {name}", subject.direction), test(subject));
        }
    }
    for path in files.iter().map(AsRef::as_ref) {
        let name = format!("{}: both directions equal the software", path.display());
        record(name, round_trip(&subjects, open(path)?));
    }
    Ok(checks)
}

#[derive(Clone)]
pub(super) struct Subject {
    core: Core,
    direction: Direction,
    pub design: Design,
    thorough: Trials,
    short: Trials,
    faults: Trials,
}

impl Subject {
    pub fn new(core: &Core, direction: Direction) -> Result<Self> {
        let trials = |samples: Samples| -> Trials {
            let (inputs, outputs) = samples.ends(direction);
            inputs.iter().cloned().zip(outputs.iter().cloned().map(Some)).collect()
        };
        let (mut thorough, mut faults) =
            (trials(Samples::thorough(core)?), faults::trials(core, direction)?);
        thorough.extend(foreign::valid(core, direction, 0..VALID_STREAMS)?);
        if direction == Direction::Decode {
            faults.extend(foreign::faulty(core, 0..FAULTY_STREAMS)?);
        }
        Ok(Self {
            core: core.clone(),
            direction,
            design: core.design(direction)?,
            thorough,
            short: trials(Samples::short(core)?),
            faults,
        })
    }

    /// A simulator. With a seed, it powers up with noise and stalls.
    pub fn simulator(&self, engine: Engine, seed: Option<u64>) -> Result<Simulator> {
        let Some(seed) = seed else { return Simulator::new(&self.design, engine) };
        let mut simulator = Simulator::with_noise(&self.design, engine, seed)?;
        simulator.stall(seed);
        Ok(simulator)
    }

    /// The checks that need neither a tool nor the Rust source, the quickest first.
    pub fn behaves(&self) -> Result<()> {
        let tests = [
            Self::equals_software,
            Self::flags_faults,
            Self::survives_resets,
            Self::survives_stalls,
            Self::heeds_short_beats,
        ];
        tests.iter().try_for_each(|test| test(self))
    }

    fn equals_software(&self) -> Result<()> {
        self.run(&mut self.simulator(Engine::Native, None)?, &self.thorough).map(drop)
    }

    fn survives_stalls(&self) -> Result<()> {
        let stalled = |seed: u64, trials: &Trials| {
            self.run(&mut self.simulator(Engine::Native, Some(seed))?, trials).map(|it| it.cycles)
        };
        let mut cycles = 0;
        for seed in 0..8 {
            cycles += stalled(seed, if seed < 2 { &self.thorough } else { &self.short })?;
        }
        let (mixed, mut seed) = ([&self.thorough[..], &self.faults].concat(), 100);
        while cycles < STALLED_CYCLES {
            cycles += stalled(seed, &mixed)?;
            seed += 1;
        }
        Ok(())
    }

    fn survives_resets(&self) -> Result<()> {
        let mut simulator = self.simulator(Engine::Native, Some(9))?;
        let (lanes, size) = (simulator.input_lanes()?, self.core.facts().size as u64);
        let settled = 4 * size + 700;
        let early = [1, 2, 3, 5, 8, 13, 21, 34, 55, size, size + 9, 2 * size + 50, settled];
        // A core that holds whole blocks is reset in the later phases of its work too.
        let late = (settled..self.core.bounds(self.direction).latency).step_by(LATE_RESET_STEP);
        for cycles in early.into_iter().chain(late.take(LATE_RESETS)) {
            let mut beats =
                self.short.iter().cycle().flat_map(|trial| beats_of(&trial.0[..], lanes));
            simulator.push_beats(&mut beats, Some(cycles))?;
            simulator.reset()?;
            self.run(&mut simulator, &self.short)?;
        }
        Ok(())
    }

    fn flags_faults(&self) -> Result<()> {
        for seed in [None, Some(10)] {
            self.run(&mut self.simulator(Engine::Native, seed)?, &self.faults)?;
        }
        Ok(())
    }

    fn heeds_short_beats(&self) -> Result<()> {
        // A packet may end on a beat of its own, without bytes.
        let mut simulator = self.simulator(Engine::Native, Some(8))?;
        let lanes = simulator.input_lanes()?;
        let beats = self.thorough.iter().flat_map(|trial| beats_of(&trial.0[..], lanes));
        let mut beats = beats.flatten().flat_map(|beat| beat.with_separate_end(lanes)).map(Ok);
        let packets = simulator.push_beats(&mut beats, None)?.0;
        compare(&self.without_syncs(&simulator, packets)?, &self.thorough)?;
        // On a wide bus, a short beat may only be a packet's last.
        let mut simulator = self.simulator(Engine::Native, None)?;
        let (lanes, good) = (simulator.input_lanes()?, self.short[0].clone());
        if lanes == 1 {
            return Ok(());
        }
        let short =
            beats_of(&good.0[..1], lanes).map(|beat| beat.map(|beat| Beat { last: false, ..beat }));
        let mut beats =
            short.chain(beats_of(&good.0[1..], lanes)).chain(beats_of(&good.0[..], lanes));
        compare(
            &simulator.push_beats(&mut beats, None)?.0,
            &vec![(good.0.clone(), None), good.clone()],
        )
    }

    fn agrees(&self, engine: Engine) -> Result<()> {
        let trials = match engine {
            Engine::Verilator => [&self.thorough[..], &self.faults].concat(),
            _ => [&self.short[..], &self.faults[..4]].concat(),
        };
        let trace = |engine| self.run(&mut self.simulator(engine, Some(11))?, &trials);
        let (native, other) = (trace(Engine::Native)?, trace(engine)?);
        if native.trace != other.trace {
            return Err(Error::Mismatch(format!(
                "its transfers come in other cycles: it takes {}, and the native engine {}",
                other.cycles, native.cycles
            )));
        }
        Ok(())
    }

    fn bench_passes(&self) -> Result<()> {
        Package::new(&self.core, self.direction, None)?.passes_bench()
    }

    pub fn run(&self, simulator: &mut Simulator, trials: &Trials) -> Result<Report> {
        let (packets, report) =
            simulator.push(&trials.iter().map(|trial| &trial.0).collect::<Vec<_>>())?;
        compare(&self.without_syncs(simulator, packets)?, trials).map(|()| report)
    }

    /// An encoder that syncs when it is idle writes other bytes under stalls. They must stand for the
    /// same packets.
    fn without_syncs(
        &self,
        simulator: &Simulator,
        mut packets: Vec<Packet>,
    ) -> Result<Vec<Packet>> {
        if self.core.facts().heeds_pauses(self.direction) && simulator.stalls.is_some() {
            for packet in packets.iter_mut().filter(|packet| !packet.failed) {
                let mut plain = Vec::new();
                self.core.decompress(&packet.bytes[..], &mut plain)?;
                packet.bytes = compressed(&self.core, &plain)?;
            }
        }
        Ok(packets)
    }
}

pub(super) fn is_registered(design: &Design) -> Result<()> {
    let path = design.path_through();
    path.map_or(Ok(()), |[from, to]| Err(Error::Mismatch(format!("`{from}` reaches `{to}`"))))
}

/// Compares each packet with its trial. The driver has checked that there are as many of each.
fn compare(packets: &[Packet], trials: &Trials) -> Result<()> {
    for (index, (packet, (input, expected))) in packets.iter().zip(trials).enumerate() {
        let problem = match expected {
            None if packet.failed => continue,
            None => "is not flagged, but the software refuses it".into(),
            Some(_) if packet.failed => "is flagged, but the software takes it".into(),
            Some(bytes) if *bytes == packet.bytes => continue,
            Some(bytes) => format!(
                "gives {} bytes, and the software {}; they differ from byte {}",
                packet.bytes.len(),
                bytes.len(),
                bytes.iter().zip(&packet.bytes).take_while(|(a, b)| a == b).count()
            ),
        };
        return Err(Error::Mismatch(format!(
            "packet {index}, of {} bytes, {problem}",
            input.len()
        )));
    }
    Ok(())
}

/// Sends a file through both directions. It uses temporary files, so that a file of any length fits
/// in memory and a pipe can be read again.
fn round_trip([encoder, decoder]: &[Subject; 2], mut input: File) -> Result<()> {
    const ACTION: &str = "cannot copy the input";
    let (mut plain, coded) =
        (tempfile::tempfile().during(ACTION)?, tempfile::tempfile().during(ACTION)?);
    io::copy(&mut input, &mut plain).and_then(|_| plain.rewind()).during(ACTION)?;
    encoder.core.compress(&plain, &coded)?;
    for (subject, mut input, mut expected) in [(encoder, &plain, &coded), (decoder, &coded, &plain)]
    {
        let mut cycles = Vec::new();
        for engine in [Engine::Native, Engine::Verilator] {
            input.rewind().and_then(|()| expected.rewind()).during(ACTION)?;
            let mut output = Comparison { expected, equal: true };
            let report = subject.simulator(engine, None)?.stream(input, &mut output)?;
            if !output.equal
                || expected.read(&mut [0]).during(ACTION)? > 0
                || report.failed_packets > 0
            {
                return Err(Error::Mismatch(format!(
                    "the {} differs under {engine}",
                    subject.direction
                )));
            }
            cycles.push(report.trace);
        }
        if cycles[0] != cycles[1] {
            return Err(Error::Mismatch(format!(
                "the engines time the {} differently",
                subject.direction
            )));
        }
    }
    Ok(())
}

struct Comparison<'a> {
    expected: &'a File,
    equal: bool,
}

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut expected = Vec::new();
        self.expected.take(bytes.len() as u64).read_to_end(&mut expected)?;
        self.equal &= expected == bytes;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
