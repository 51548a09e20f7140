//! The line of JSON that `--stats` ends standard error with.

use std::time::Duration;

use serde_json::{Map, json};
use sest::Stats;

use crate::console;

/// What a command cost.
pub struct Cost {
    pub stats: Stats,
    pub elapsed: Duration,
    /// What opening the file and the collection read before that.
    pub open_pages_read: u64,
}

impl Cost {
    pub fn print(&self) {
        let by_kind: Map<_, _> =
            self.stats.by_kind().map(|(kind, pages)| (kind.to_owned(), pages.into())).collect();
        console::say(json!({
            "pages_read": self.stats.pages_read(),
            "disk_reads": self.stats.disk_reads(),
            "by_kind": by_kind,
            "elapsed_us": u64::try_from(self.elapsed.as_micros()).unwrap_or(u64::MAX),
            "open_pages_read": self.open_pages_read,
            "pages_written": self.stats.pages_written(),
            "syncs": self.stats.syncs(),
        }));
    }
}
