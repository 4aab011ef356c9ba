//! The one error type of the library.

use std::io;
use std::path::PathBuf;

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Everything that can go wrong. Each message names the cause and, where there is one, the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A core, option, name or signal that does not exist or cannot be built.
    #[error("{0}")]
    Usage(String),
    /// Input that is damaged, cut short or outside the core's alphabet.
    #[error("{0}")]
    Data(String),
    /// RustHDL logic that has no exact equivalent in the netlist.
    #[error("cannot lower block `{block}`: {reason}")]
    Lowering {
        /// The path of the block, from the design's name down.
        block: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A simulated core broke a rule of its ports.
    #[error("cycle {cycle}: the core broke a stream rule: {rule}")]
    Protocol {
        /// The cycle, counted from the start of the run.
        cycle: u64,
        /// The rule.
        rule: String,
    },
    /// A simulated core stopped making progress.
    #[error("cycle {cycle}: the core hangs: {symptom}")]
    Hang {
        /// The cycle, counted from the start of the run.
        cycle: u64,
        /// What the driver saw.
        symptom: String,
    },
    /// Two things that must agree do not.
    #[error("{0}")]
    Mismatch(String),
    /// An outside program is not installed.
    #[error("`{tool}` is not installed or not on PATH; {install}")]
    MissingTool {
        /// The program.
        tool: String,
        /// How to install it.
        install: String,
    },
    /// An outside program failed.
    #[error("`{tool}` failed: {message}")]
    Tool {
        /// The program.
        tool: String,
        /// How it ended, and the last of what it printed.
        message: String,
    },
    /// Writing would replace a file that holds something else.
    #[error("{} already exists, with other contents", .0.display())]
    Exists(PathBuf),
    /// Reading or writing failed.
    #[error("{action}: {source}")]
    Io {
        /// What was being done.
        action: String,
        /// The system's reason.
        source: io::Error,
    },
}

/// What a failure to read a caller's stream, or to write one, is said to be.
pub const READING: &str = "cannot read the input";
pub const WRITING: &str = "cannot write the output";

/// Turns an I/O failure into an [`Error`] that says what was being done.
pub trait During<T> {
    fn during(self, action: impl std::fmt::Display) -> Result<T>;
}

impl<T> During<T> for io::Result<T> {
    #[inline]
    fn during(self, action: impl std::fmt::Display) -> Result<T> {
        self.map_err(|source| io_error(source, &action))
    }
}

#[cold]
fn io_error(source: io::Error, action: &dyn std::fmt::Display) -> Error {
    // One of ours may have travelled through `Read` or `Write`.
    source.downcast().unwrap_or_else(|source| Error::Io { action: action.to_string(), source })
}

/// The refusal of a word that is not among `known`, with the nearest one if it looks misspelt.
pub fn unknown(what: &str, given: &str, known: &[&str]) -> Error {
    const LISTED: usize = 16;
    let distance = |word: &str| strsim::damerau_levenshtein(given, word);
    let nearest = known.iter().min_by_key(|word| distance(word)).filter(|word| {
        distance(word) <= (word.len() / 3).max(2).min(word.len() - 1)
            || (given.len() > 1 && word.starts_with(given))
    });
    let mut message = format!("unknown {what} `{}`", given.escape_debug());
    if let Some(word) = nearest {
        message += &format!("; did you mean `{word}`?");
    }
    if known.len() <= LISTED {
        message += &format!(" (known: {})", known.join(", "));
    }
    Error::Usage(message)
}
