//! Tests of the pager through its public API.
#![allow(clippy::unwrap_used, clippy::panic)]

mod btree;
mod model;
mod support;
