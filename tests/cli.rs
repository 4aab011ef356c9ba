//! The command line, as a user meets it.

mod common;

use common::shell::{Shell, TEXT};
use serde_json::Value;

#[test]
fn generate_needs_no_tool_and_reports_its_files() {
    let shell = Shell::new();
    let made = shell.json("PATH= systole generate mtf -o out");
    assert_eq!(made["top"], "mtf_enc");
    let files = made["files"].as_array().unwrap().iter();
    let verilog: String =
        files.map(|file| shell.read(&format!("out/{}", file.as_str().unwrap()))).collect();
    assert!(verilog.lines().count() < 1500);
    assert!(!verilog.contains("lint_off") && !verilog.contains("initial"));
    assert!(shell.read("out/mtf_enc.sdc").contains("create_clock"));
    assert!(shell.read("out/mtf_enc.md").contains("| Rate on random bytes | 1.00 cycles a byte |"));
    assert!(shell.ok("systole generate mtf --decode").contains("Wrote rtl_out/mtf_dec"));
    assert!(verilog.contains(r#"(* no_rw_check, ramstyle = "no_rw_check" *)"#));
}

#[test]
fn the_gzip_decoders_datasheet_shows_its_rate_on_samples() {
    let row = Shell::new().ok("systole generate gzip --decode -o g && grep 16-bit g/gzip_dec.md");
    let cycles: f64 = row.split(' ').rev().nth(4).unwrap().parse().unwrap();
    assert!((0.9..1.1).contains(&cycles), "{row}");
}

#[test]
fn bare_gives_the_array_alone() {
    let shell = Shell::new();
    assert_eq!(
        shell.json("systole generate enc1:size=8 --bare -o out")["top"],
        "transpose_size8_bare_enc"
    );
    let verilog = shell.ok("cat out/*");
    assert!(
        verilog.contains(" w,")
            && verilog.contains("once in 2 cycles")
            && !verilog.contains("axis")
    );
    shell.ok(
        "systole generate dec2 --bare --decode --name tree -o other 2>&1 | grep -v -- --decode",
    );
    shell.ok("systole generate dec2:size=4 --bare 2>&1 | grep -- --decode");
}

#[test]
fn a_name_starts_every_module() {
    let shell = Shell::new();
    assert_eq!(shell.json("systole generate mtf:size=4 --name Squeeze -o out")["top"], "Squeeze");
    let modules = shell.ok("cat out/*.v out/tb/*.v | grep '^module'");
    assert!(
        modules.lines().count() > 10
            && modules.lines().all(|line| line.starts_with("module Squeeze"))
    );
    shell.fails("systole generate mtf --name 'x; rm' -o bad", 2, "cannot name a module");
    assert_eq!(shell.ok("ls"), "in\nout\n");
}

#[test]
fn the_test_bench_passes_and_can_fail() {
    let shell = Shell::new();
    shell.ok(
        "systole generate mtf:size=8 --name dut8 -o . && iverilog -o bench.vvp tb/dut8_tb.v *.v",
    );
    assert!(shell.ok("vvp bench.vvp").contains("PASS"));
    let output = shell.run("sed -i '9s/.*/03ffff/' tb/dut8_expected.hex; vvp bench.vvp");
    assert!(
        !output.status.success()
            && String::from_utf8_lossy(&output.stdout).contains("FAIL: beat 8")
    );
}

#[test]
fn hardware_and_software_meet_through_files_and_pipes() {
    let shell = Shell::new();
    let report = shell.json("systole sim mtf in -o coded");
    assert_eq!(report["input_bytes"], TEXT.len());
    assert_eq!(report["output_bytes"], common::compress(&common::core("mtf"), TEXT).len());
    assert!(report["cycles"].as_u64() > report["latency"].as_u64() && report["seconds"].is_f64());
    shell.ok("systole compress mtf < in | cmp - coded && systole decompress coded | cmp - in");
    shell.ok("cat coded coded | systole sim mtf - --decode --stall 5 -o - | cmp - <(cat in in)");
    shell.ok(
        "systole compress mtf:frame=raw in | systole decompress --core mtf:frame=raw | cmp - in",
    );
    shell.ok("systole compress mtf < /dev/null | systole decompress -o empty && test -f empty -a ! -s empty");
    assert_eq!(shell.json("systole decompress coded -o /dev/null")["output_bytes"], TEXT.len());
    shell.ok("systole sim mtf:size=128 in --engine Icarus --vcd wave.vcd && grep -q m_axis_tdata wave.vcd");
}

#[test]
fn bad_data_exits_1_with_its_cause_and_leaves_no_file() {
    let shell = Shell::new();
    shell.ok("systole compress mtf in | head -c -1 > cut");
    shell.fails("systole decompress cut -o out", 1, "cut short");
    shell.fails("systole sim mtf cut --decode -o out", 1, "cut short");
    shell.fails("systole compress mtf:size=100 in -o out", 1, "byte 114 at offset 2");
    shell.fails("systole sim mtf:size=100 in -o out", 1, "byte 114 at offset 2");
    shell.fails("systole compress mtf missing -o out", 1, "cannot read missing");
    shell.fails("systole compress mtf . -o out", 1, "directory");
    shell.fails("systole compress mtf in -o nowhere/out", 1, "cannot write nowhere/out");
    shell.fails("systole compress mtf in -o /dev/full", 1, "No space");
    shell.fails("systole decompress cut -o in --force", 1, "cut short");
    assert_eq!(shell.ok("ls -A"), "cut\nin\n");
    assert_eq!(shell.read("in").as_bytes(), TEXT);
    let output = shell.run("systole decompress cut -o out --json").stdout;
    assert!(serde_json::from_slice::<Value>(&output).unwrap()["error"].is_string());
}

#[test]
fn a_killed_command_leaves_no_file() {
    let shell = Shell::new();
    shell.run("timeout -s KILL 0.5 \"$SYSTOLE\" compress mtf /dev/zero -o out");
    assert_eq!(shell.ok("ls -A"), "in\n");
}

#[test]
fn no_file_is_replaced_unasked() {
    let shell = Shell::new();
    shell.fails("systole compress mtf in -o in", 2, "--force");
    shell.fails("systole sim mtf in --vcd in", 2, "--force");
    shell.ok("systole compress mtf in -o coded && systole compress mtf in -o coded");
    shell.fails("cat in in > twice; systole decompress coded -o twice", 2, "--force");
    shell.ok(
        "ln -s twice link; systole decompress coded -o link -f && test -L link && cmp twice in",
    );

    shell.ok("systole generate mtf:size=4 -o out --name core && systole generate mtf:size=4 -o out --name core");
    shell.fails("rm out/core.v; echo '# mine' >> out/core.sdc; systole generate mtf:size=4 -o out --name core", 2, "core.sdc");
    shell.ok("test ! -e out/core.v && systole generate mtf:size=4 -o out --name core --force");
    assert_eq!(shell.read("in").as_bytes(), TEXT);
}

#[test]
fn bad_usage_exits_2_with_a_suggestion() {
    let shell = Shell::new();
    for (arguments, hint) in [
        ("generate mft", "did you mean `mtf`"),
        ("generate mtf:sise=4", "did you mean `size`"),
        ("generate mtf:coder=fibonaci", "did you mean `fibonacci`"),
        ("generate mtf:size=257", "size=256"),
        ("generate mtf:size=1", "size=2"),
        ("generate mtf:size=99999999999999999999999", "size="),
        ("generate ahead:arch=xnet", "the nearest that can is `ahead:arch=tree`"),
        ("generate xmtf:size=200", "the nearest that can is `mtf:size=196,arch=xnet`"),
        ("generate enc2:arch=linear", "both tree and linear"),
        ("generate mtf:k=2", "unknown `mtf` option `k`"),
        ("generate mtf:size=big", "whole number"),
        ("generate gzip:idle=-1", "not -1; the nearest is `idle=0`"),
        ("generate mtf:size", "key=value"),
        ("generate mtf:size=4,size=5", "both 4 and 5"),
        ("generate ''", "unknown core"),
        ("sim mtf in --engine verilater", "did you mean `verilator`"),
        ("sim mtf in -o wave --vcd ./wave", "a file of its own"),
        ("compress mtf in --json", "-o FILE"),
        ("generat mtf", "generate"),
    ] {
        shell.fails(&format!("systole {arguments}"), 2, hint);
    }
}

#[test]
fn a_missing_tool_is_named_with_how_to_install_it() {
    let shell = Shell::new();
    shell.fails("PATH= systole sim mtf in --engine icarus", 1, "apt install iverilog");
    shell.fails("PATH= systole verify mtf", 1, "apt install verilator");
}

#[test]
fn list_shows_options_defaults_and_limits() {
    let shell = Shell::new();
    assert!(shell.ok("systole list").contains("frame=systole|raw [systole]"));
    let listed = shell.json("systole list ' MTF : Size = 064, coder=NONE,'");
    assert_eq!(listed["core"], "mtf:size=64,coder=none");
    assert_eq!(listed["options"]["bus"], "8");
}

#[test]
fn verify_sends_the_users_files_through() {
    let shell = Shell::new();
    let output = shell
        .run("printf '\\1\\0\\1' | systole verify mtf:size=2,coder=none,frame=raw - in --json");
    assert_eq!(output.status.code(), Some(1));
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    let checks = result["checks"].as_array().unwrap();
    let failures: Vec<&str> = checks.iter().filter_map(|check| check["failure"].as_str()).collect();
    assert!(
        checks.len() > 20 && failures.len() == 1 && failures[0].contains("alphabet"),
        "{result}"
    );
}

#[test]
fn a_stream_larger_than_the_memory_allowed_goes_through() {
    let limited =
        "ulimit -v 65536; yes abcdefgh | head -c 80000000 | systole compress mtf:coder=none";
    let counted = Shell::new().ok(&format!("{limited} | systole decompress | wc -c; true"));
    assert_eq!(counted.trim(), "80000000");
}
