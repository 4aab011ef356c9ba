//! Which core suits some data: its ratio in software, its rate in simulation, and its area.

mod baseline;
mod labels;
mod page;
mod plot;
mod row;

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use super::samples::compressed;
use crate::{
    Core, Design, Device, Direction, Engine, Error, Result, Simulator, Synthesis, catalogue,
};
pub use baseline::Baseline;
pub use page::{page, page_with_baselines};
pub use row::{Half, Row};
use systole_base::error::During;
use systole_sim::cache;

/// The most packets that are compressed. If there are more, this many are taken at even steps.
const MOST_PACKETS: u64 = 8192;
/// The most that is simulated.
const SIMULATED_BYTES: usize = 1 << 15;
const SIMULATED_PACKETS: usize = 64;

/// The cores that are tried on any data unless others are named: the families in the forms that differ most.
pub fn candidates() -> Vec<Core> {
    catalogue()
        .iter()
        .flat_map(|info| info.candidates)
        .filter_map(|text| text.parse().ok())
        .collect()
}

/// Files, and how they are cut into packets.
#[derive(Clone, Debug)]
pub struct Data {
    files: Vec<PathBuf>,
    packet: Option<u64>,
    /// Each file's length and CRC-32.
    digests: Vec<(u64, u32)>,
}

fn add_files(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.is_file() {
        files.push(path.into());
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<io::Result<Vec<_>>>()?;
    // A link to a directory could lead back here.
    entries.retain(|entry| {
        entry.path().is_file() || entry.file_type().is_ok_and(|kind| kind.is_dir())
    });
    entries.sort_by_key(fs::DirEntry::file_name);
    entries.iter().try_for_each(|entry| add_files(&entry.path(), files))
}

/// Counts what is written to it, and takes its CRC.
#[derive(Default)]
struct Digest(u64, crc32fast::Hasher);

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        self.1.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Data {
    /// The files at or below `paths`. Each is one packet, or packets of `packet` bytes.
    pub fn new(paths: &[impl AsRef<Path>], packet: Option<u64>) -> Result<Self> {
        let (mut files, mut digests) = (Vec::new(), Vec::new());
        for path in paths.iter().map(AsRef::as_ref) {
            if path == Path::new("-") || (path.exists() && !path.is_file() && !path.is_dir()) {
                return Err(Error::Usage(format!(
                    "{} can be read only once; put the data in a file",
                    path.display()
                )));
            }
            add_files(path, &mut files).during(format_args!("cannot read {}", path.display()))?;
        }
        for path in &files {
            let mut digest = Digest::default();
            File::open(path)
                .and_then(|mut file| io::copy(&mut file, &mut digest))
                .during(format_args!("cannot read {}", path.display()))?;
            digests.push((digest.0, digest.1.finalize()));
        }
        let data = Self { files, packet, digests };
        match (packet, data.bytes()) {
            (Some(0), _) => Err(Error::Usage("a packet must have at least one byte".into())),
            (_, 0) => Err(Error::Data("the data is empty".into())),
            _ => Ok(data),
        }
    }

    /// The files that it reads.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    fn bytes(&self) -> u64 {
        self.digests.iter().map(|digest| digest.0).sum()
    }

    fn packets(&self) -> u64 {
        self.digests.iter().map(|digest| digest.0.div_ceil(self.packet.unwrap_or(u64::MAX))).sum()
    }

    /// Only one packet in this many is compressed.
    fn step(&self) -> u64 {
        self.packets().div_ceil(MOST_PACKETS)
    }

    /// The usual [`candidates`], and the cores whose options follow from the data, such as the width of
    /// its samples.
    pub fn candidates(&self) -> Result<Vec<Core>> {
        let mut cores = candidates();
        for info in catalogue() {
            for text in (info.fit)(&|visit| self.each_packet(1, visit))? {
                cores.push(text.parse()?);
            }
        }
        Ok(cores)
    }

    /// Visits one packet in each `step`.
    fn each_packet(
        &self,
        step: u64,
        mut visit: impl FnMut(&mut dyn Read) -> Result<()>,
    ) -> Result<()> {
        let mut count = 0;
        for path in &self.files {
            let action = format!("cannot read {}", path.display());
            let mut file = BufReader::new(File::open(path).during(&action)?);
            while !file.fill_buf().during(&action)?.is_empty() {
                let mut packet = file.by_ref().take(self.packet.unwrap_or(u64::MAX));
                if count % step == 0 {
                    visit(&mut packet)?;
                }
                io::copy(&mut packet, &mut io::sink()).during(&action)?;
                count += 1;
            }
        }
        Ok(())
    }

    /// The ratio of `core`, and the starts of the first packets, which are to be simulated.
    fn ratio_and_sample(&self, core: &Core) -> Result<(f64, Vec<Vec<u8>>)> {
        let (mut plain, mut coded, mut sample, mut room) =
            (0, Digest::default(), Vec::new(), SIMULATED_BYTES);
        self.each_packet(self.step(), |packet| {
            let mut start = Vec::new();
            room -=
                packet.take(room as u64).read_to_end(&mut start).during("cannot read the data")?;
            let mut whole = start.chain(packet).take(u64::MAX);
            core.compress(&mut whole, &mut coded)?;
            plain += u64::MAX - whole.limit();
            sample.extend(
                Some(start).filter(|start| !start.is_empty() && sample.len() < SIMULATED_PACKETS),
            );
            Ok(())
        })?;
        Ok((plain as f64 / coded.0 as f64, sample))
    }

    /// Measures `core`, or recalls the result. One that cannot take the data or does not fit has a `problem`.
    pub fn measure(&self, core: &Core, device: Option<Device>) -> Result<Row> {
        let designs = [core.design(Direction::Encode)?, core.design(Direction::Decode)?];
        let texts: Vec<String> =
            designs.iter().flat_map(Design::verilog).map(|file| file.text).collect();
        let [state_bits, decoder_state_bits] =
            designs.each_ref().map(|design| design.storage().iter().sum());
        let mut row =
            Row { core: core.to_string(), state_bits, decoder_state_bits, ..Row::default() };
        let run = || {
            let (ratio, sample) = self.ratio_and_sample(core)?;
            Ok((ratio, rates(core, &designs, &sample)?))
        };
        let area =
            |design: &Design| device.map(|device| Synthesis::new(design, device, true)).transpose();
        let measured =
            cache::remembered((texts, &self.digests, self.packet), run).and_then(|figures| {
                (row.ratio, [row.bytes_per_cycle, row.decoder_bytes_per_cycle]) = figures;
                area(&designs[0])
            });
        (row.area, row.problem) = area_or_problem(measured)?;
        if row.problem.is_none() {
            (row.decoder_area, row.decoder_problem) = area_or_problem(area(&designs[1]))?;
        }
        Ok(row)
    }
}

