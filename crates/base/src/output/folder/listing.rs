//! The record of what a run wrote into a folder, by which the next run knows its own files.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

const EXTENSION: &str = "systole";

/// A file's length and CRC-32.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest(u64, u32);

impl Digest {
    fn of(bytes: &[u8]) -> Self {
        Self(bytes.len() as u64, crc32fast::hash(bytes))
    }

    /// Whether `path` is still that file. A link in its place is the user's.
    pub fn matches(self, path: &Path) -> bool {
        fs::symlink_metadata(path).is_ok_and(|found| found.is_file() && found.len() == self.0)
            && fs::read(path).is_ok_and(|bytes| Self::of(&bytes) == self)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Listing {
    generated_files: BTreeMap<String, Digest>,
}

impl Listing {
    pub fn path(directory: &Path, top: &str) -> PathBuf {
        directory.join(format!(".{top}.{EXTENSION}"))
    }

    pub fn of(entries: &[(&str, &[u8])]) -> Self {
        let files = entries.iter().map(|(name, bytes)| ((*name).into(), Digest::of(bytes)));
        Self { generated_files: files.collect() }
    }

    /// Reads the listing at `path`; `None` if there is none.
    pub fn read(path: &Path) -> Option<Self> {
        serde_json::from_slice(&path.is_file().then(|| fs::read(path))?.ok()?).ok()
    }

    /// The listings of the other designs in the same folder, which may share a file with this one.
    pub fn beside(path: &Path) -> Vec<Self> {
        let entries = path.parent().and_then(|directory| fs::read_dir(directory).ok());
        let paths = entries.into_iter().flatten().flatten().map(|entry| entry.path());
        paths
            .filter(|other| other.extension() == path.extension() && other != path)
            .filter_map(|other| Self::read(&other))
            .collect()
    }

    pub fn text(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }

    pub fn has(&self, name: &str) -> bool {
        self.generated_files.contains_key(name)
    }

    /// Its files, without any whose name would lead out of the folder.
    pub fn files(&self) -> impl Iterator<Item = (&str, Digest)> {
        let is_inside = |name: &str| {
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
        };
        let files = self.generated_files.iter().map(|(name, digest)| (&**name, *digest));
        files.filter(move |(name, _)| is_inside(name))
    }
}
