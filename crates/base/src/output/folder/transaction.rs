//! Changes to several files that are all made, or all undone.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::MutexGuard;

use tempfile::{NamedTempFile, TempPath};

use crate::Result;
use crate::error::During;
use crate::output::file::{directory_of, stage};
use crate::output::{Privacy, writing};
use crate::process::{Litter, uninterrupted};

/// A set of changes. Until [`commit`](Self::commit) it makes only directories and hidden files,
/// which dropping it removes.
pub struct Transaction {
    /// Each path, and what is to be there; `None` for nothing.
    changes: Vec<(PathBuf, Option<TempPath>)>,
    /// The directories that it has made, the outermost first.
    created: Vec<PathBuf>,
    /// The directories to remove if it leaves them empty.
    emptied: Vec<PathBuf>,
    /// While this is held, a signal waits.
    litter: Option<MutexGuard<'static, Litter>>,
}

impl Transaction {
    pub fn begin() -> Self {
        let litter = Some(uninterrupted());
        Self { changes: Vec::new(), created: Vec::new(), emptied: Vec::new(), litter }
    }

    pub fn create_directory(&mut self, path: &Path) -> Result<()> {
        if path.as_os_str().is_empty() || path.is_dir() {
            return Ok(());
        }
        path.parent().into_iter().try_for_each(|parent| self.create_directory(parent))?;
        match fs::create_dir(path) {
            Ok(()) => self.created.push(path.into()),
            Err(_) if path.is_dir() => {}
            Err(error) => {
                return Err(error)
                    .during(format_args!("cannot create the folder {}", path.display()));
            }
        }
        Ok(())
    }

    pub fn write(&mut self, path: &Path, mut bytes: &[u8], privacy: &Privacy) -> io::Result<()> {
        self.changes.push((path.into(), Some(stage(&mut bytes, path, privacy)?)));
        Ok(())
    }

    /// Removes a file, and also its directory if that becomes empty and is not `root`.
    pub fn remove(&mut self, path: PathBuf, root: &Path) {
        self.emptied.extend(path.parent().filter(|parent| *parent != root).map(PathBuf::from));
        self.changes.push((path, None));
    }

    /// Runs `wait`, during which a signal clears the transaction away and ends the process.
    pub fn interruptibly<T>(&mut self, wait: impl FnOnce() -> T) -> T {
        let staged = self.changes.iter().flat_map(|change| change.1.as_deref()).map(PathBuf::from);
        let own: Vec<PathBuf> = staged.chain(self.created.iter().rev().cloned()).collect();
        if let Some(mut litter) = self.litter.take() {
            litter.unfinished.extend(own.iter().cloned());
        }
        let own: HashSet<PathBuf> = own.into_iter().collect();
        let result = wait();
        self.litter.insert(uninterrupted()).unfinished.retain(|path| !own.contains(path));
        result
    }

    pub fn commit(mut self) -> Result<()> {
        let mut done: Vec<(PathBuf, Option<TempPath>)> = Vec::new();
        let result = std::mem::take(&mut self.changes).into_iter().try_for_each(|(path, new)| {
            let action = writing(&path);
            done.push((path.clone(), set_aside(&path).during(&action)?));
            new.map_or(Ok(()), |new| new.persist(&path).map_err(|failure| failure.error))
                .during(action)
        });
        if result.is_err() {
            done.into_iter().rev().for_each(|(path, old)| restore(&path, old));
            return result;
        }
        drop(done);
        self.created.clear();
        self.emptied.iter().for_each(|directory| drop(fs::remove_dir(directory)));
        Ok(())
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        self.changes.clear();
        self.created.iter().rev().for_each(|directory| drop(fs::remove_dir(directory)));
    }
}

/// Moves the file at `path`, if there is one, to a hidden name.
fn set_aside(path: &Path) -> io::Result<Option<TempPath>> {
    if !path.try_exists()? {
        return Ok(None);
    }
    let hidden = NamedTempFile::new_in(directory_of(path))?.into_temp_path();
    fs::rename(path, &hidden).map(|()| Some(hidden))
}

fn restore(path: &Path, old: Option<TempPath>) {
    match old {
        // If it cannot go back, it is better kept under its hidden name than lost.
        Some(old) => drop(old.persist(path).map_err(|failure| failure.path.keep())),
        None => drop(fs::remove_file(path)),
    }
}
