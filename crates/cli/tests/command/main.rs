//! The whole command, run as a user runs it.
#![allow(clippy::unwrap_used, clippy::panic, reason = "the helpers are test code too")]

mod encounters;
mod estimate;
mod files;
#[cfg(unix)]
mod folders;
mod help;
mod import;
mod live;
mod manual;
mod maps;
mod measures;
mod methods;
#[cfg(unix)]
mod mishaps;
mod queries;
mod roads;
mod selections;
mod support;
mod tour;
