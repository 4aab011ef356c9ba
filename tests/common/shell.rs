//! The command line in a shell of its own.

use std::fs;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub const TEXT: &[u8] = b"abracadabra, abracadabra\n";

/// An empty directory but for the file `in`.
pub struct Shell(pub TempDir);

impl Shell {
    pub fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        fs::write(shell.0.path().join("in"), TEXT).unwrap();
        shell
    }

    pub fn run(&self, script: &str) -> Output {
        let script = format!("set -o pipefail; systole() {{ \"$SYSTOLE\" \"$@\"; }}; {script}");
        let mut bash = Command::new("bash");
        bash.args(["-c", &script]).env("SYSTOLE", env!("CARGO_BIN_EXE_systole"));
        bash.current_dir(&self.0).output().unwrap()
    }

    pub fn ok(&self, script: &str) -> String {
        let output = self.run(script);
        assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into()
    }

    pub fn json(&self, script: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{script} --json"))).unwrap()
    }

    pub fn fails(&self, script: &str, status: i32, cause: &str) {
        let output = self.run(script);
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{script}: {said}");
        assert!(said.contains(cause), "{script}: `{said}` does not say `{cause}`");
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }
}
