//! The calls of Linux and macOS for open-file-description locks.

use std::fs::{File, TryLockError};
use std::io;
use std::ops::Range;

use nix::errno::Errno;
use nix::libc::{F_RDLCK, F_UNLCK, F_WRLCK, SEEK_SET, c_short, flock};

use super::description::Description;
use crate::vfs::opened::Opened;
use crate::vfs::traits::Lock;

fn request(bytes: Range<u64>, lock: Option<Lock>) -> flock {
    let kind = lock.map_or(F_UNLCK, |lock| if lock == Lock::Shared { F_RDLCK } else { F_WRLCK });
    flock {
        l_type: kind as c_short,
        l_whence: SEEK_SET as c_short,
        l_start: bytes.start as i64,
        l_len: (bytes.end - bytes.start) as i64,
        l_pid: 0,
    }
}

impl Description for Opened {
    fn set(&self, bytes: Range<u64>, lock: Option<Lock>) -> io::Result<bool> {
        match system::set(&self.file, request(bytes, lock)) {
            Ok(()) => Ok(true),
            Err(Errno::EAGAIN | Errno::EACCES) => Ok(false),
            Err(errno) => Err(errno.into()),
        }
    }

    fn conflict(&self, bytes: Range<u64>) -> io::Result<Option<u64>> {
        let found = system::get(&self.file, request(bytes, Some(Lock::Exclusive)))?;
        Ok((found.l_type != F_UNLCK as c_short).then_some(found.l_start as u64))
    }

    fn reopen(&self) -> Option<Self> {
        self.open_again()
    }

    fn exclude_whole_file_locks(&self) -> bool {
        // Any other failure means that the file system has no such locks.
        !system::keeps_flock_apart(&self.file)
            || !matches!(self.file.try_lock_shared(), Err(TryLockError::WouldBlock))
    }

    fn admit_whole_file_locks(&self) {
        let _ = File::unlock(&self.file);
    }
}

#[cfg(target_os = "linux")]
mod system {
    use nix::fcntl::{FcntlArg, fcntl};

    use super::{File, flock};

    pub fn set(file: &File, request: flock) -> nix::Result<()> {
        fcntl(file, FcntlArg::F_OFD_SETLK(&request)).map(drop)
    }

    pub fn get(file: &File, mut request: flock) -> nix::Result<flock> {
        fcntl(file, FcntlArg::F_OFD_GETLK(&mut request)).map(|_| request)
    }

    /// Only NFS and SMB turn `flock` into a lock on every byte.
    pub fn keeps_flock_apart(file: &File) -> bool {
        const NFS_CIFS_SMB2: [u32; 3] = [0x6969, 0xFF53_4D42, 0xFE53_4D42];
        !rustix::fs::fstatfs(file).is_ok_and(|it| NFS_CIFS_SMB2.contains(&(it.f_type as u32)))
    }
}

#[cfg(target_os = "macos")]
mod system {
    use std::os::fd::AsRawFd;

    use nix::libc::{self, F_OFD_GETLK, F_OFD_SETLK, c_int};

    use super::{Errno, File, flock};

    pub fn set(file: &File, request: flock) -> nix::Result<()> {
        call(file, F_OFD_SETLK, request).map(drop)
    }

    pub fn get(file: &File, request: flock) -> nix::Result<flock> {
        call(file, F_OFD_GETLK, request)
    }

    pub fn keeps_flock_apart(_: &File) -> bool {
        false
    }

    /// `nix` and `rustix` wrap these two commands only on Linux, if at all.
    #[allow(unsafe_code)]
    fn call(file: &File, command: c_int, mut request: flock) -> nix::Result<flock> {
        // SAFETY: the descriptor is open while `file` is borrowed. Both commands take a pointer to
        // one `flock`, use it only during the call, and write nothing else.
        let status = unsafe { libc::fcntl(file.as_raw_fd(), command, &raw mut request) };
        Errno::result(status).map(|_| request)
    }
}
