//! The simulated disk as a [`Vfs`].

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::MutexGuard;

use super::contents::SECTOR;
use super::disk::SimDisk;
use super::machine::{Inode, Machine, Step, StepOutcome};
use crate::vfs::{Access, File, Lock, Vfs};

struct SimFile {
    disk: SimDisk,
    inode: Inode,
    handle: u64,
    access: Access,
}

impl SimDisk {
    fn running(&self) -> io::Result<MutexGuard<'_, Machine>> {
        let machine = self.0.lock();
        machine.ensure_running().map(|()| machine)
    }

    fn file(&self, machine: &mut Machine, inode: Inode, access: Access) -> Box<dyn File> {
        machine.handles += 1;
        Box::new(SimFile { disk: self.clone(), inode, handle: machine.handles - 1, access })
    }
}

impl SimDisk {
    /// This disk, for [`Options::vfs`](crate::Options::vfs).
    pub fn vfs(&self) -> Arc<dyn Vfs> {
        Arc::new(self.clone())
    }
}

impl Vfs for SimDisk {
    fn open(&self, path: &Path, access: Access) -> io::Result<Box<dyn File>> {
        let mut machine = self.running()?;
        let inode = machine.names.get(path).ok_or(ErrorKind::NotFound)?.clone();
        if machine.read_only && access == Access::Write {
            return Err(ErrorKind::ReadOnlyFilesystem.into());
        }
        Ok(self.file(&mut machine, inode, access))
    }

    fn create(&self, path: &Path, _: Option<&Path>) -> io::Result<Box<dyn File>> {
        let mut machine = self.running()?;
        if machine.names.contains_key(path) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        machine.step(Step::Create)?.result()?;
        let inode = Inode::default();
        machine.change_name(path, Some(inode.clone()));
        Ok(self.file(&mut machine, inode, Access::Write))
    }

    fn scratch(&self, _: &Path) -> io::Result<Box<dyn File>> {
        let mut machine = self.running()?;
        machine.step(Step::Create)?.result()?;
        Ok(self.file(&mut machine, Inode::default(), Access::Write))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let mut machine = self.running()?;
        machine.names.get(path).ok_or(ErrorKind::NotFound)?;
        machine.step(Step::Remove)?.result()?;
        machine.change_name(path, None);
        Ok(())
    }

    fn sync_directory(&self, _: &Path) -> io::Result<()> {
        let mut machine = self.running()?;
        let fate = machine.step(Step::SyncDirectory)?;
        if fate == StepOutcome::Succeeds {
            machine.sync_names();
        }
        fate.result()
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.to_owned())
    }

    fn random(&self) -> u64 {
        self.0.lock().rng.u64(..)
    }
}

impl SimFile {
    fn machine(&self, needs: Access) -> io::Result<MutexGuard<'_, Machine>> {
        let machine = self.disk.running()?;
        if self.handle < machine.first_live_handle {
            Err(io::Error::other("the simulated process was killed"))
        } else if needs == Access::Write && self.access == Access::Read {
            Err(ErrorKind::PermissionDenied.into())
        } else {
            Ok(machine)
        }
    }

    /// The length that the file may grow to.
    fn limit(&self, machine: &Machine) -> u64 {
        let room = machine.room();
        room.saturating_add(self.inode.lock().contents.visible.len() as u64)
    }
}

/// How many of `len` bytes a call gets through.
fn progress(machine: &mut Machine, len: usize) -> io::Result<usize> {
    match machine.short_io.then(|| machine.rng.u8(..4)) {
        Some(0) => Err(ErrorKind::Interrupted.into()),
        Some(1 | 2) if len > 0 => Ok(machine.rng.usize(1..=len)),
        _ => Ok(len),
    }
}

