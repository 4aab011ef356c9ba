//! Declared worst cases, and packets back to back from the command line.

mod common;

use common::shell::Shell;
use common::{Random, compress, core, in_parallel, simulator};
use systole::Direction::{Decode, Encode};

#[test]
fn a_declared_rate_is_reached_as_well_as_kept() {
    let core = core("transpose:size=16,frame=raw");
    for direction in [Encode, Decode] {
        core.check_bounds(direction).unwrap();
        assert_eq!(core.bounds(direction).cycles.per_byte, 2.0);
    }
    let cycles = simulator(&core, Encode).push(&[Random(1).bytes(5000, 16)]).unwrap().1.cycles;
    let bounds = core.bounds(Encode);
    assert!((10_000..=bounds.cycles.at(5000) + bounds.latency).contains(&cycles), "{cycles}");
}

#[test]
fn the_bounds_hold_on_the_narrowest_bus_and_the_largest_coprocessor() {
    let cases = ["gzip:bus=8", "gzip:lanes=16,bus=64", "leon2:cells=256"]
        .map(|text| [(text, Encode), (text, Decode)]);
    in_parallel(cases.concat(), |(text, direction)| core(text).check_bounds(direction).unwrap());
}

#[test]
fn sim_cuts_its_input_into_packets() {
    let (shell, input) = (Shell::new(), Random(2).bytes(250, 16));
    shell.write("in", &input);
    for text in ["mtf:size=16", "leon2:cells=8"] {
        for bytes in [50, 99, 250, 999] {
            let frames = input.chunks(bytes).flat_map(|packet| compress(&core(text), packet));
            shell.write("frames", frames.collect::<Vec<u8>>());
            shell
                .ok(&format!("systole sim {text} in --packet {bytes} -f -o out && cmp out frames"));
        }
    }
    shell.fails("systole sim mtf in --packet 0", 2, "--packet");
    shell.write("bad", [0, 1, 2, 3, 99]);
    shell.fails("systole sim mtf:size=16 bad --packet 2", 1, "in packet 3");
}
