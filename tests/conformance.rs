//! The conformance suite, over every sample of every core in the catalogue.

mod common;

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

use common::{core, in_parallel};
use systole::{Direction, Existing, catalogue, verify};

fn samples() -> Vec<&'static str> {
    catalogue().iter().flat_map(|info| info.samples).copied().collect()
}

#[test]
fn every_sample_conforms() {
    let failures = Mutex::new(Vec::new());
    in_parallel(samples(), |sample| {
        let checks = verify(&core(sample), &[] as &[&Path], |_| {}).unwrap();
        assert!(!checks.is_empty());
        let failed = checks
            .into_iter()
            .filter_map(|c| Some(format!("{sample}: {}: {}", c.name, c.failure?)));
        failures.lock().unwrap().extend(failed);
    });
    assert_eq!(failures.into_inner().unwrap().join("\n"), "");
}

#[test]
fn every_core_has_samples_and_builds_by_its_name() {
    for info in catalogue() {
        assert!(info.samples.iter().any(|sample| core(sample).info().name == info.name));
        assert_eq!(core(info.name).to_string(), info.name);
    }
}

#[test]
fn all_samples_compile_into_one_design() {
    let directory = tempfile::tempdir().unwrap();
    let mut files = HashSet::new();
    for sample in samples() {
        for direction in [Direction::Encode, Direction::Decode] {
            let design = core(sample).design(direction).unwrap();
            assert_eq!(design.verilog(), core(sample).design(direction).unwrap().verilog());
            for file in design.export(directory.path(), Existing::Keep).unwrap() {
                assert!(files.insert(file.clone()), "two cores have {file}");
            }
        }
    }
    let slang = "import sys, pyslang; d = pyslang.driver.Driver(); d.addStandardArgs(); \
        sys.exit(not (d.parseCommandLine(' '.join(['slang'] + sys.argv[1:])) and d.processOptions() and d.parseAllSources() and d.runFullCompilation()))";
    common::run(Command::new("python3").args(["-c", slang]).args(&files).current_dir(&directory));
    let mut icarus = Command::new("iverilog");
    let output = icarus.args(["-g2005", "-t", "null"]).args(files).current_dir(&directory).output();
    let output = output.expect("iverilog is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
