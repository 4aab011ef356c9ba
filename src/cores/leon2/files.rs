//! What comes with the coprocessor: its driver, VHDL component, test bench and datasheet.

use std::io;

use super::driver::Driver;
use super::{Leon2, Mode};
use crate::{Core, Design, Direction, Engine, Result, Simulator, template};
use systole_base::output::TextFile;
use systole_hdl::vhdl;

impl Leon2 {
    /// A row of the datasheet for each direction that the hardware has.
    fn rates(
        &self,
        core: &Core,
        ability: Direction,
        simulator: &mut Simulator,
        text: &[u8],
    ) -> Result<String> {
        let mut run = |direction: Direction, verb: &str, mut input: &[u8]| {
            let (driver, mut output) =
                (Driver { core: core.clone(), hardware: *self, direction }, Vec::new());
            let cycles = driver.logged(simulator, &mut input, &mut output, None)?.0.cycles;
            Result::Ok((format!("| {verb} | {:.1} |", cycles as f64 / text.len() as f64), output))
        };
        let (compressing, frame) = run(Direction::Encode, "compressing", text)?;
        if ability == Direction::Encode {
            return Ok(compressing);
        }
        Ok(compressing + "\n" + &run(Direction::Decode, "decompressing", &frame)?.0)
    }
}

/// The C driver's table for CRC-32, as rows of an array.
fn crc_table() -> String {
    let entry = |byte: u8| format!("{:#010x},", crc32fast::hash(&[byte]) ^ crc32fast::hash(&[0]));
    let entries: Vec<String> = (0..=u8::MAX).map(entry).collect();
    entries.chunks(8).map(|row| format!("    {}\n", row.join(" "))).collect()
}

/// The test bench runs the instructions that the driver gives for `packets`, and the
/// datasheet has the rates on `text`.
pub(super) fn files(
    hardware: Leon2,
    core: &Core,
    direction: Direction,
    design: &Design,
    packets: &[Vec<u8>],
    text: &[u8],
) -> Result<Vec<TextFile>> {
    let (top, driver) = (design.name(), Driver { core: core.clone(), hardware, direction });
    let (mut simulator, mut log) =
        (Simulator::with_noise(design, Engine::Native, 1)?, Some(Vec::new()));
    for packet in packets {
        log = driver.logged(&mut simulator, &mut &packet[..], &mut io::sink(), log)?.1;
    }
    let log = log.unwrap_or_default();
    let vectors = log
        .iter()
        .map(|(opcode, [a, b], result)| format!("{opcode:03x}_{a:016x}_{b:016x}_{result:016x}\n"));

    let header = |mode: Mode| {
        let bytes = Leon2 { mode, ..hardware }.header().bytes().map(|byte| format!("{byte:#04x}"));
        bytes.join(", ")
    };
    let ([offset_bits, length_bits], buffer) = (hardware.lz77().widths(), hardware.buffer());
    let values: [(&str, &dyn std::fmt::Display); 15] = [
        ("TOP", &top),
        ("CORE", core),
        ("CELLS", &hardware.cells),
        ("BUFFER", &buffer),
        ("OFFSET_BITS", &offset_bits),
        ("LENGTH_BITS", &length_bits),
        ("BWT_HEADER", &header(Mode::Bwt)),
        ("LZ77_HEADER", &header(Mode::Lz77)),
        ("CRC_TABLE", &crc_table()),
        ("INSTRUCTIONS", &log.len()),
        ("MODE", &hardware.mode),
        ("ABILITY", &hardware.ability(direction)),
        ("RATES", &hardware.rates(core, direction, &mut simulator, text)?),
        ("WORST_CASE", &core.worst_case(direction)),
        ("COMPONENT", &vhdl::identifier(top)),
    ];
    let texts = [
        (format!("tb/{top}_tb.v"), include_str!("../../../sim/leon2/bench.v")),
        (format!("{top}.md"), include_str!("datasheet.md")),
        (format!("{top}_component.vhd"), include_str!("../../../sim/leon2/component.vhd")),
        ("driver/systole_leon2.h".into(), include_str!("../../../sim/leon2/systole_leon2.h")),
        ("driver/systole_leon2.c".into(), include_str!("../../../sim/leon2/systole_leon2.c")),
    ];
    let files =
        texts.into_iter().map(|(name, text)| TextFile::new(name, template::fill(text, &values)));
    Ok(files
        .chain([TextFile::new(format!("tb/{top}_instructions.hex"), vectors.collect())])
        .collect())
}
