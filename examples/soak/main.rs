//! Runs a core's encoder and decoder for a long time, against its software codec.
//!
//! `soak CORE FILE...` sends each 1 GiB, or as much as it takes in 20 minutes, in packets of up to
//! 1 MiB, under stalls and from a random power-up. `soak --long CORE FILE...` sends one packet of
//! just over 4 GiB instead, without stalls, through a temporary file.

mod data;

use std::error::Error;
use std::io::{self, Read, Seek, Write};
use std::time::{Duration, Instant};

use data::Data;
use systole::{Core, Direction, Engine, Simulator};

type Outcome<T> = Result<T, Box<dyn Error>>;

const BYTES: usize = 1 << 30;
const TIME: Duration = Duration::from_secs(20 * 60);
/// The packets that are offered back to back.
const BATCH: usize = 256;
const LONG_PACKET: u64 = (1 << 32) + 1_000_003 * 4;

fn mixed(core: &Core, direction: Direction, files: &[Vec<u8>]) -> Outcome<()> {
    let seed = u64::from(direction == Direction::Decode);
    let mut simulator = Simulator::with_noise(&core.design(direction)?, Engine::Native, seed)?;
    simulator.stall(seed);
    let sample = (1..=4).find(|bytes| core.compress(&[0; 4][..*bytes], io::sink()).is_ok());
    let sample = sample.ok_or("the core takes no samples of zero")?;
    let (mut data, start, mut bytes, mut count) = (Data::new(files, seed), Instant::now(), 0, 0);
    while bytes < BYTES && start.elapsed() < TIME {
        let (mut plain, mut coded) = (vec![Vec::new(); BATCH], vec![Vec::new(); BATCH]);
        for (plain, coded) in plain.iter_mut().zip(&mut coded) {
            let length = data.length(20) / sample * sample;
            bytes += data.by_ref().take(length as u64).read_to_end(plain)?;
            core.compress(&plain[..], coded)?;
        }
        let (inputs, expected) =
            if direction == Direction::Encode { (&plain, &coded) } else { (&coded, &plain) };
        for (packet, expected) in simulator.push(inputs)?.0.iter().zip(expected) {
            if packet.failed || packet.bytes != *expected {
                return Err(format!("the {direction} gets packet {count} wrong").into());
            }
            count += 1;
        }
    }
    let (cycles, seconds) = (simulator.cycle(), start.elapsed().as_secs());
    println!(
        "`{core}`, {direction}: {bytes} bytes in {count} packets, {cycles} cycles, {seconds} s"
    );
    Ok(())
}

/// Fails at the first write that differs from what it reads.
struct Expecting<R>(R);

impl<R: Read> Write for Expecting<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut expected = vec![0; bytes.len()];
        self.0.read_exact(&mut expected)?;
        if expected == bytes { Ok(bytes.len()) } else { Err(io::Error::other("the bytes differ")) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `work` must write all that `expected` has, and nothing else.
fn gives<T>(
    expected: impl Read,
    work: impl FnOnce(&mut dyn Write) -> systole::Result<T>,
) -> Outcome<T> {
    let mut output = Expecting(expected);
    let result = work(&mut output)?;
    if output.0.read(&mut [0])? == 0 { Ok(result) } else { Err("the output is short".into()) }
}

fn long(core: &Core, files: &[Vec<u8>]) -> Outcome<()> {
    let (plain, mut coded) = (|| Data::new(files, 2).take(LONG_PACKET), tempfile::tempfile()?);
    core.compress(plain(), &coded)?;
    for direction in [Direction::Encode, Direction::Decode] {
        let mut simulator = Simulator::new(&core.design(direction)?, Engine::Native)?;
        coded.rewind()?;
        let report = match direction {
            Direction::Encode => gives(&coded, |output| simulator.stream(plain(), output))?,
            Direction::Decode => gives(plain(), |output| simulator.stream(&coded, output))?,
        };
        if report.failed_packets > 0 {
            return Err(format!("the {direction} flags the packet").into());
        }
        let (bytes, cycles) = ([report.input_bytes, report.output_bytes], report.cycles);
        println!(
            "`{core}`, {direction}: {bytes:?} bytes, {cycles} cycles, {:.0} s",
            report.seconds
        );
    }
    coded.rewind()?;
    gives(plain(), |output| core.decompress(&coded, output))
}

fn main() -> Outcome<()> {
    let mut arguments = std::env::args().skip(1).peekable();
    let is_long = arguments.next_if_eq("--long").is_some();
    let core: Core = arguments.next().ok_or("give a core, and files to make data from")?.parse()?;
    let read = |path: String| std::fs::read(&path).map_err(|why| format!("{path}: {why}"));
    let mut files = arguments.map(read).collect::<Result<Vec<_>, _>>()?;
    files.retain(|file| !file.is_empty());
    match (files.is_empty(), is_long) {
        (true, _) => Err("give files to make data from".into()),
        (_, true) => long(&core, &files),
        _ => [Direction::Encode, Direction::Decode]
            .into_iter()
            .try_for_each(|direction| mixed(&core, direction, &files)),
    }
}
