//! A core's self-checking test bench, and its vectors.

use crate::{Design, Port, Result, template};
use systole_base::output::TextFile;
use systole_sim::beats_of;

/// The bench, then its vectors. `cycles` is how long the packets take without stalls.
pub fn files(
    design: &Design,
    inputs: &[Vec<u8>],
    expected: &[Vec<u8>],
    cycles: u64,
) -> Result<Vec<TextFile>> {
    let top = design.name();
    let lanes = |ports: Vec<Port>| {
        ports.iter().filter(|p| p.name.ends_with("tkeep")).map(|p| p.width).sum()
    };
    let (input_lanes, output_lanes): (u32, u32) = (lanes(design.inputs()), lanes(design.outputs()));
    let (inputs, expected) = (vectors(inputs, input_lanes)?, vectors(expected, output_lanes)?);
    let syncs = design.has_input("sync");
    let bench = template::fill(
        include_str!("../../sim/bench.v"),
        &[
            ("TOP", &top),
            ("SYNC", &if syncs { "\n    .sync(1'b0)," } else { "" }),
            ("INPUT_LANES", &input_lanes),
            ("OUTPUT_LANES", &output_lanes),
            ("INPUT_BEATS", &inputs.len()),
            ("OUTPUT_BEATS", &expected.len()),
            ("MOST_CYCLES", &(10 * cycles + 1000)),
        ],
    );
    let files =
        [("tb.v", bench), ("input.hex", inputs.concat()), ("expected.hex", expected.concat())];
    Ok(files.map(|(name, text)| TextFile::new(format!("tb/{top}_{name}"), text)).into())
}

/// A line for each beat: a digit for `tlast`, a digit for `tkeep`, and `tdata`.
fn vectors(packets: &[Vec<u8>], lanes: u32) -> Result<Vec<String>> {
    let digits = 2 * lanes as usize;
    let beats = packets.iter().flat_map(|packet| beats_of(&packet[..], lanes));
    beats
        .map(|b| b.map(|b| format!("{}{:x}{:0digits$x}\n", u8::from(b.last), b.keep, b.data[0])))
        .collect()
}
