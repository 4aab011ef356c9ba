//! What comes with the coprocessor: its driver, VHDL component, test bench and datasheet.

use super::driver::Driver;
use super::{Leon2, Mode};
use crate::output::TextFile;
use crate::{Core, Design, Direction, Engine, Result, Simulator, template};

impl Leon2 {
    /// The test bench runs the instructions that the driver gives for `packets`.
    pub(crate) fn files(
        &self,
        core: &Core,
        direction: Direction,
        design: &Design,
        packets: &[Vec<u8>],
    ) -> Result<Vec<TextFile>> {
        let (top, driver) =
            (design.name(), Driver { core: core.clone(), hardware: *self, direction });
        let (mut simulator, mut log) =
            (Simulator::with_noise(design, Engine::Native, 1)?, Some(Vec::new()));
        let mut rates = Vec::new();
        for packet in packets {
            let report;
            (report, log) =
                driver.logged(&mut simulator, &mut &packet[..], &mut std::io::sink(), log)?;
            rates.push(
                report.cycles as f64
                    / if direction == Direction::Encode {
                        report.input_bytes
                    } else {
                        report.output_bytes
                    } as f64,
            );
        }
        let log = log.unwrap_or_default();
        let vectors = log.iter().map(|(opcode, [a, b], result)| {
            format!("{opcode:03x}_{a:016x}_{b:016x}_{result:016x}\n")
        });

        let header = |mode: Mode| {
            let bytes = Leon2 { mode, ..*self }.header().bytes().map(|byte| format!("{byte:#04x}"));
            bytes.join(", ")
        };
        let ([offset_bits, length_bits], buffer) = (self.lz77().widths(), self.buffer());
        let values: [(&str, &dyn std::fmt::Display); 12] = [
            ("TOP", &top),
            ("CORE", core),
            ("CELLS", &self.cells),
            ("BUFFER", &buffer),
            ("OFFSET_BITS", &offset_bits),
            ("LENGTH_BITS", &length_bits),
            ("BWT_HEADER", &header(Mode::Bwt)),
            ("LZ77_HEADER", &header(Mode::Lz77)),
            ("INSTRUCTIONS", &log.len()),
            ("MODE", &self.mode),
            ("ABILITY", &self.ability(direction)),
            ("RATE", &format!("{:.1}", rates.first().unwrap_or(&0.0))),
        ];
        let texts = [
            (format!("tb/{top}_tb.v"), include_str!("../../../sim/leon2/bench.v")),
            (format!("{top}.md"), include_str!("datasheet.md")),
            (format!("{top}_component.vhd"), include_str!("../../../sim/leon2/component.vhd")),
            ("driver/systole_leon2.h".into(), include_str!("../../../sim/leon2/systole_leon2.h")),
            ("driver/systole_leon2.c".into(), include_str!("../../../sim/leon2/systole_leon2.c")),
        ];
        let files = texts
            .into_iter()
            .map(|(name, text)| TextFile { name, text: template::fill(text, &values) });
        Ok(files
            .chain([TextFile {
                name: format!("tb/{top}_instructions.hex"),
                text: vectors.collect(),
            }])
            .collect())
    }
}
