//! The generated Verilog, as a reviewer reads it.

mod common;

use common::shell::Shell;
use common::{core, in_parallel};
use systole::{Direction, TextFile, catalogue};

fn gzip() -> Vec<TextFile> {
    core("gzip").design(Direction::Encode).unwrap().verilog()
}

fn module(files: &[TextFile], name: &str) -> String {
    files.iter().find(|file| file.name == name).unwrap_or_else(|| panic!("no {name}")).text.clone()
}

#[test]
fn the_gzip_encoder_does_not_grow_and_has_one_skid_buffer() {
    let files = gzip();
    let lines: usize = files.iter().map(|file| file.text.lines().count()).sum();
    assert!(lines <= 6900, "{lines} lines");
    let skids: Vec<_> = files.iter().filter(|file| file.name.contains("skid")).collect();
    assert_eq!(skids.len(), 1);
    assert!(skids[0].text.contains("module gzip_enc_skid_buffer #(parameter WIDTH"));
}

#[test]
fn shift_registers_are_concatenations_and_counters_are_no_wider_than_they_count() {
    let files = gzip();
    assert!(
        module(&files, "gzip_enc_offsets_delay.v").contains("stages <= {stages[79:0], data_in};")
    );
    let fifo = module(&files, "gzip_enc_summaries_elastic_fifo.v");
    let depth: usize =
        fifo.split_once("segments_0 [0:").unwrap().1.split(']').next().unwrap().parse().unwrap();
    assert!(fifo.contains(&format!("reg [{}:0] head, tail;", depth.ilog2())), "{fifo}");
    assert!(files.iter().all(|file| !file.text.contains("if (!(state ==")));
}

#[test]
fn every_state_machine_of_gzip_has_a_case() {
    let mut machines = 0;
    for file in [gzip(), core("gzip").design(Direction::Decode).unwrap().verilog()].concat() {
        // A state machine is a register that is assigned two states or more.
        let assigned = file.text.lines().filter_map(|line| {
            let (before, value) = line.rsplit_once(" <= ")?;
            let is_state = value.contains("_STATE_") || value.starts_with("PART_");
            before.split(' ').next_back().filter(|_| is_state)
        });
        let mut registers: Vec<&str> = assigned.collect();
        registers.sort();
        for register in
            registers.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).map(|run| run[0])
        {
            assert!(file.text.contains(&format!("case ({register})")), "{}: {register}", file.name);
            machines += 1;
        }
    }
    assert!(machines >= 6, "{machines}");
}

#[test]
fn every_module_of_every_core_opens_with_a_comment_from_its_source() {
    in_parallel(catalogue().iter().flat_map(|info| info.samples).collect(), |sample| {
        for direction in [Direction::Encode, Direction::Decode] {
            for file in core(sample).design(direction).unwrap().verilog() {
                let first = file.text.lines().next().unwrap();
                assert!(first.starts_with("// ") && first.len() > 16, "{}", file.name);
                assert!(!first.starts_with("// The block `"), "{}: {first}", file.name);
            }
        }
    });
}

#[test]
fn a_single_file_lints_and_passes_its_test_bench() {
    let shell = Shell::new();
    shell.ok("systole generate lz77:window=8 -o core && systole generate lz77:window=8 -o core --single-file -f");
    assert_eq!(shell.ok("cd core && ls *.v"), "lz77_window8_enc.v\n");
    assert_eq!(shell.ok("verilator --lint-only -Wall core/*.v 2>&1"), "");
    shell.ok("cd core && iverilog -g2005 -o bench *.v tb/*_tb.v && vvp -n bench | grep -q PASS");
    assert_eq!(
        shell.ok(
            "systole generate mtf:size=4 --bare --single-file -o bare >/dev/null && ls bare | wc -l"
        ),
        "1\n"
    );
}

#[test]
fn a_tables_arms_are_whole_and_every_arrays_cell_has_one_name() {
    let files = core("gzip").design(Direction::Decode).unwrap().verilog();
    let lines = || files.iter().flat_map(|file| file.text.lines());
    let arms: Vec<&str> = lines().filter(|line| line.contains("_at = ")).collect();
    assert!(arms.len() > 60);
    assert_eq!(arms.iter().find(|line| !line.ends_with(';')), None);
    assert_eq!(module(&gzip(), "gzip_enc_match_finder.v").matches(" u_cell (").count(), 5);
}
