//! The one way to start an outside program.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::{Error, Result};

/// How much of a failed program's output an error shows.
const LINES_SHOWN: usize = 20;

/// A program that Systole may need.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tool {
    program: &'static str,
    debian: &'static str,
    homebrew: &'static str,
}

pub(crate) const VERILATOR: Tool = Tool::new("verilator", "verilator", "verilator");
pub(crate) const CXX: Tool = Tool::new("c++", "g++", "gcc");
pub(crate) const IVERILOG: Tool = Tool::new("iverilog", "iverilog", "icarus-verilog");
pub(crate) const VVP: Tool = Tool::new("vvp", "iverilog", "icarus-verilog");
pub(crate) const YOSYS: Tool = Tool::new("yosys", "yosys", "yosys");

impl Tool {
    const fn new(program: &'static str, debian: &'static str, homebrew: &'static str) -> Self {
        Self { program, debian, homebrew }
    }

    /// Runs it to its end in `directory`, and returns what it printed. No shell is involved.
    pub fn run<A: AsRef<OsStr>>(
        self,
        directory: &Path,
        arguments: impl IntoIterator<Item = A>,
    ) -> Result<String> {
        self.finish(Command::new(self.program).args(arguments).current_dir(directory))
    }

    fn finish(self, command: &mut Command) -> Result<String> {
        let output =
            command.stdin(Stdio::null()).output().map_err(|error| self.not_started(error))?;
        let printed =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        if output.status.success() {
            return Ok(printed);
        }
        Err(self.failed(format!("{}\n{}", output.status, last_lines(&printed))))
    }

    /// Runs a program that it has built in `directory`.
    pub fn run_built(self, directory: &Path, program: &str) -> Result<String> {
        self.finish(Command::new(directory.join(program)).current_dir(directory))
    }

    /// Starts it with pipes on its standard input and output.
    pub fn converse(self, directory: &Path, arguments: &[&str]) -> Result<Child> {
        let mut command = Command::new(self.program);
        command.args(arguments).current_dir(directory);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        command.spawn().map_err(|error| self.not_started(error))
    }

    pub fn failed(self, message: impl Into<String>) -> Error {
        Error::Tool { tool: self.program.into(), message: message.into() }
    }

    fn not_started(self, error: io::Error) -> Error {
        if error.kind() != ErrorKind::NotFound {
            return self.failed(format!("it could not be started: {error}"));
        }
        let Self { program, debian, homebrew } = self;
        let install =
            format!("install it with `apt install {debian}` or `brew install {homebrew}`");
        Error::MissingTool { tool: program.into(), install }
    }
}

pub(crate) fn last_lines(text: &str) -> String {
    let lines: Vec<&str> = text.lines().collect();
    lines[lines.len().saturating_sub(LINES_SHOWN)..].join("\n")
}
