//! A simulated disk that crashes and fails on request, the same way every time for one seed.
//!
//! A *step* is a call that changes something: a write, resize, sync, creation or removal. To crash
//! everywhere, run a workload once to count its steps, and then once for each of them.
//!
//! ```
//! use sest_pager::Options;
//! use sest_pager::sim::SimDisk;
//!
//! let workload = |disk: &SimDisk| {
//!     let pager = Options::new().create(true).vfs(disk.vfs()).open("db")?;
//!     pager.begin_write()?.commit()?;
//!     pager.close()
//! };
//! let rehearsal = SimDisk::new(0);
//! workload(&rehearsal)?;
//! for step in 0..rehearsal.steps() {
//!     let disk = SimDisk::new(step);
//!     disk.crash_at(step);
//!     assert!(workload(&disk).is_err());
//!     disk.reboot();
//!     let pager = Options::new().create(true).vfs(disk.vfs()).open("db")?;
//!     assert!(pager.begin_read()?.commit_number() <= 1);
//! }
//! # Ok::<(), sest_pager::Error>(())
//! ```

mod contents;
mod disk;
mod file;
mod machine;
mod repair;

pub use disk::SimDisk;
pub use machine::Step;
pub use repair::repair_checksums;
