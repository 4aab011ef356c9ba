//! Zuñiga, Feregrino and Cumplido (2006): the coprocessor's time for a block, and its area.

use super::corpus::CANTERBURY;
use super::{Sources, Table, simulate};
use crate::{Core, Device, Direction, Result, Synthesis};

/// The milliseconds of quicksort, of heapsort and of the coprocessor, in the order of [`CANTERBURY`].
const TABLE_2: [[f64; 3]; 11] = [
    [4.597, 3.542, 0.679],
    [4.430, 3.621, 0.844],
    [3.668, 3.706, 0.741],
    [4.356, 3.575, 1.010],
    [4.981, 3.422, 1.783],
    [5.900, 3.329, 0.689],
    [5.486, 3.417, 0.782],
    [5.026, 3.504, 0.669],
    [21.211, 1.307, 10.597],
    [14.353, 1.915, 2.867],
    [4.469, 3.575, 1.081],
];
const BLOCK: usize = 128;
/// The clock of the paper's synthesis.
const KILOHERTZ: f64 = 101_309.0;
const SIMULATED: usize = 1 << 16;

const TIMES: &str = "\
The paper times the sort of one block of 128 from each file, in ms. It names neither the block nor
the clock. Ours is the mean block of up to the first 64 KiB, at the 101.3 MHz of the paper's
synthesis. It is simulated at the port of `leon2:cells=128`, with the instructions that load a block
and read it out. The last column is the cycles that LZ77 takes there for each byte.";

const AREAS: &str = "\
The coprocessor has 64 cells. The paper's is on a Virtex-II, whose LUTs have four inputs. It also
builds each algorithm alone, and finds that sharing the array saves 19.2 % (quoted). Its Table 4 is
a vendor's list of the parts that they share, and has no counterpart here.";

pub fn tables(sources: &Sources) -> Result<Vec<Table>> {
    [Ok(times(sources)?)].into_iter().chain(sources.device.map(areas)).collect()
}

fn times(sources: &Sources) -> Result<Table> {
    let found = CANTERBURY.find(&sources.folder)?;
    let starts = found.starts(SIMULATED);
    let run = |mode: &str| {
        simulate(&format!("leon2:cells={BLOCK},mode={mode}").parse()?, Direction::Encode, &starts)
    };
    let (sorts, searches) = (run("bwt")?, run("lz77")?);
    let columns = [
        ("quicksort (quoted)", 3),
        ("heapsort (quoted)", 3),
        ("coprocessor (quoted)", 3),
        ("ours", 4),
        ("in cycles", 0),
        ("LZ77", 2),
    ];
    let title = "Zuñiga, Feregrino and Cumplido (2006), Table 2";
    let mut table = Table::new(title, TIMES, "file", &columns);
    for (at, member) in found.members.iter().enumerate() {
        let block = sorts[at].1.cycles as f64 / starts[at].len().div_ceil(BLOCK) as f64;
        let ours =
            [block / KILOHERTZ, block, searches[at].1.cycles as f64 / starts[at].len() as f64];
        table.add(member.name, [TABLE_2[member.place], ours].concat());
    }
    table.notes = found.notes;
    if sources.device.is_none() {
        table.notes.push("With `--device`, Yosys gives the paper's Table 3, of areas, too.".into());
    }
    Ok(table)
}

fn areas(device: Device) -> Result<Table> {
    let area = |text: &str| {
        let area =
            Synthesis::new(&text.parse::<Core>()?.design(Direction::Encode)?, device, false)?;
        Result::Ok([area.luts, area.flip_flops].map(|count| count as f64))
    };
    let (shared, sorter, cam) =
        (area("leon2")?, area("leon2:alone=on")?, area("leon2:mode=lz77,alone=on")?);
    let columns =
        [("Table 3 (quoted)", 0), ("ours", 0), ("BWT alone", 0), ("LZ77 alone", 0), ("% saved", 1)];
    let (title, method) = (
        "Zuñiga, Feregrino and Cumplido (2006), Table 3",
        format!("{AREAS}\nOurs is from Yosys, for the {device}."),
    );
    let mut table = Table::new(title, &method, "", &columns);
    for (at, (name, quoted)) in
        [("LUTs", 14_416.0), ("flip-flops", 3_438.0)].into_iter().enumerate()
    {
        let saved = 100.0 * (1.0 - shared[at] / (sorter[at] + cam[at]));
        table.add(name, [quoted, shared[at], sorter[at], cam[at], saved]);
    }
    Ok(table)
}
