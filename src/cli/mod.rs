//! The command line: arguments and printing, over the library.

mod arguments;
mod commands;
mod explore;
mod files;
mod generate;
mod list;
mod rom;
mod synth;
mod tables;
mod trace;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory, Parser};
use serde_json::{Value, json};
use systole::{Error, Outputs, Result};

use arguments::{Arguments, Command};

const BAD_DATA: u8 = 1;
const BAD_USAGE: u8 = 2;

/// What a command has to say, for programs and for people.
pub struct Outcome {
    json: Value,
    text: String,
    failed: bool,
}

impl Outcome {
    fn new(json: Value, text: String) -> Self {
        Self { json, text, failed: false }
    }
}

pub fn main() -> ExitCode {
    let Arguments { command, json } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => {
            if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
                let _ = writeln!(io::stdout(), "{}", json!({ "error": error.to_string() }));
            }
            error.exit()
        }
    };
    match run(&command, json) {
        Ok(false) => ExitCode::SUCCESS,
        Ok(true) => BAD_DATA.into(),
        Err(error) => report(&error, json).into(),
    }
}

/// Runs the command and prints its outcome. Returns whether a check failed.
fn run(command: &Command, json: bool) -> Result<bool> {
    // First of all, while the only open descriptors are those that the caller gave.
    let mut outputs = Outputs::new(&command.output_files(), command.existing())?;
    systole::clean_up_on_signals();
    if json && outputs.use_standard_output() {
        return Err(Error::Usage("`--json` needs standard output; give the data `-o FILE`".into()));
    }
    let outcome = dispatch(command, json, &mut outputs)?;
    let text = if json { format!("{}\n", outcome.json) } else { outcome.text };
    let written = match outputs.use_standard_output() {
        true => io::stderr().write_all(text.as_bytes()),
        false => io::stdout().write_all(text.as_bytes()),
    };
    written.map_err(|source| Error::Io { action: "cannot print".into(), source })?;
    Ok(outcome.failed)
}

fn dispatch(command: &Command, json: bool, outputs: &mut Outputs) -> Result<Outcome> {
    match command {
        Command::List { core } => list::list(core.as_deref()),
        Command::Generate(arguments) => generate::generate(arguments, outputs),
        Command::Sim(arguments) => commands::sim(arguments, outputs),
        Command::Compress { core, files } => commands::compress(core, files, outputs),
        Command::Decompress(arguments) => commands::decompress(arguments, outputs),
        Command::Rom(arguments) => rom::rom(arguments, outputs),
        Command::Verify(arguments) => commands::verify(arguments, json),
        Command::Synth(arguments) => synth::synth(arguments),
        Command::Explore(arguments) => explore::explore(arguments, outputs),
        Command::Trace(arguments) => trace::trace(arguments, json, outputs),
        Command::Tables(arguments) => tables::tables(arguments, outputs),
        Command::Completions { shell } => Ok(completions(*shell)),
    }
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let names = systole::catalogue()
        .iter()
        .flat_map(|info| info.aliases.iter().map(|alias| alias.0).chain([info.name]));
    let names: Vec<&str> = names.collect();
    let offer = |argument: Arg| match argument.get_id().as_str() {
        "core" => argument.value_parser(PossibleValuesParser::new(&names)),
        "device" => argument.value_parser(PossibleValuesParser::new(systole::Device::names())),
        _ => argument,
    };
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut Arguments::command().mut_subcommands(|command| command.mut_args(offer)),
        "systole",
        &mut script,
    );
    let script = String::from_utf8_lossy(&script).into_owned();
    Outcome::new(json!({ "script": script }), script)
}

fn report(error: &Error, json: bool) -> u8 {
    let (message, status) = match error {
        Error::Exists(_) => (format!("{error}; add `--force` to replace it"), BAD_USAGE),
        Error::Usage(_) => (error.to_string(), BAD_USAGE),
        _ => (error.to_string(), BAD_DATA),
    };
    let _ = writeln!(io::stderr(), "systole: {message}");
    if json {
        let _ = writeln!(io::stdout(), "{}", json!({ "error": message }));
    }
    status
}
