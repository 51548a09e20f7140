//! Files in, answers out, through a real database.
#![allow(clippy::unwrap_used, clippy::panic, reason = "the helpers are test code too")]

mod columns;
mod rows;
mod support;
mod times;
mod writing;
