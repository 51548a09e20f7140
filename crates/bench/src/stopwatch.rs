//! Timing one piece of work.

use std::time::Instant;

use anyhow::Result;

/// Runs `work`, and returns its result and the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    let result = work()?;
    Ok((result, start.elapsed().as_secs_f64()))
}
