//! Files that appear whole or not at all, and never replace other contents unasked.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use crate::error::During;
pub(crate) use crate::process::scratch;
use crate::{Error, Result};

/// What to do about a file that is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Fail with [`Error::Exists`], unless it is empty or has the very bytes being written.
    Keep,
    /// Replace it.
    Replace,
}

/// A file being written. Nothing is at its path until [`commit`](Self::commit), so dropping it,
/// or killing the process, leaves no trace.
#[derive(Debug)]
pub struct OutputFile {
    path: PathBuf,
    sink: Sink,
}

#[derive(Debug)]
enum Sink {
    /// A file without a name, in the same directory.
    Staged(BufWriter<File>),
    /// A file that must be kept: what is written must equal it.
    Compared(BufReader<File>),
    /// A device or a pipe, which cannot be replaced.
    Direct(BufWriter<File>),
}

impl OutputFile {
    /// Starts the file. Its directory must exist.
    pub fn create(path: impl AsRef<Path>, existing: Existing) -> Result<Self> {
        let path = path.as_ref();
        let action = format!("cannot write {}", path.display());
        let sink = match fs::metadata(path) {
            Ok(found) if !found.is_file() => {
                File::create(path).map(BufWriter::new).map(Sink::Direct)
            }
            Ok(found) if found.len() > 0 && existing == Existing::Keep => {
                File::open(path).map(BufReader::new).map(Sink::Compared)
            }
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => tempfile::tempfile_in(directory_of(path)).map(BufWriter::new).map(Sink::Staged),
        };
        Ok(Self { path: path.into(), sink: sink.during(action)? })
    }

    /// Puts the file in place.
    pub fn commit(self) -> Result<()> {
        let done = match self.sink {
            Sink::Direct(mut file) => file.flush(),
            Sink::Compared(mut file) => match file.read(&mut [0]) {
                Ok(1) => return Err(Error::Exists(self.path)),
                end => end.map(drop),
            },
            Sink::Staged(file) => publish(file, &self.path),
        };
        done.during(format_args!("cannot write {}", self.path.display()))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let kept = match &mut self.sink {
            Sink::Staged(file) | Sink::Direct(file) => return file.write(bytes),
            Sink::Compared(kept) => kept,
        };
        let mut found = Vec::with_capacity(bytes.len());
        kept.take(bytes.len() as u64).read_to_end(&mut found)?;
        if found != bytes {
            return Err(io::Error::other(Error::Exists(self.path.clone())));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::Staged(file) | Sink::Direct(file) => file.flush(),
            Sink::Compared(_) => Ok(()),
        }
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn publish(staged: BufWriter<File>, path: &Path) -> io::Result<()> {
    let mut staged = staged.into_inner().map_err(io::IntoInnerError::into_error)?;
    let _whole = crate::process::uninterrupted();
    // Write through a symbolic link, not over it.
    let path = &fs::canonicalize(path).unwrap_or(path.into());
    // Made by `create_new`, the file gets the user's usual permissions.
    let make = |name: &Path| File::create_new(name);
    let mut named = tempfile::Builder::new().make_in(directory_of(path), make)?;
    if let Ok(replaced) = fs::metadata(path) {
        named.as_file().set_permissions(replaced.permissions())?;
    }
    staged.rewind()?;
    io::copy(&mut staged, named.as_file_mut())?;
    named.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Writes `files` below `directory`, or none of them if one may not be written.
pub(crate) fn write_all(directory: &Path, files: &[TextFile], existing: Existing) -> Result<()> {
    // All are compared first, and then written one by one: a ROM may have more than can be open at once.
    let paths: Vec<PathBuf> = files.iter().map(|file| directory.join(&file.name)).collect();
    let write = |path: &Path, text: &str| {
        let parent = directory_of(path);
        fs::create_dir_all(parent).during(format_args!("cannot create {}", parent.display()))?;
        let mut file = OutputFile::create(path, existing)?;
        file.write_all(text.as_bytes()).during(format_args!("cannot write {}", path.display()))?;
        file.commit()
    };
    let (present, absent): (Vec<_>, Vec<_>) = paths
        .iter()
        .zip(files)
        .partition(|(path, _)| fs::metadata(path).is_ok_and(|found| found.len() > 0));
    present.iter().try_for_each(|(path, file)| write(path, &file.text))?;
    let written = absent.iter().try_for_each(|(path, file)| write(path, &file.text));
    written.inspect_err(|_| absent.iter().for_each(|(path, _)| drop(fs::remove_file(path))))
}

/// A generated file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextFile {
    /// Its path within the output directory.
    pub name: String,
    /// What it holds.
    pub text: String,
}
