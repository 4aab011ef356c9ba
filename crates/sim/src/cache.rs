//! Built files that are kept between runs, each under a hash of all that went into it.

use std::env;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::Serialize;
use serde::de::DeserializeOwned;

use systole_base::Result;
use systole_base::error::During;

fn directory() -> Option<PathBuf> {
    let variable =
        |name: &str| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let shared = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let directory = variable("SYSTOLE_CACHE").or_else(|| Some(shared()?.join("systole")))?;
    fs::create_dir_all(&directory).ok()?;
    fs::canonicalize(directory).ok()
}

/// The file `name` for `key`. If the cache lacks it, `build` must leave it in `work`; where there
/// is no cache that can be written, it is used from there.
pub fn cached(
    name: &str,
    key: impl Hash,
    work: &Path,
    build: impl FnOnce() -> Result<()>,
) -> Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    let kept = directory().map(|cache| cache.join(format!("{:016x}-{name}", hasher.finish())));
    if let Some(kept) = kept.as_ref().filter(|kept| kept.is_file()) {
        return Ok(kept.clone());
    }
    build()?;
    let built = work.join(name);
    // Renamed into place, so that another process sees all of it or none.
    let stored = kept.as_ref().and_then(|kept| {
        let _whole = systole_base::process::uninterrupted();
        let partial = tempfile::NamedTempFile::new_in(kept.parent()?).ok()?;
        fs::copy(&built, partial.path()).ok()?;
        partial.persist(kept).ok()
    });
    match kept.filter(|_| stored.is_some()) {
        Some(kept) => Ok(kept),
        None => fs::canonicalize(&built).during(format_args!("cannot find {}", built.display())),
    }
}

/// What `work` gives, which is kept under `key`, and not worked out again.
pub fn remembered<T: Serialize + DeserializeOwned>(
    key: impl Hash,
    work: impl Fn() -> Result<T>,
) -> Result<T> {
    let (scratch, name) = (systole_base::output::scratch()?, "result.json");
    let path = cached(name, key, scratch.path(), || {
        fs::write(scratch.path().join(name), serde_json::to_vec(&work()?).unwrap_or_default())
            .during("cannot write a temporary file")
    })?;
    fs::read(path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).map_or_else(work, Ok)
}

/// Runs `build` in one thread at a time, so that threads do not all build the same file.
pub fn alone<T>(build: impl FnOnce() -> T) -> T {
    static BUILDING: Mutex<()> = Mutex::new(());
    let _held = BUILDING.lock();
    build()
}
