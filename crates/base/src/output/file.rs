//! One output file.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::place::{Kind, Place};
use super::{Existing, Privacy, writing};
use crate::error::During;
use crate::{Error, Result};

/// A file being written. Nothing is at its path until [`commit`](Self::commit), so dropping it,
/// or killing the process, leaves no trace.
///
/// A link is followed, never replaced. An open descriptor, a FIFO or a device is written through.
#[derive(Debug)]
pub struct OutputFile {
    place: Place,
    existing: Existing,
    privacy: Privacy,
    sink: Sink,
}

#[derive(Debug)]
enum Sink {
    /// A file without a name, in the directory of this path.
    Staged(BufWriter<File>, PathBuf),
    /// A file that must be kept: what is written must equal it.
    Compared(BufReader<File>),
    /// What cannot be replaced.
    Direct(BufWriter<File>),
}

impl OutputFile {
    /// Starts the file. Its directory must exist.
    pub fn create(path: impl AsRef<Path>, existing: Existing) -> Result<Self> {
        let place = Place::of(path.as_ref()).during(writing(path.as_ref()))?;
        Self::at(place, existing, Privacy::default())
    }

    pub(super) fn at(place: Place, existing: Existing, privacy: Privacy) -> Result<Self> {
        let direct = |file: File| Sink::Direct(BufWriter::new(file));
        let sink = match &place.kind {
            Kind::Descriptor(file) => file.try_clone().map(direct),
            // Only a descriptor of another process can be a regular file, whose bytes must stay.
            Kind::Stream(path) => {
                File::options().write(true).append(path.is_file()).open(path).map(direct)
            }
            Kind::File(path) if must_keep(path, existing) => {
                File::open(path).map(BufReader::new).map(Sink::Compared)
            }
            Kind::File(path) => tempfile::tempfile_in(directory_of(path))
                .map(|file| Sink::Staged(BufWriter::new(file), path.clone())),
        };
        Ok(Self { sink: sink.during(writing(&place.given))?, place, existing, privacy })
    }

    /// Whether it is an open descriptor on a terminal. A serial port named by its path is not.
    pub fn is_terminal(&self) -> bool {
        matches!(&self.place.kind, Kind::Descriptor(file) if file.is_terminal())
    }

    /// Puts the file in place.
    pub fn commit(self) -> Result<()> {
        let Self { place, existing, privacy, sink } = self;
        let action = writing(&place.given);
        match sink {
            Sink::Direct(mut file) => file.flush().during(action),
            Sink::Compared(mut file) => {
                if file.read(&mut [0]).during(&action)? > 0 {
                    return Err(Error::Exists(place.given));
                }
                narrow(file.get_ref(), &privacy).during(action)
            }
            Sink::Staged(file, path) => {
                let staged = file.into_inner().map_err(io::IntoInnerError::into_error);
                let mut staged =
                    staged.and_then(|mut file| file.rewind().map(|()| file)).during(&action)?;
                if must_keep(&path, existing) {
                    // Another program has made the file meanwhile.
                    let mut kept = Self::at(place, existing, privacy)?;
                    io::copy(&mut staged, &mut kept).during(action)?;
                    return kept.commit();
                }
                let _whole = crate::process::uninterrupted();
                let named = stage(&mut staged, &path, &privacy).during(&action)?;
                named.persist(&path).map_err(|failure| failure.error).during(action)
            }
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let kept = match &mut self.sink {
            Sink::Staged(file, _) | Sink::Direct(file) => return file.write(bytes),
            Sink::Compared(kept) => kept,
        };
        let mut found = Vec::with_capacity(bytes.len());
        kept.take(bytes.len() as u64).read_to_end(&mut found)?;
        if found != bytes {
            return Err(io::Error::other(Error::Exists(self.place.given.clone())));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::Staged(file, _) | Sink::Direct(file) => file.flush(),
            Sink::Compared(_) => Ok(()),
        }
    }
}

pub(super) fn must_keep(path: &Path, existing: Existing) -> bool {
    existing == Existing::Keep && fs::metadata(path).is_ok_and(|found| found.len() > 0)
}

/// Gives a file that is kept the privacy that a new one would have.
pub(super) fn narrow(file: &File, privacy: &Privacy) -> io::Result<()> {
    privacy.apply(file, file.metadata()?.permissions())
}

/// A [`Place`]'s paths are absolute, so each has a parent.
pub(super) fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// A hidden file beside `path`, with `contents` and the permissions that `path` is to have.
pub(super) fn stage(
    contents: &mut impl Read,
    path: &Path,
    privacy: &Privacy,
) -> io::Result<TempPath> {
    // Made by `create_new`, the file gets the user's usual permissions.
    let make = |name: &Path| File::create_new(name);
    let mut named = tempfile::Builder::new().make_in(directory_of(path), make)?;
    let model = fs::metadata(path).or_else(|_| named.as_file().metadata())?;
    privacy.apply(named.as_file(), model.permissions())?;
    io::copy(contents, named.as_file_mut())?;
    Ok(named.into_temp_path())
}
