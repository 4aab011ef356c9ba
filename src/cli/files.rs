//! The files of a command: `-` for the standard streams, counted bytes, progress on a terminal.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use systole::{Error, Existing, OutputFile, Result};

const FIRST_PROGRESS: Duration = Duration::from_secs(1);
const NEXT_PROGRESS: Duration = Duration::from_millis(200);
const ERASE_LINE: &str = "\r\x1b[K";

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub struct Input {
    reader: Box<dyn Read>,
    pub bytes: u64,
    total: Option<u64>,
    /// When to show progress next, if anyone can see it.
    due: Option<Instant>,
    shown: bool,
    /// The most to read at once, so that a slow consumer comes back often.
    pub sip: usize,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let (reader, total): (Box<dyn Read>, _) = if is_standard(path) {
            (Box::new(io::stdin().lock()), None)
        } else {
            let fail =
                |source| Error::Io { action: format!("cannot read {}", path.display()), source };
            let file = File::open(path).map_err(fail)?;
            let facts = file.metadata().map_err(fail)?;
            if facts.is_dir() {
                return Err(fail(io::ErrorKind::IsADirectory.into()));
            }
            (Box::new(file), Some(facts.len()).filter(|length| *length > 0))
        };
        let due = io::stderr().is_terminal().then(|| Instant::now() + FIRST_PROGRESS);
        Ok(Self { reader, bytes: 0, total, due, shown: false, sip: usize::MAX })
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len().min(self.sip);
        let length = self.reader.read(&mut buffer[..most])?;
        self.bytes += length as u64;
        if self.due.is_some_and(|due| Instant::now() >= due) {
            let share =
                self.total.map(|total| format!(" of {total} ({} %)", 100 * self.bytes / total));
            let _ = write!(
                io::stderr(),
                "{ERASE_LINE}{} bytes{}",
                self.bytes,
                share.unwrap_or_default()
            );
            (self.due, self.shown) = (Some(Instant::now() + NEXT_PROGRESS), true);
        }
        Ok(length)
    }
}

impl Drop for Input {
    fn drop(&mut self) {
        if self.shown {
            let _ = write!(io::stderr(), "{ERASE_LINE}");
        }
    }
}

enum Target {
    Nowhere(io::Sink),
    Standard(io::StdoutLock<'static>),
    File(OutputFile),
}

pub struct Output {
    target: Target,
    pub bytes: u64,
}

impl Output {
    /// With `is_binary`, a terminal is refused.
    pub fn create(path: Option<&Path>, existing: Existing, is_binary: bool) -> Result<Self> {
        let target = match path {
            None => Target::Nowhere(io::sink()),
            Some(path) if !is_standard(path) => Target::File(OutputFile::create(path, existing)?),
            _ if is_binary && existing == Existing::Keep && io::stdout().is_terminal() => {
                let refusal =
                    "compressed data is not written to a terminal; use `-o FILE` or a pipe";
                return Err(Error::Usage(refusal.into()));
            }
            _ => Target::Standard(io::stdout().lock()),
        };
        Ok(Self { target, bytes: 0 })
    }

    pub fn commit(self) -> Result<()> {
        if let Target::File(file) = self.target { file.commit() } else { Ok(()) }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.target {
            Target::Nowhere(sink) => sink,
            Target::Standard(out) => out,
            Target::File(file) => file,
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.writer().write(bytes)?;
        self.bytes += length as u64;
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
