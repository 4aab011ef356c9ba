//! A folder of outputs: all of them or none, and nothing left of an earlier run.

mod listing;
mod transaction;

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::file::{must_keep, narrow};
use super::place::{Kind, Place};
use super::{Existing, OutputFile, Outputs, writing};
use crate::error::During;
use crate::{Error, Result};
use listing::Listing;
use transaction::Transaction;

impl Outputs {
    /// As [`write_folder`](Self::write_folder), for names and any bytes.
    #[doc(hidden)]
    pub fn write_entries(
        &mut self,
        directory: &Path,
        top: Option<&str>,
        entries: &[(&str, &[u8])],
    ) -> Result<Vec<PathBuf>> {
        if directory == Path::new("-") {
            return Err(Error::Usage(
                "this writes a folder of files, which cannot go to standard output".into(),
            ));
        }
        let mut transaction = Transaction::begin();
        let mut streams = Vec::new();
        for (name, bytes) in entries {
            let is_renewed = top.is_some_and(|top| self.renews(directory, top, name));
            let existing = if is_renewed { Existing::Replace } else { self.existing };
            let stream = self.stage(&mut transaction, &directory.join(name), bytes, existing)?;
            streams.extend(stream.map(|place| (place, bytes)));
        }
        let edited = match top {
            Some(top) => self.stage_listing(&mut transaction, directory, top, entries)?,
            None => Vec::new(),
        };
        // A FIFO waits for its reader, and Ctrl-C must work meanwhile.
        transaction.interruptibly(|| {
            streams.into_iter().try_for_each(|(place, bytes)| {
                let action = writing(&place.given);
                let mut file = OutputFile::at(place, self.existing, self.privacy.clone())?;
                file.write_all(bytes).during(action)?;
                file.commit()
            })
        })?;
        transaction.commit().map(|()| edited)
    }

    fn renews(&self, directory: &Path, top: &str, name: &str) -> bool {
        let is_unedited = |earlier: Listing| {
            earlier
                .files()
                .any(|(own, digest)| own == name && digest.matches(&directory.join(name)))
        };
        self.renewed.as_deref() == Some(name)
            && Listing::read(&Listing::path(directory, top)).is_some_and(is_unedited)
    }

    /// Adds one file to the transaction; or, if it can only be written through, returns its place.
    fn stage(
        &mut self,
        transaction: &mut Transaction,
        path: &Path,
        bytes: &[u8],
        existing: Existing,
    ) -> Result<Option<Place>> {
        path.parent().into_iter().try_for_each(|parent| transaction.create_directory(parent))?;
        let place = Place::of(path).during(writing(path))?;
        self.claim(place.clone())?;
        let Kind::File(target) = &place.kind else { return Ok(Some(place)) };
        let staged = if !must_keep(target, existing) {
            transaction.write(target, bytes, &self.privacy)
        } else if holds(target, bytes).during(writing(path))? {
            File::open(target).and_then(|file| narrow(&file, &self.privacy))
        } else {
            return Err(Error::Exists(path.into()));
        };
        staged.during(writing(path)).map(|()| None)
    }

    /// Adds the new listing, and the removal of what only the old one has. Returns what was edited.
    fn stage_listing(
        &mut self,
        transaction: &mut Transaction,
        directory: &Path,
        top: &str,
        entries: &[(&str, &[u8])],
    ) -> Result<Vec<PathBuf>> {
        let (path, listing) = (Listing::path(directory, top), Listing::of(entries));
        let earlier = Listing::read(&path);
        let existing = if earlier.is_some() { Existing::Replace } else { self.existing };
        self.stage(transaction, &path, listing.text().as_bytes(), existing)?;

        let (others, mut edited) = (Listing::beside(&path), Vec::new());
        for (name, digest) in earlier.iter().flat_map(Listing::files) {
            let path = directory.join(name);
            let Ok(place) = Place::of(&path) else { continue };
            let is_needed = listing.has(name)
                || others.iter().any(|other| other.has(name))
                || self.inputs.iter().chain(&self.outputs).any(|own| own.collides_with(&place));
            if is_needed || place.metadata.is_none() {
                continue;
            }
            if digest.matches(&path) {
                transaction.remove(path, directory);
            } else {
                edited.push(path);
            }
        }
        Ok(edited)
    }
}

fn holds(path: &Path, bytes: &[u8]) -> std::io::Result<bool> {
    Ok(fs::metadata(path)?.len() == bytes.len() as u64 && fs::read(path)? == bytes)
}
