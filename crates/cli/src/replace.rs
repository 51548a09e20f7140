//! Writing a file so that it is either whole or as it was, however the command ends.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use crate::interrupt::Interrupt;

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
        let target = path.canonicalize().ok().filter(|_| !is_descriptor && !has_access_list(path));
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
            Self::Spool(spool, path) => {
                // From here on the command finishes, whatever signal comes.
                let _ = Interrupt::catch();
                overwrite(
                    File::options().write(true).create(true).truncate(false).open(path)?,
                    spool,
                )
            }
            Self::Stream(_) => Ok(()),
        }
    }
}

/// What lies past the old end goes first, so that a full disk leaves the old contents.
fn overwrite(mut file: File, mut spool: File) -> io::Result<()> {
    let (old_len, new_len) = (file.metadata()?.len(), spool.metadata()?.len());
    let mut copy = |start, len| {
        file.seek(SeekFrom::Start(spool.seek(SeekFrom::Start(start))?))?;
        io::copy(&mut (&spool).take(len), &mut file)
    };
    let copied = copy(old_len, u64::MAX).and_then(|_| copy(0, old_len));
    let cut = file.set_len(if copied.is_ok() { new_len } else { old_len });
    copied.and(cut)
}

#[cfg(target_os = "linux")]
fn has_access_list(path: &Path) -> bool {
    rustix::fs::getxattr(path, "system.posix_acl_access", &mut [0_u8; 0]).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn has_access_list(_: &Path) -> bool {
    false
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
