//! Tests of the pager through its public API.
#![allow(clippy::unwrap_used, clippy::panic)]

mod btree;
mod chain;
mod costs;
mod crash;
mod damage;
mod files;
mod hostile;
mod inspect;
mod pitfalls;
mod support;
mod transactions;

// These need several handles on a real file, and so locks on bytes.
#[cfg(target_pointer_width = "64")]
mod model;
#[cfg(all(unix, target_pointer_width = "64"))]
mod moves;
#[cfg(target_pointer_width = "64")]
mod process;
#[cfg(target_pointer_width = "64")]
mod sharing;

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod forks;
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod system_calls;
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod users;
