//! Telling a forked child from the process that opened a file.
//!
//! A child shares its parent's open files, and with them their locks. So an inherited handle
//! refuses all work, and releases nothing when it is dropped.

/// The process in which this was made.
#[derive(Clone)]
pub(crate) struct Process {
    /// Counts forks, so that asking costs no system call. None if that could not be set up.
    #[cfg(unix)]
    forks: Option<forkguard::atfork::Guard>,
    id: u32,
}

impl Process {
    pub fn current() -> Process {
        Process {
            #[cfg(unix)]
            forks: forkguard::atfork::Guard::try_new().ok(),
            id: std::process::id(),
        }
    }

    #[inline]
    pub fn is_current(&self) -> bool {
        #[cfg(unix)]
        if let Some(mut forks) = self.forks.clone() {
            return !forks.detected_fork();
        }
        self.id == std::process::id()
    }
}
