//! Built files that are kept between runs, each under a hash of all that went into it.

use std::env;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::Serialize;
use serde::de::DeserializeOwned;

use systole_base::Result;
use systole_base::error::During;

const NOTE: &str = "note.json";

fn location() -> Option<PathBuf> {
    let variable =
        |name: &str| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let shared = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    variable("SYSTOLE_CACHE").or_else(|| Some(shared()?.join("systole")))
}

fn directory() -> Option<PathBuf> {
    let directory = location()?;
    fs::create_dir_all(&directory).ok()?;
    fs::canonicalize(directory).ok()
}

fn file_name(name: &str, key: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    format!("{:016x}-{name}", hasher.finish())
}

/// Has `write` fill a file that is then renamed to `path`, so that another process sees all of it or none.
fn store(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> Option<()> {
    let _whole = systole_base::process::uninterrupted();
    let partial = tempfile::NamedTempFile::new_in(path.parent()?).ok()?;
    write(partial.path()).ok()?;
    partial.persist(path).ok().map(drop)
}

/// The file `name` for `key`. If the cache lacks it, `build` must leave it in `work`; where there
/// is no cache that can be written, it is used from there.
pub fn cached(
    name: &str,
    key: impl Hash,
    work: &Path,
    build: impl FnOnce() -> Result<()>,
) -> Result<PathBuf> {
    let kept = directory().map(|cache| cache.join(file_name(name, key)));
    if let Some(kept) = kept.as_ref().filter(|kept| kept.is_file()) {
        return Ok(kept.clone());
    }
    build()?;
    let built = work.join(name);
    let stored = kept.as_ref().and_then(|kept| store(kept, |to| fs::copy(&built, to).map(drop)));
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

/// Keeps `value` under `key`, in place of any other, if there is a cache that can be written.
pub fn note(key: impl Hash, value: &impl Serialize) {
    if let Some(cache) = directory() {
        store(&cache.join(file_name(NOTE, key)), |to| fs::write(to, serde_json::to_vec(value)?));
    }
}

/// What [`note`] has kept under `key`.
pub fn noted<T: DeserializeOwned>(key: impl Hash) -> Option<T> {
    serde_json::from_slice(&fs::read(location()?.join(file_name(NOTE, key))).ok()?).ok()
}

/// Runs `build` in one thread at a time, so that threads do not all build the same file.
pub fn alone<T>(build: impl FnOnce() -> T) -> T {
    static BUILDING: Mutex<()> = Mutex::new(());
    let _held = BUILDING.lock();
    build()
}
