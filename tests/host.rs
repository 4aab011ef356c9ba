//! The command line when the machine around it fails. Stand-ins for the tools are shell scripts.

#![cfg(target_os = "linux")]

mod common;

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use common::{Random, run, systole};

fn names(directory: impl AsRef<Path>) -> Vec<String> {
    std::fs::read_dir(directory)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

fn complaint(output: Output) -> String {
    assert!(!output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

/// A directory with the file `in`, and an empty `tmp`.
fn workplace() -> tempfile::TempDir {
    let work = tempfile::Builder::new().prefix("it's a \"dir\" $HOME ").tempdir().unwrap();
    std::fs::write(work.path().join("in"), Random(1).bytes(300_000, 256)).unwrap();
    std::fs::create_dir(work.path().join("tmp")).unwrap();
    work
}

/// `sim` under an `iverilog` that runs `script`.
fn with_tool(work: &Path, script: &str) -> Command {
    let tool = work.join("iverilog");
    // Written by another process, so that no fork of this one still has it open.
    run(Command::new("sh")
        .args(["-c", "printf '#!/bin/sh\\n%s\\n' \"$1\" > \"$0\""])
        .arg(&tool)
        .arg(script));
    std::fs::set_permissions(&tool, std::fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = systole(work, "sim mtf:size=2 in -o out --engine icarus");
    command
        .env("PATH", format!("{}:/usr/bin:/bin", work.display()))
        .env("TMPDIR", work.join("tmp"))
        .env("WORK", work);
    command
}

const NEVER_ENDS: &str =
    "sleep 600 & echo $! > \"$WORK/pid.new\"; mv \"$WORK/pid.new\" \"$WORK/pid\"; wait";

fn wait_until(holds: impl Fn() -> bool) {
    assert!((0..6000).any(|_| holds() || {
        std::thread::sleep(Duration::from_millis(10));
        false
    }));
}

fn left_nothing(work: &Path) {
    let pid = std::fs::read_to_string(work.join("pid")).unwrap();
    wait_until(|| {
        std::fs::read_to_string(format!("/proc/{}/stat", pid.trim()))
            .map_or(true, |stat| stat.contains(") Z"))
    });
    assert!(names(work.join("tmp")).is_empty() && !work.join("out").exists());
}

#[test]
fn a_tool_that_crashes_is_named() {
    let work = workplace();
    let said =
        complaint(with_tool(work.path(), "echo out of luck; kill -SEGV $$").output().unwrap());
    assert!(
        ["`iverilog` failed", "SIGSEGV", "out of luck"].iter().all(|part| said.contains(part)),
        "{said}"
    );
    assert!(names(work.path().join("tmp")).is_empty() && !work.path().join("out").exists());
}

#[test]
fn a_tool_that_never_ends_is_stopped_with_its_children() {
    let work = workplace();
    let said = complaint(
        with_tool(work.path(), NEVER_ENDS).env("SYSTOLE_TOOL_SECONDS", "2").output().unwrap(),
    );
    assert!(said.contains("stopped after 2 seconds"), "{said}");
    left_nothing(work.path());
}

#[test]
fn an_interrupt_leaves_no_process_and_no_file() {
    let work = workplace();
    let child = with_tool(work.path(), NEVER_ENDS).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| work.path().join("pid").exists());
    run(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]));
    assert_eq!(complaint(child.wait_with_output().unwrap()), "systole: interrupted\n");
    left_nothing(work.path());
}

#[test]
fn a_full_disk_leaves_no_partial_output() {
    let work = workplace();
    assert!(
        complaint(systole(work.path(), "compress gzip in -o /dev/full").output().unwrap())
            .contains("No space left")
    );
    // A limit on the size of files fails a write in the same way.
    for arguments in ["compress gzip in -o tmp/out", "generate gzip -o tmp"] {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("ulimit -f 16; exec \"$0\" {arguments}"),
            env!("CARGO_BIN_EXE_systole"),
        ]);
        assert!(complaint(shell.current_dir(&work).output().unwrap()).contains("too large"));
        assert!(names(work.path().join("tmp")).is_empty());
    }
}

#[test]
fn a_closed_pipe_ends_it_with_a_word() {
    let work = workplace();
    let mut child = systole(work.path(), "compress gzip in")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    assert!(complaint(child.wait_with_output().unwrap()).contains("Broken pipe"));
}

#[test]
fn two_runs_share_a_cache_at_an_awkward_path() {
    let work = workplace();
    let start = |out: &str| {
        let mut command =
            systole(work.path(), &format!("sim lz77:window=2 in --engine verilator -o {out}"));
        command
            .env("SYSTOLE_CACHE", work.path().join("cache"))
            .env("TMPDIR", work.path().join("tmp"))
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    assert!([start("a"), start("b")].iter_mut().all(|child| child.wait().unwrap().success()));
    run(&mut systole(work.path(), "compress lz77:window=2 in -o a"));
    run(&mut systole(work.path(), "compress lz77:window=2 in -o b"));
    assert!(
        names(work.path().join("cache")).len() == 2 && names(work.path().join("tmp")).is_empty()
    );
    // Some linkers refuse a symbol that is left undefined.
    let model = names(work.path().join("cache")).into_iter().find(|name| name.ends_with(".so"));
    let undefined =
        run(Command::new("nm").arg("-uC").arg(work.path().join("cache").join(model.unwrap())));
    assert!(undefined.contains("operator new") && !undefined.contains("time_stamp"), "{undefined}");
}

#[test]
fn the_interpreter_agrees_with_the_machine_code() {
    let work = workplace();
    std::fs::write(work.path().join("in"), &include_bytes!("../README.md")[..1500]).unwrap();
    for core in [
        "mtf:arch=tree,coder=arithmetic",
        "pairs:cells=40,full=swap",
        "bwt:block=9",
        "lz77:window=300",
        "gzip",
    ] {
        for half in ["in -o coded", "coded -o in --decode"] {
            // Each run's output must equal the file that is already there.
            let command = || systole(work.path(), &format!("sim {core} {half} --stall 3"));
            let cycles = |command: &mut Command| run(command).lines().take(2).collect::<String>();
            for variable in ["SYSTOLE_INTERPRET", "SYSTOLE_NO_AVX2"] {
                assert_eq!(cycles(&mut command()), cycles(command().env(variable, "1")));
            }
        }
        std::fs::remove_file(work.path().join("coded")).unwrap();
    }
}
