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
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod model;
mod pitfalls;
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod sharing;
mod support;
mod transactions;
