//! Finds what a path names, such as a file, a link or a descriptor. Every output is resolved here.

use std::fmt;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

/// The most links that are followed, as in Linux.
const MOST_LINKS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Input,
    Output,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// An open descriptor, such as `-` or `/dev/fd/3`. This copy of it shares its position.
    Descriptor(Arc<File>),
    /// A FIFO, a device, or a descriptor of another process.
    Stream(PathBuf),
    /// A regular file, or the place for one, at the end of any links.
    File(PathBuf),
}

/// What tells one file from another, whatever their names.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Identity {
    #[cfg(unix)]
    Inode(u64, u64),
    Name(PathBuf),
}

#[derive(Clone, Debug)]
pub struct Place {
    /// The path as the user spelt it.
    pub given: PathBuf,
    pub kind: Kind,
    /// `None` if nothing is there yet.
    pub metadata: Option<Metadata>,
    identity: Option<Identity>,
    standard: Option<Standard>,
}

impl Place {
    /// A path from a command line, where `-` is a standard stream.
    pub fn argument(path: &Path, standard: Standard) -> io::Result<Self> {
        if path != Path::new("-") {
            return Self::of(path);
        }
        let place = Self::new(path, Kind::Descriptor(system::standard(standard)?.into()))?;
        Ok(Self { standard: Some(standard), ..place })
    }

    pub fn of(given: &Path) -> io::Result<Self> {
        let mut path = std::path::absolute(given)?;
        // One link at a time: the system's own walk would go through a descriptor to its file.
        for _ in 0..MOST_LINKS {
            let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else {
                return Err(ErrorKind::IsADirectory.into());
            };
            if path.as_os_str().to_string_lossy().ends_with(std::path::is_separator) {
                return Err(ErrorKind::IsADirectory.into());
            }
            let parent = fs::canonicalize(parent)?;
            path = parent.join(name);
            if let Some(kind) = system::descriptor(&path)? {
                return Self::new(given, kind);
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => path = parent.join(fs::read_link(&path)?),
                Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
                Ok(found) if !found.is_file() => return Self::new(given, Kind::Stream(path)),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => return Self::new(given, Kind::File(path)),
            }
        }
        Err(io::Error::other("its symbolic links form a loop"))
    }

    fn new(given: &Path, kind: Kind) -> io::Result<Self> {
        let (metadata, name) = match &kind {
            Kind::Descriptor(file) => (file.metadata().ok(), None),
            Kind::Stream(path) => (Some(fs::metadata(path)?), Some(path)),
            Kind::File(path) => (fs::metadata(path).ok(), Some(path)),
        };
        let inode = metadata.as_ref().and_then(system::inode);
        let identity = inode.or_else(|| name.cloned().map(Identity::Name));
        Ok(Self { given: given.into(), kind, metadata, identity, standard: None })
    }

    /// Whether both are one file. The null device takes any number of outputs.
    pub fn collides_with(&self, other: &Self) -> bool {
        static NULL: LazyLock<Option<Identity>> =
            LazyLock::new(|| fs::metadata("/dev/null").ok().as_ref().and_then(system::inode));
        self.identity.is_some() && self.identity == other.identity && self.identity != *NULL
    }

    /// Whether what is written to it is apart from what is read, as on a terminal or a socket.
    pub fn is_duplex(&self) -> bool {
        self.metadata.as_ref().is_some_and(system::is_duplex)
    }

    pub fn is_standard_output(&self) -> bool {
        self.standard == Some(Standard::Output)
            || Self::argument(Path::new("-"), Standard::Output)
                .is_ok_and(|standard| self.collides_with(&standard))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.standard {
            Some(Standard::Input) => write!(out, "`-` (standard input)"),
            Some(Standard::Output) => write!(out, "`-` (standard output)"),
            None => write!(out, "`{}`", self.given.display()),
        }
    }
}

#[cfg(unix)]
mod system {
    use std::os::fd::{AsFd, BorrowedFd, RawFd};
    use std::os::unix::fs::{FileTypeExt, MetadataExt};

    use super::{File, Identity, Kind, Metadata, Path, Standard, fs, io};

    pub fn standard(stream: Standard) -> io::Result<File> {
        let copy = match stream {
            Standard::Input => io::stdin().as_fd().try_clone_to_owned(),
            Standard::Output => io::stdout().as_fd().try_clone_to_owned(),
        };
        copy.map(File::from)
    }

    /// What `path` is, if it lies in a directory of descriptors. It has no link but its last part.
    pub fn descriptor(path: &Path) -> io::Result<Option<Kind>> {
        let text = path.to_string_lossy();
        let (number, is_ours) = match text.split('/').collect::<Vec<_>>()[..] {
            ["", "dev", "fd", number] => (number, true),
            ["", "proc", process, "fd", number]
            | ["", "proc", process, "task", _, "fd", number] => {
                (number, fs::read_link("/proc/self")? == Path::new(process))
            }
            _ => return Ok(None),
        };
        let (Ok(number), Ok(_)) = (number.parse::<RawFd>(), fs::metadata(path)) else {
            return Err(io::Error::other(format!("descriptor {number} is not open")));
        };
        if !is_ours {
            return Ok(Some(Kind::Stream(path.into())));
        }
        // SAFETY: the descriptor was just seen to be open, and is only duplicated.
        let copy = unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned()?;
        Ok(Some(Kind::Descriptor(File::from(copy).into())))
    }

    pub fn inode(metadata: &Metadata) -> Option<Identity> {
        Some(Identity::Inode(metadata.dev(), metadata.ino()))
    }

    pub fn is_duplex(metadata: &Metadata) -> bool {
        metadata.file_type().is_char_device() || metadata.file_type().is_socket()
    }
}

#[cfg(windows)]
mod system {
    use std::os::windows::io::AsHandle;

    use super::{File, Identity, Kind, Metadata, Path, Standard, io};

    pub fn standard(stream: Standard) -> io::Result<File> {
        let copy = match stream {
            Standard::Input => io::stdin().as_handle().try_clone_to_owned(),
            Standard::Output => io::stdout().as_handle().try_clone_to_owned(),
        };
        copy.map(File::from)
    }

    pub fn descriptor(_: &Path) -> io::Result<Option<Kind>> {
        Ok(None)
    }

    pub fn inode(_: &Metadata) -> Option<Identity> {
        None
    }

    pub fn is_duplex(metadata: &Metadata) -> bool {
        !metadata.is_file()
    }
}
