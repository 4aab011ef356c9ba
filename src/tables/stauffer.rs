//! Stauffer and Hirschberg: Table 1 of the 1991 paper, and the rates and delays that both papers give.

use super::corpus::{CALGARY, Found};
use super::{Sources, Table, simulate};
use crate::{Core, Direction, Engine, Error, Result, Simulator};

/// The savings of move-to-front and of transpose, in the order of [`CALGARY`].
const TABLE_1: [[f64; 2]; 13] = [
    [29.44, 32.24],
    [37.91, 41.90],
    [36.98, 39.54],
    [34.19, 34.33],
    [37.49, 39.07],
    [36.63, 36.81],
    [35.20, 29.75],
    [33.71, 26.64],
    [35.45, 33.79],
    [31.48, 34.43],
    [30.72, 30.70],
    [38.72, 38.61],
    [35.26, 34.99],
];

const SAVINGS: &str = "\
A saving is 100 × (1 − compressed ÷ original), on a list of 128 entries in the simulated hardware.
The paper does not name its coder. Its figures come out when each rank is charged what the adaptive
model of Witten, Neal and Cleary (1987) would spend on it: 257 counts start at 1, grow by 1, and are
halved when they total 16,383. The last two columns are the real output of Systole's own coders.";

/// The entries of the lists that are timed, which is a square and a power of two.
const TIMED: usize = 64;

pub fn arrays(sources: &Sources) -> Result<Vec<Table>> {
    let found = CALGARY.find(&sources.folder)?;
    let (mtf, transpose) = std::thread::scope(|scope| {
        let mtf = scope.spawn(|| savings("mtf", "move-to-front", 0, &found));
        let transpose = savings("enc1", "transpose, on ENC1", 1, &found);
        (mtf.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), transpose)
    });
    let (size, trees) = (TIMED as u64, 2 * u64::from(TIMED.ilog2()));
    let timing = timing(
        "Stauffer and Hirschberg (1991): rate and delay",
        "The paper's ENC2 and DEC2 leave out the cycle that the leaves take, and its DEC1b that of the\n\
         translator.",
        &[
            ("ENC1", "enc1", Direction::Encode, [2, size]),
            ("DEC1a", "dec1a", Direction::Decode, [2, size]),
            ("DEC1b", "dec1b", Direction::Decode, [1, size]),
            ("ENC2", "enc2", Direction::Encode, [1, trees]),
            ("DEC2", "dec2", Direction::Decode, [1, trees]),
        ],
    );
    Ok(vec![mtf?, transpose?, timing?])
}

pub fn xnet() -> Result<Vec<Table>> {
    let size = TIMED as u64;
    Ok(vec![timing(
        "Stauffer and Hirschberg (1992): rate and delay",
        "This paper has no table of results. It counts steps, in each of which a word moves on by one\n\
         cell. Here a step takes a clock cycle for each setting of the switches: two for XMTF, and four\n\
         for XTR.",
        &[
            ("XMTF", "xmtf", Direction::Encode, [1, size]),
            ("XTR", "xtr", Direction::Encode, [2, size]),
        ],
    )?])
}

fn savings(list: &str, title: &str, column: usize, found: &Found) -> Result<Table> {
    let run = |coder: &str| {
        let core: Core = format!("{list}:size=128,coder={coder},frame=raw").parse()?;
        simulate(&core, Direction::Encode, &found.packets())
    };
    let (ranks, arithmetic, huffman) = (run("none")?, run("arithmetic")?, run("huffman")?);
    let mut table = Table::new(
        &format!("Stauffer and Hirschberg (1991), Table 1: {title}"),
        if column == 0 { SAVINGS } else { "The method is that of the table before." },
        "file",
        &[("Table 1 (quoted)", 2), ("reference model", 2), ("arithmetic", 2), ("huffman", 2)],
    );
    for (at, member) in found.members.iter().enumerate() {
        let sizes = [&arithmetic[at].0, &huffman[at].0].map(|coded| coded.len() as f64);
        let sizes = [reference_cost(&ranks[at].0)].into_iter().chain(sizes);
        let savings = sizes.map(|size| 100.0 * (1.0 - size / member.bytes.len() as f64));
        table.add(member.name, [TABLE_1[member.place][column]].into_iter().chain(savings));
    }
    table.notes.clone_from(&found.notes);
    Ok(table)
}

/// The bytes that the adaptive model of Witten, Neal and Cleary (1987) charges for `symbols`.
fn reference_cost(symbols: &[u8]) -> f64 {
    const END: usize = 256;
    let (mut counts, mut total, mut bits) = ([1u32; 257], 257, 0.0);
    for symbol in symbols.iter().map(|symbol| usize::from(*symbol)).chain([END]) {
        bits += (f64::from(total) / f64::from(counts[symbol])).log2();
        if total == 16_383 {
            counts = counts.map(|count| count.div_ceil(2));
            total = counts.iter().sum();
        }
        counts[symbol] += 1;
        total += 1;
    }
    bits / 8.0
}

/// Each array has its paper's name, its core's, and the paper's interval between words and delay.
fn timing(
    title: &str,
    remark: &str,
    arrays: &[(&str, &str, Direction, [u64; 2])],
) -> Result<Table> {
    let method = format!(
        "The interval is the time from one word to the next, and the delay is that from a word to its\n\
         result, for a list of {TIMED} entries. The paper's follow from its text. Ours are clock cycles of the\n\
         simulated array.\n\n{remark}"
    );
    let columns =
        [("paper's interval", 0), ("our interval", 0), ("paper's delay", 0), ("our delay", 0)];
    let mut table = Table::new(title, &method, "array", &columns);
    for (name, core, direction, quoted) in arrays {
        let design = format!("{core}:size={TIMED}").parse::<Core>()?.bare(*direction)?;
        let [interval, delay] = interval_and_delay(Simulator::new(&design, Engine::Native)?)?;
        table.add(name, [quoted[0], interval, quoted[1], delay]);
    }
    Ok(table)
}

/// Offers a bare array the word or position 0 in every cycle.
fn interval_and_delay(mut array: Simulator) -> Result<[u64; 2]> {
    array.set("rst", 1)?;
    array.step()?;
    array.set("rst", 0)?;
    array.set("in_valid", 1)?;
    let mut taken = Vec::new();
    for cycle in 0..16 * TIMED as u64 {
        if let ([first, second, ..], 1) = (&taken[..], array.get("out_valid")?) {
            return Ok([second - first, cycle - first]);
        }
        taken.extend((array.get("in_ready")? == 1).then_some(cycle));
        array.step()?;
    }
    Err(Error::Hang { cycle: array.cycle(), symptom: "the array gives no result".into() })
}
