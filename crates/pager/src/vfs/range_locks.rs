//! Linux's open-file-description locks. Unlike POSIX's, they set two handles of one process against
//! each other, and outlast the closing of some other descriptor of the file.

use std::fs::File;
use std::io;
use std::ops::Range;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, fcntl};
use nix::libc::{F_RDLCK, F_UNLCK, F_WRLCK, SEEK_SET, c_int, flock};

use super::{Access, Lock};

pub(super) struct Locks;

fn request(kind: c_int, bytes: Range<u64>) -> flock {
    flock {
        l_type: kind as _,
        l_whence: SEEK_SET as _,
        l_start: bytes.start as _,
        l_len: (bytes.end - bytes.start) as _,
        l_pid: 0,
    }
}

impl Locks {
    pub fn new(_: Access) -> Locks {
        Locks
    }

    pub fn try_lock(&self, file: &File, byte: u64, lock: Lock) -> io::Result<bool> {
        let kind = if lock == Lock::Shared { F_RDLCK } else { F_WRLCK };
        match fcntl(file, FcntlArg::F_OFD_SETLK(&request(kind, byte..byte + 1))) {
            Ok(_) => Ok(true),
            Err(Errno::EAGAIN | Errno::EACCES) => Ok(false),
            Err(errno) => Err(errno.into()),
        }
    }

    pub fn unlock(&self, file: &File, byte: u64) -> io::Result<()> {
        fcntl(file, FcntlArg::F_OFD_SETLK(&request(F_UNLCK, byte..byte + 1)))?;
        Ok(())
    }

    pub fn find(&self, file: &File, bytes: Range<u64>) -> io::Result<Option<u64>> {
        // A length of zero would mean "to the end".
        if bytes.is_empty() {
            return Ok(None);
        }
        let mut found = request(F_WRLCK, bytes.clone());
        fcntl(file, FcntlArg::F_OFD_GETLK(&mut found))?;
        Ok((c_int::from(found.l_type) != F_UNLCK).then(|| bytes.start.max(found.l_start as u64)))
    }
}