impl File for SimFile {
    fn read_at(&self, buf: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut machine = self.machine(Access::Read)?;
        machine.reads += 1;
        if machine.faults.fail_read_at == Some(machine.reads - 1) {
            StepOutcome::Fails.result()?;
        }
        let inode = self.inode.lock();
        let rest = usize::try_from(offset).ok().and_then(|at| inode.contents.visible.get(at..));
        let rest = rest.unwrap_or_default();
        let len = progress(&mut machine, buf.len().min(rest.len()))?;
        buf[..len].copy_from_slice(&rest[..len]);
        Ok(len)
    }

    fn write_at(&self, buf: &[u8], offset: u64) -> io::Result<usize> {
        let mut machine = self.machine(Access::Write)?;
        let mut len = progress(&mut machine, buf.len())?;
        let fate = machine.step(Step::Write)?;
        if fate != StepOutcome::Succeeds {
            len = machine.rng.usize(..=len);
        }
        // A write that stops early stops between sectors.
        let (sector, whole) = (SECTOR as u64, offset.saturating_add(buf.len() as u64));
        let wanted = offset.saturating_add(len as u64).checked_next_multiple_of(sector);
        let (wanted, limit) = (wanted.unwrap_or(whole).min(whole), self.limit(&machine));
        let end = if wanted <= limit { wanted } else { limit / sector * sector };
        let len = end.saturating_sub(offset) as usize;
        if len > 0 {
            self.inode.lock().contents.write(offset as usize, &buf[..len]);
        }
        fate.result()?;
        if len == 0 && !buf.is_empty() { Err(ErrorKind::StorageFull.into()) } else { Ok(len) }
    }

    fn size(&self) -> io::Result<u64> {
        let _machine = self.machine(Access::Read)?;
        Ok(self.inode.lock().contents.visible.len() as u64)
    }

    fn set_size(&self, size: u64) -> io::Result<()> {
        let mut machine = self.machine(Access::Write)?;
        machine.step(Step::Resize)?.result()?;
        if size > self.limit(&machine) {
            return Err(ErrorKind::StorageFull.into());
        }
        self.inode.lock().contents.resize(size as usize);
        Ok(())
    }

    fn sync(&self) -> io::Result<()> {
        let mut machine = self.machine(Access::Write)?;
        let fate = machine.step(Step::Sync)?;
        match fate {
            StepOutcome::Succeeds => self.inode.lock().contents.sync(),
            StepOutcome::Fails => self.inode.lock().contents.scatter(&mut machine.rng),
            StepOutcome::Crashes | StepOutcome::Dropped => {}
        }
        fate.result()
    }

    fn is_at(&self, path: &Path) -> io::Result<bool> {
        let machine = self.machine(Access::Read)?;
        Ok(machine.names.get(path).is_some_and(|inode| Arc::ptr_eq(inode, &self.inode)))
    }

    fn try_lock(&self, byte: u64, lock: Lock) -> io::Result<bool> {
        let _machine =
            self.machine(if lock == Lock::Shared { Access::Read } else { Access::Write })?;
        let locks = &mut self.inode.lock().locks;
        let free = locks.range((byte, 0)..=(byte, u64::MAX)).all(|(&(_, handle), &held)| {
            handle == self.handle || (held, lock) == (Lock::Shared, Lock::Shared)
        });
        if free {
            locks.insert((byte, self.handle), lock);
        }
        Ok(free)
    }

    fn unlock(&self, byte: u64) -> io::Result<()> {
        self.inode.lock().locks.remove(&(byte, self.handle));
        Ok(())
    }

    fn find_lock(&self, bytes: Range<u64>) -> io::Result<Option<u64>> {
        let _machine = self.machine(Access::Read)?;
        let locks = &self.inode.lock().locks;
        // The highest, as no caller may count on getting the lowest.
        let found =
            locks.keys().rfind(|(byte, handle)| bytes.contains(byte) && *handle != self.handle);
        Ok(found.map(|&(byte, _)| byte))
    }
}

impl Drop for SimFile {
    fn drop(&mut self) {
        self.inode.lock().locks.retain(|&(_, handle), _| handle != self.handle);
    }
}
