//! Working without the GIL, and still answering Ctrl-C.
//!
//! Python runs a signal's handler only when its main thread asks. So the engine's cancel switch, which
//! long work tests all the time, asks now and then. A watching thread would cost every query more
//! than most of them take.

use std::cell::Cell;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use sest::Cancel;

use crate::failure::Result;

const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

#[derive(Default)]
enum Watch {
    /// As on the engine's own threads.
    #[default]
    Off,
    NextLook(Instant),
    Raised(PyErr),
}

thread_local!(static WATCH: Cell<Watch> = Cell::default());

/// Stops the work of [`run`] once a signal's handler has raised an exception.
pub fn interruption() -> Cancel {
    Cancel::when(|| {
        let watch = match WATCH.take() {
            Watch::NextLook(due) if due <= Instant::now() => {
                let looked = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
                looked.map_or_else(Watch::Raised, |()| {
                    Watch::NextLook(Instant::now() + BETWEEN_LOOKS)
                })
            }
            other => other,
        };
        let is_raised = matches!(watch, Watch::Raised(_));
        WATCH.set(watch);
        is_raised
    })
}

pub fn run<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    WATCH.set(Watch::NextLook(Instant::now() + BETWEEN_LOOKS));
    let outcome = py.detach(work);
    match WATCH.take() {
        Watch::Raised(error) => Err(error),
        _ => Ok(outcome?),
    }
}
