//! The virtual file system. All I/O goes through it, so that tests can substitute a faulty disk.

mod changes;
mod locks;
mod map;
mod opened;
mod os;
#[cfg(unix)]
mod permissions;
mod process;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;
mod traits;

pub use changes::Changes;
pub use map::Map;
pub(crate) use map::MappedPages;
pub use os::OsVfs;
pub(crate) use process::Process;
pub use traits::{Access, File, Lock, Vfs};