/// The uncompressed bytes a cycle of the encoder and the decoder, on `packets` again and again.
fn rates(core: &Core, [encoder, decoder]: &[Design; 2], packets: &[Vec<u8>]) -> Result<[f64; 2]> {
    let coded: Vec<Vec<u8>> =
        packets.iter().map(|packet| compressed(core, packet)).collect::<Result<_>>()?;
    let bytes = |packets: &[Vec<u8>]| packets.iter().map(Vec::len).sum::<usize>() as f64;
    let mut encoder = Simulator::new(encoder, Engine::Native)?;
    let taken = Simulator::new(decoder, Engine::Native)?.steady_rate(&coded)?;
    // As in `steady_rate`, the difference of two runs can be shorter than the port allows.
    let lanes = encoder.input_lanes().unwrap_or(1).into();
    Ok([encoder.steady_rate(packets)?, (taken * bytes(packets) / bytes(&coded)).min(lanes)])
}

fn area_or_problem(area: Result<Option<Synthesis>>) -> Result<(Option<Synthesis>, Option<String>)> {
    match area {
        Err(Error::Data(why)) => Ok((None, Some(why))),
        area => Ok((area?, None)),
    }
}

impl std::fmt::Display for Data {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (packets, step) = (self.packets(), self.step());
        write!(
            out,
            "{} bytes in {packets} packet{}",
            self.bytes(),
            if packets == 1 { "" } else { "s" }
        )?;
        if step > 1 { write!(out, ", of which one in {step} was compressed") } else { Ok(()) }
    }
}
