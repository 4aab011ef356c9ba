//! Keeps an output from those who may not read its inputs.

use std::fs::{File, Metadata, Permissions};
use std::io;

use super::place::Place;

/// The inputs that are stored, and so have permissions that mean something.
#[derive(Clone, Debug, Default)]
pub struct Privacy(Vec<Metadata>);

#[cfg(unix)]
impl Privacy {
    pub fn follow(&mut self, input: &Place) {
        use std::os::unix::fs::FileTypeExt;
        let is_stored = |found: &Metadata| found.is_file() || found.file_type().is_block_device();
        self.0.extend(input.metadata.clone().filter(is_stored));
    }

    /// Gives `file` the permissions `wanted`, less those of anyone whom an input shuts out.
    pub fn apply(&self, file: &File, wanted: Permissions) -> io::Result<()> {
        use std::os::unix::fs::{MetadataExt, PermissionsExt};
        const GROUP: u32 = 0o070;
        const OTHERS: u32 = 0o007;
        const READ: u32 = 0o444;
        let (found, mut mode) = (file.metadata()?, wanted.mode());
        for input in &self.0 {
            // To an input of another group, this file's group is among the others.
            let group = if input.gid() == found.gid() { GROUP } else { OTHERS };
            for (class, class_of_input) in [(GROUP, group), (OTHERS, OTHERS)] {
                if input.mode() & class_of_input & READ == 0 {
                    mode &= !class;
                }
            }
        }
        if mode == found.mode() {
            Ok(())
        } else {
            file.set_permissions(Permissions::from_mode(mode))
        }
    }
}

#[cfg(not(unix))]
impl Privacy {
    pub fn follow(&mut self, input: &Place) {
        self.0.extend(input.metadata.clone());
    }

    pub fn apply(&self, _: &File, _: Permissions) -> io::Result<()> {
        Ok(())
    }
}
