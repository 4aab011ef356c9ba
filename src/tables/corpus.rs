//! Finds the files of a standard corpus in a user's folder.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::{Error, Result};
use systole_base::error::During;

/// Four times the longest file of either corpus.
const LONGEST: u64 = 1 << 22;

/// The files of a corpus that the papers use, each with its length.
pub struct Corpus {
    name: &'static str,
    files: &'static [(&'static str, usize)],
}

/// The 13 text files in Table 1 of Stauffer and Hirschberg (1991).
pub const CALGARY: Corpus = Corpus {
    name: "Calgary",
    files: &[
        ("bib", 111_261),
        ("book1", 768_771),
        ("book2", 610_856),
        ("paper1", 53_161),
        ("paper2", 82_199),
        ("paper3", 46_526),
        ("paper4", 13_286),
        ("paper5", 11_954),
        ("paper6", 38_105),
        ("news", 377_109),
        ("progc", 39_611),
        ("progl", 71_646),
        ("progp", 49_379),
    ],
};

pub const CANTERBURY: Corpus = Corpus {
    name: "Canterbury",
    files: &[
        ("alice29.txt", 152_089),
        ("asyoulik.txt", 125_179),
        ("cp.html", 24_603),
        ("fields.c", 11_150),
        ("grammar.lsp", 3_721),
        ("kennedy.xls", 1_029_744),
        ("lcet10.txt", 426_754),
        ("plrabn12.txt", 481_861),
        ("ptt5", 513_216),
        ("sum", 38_240),
        ("xargs.1", 4_227),
    ],
};

/// Where the corpora can be had.
pub const PUBLISHED: &str = "The Calgary and Canterbury corpora are published at \
https://corpus.canterbury.ac.nz,\nand mirrored at https://github.com/pfalcon/canterbury-corpus.";

pub struct Member {
    /// Its place in the corpus's list.
    pub place: usize,
    pub name: &'static str,
    pub bytes: Vec<u8>,
}

/// The files that a folder has, and what is wrong with the rest.
pub struct Found {
    pub members: Vec<Member>,
    pub notes: Vec<String>,
}

impl Found {
    pub fn packets(&self) -> Vec<&[u8]> {
        self.members.iter().map(|member| &member.bytes[..]).collect()
    }

    /// The first bytes of each file, up to `most`.
    pub fn starts(&self, most: usize) -> Vec<&[u8]> {
        self.packets().into_iter().map(|bytes| &bytes[..bytes.len().min(most)]).collect()
    }
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed =
        fs::read_dir(folder).and_then(|list| list.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        listed.during(format_args!("cannot read {}", folder.display()))?;
    paths.sort();
    Ok(paths)
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LONGEST + 1).read_to_end(&mut bytes))
        .during(format_args!("cannot read {}", path.display()))?;
    match bytes.len() as u64 {
        1..=LONGEST => Ok(bytes),
        _ => Err(Error::Data(format!(
            "{} is empty or has over {LONGEST} bytes, so it is not the corpus's file",
            path.display()
        ))),
    }
}

impl Corpus {
    /// Looks for each file, by its name in any case, in `folder` and in the folders within it.
    pub fn find(&self, folder: &Path) -> Result<Found> {
        let mut paths = entries(folder)?;
        // A folder that cannot be read, such as `lost+found`, holds no corpus.
        let within = paths.iter().flat_map(|path| entries(path).unwrap_or_default());
        paths.extend(within.collect::<Vec<_>>());
        let (mut members, mut notes, mut missing) = (Vec::new(), Vec::new(), Vec::new());
        for (place, (name, length)) in self.files.iter().copied().enumerate() {
            let is_named = |path: &&PathBuf| {
                path.is_file() && path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name))
            };
            let differs =
                |path: &&PathBuf| !path.metadata().is_ok_and(|it| it.len() == length as u64);
            let Some(path) = paths.iter().filter(is_named).min_by_key(differs) else {
                missing.push(name);
                continue;
            };
            let bytes = read(path)?;
            if bytes.len() != length {
                notes.push(format!(
                    "This `{name}` has {} bytes, and the corpus's has {length}, so the figures do not \
                     compare.\nChanged line ends can do that.",
                    bytes.len()
                ));
            }
            members.push(Member { place, name, bytes });
        }
        if members.is_empty() {
            let (folder, corpus, example) = (folder.display(), self.name, self.files[0].0);
            return Err(Error::Data(format!(
                "{folder} has no file of the {corpus} corpus, such as `{example}`.\n{PUBLISHED}"
            )));
        } else if !missing.is_empty() {
            notes.push(format!("The folder lacks {}.", missing.join(", ")));
        }
        Ok(Found { members, notes })
    }
}
