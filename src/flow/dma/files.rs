//! The test benches, the driver and the datasheet of a core with DMA.

use super::{System, Workload, driver, word_bytes};
use crate::dma::map::{NAME_BYTES, NAME_OFFSET, REGISTER_BYTES, REGISTERS, STATUSES};
use crate::dma::{Geometry, SLOTS, map};
use crate::flow::datasheet;
use crate::flow::samples::{Samples, text};
use crate::{Core, Design, Direction, Engine, Report, Result, TextFile, template};

/// The latency of the memory that the datasheet's timing is simulated with.
const LATENCY: u64 = 30;
/// The bytes of the datasheet's short job.
const SHORT: usize = 64;

/// Runs `samples` as jobs, with that memory.
fn run(design: &Design, direction: Direction, samples: &Samples) -> Result<(Workload, Report)> {
    let (inputs, outputs) = samples.ends(direction);
    let (workload, mut system) =
        (Workload::new(inputs, outputs), System::new(design, Engine::Native, None)?);
    system.memory.latency = LATENCY;
    workload.run(&mut system).map(|report| (workload, report))
}

/// The files, and the run on the built-in sample, which gave the software's bytes.
pub fn files(
    core: &Core,
    direction: Direction,
    design: &Design,
) -> Result<(Vec<TextFile>, Report)> {
    let (workload, sample) = run(design, direction, &Samples::built_in(core)?)?;
    let top = design.name();
    let mut files = benches(design, &workload, sample.cycles);
    files.extend(driver::files(core, direction, top));
    files.push(TextFile::new(format!("{top}.md"), datasheet(core, direction, design)?));
    Ok((files, sample))
}

/// The map's constants that the benches use, each on a line that `spell` makes.
fn constants(spell: fn(&str, usize) -> String) -> String {
    let used = [
        map::SOURCE,
        map::LENGTH,
        map::DESTINATION,
        map::CAPACITY,
        map::COMMAND,
        map::INTERRUPT,
        map::RESULT,
        map::WRITTEN,
    ];
    let offsets = used.map(|number| (REGISTERS[number].name, number * REGISTER_BYTES));
    let values = [
        ("SUBMIT", 1 << map::COMMAND_SUBMIT),
        ("COLLECT", 1 << map::COMMAND_COLLECT),
        ("ENABLE", 1 << map::INTERRUPT_ENABLE),
        ("DONE", map::DONE << map::RESULT_STATUS),
    ];
    let lines = offsets.into_iter().chain(values).map(|(name, value)| spell(name, value));
    lines.collect::<Vec<_>>().join("\n")
}

/// The test benches in Verilog and on cocotb, and their vectors. `cycles` is how long the jobs
/// take.
fn benches(design: &Design, workload: &Workload, cycles: u64) -> Vec<TextFile> {
    let (top, word) = (design.name(), word_bytes(design));
    let bench = template::fill(
        include_str!("../../../sim/dma/bench.v"),
        &[
            ("TOP", &top),
            ("LANES", &word),
            ("WORDS", &(workload.before.len() / word)),
            ("JOBS", &workload.jobs.len()),
            ("MOST_CYCLES", &(10 * cycles + 1000)),
            (
                "CONSTANTS",
                &constants(|name, value| format!("  localparam {name} = 'h{value:02x};")),
            ),
        ],
    );
    let example = template::fill(
        include_str!("../../../sim/dma/cocotb_example.py.in"),
        &[
            ("TOP", &top),
            ("CONSTANTS", &constants(|name, value| format!("{name} = 0x{value:02X}"))),
        ],
    );
    let image = |bytes: &[u8]| -> String {
        let line = |word: &[u8]| -> String {
            word.iter().rev().map(|byte| format!("{byte:02x}")).chain(["\n".into()]).collect()
        };
        bytes.chunks(word).map(line).collect()
    };
    let jobs = workload.jobs.iter().map(|job| {
        let fields = [job.source, job.length, job.destination, job.capacity];
        fields.map(|field| format!("{field:08x}")).join("_") + "\n"
    });
    let files = [
        (format!("{top}_tb.v"), bench),
        (format!("{top}_jobs.hex"), jobs.collect()),
        (format!("{top}_input.hex"), image(&workload.before)),
        (format!("{top}_expected.hex"), image(&workload.after)),
        (format!("test_{top}.py"), example),
    ];
    files.map(|(name, text)| TextFile::new(format!("tb/{name}"), text)).into()
}

fn register_rows() -> String {
    let mut rows = Vec::new();
    for (number, register) in REGISTERS.iter().enumerate() {
        let mut head =
            format!("{:#04x} | `{}` | {}", number * REGISTER_BYTES, register.name, register.access);
        for field in register.fields {
            let (low, high) = (field.bits.start, field.bits.end - 1);
            let bits = if low == high { low.to_string() } else { format!("{high}:{low}") };
            let name = field.name.trim_start_matches(register.name).trim_start_matches('_');
            rows.push(format!("| {head} | {bits} | `{name}` | {} |", field.meaning));
            head = "| |".into();
        }
    }
    rows.join("\n")
}

fn datasheet(core: &Core, direction: Direction, design: &Design) -> Result<String> {
    let job = |bytes: Vec<u8>| Ok(run(design, direction, &Samples::of(core, vec![bytes])?)?.1);
    let (on_text, _) = datasheet::pace(core, job, |length| text(core, length))?;
    let status =
        |(name, code, meaning): &(&str, usize, &str)| format!("| {code} | `{name}` | {meaning} |");
    let geometry = Geometry::of_bus(word_bytes(design));
    Ok(template::fill(
        include_str!("datasheet.md"),
        &[
            ("TOP", &design.name()),
            ("PREFIX", &design.name().to_ascii_uppercase()),
            ("INTRODUCTION", &datasheet::introduction(core, direction, ", from memory to memory")),
            ("BITS", &(8 * geometry.word)),
            ("BURST_WORDS", &(geometry.burst / geometry.word)),
            ("BURST_BYTES", &geometry.burst),
            ("LENGTH", &datasheet::length(core, direction)),
            ("SLOTS", &SLOTS),
            ("REGISTERS", &register_rows()),
            ("NAME_OFFSET", &format_args!("{NAME_OFFSET:#x}")),
            ("NAME_END", &format_args!("{:#x}", NAME_OFFSET + NAME_BYTES - 1)),
            ("CORE", core),
            ("STATUSES", &STATUSES.iter().map(status).collect::<Vec<_>>().join("\n")),
            ("LATENCY", &LATENCY),
            ("TEXT", &datasheet::cycles_a_byte(on_text)),
            ("SHORT", &SHORT),
            ("SHORT_CYCLES", &job(text(core, SHORT))?.cycles),
            ("RAM", &design.storage()[1]),
            ("COMPRESSED", &core.bounds(direction).compressed),
            ("FORMAT", &datasheet::format(core, direction, design)),
        ],
    ))
}
