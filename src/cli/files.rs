//! The files of a command: `-` for the standard streams, counted bytes, progress on a terminal.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use systole::{Error, Existing, OutputFile, Outputs, Result, TextFile};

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
    pub longest_read: usize,
}

impl Input {
    pub fn open(path: &Path, outputs: &mut Outputs) -> Result<Self> {
        outputs.protect(path)?;
        let (reader, total): (Box<dyn Read>, _) = if is_standard(path) {
            (Box::new(io::stdin().lock()), None)
        } else {
            let fail =
                |source| Error::Io { action: format!("cannot read {}", path.display()), source };
            let file = File::open(path).map_err(fail)?;
            let facts = file.metadata().map_err(fail)?;
            (Box::new(file), Some(facts.len()).filter(|length| *length > 0))
        };
        let due = io::stderr().is_terminal().then(|| Instant::now() + FIRST_PROGRESS);
        Ok(Self { reader, bytes: 0, total, due, shown: false, longest_read: usize::MAX })
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len().min(self.longest_read);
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

/// One of a command's outputs, or nowhere.
pub struct Output {
    file: Option<OutputFile>,
    pub bytes: u64,
    /// A write has failed, so what it holds must not be kept.
    pub has_failed: bool,
}

impl Output {
    pub fn create(path: Option<&Path>, outputs: &Outputs) -> Result<Self> {
        let file = path.map(|path| outputs.create(path)).transpose()?;
        Ok(Self { file, bytes: 0, has_failed: false })
    }

    /// An output for compressed data. It refuses a terminal, unless forced.
    pub fn for_compressed_data(self, existing: Existing) -> Result<Self> {
        if existing == Existing::Keep && self.file.as_ref().is_some_and(OutputFile::is_terminal) {
            let refusal = "compressed data is not written to a terminal; use `-o FILE` or a pipe";
            return Err(Error::Usage(refusal.into()));
        }
        Ok(self)
    }

    /// Writes `bytes`, and commits.
    pub fn finish_with(mut self, bytes: &[u8]) -> Result<()> {
        let other = |source| Error::Io { action: "cannot write the output".into(), source };
        self.write_all(bytes).map_err(|source| source.downcast().unwrap_or_else(other))?;
        self.commit()
    }

    pub fn commit(self) -> Result<()> {
        self.file.map_or(Ok(()), OutputFile::commit)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.as_mut().map_or(Ok(()), |file| file.write_all(bytes));
        self.has_failed |= written.is_err();
        written?;
        self.bytes += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_mut().map_or(Ok(()), Write::flush).inspect_err(|_| self.has_failed = true)
    }
}

/// Writes a design's folder, and says which edited files of its earlier run are still there.
pub fn write_folder(
    outputs: &mut Outputs,
    directory: &Path,
    top: &str,
    files: &[TextFile],
) -> Result<()> {
    for path in outputs.write_folder(directory, Some(top), files)? {
        let _ = writeln!(
            io::stderr(),
            "systole: {} is no longer part of `{top}`; it was edited, so it is kept",
            path.display()
        );
    }
    Ok(())
}
