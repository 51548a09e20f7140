//! A progress bar that appears only once a query has proved long.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use indicatif::ProgressBar;
use sest::{Collection, Progress};

use crate::console;

const PATIENCE: Duration = Duration::from_millis(500);
const FRAME: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;

/// Dropping it clears the bar, and does not wait for the thread that draws it.
pub struct Bar(Arc<Mutex<State>>);

enum State {
    Waiting,
    Shown(ProgressBar),
    Ended,
}

impl Bar {
    /// Without a terminal there is no bar, no thread and no counting.
    pub fn watch(collection: &mut Collection) -> Option<Self> {
        if !io::stderr().is_terminal() {
            return None;
        }
        let (progress, state) = (Progress::new(), Arc::new(Mutex::new(State::Waiting)));
        collection.report_to(progress.clone());
        let bar = Self(state.clone());
        let draw = move || {
            thread::sleep(PATIENCE);
            while state.lock().is_ok_and(|mut state| state.draw(progress.fraction())) {
                thread::sleep(FRAME);
            }
        };
        thread::Builder::new().spawn(draw).ok().map(|_| bar)
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Ok(mut state) = self.0.lock()
            && let State::Shown(bar) = std::mem::replace(&mut *state, State::Ended)
        {
            bar.finish_and_clear();
        }
    }
}

impl State {
    /// Whether to go on.
    fn draw(&mut self, fraction: f32) -> bool {
        match self {
            Self::Waiting => *self = Self::Shown(console::spinner("Searching")),
            // A query that cannot tell how far it has got keeps the spinner.
            Self::Shown(_) if fraction == 0.0 => {}
            Self::Shown(bar) => {
                console::show_share(bar, STEPS);
                bar.set_position((fraction * STEPS as f32) as u64);
            }
            Self::Ended => return false,
        }
        true
    }
}
