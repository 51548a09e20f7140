//! The complex queries on cases whose answers are known. The model test has the random ones.
#![allow(clippy::unwrap_used, reason = "the helpers are test code too")]

#[cfg(feature = "geo-types")]
mod alerts;
mod geometries;
mod globe;
mod index;
mod meetings;
mod patterns;
mod refusals;
mod regions;
mod support;
mod watching;
