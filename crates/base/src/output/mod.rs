//! Outputs that appear whole or not at all, that never replace an input, and that replace other
//! contents only when asked to.

mod file;
mod folder;
mod place;
mod privacy;

use std::path::{Path, PathBuf};

use crate::error::During;
pub use crate::process::scratch;
use crate::{Error, Result};
pub use file::OutputFile;
use place::{Place, Standard};
use privacy::Privacy;

/// What to do about a file that is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Fail with [`Error::Exists`], unless it is empty or has the very bytes being written.
    Keep,
    /// Replace it.
    Replace,
}

/// A generated file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextFile {
    /// Its path within the output directory.
    pub name: String,
    /// What it holds.
    pub text: String,
}

impl TextFile {
    #[doc(hidden)]
    pub fn new(name: String, text: String) -> Self {
        Self { name, text }
    }

    #[doc(hidden)]
    pub fn entry(&self) -> (&str, &[u8]) {
        (&self.name, self.text.as_bytes())
    }
}

/// The outputs of one job. None may be an input or another output, by any spelling, and none can
/// be read by someone who cannot read the inputs. `-` is standard input or output.
#[derive(Debug)]
pub struct Outputs {
    existing: Existing,
    inputs: Vec<Place>,
    outputs: Vec<Place>,
    privacy: Privacy,
    /// A file of the folder that may replace the last run's, if that is as it was written.
    renewed: Option<String>,
}

impl Outputs {
    /// Checks `paths`, the files that the job will write, and opens none of them.
    pub fn new(paths: &[&Path], existing: Existing) -> Result<Self> {
        let mut outputs = Self::none(existing);
        for path in paths {
            outputs.claim(Place::argument(path, Standard::Output).during(writing(path))?)?;
        }
        Ok(outputs)
    }

    /// For a job that writes only a folder.
    #[doc(hidden)]
    pub fn none(existing: Existing) -> Self {
        let privacy = Privacy::default();
        Self { existing, inputs: Vec::new(), outputs: Vec::new(), privacy, renewed: None }
    }

    /// Lets the folder's file `name` replace the last run's, unless that has been edited.
    #[doc(hidden)]
    pub fn renew(&mut self, name: &str) {
        self.renewed = Some(name.into());
    }

    /// Notes that the job reads `input`. Call it before anything is written.
    pub fn protect(&mut self, input: &Path) -> Result<()> {
        let place = Place::argument(input, Standard::Input)
            .during(format_args!("cannot read {}", input.display()))?;
        self.outputs.iter().try_for_each(|output| spares(output, &place))?;
        self.privacy.follow(&place);
        self.inputs.push(place);
        Ok(())
    }

    /// Starts one of the files that were given to [`new`](Self::new).
    pub fn create(&self, path: &Path) -> Result<OutputFile> {
        let place = self.outputs.iter().find(|place| place.given == path);
        let stranger = || Error::Usage(format!("{} is not an output of this job", path.display()));
        OutputFile::at(place.ok_or_else(stranger)?.clone(), self.existing, self.privacy.clone())
    }

    /// Writes all of `files` below `directory`, or changes nothing.
    ///
    /// With `top`, it lists them in the hidden file `.TOP.systole`, and removes those of the last
    /// such list that are no longer wanted. It returns any that it kept because they were edited.
    pub fn write_folder(
        &mut self,
        directory: &Path,
        top: Option<&str>,
        files: &[TextFile],
    ) -> Result<Vec<PathBuf>> {
        self.write_entries(directory, top, &files.iter().map(TextFile::entry).collect::<Vec<_>>())
    }

    /// Whether an output is where standard output goes, so that nothing else should be printed there.
    pub fn use_standard_output(&self) -> bool {
        self.outputs.iter().any(Place::is_standard_output)
    }

    fn claim(&mut self, place: Place) -> Result<()> {
        self.inputs.iter().try_for_each(|input| spares(&place, input))?;
        if let Some(other) = self.outputs.iter().find(|other| place.collides_with(other)) {
            return Err(Error::Usage(format!(
                "the outputs {other} and {place} are the same; each needs a file of its own"
            )));
        }
        self.outputs.push(place);
        Ok(())
    }
}

fn spares(output: &Place, input: &Place) -> Result<()> {
    if output.collides_with(input) && !input.is_duplex() {
        return Err(Error::Usage(format!(
            "the output {output} is also the input {input}; it needs a file of its own, even with `--force`"
        )));
    }
    Ok(())
}

fn writing(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Writes `files` into a temporary directory.
pub fn write_all(directory: &Path, files: &[TextFile]) -> Result<()> {
    Outputs::none(Existing::Replace).write_folder(directory, None, files).map(drop)
}
