//! Sleeping until a database's files are written. It only saves looking: whoever wakes must still
//! ask for the latest commit, and must do so now and then in any case.

use std::fmt;
use std::path::Path;
use std::time::Duration;

/// Tells that some process has written to a database or its log. Only Linux tells, and only of
/// writers on this machine.
pub struct Changes(Option<system::Notifier>);

impl Changes {
    pub(crate) fn of(database: &Path) -> Self {
        Self(system::Notifier::new(database))
    }

    /// Whether the system tells of writes. Otherwise [`wait`](Self::wait) only sleeps.
    pub fn are_told(&self) -> bool {
        self.0.is_some()
    }

    /// Waits for a write since the last call, and says whether there was one. It may return early.
    pub fn wait(&self, timeout: Duration) -> bool {
        self.0.as_ref().and_then(|notifier| notifier.wait(timeout)).unwrap_or_else(|| {
            std::thread::sleep(timeout);
            false
        })
    }
}

impl fmt::Debug for Changes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Changes").field("are_told", &self.are_told()).finish()
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::mem::MaybeUninit;
    use std::os::fd::OwnedFd;
    use std::path::{Path, PathBuf};
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::fs::inotify::{self, CreateFlags, WatchFlags};

    pub struct Notifier {
        queue: OwnedFd,
        wal: PathBuf,
    }

    impl Notifier {
        pub fn new(database: &Path) -> Option<Self> {
            let queue = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok()?;
            inotify::add_watch(&queue, database, WatchFlags::MODIFY).ok()?;
            Some(Self { queue, wal: crate::wal::path_for(database) })
        }

        /// None if the system fails.
        pub fn wait(&self, timeout: Duration) -> Option<bool> {
            // The log comes and goes, but a new one is named in the database's header.
            let _ = inotify::add_watch(&self.queue, &self.wal, WatchFlags::MODIFY);
            let mut queue = [PollFd::new(&self.queue, PollFlags::IN)];
            let is_written = match poll(&mut queue, Some(&Timespec::try_from(timeout).ok()?)) {
                Err(rustix::io::Errno::INTR) => false,
                other => other.ok()? > 0,
            };
            let mut buffer = [MaybeUninit::uninit(); 1024];
            let mut events = inotify::Reader::new(&self.queue, &mut buffer);
            while is_written && events.next().is_ok() {}
            Some(is_written)
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub struct Notifier;

    impl Notifier {
        pub fn new(_: &std::path::Path) -> Option<Self> {
            None
        }

        pub fn wait(&self, _: std::time::Duration) -> Option<bool> {
            None
        }
    }
}
