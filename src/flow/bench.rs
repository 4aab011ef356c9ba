//! A core's self-checking test bench, and its vectors.

use crate::{Design, Port, Result, template};
use systole_base::output::TextFile;
use systole_sim::{Beat, beats_of};

/// The bench, then its vectors. `cycles` is how long the packets take without stalls. If it
/// `is_steady`, the input never pauses.
pub fn files(
    design: &Design,
    inputs: &[Vec<u8>],
    expected: &[Vec<u8>],
    cycles: u64,
    is_steady: bool,
) -> Result<Vec<TextFile>> {
    let top = design.name();
    let (input_lanes, output_lanes) = (lanes(design.inputs()), lanes(design.outputs()));
    let (inputs, expected) = (vectors(inputs, input_lanes)?, vectors(expected, output_lanes)?);
    let syncs = design.has_input("sync");
    let bench = template::fill(
        include_str!("../../sim/bench.v"),
        &[
            ("TOP", &top),
            ("SYNC", &if syncs { "\n    .sync(1'b0)," } else { "" }),
            ("INPUT_LANES", &input_lanes),
            ("OUTPUT_LANES", &output_lanes),
            ("STALLS_INPUT", &if is_steady { "1'b0" } else { "1'b1" }),
            ("INPUT_BEATS", &inputs.len()),
            ("OUTPUT_BEATS", &expected.len()),
            ("MOST_CYCLES", &(10 * cycles + 1000)),
        ],
    );
    let files =
        [("tb.v", bench), ("input.hex", inputs.concat()), ("expected.hex", expected.concat())];
    Ok(files.map(|(name, text)| TextFile::new(format!("tb/{top}_{name}"), text)).into())
}

/// The bytes of a beat on the side that has these `ports`.
pub fn lanes(ports: Vec<Port>) -> u32 {
    ports.iter().filter(|port| port.name.ends_with("tkeep")).map(|port| port.width).sum()
}

/// A line for each beat: a digit for `tlast`, a digit for each four bits of `tkeep`, and `tdata`.
fn vectors(packets: &[Vec<u8>], lanes: u32) -> Result<Vec<String>> {
    let keep_digits = lanes.div_ceil(4) as usize;
    let line = |beat: Beat| {
        let data: String =
            (0..lanes).rev().map(|lane| format!("{:02x}", beat.byte(lane))).collect();
        format!("{}{:0keep_digits$x}{data}\n", u8::from(beat.last), beat.keep)
    };
    let beats = packets.iter().flat_map(|packet| beats_of(&packet[..], lanes));
    beats.map(|beat| beat.map(line)).collect()
}
