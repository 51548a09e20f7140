//! When a feed expires what, so that one wild time cannot wipe its history out.

use sest::{Clock, Tick};

use crate::import::batch::Batch;
use crate::time;

/// Expiry waits until this share of the retention has passed, since each one rewrites some pages.
const STEPS: u64 = 16;

pub(super) struct Retention {
    ticks: u64,
    clock: Clock,
    /// The newest time that is believed.
    newest: Option<Tick>,
    /// That of the row before.
    previous: Option<Tick>,
    expired_before: Option<Tick>,
}

impl Retention {
    pub fn new(ticks: u64, clock: Clock) -> Self {
        Self { ticks, clock, newest: None, previous: None, expired_before: None }
    }

    /// Takes in the times of some rows, and gives the tick to expire before, if that is due.
    pub fn due(&mut self, batches: &[Batch], is_last: bool) -> Option<Tick> {
        let now = time::now();
        batches.iter().flat_map(Batch::times).for_each(|time| self.note(time, now));
        let before = self.newest?.saturating_sub_unsigned(self.ticks);
        let step = if is_last { 0 } else { self.ticks / STEPS };
        let is_due =
            self.expired_before.is_none_or(|last| before > last.saturating_add_unsigned(step));
        is_due.then(|| *self.expired_before.insert(before))
    }

    /// On a `utc` clock the present bounds it. Ticks have none, so a leap past all that is retained
    /// counts only once the next row bears it out.
    fn note(&mut self, time: Tick, now: Tick) {
        let is_near =
            self.newest.is_some_and(|newest| time <= newest.saturating_add_unsigned(self.ticks));
        let believed = match (self.clock, self.previous.replace(time)) {
            (Clock::Utc, _) => Some(time.min(now)),
            _ if is_near => Some(time),
            (_, previous) => previous.map(|previous| previous.min(time)),
        };
        self.newest = self.newest.max(believed);
    }
}
