//! Writing a file so that it is either whole or as it was, however the command ends.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

/// Takes the place of a file once it is [finished](Self::finish), and is gone if it is dropped.
pub enum Replacement {
    /// Beside the file, and renamed over it. On Linux it has no name until then.
    Draft(AtomicWriteFile),
    /// In the temporary folder, and copied into a file that renaming cannot or should not replace.
    Spool(File, PathBuf),
    /// A pipe or a device, which has nothing to lose.
    Stream(File),
}

impl Replacement {
    pub fn begin(path: &Path) -> io::Result<Self> {
        let old = match fs::metadata(path) {
            Ok(old) if !old.is_file() => return File::create(path).map(Self::Stream),
            Ok(old) => old,
            Err(_) if path.is_symlink() => return Self::spool(path),
            Err(_) => return AtomicWriteFile::open(path).map(Self::Draft),
        };
        // Renaming would not notice that the file is read-only.
        File::options().write(true).open(path)?;
        let is_descriptor = ["/dev/std", "/dev/fd/", "/proc/"]
            .iter()
            .any(|start| path.as_os_str().as_encoded_bytes().starts_with(start.as_bytes()));
        let target = path.canonicalize().ok().filter(|_| !is_descriptor);
        match target.map(AtomicWriteFile::open) {
            Some(Ok(draft)) if can_stand_in(&draft.metadata()?, &old) => Ok(Self::Draft(draft)),
            _ => Self::spool(path),
        }
    }

    fn spool(path: &Path) -> io::Result<Self> {
        Ok(Self::Spool(tempfile::tempfile()?, path.to_owned()))
    }

    pub fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Draft(draft) => draft,
            Self::Spool(file, _) | Self::Stream(file) => file,
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Draft(draft) => draft.commit(),
            Self::Spool(mut spool, path) => {
                spool.rewind()?;
                io::copy(&mut spool, &mut File::create(path)?).map(drop)
            }
            Self::Stream(_) => Ok(()),
        }
    }
}

/// Not if the old file has other names, is mounted by itself, or would change hands.
#[cfg(unix)]
fn can_stand_in(draft: &Metadata, old: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    let place = |file: &Metadata| (file.dev(), file.uid(), file.gid());
    old.nlink() == 1 && place(draft) == place(old)
}

#[cfg(not(unix))]
fn can_stand_in(_: &Metadata, _: &Metadata) -> bool {
    true
}
