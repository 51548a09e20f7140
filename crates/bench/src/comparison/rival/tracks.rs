//! Each object's reports, with which the rivals for patterns verify their candidates.

use anyhow::Result;
use sest_rtree::Rect;
use sest_workload::Thesis;

use super::lists::Lists;
use super::rect;
use crate::comparison::query::{Answer, Window};

/// An entry is a tick and the bits of a position.
pub struct Tracks {
    lists: Lists<3>,
}

impl Tracks {
    pub const ENTRY_BYTES: usize = 12;

    pub fn write(thesis: Thesis, capacity: usize) -> Result<Self> {
        let mut tracks = vec![Vec::new(); thesis.ticks(1).report_count() as usize];
        for report in thesis.reports() {
            let [x, y] = [report.x, report.y].map(|it| (it as f32).to_bits());
            tracks[report.object as usize].push([report.time as u32, x, y]);
        }
        Ok(Self { lists: Lists::write(&tracks, capacity)? })
    }

    pub fn pages(&self) -> u64 {
        self.lists.file.pages()
    }

    /// The candidates that match. `reads` is what finding them took.
    pub fn verify(
        &self,
        candidates: impl IntoIterator<Item = u32>,
        windows: &[Window],
        reads: u64,
    ) -> Result<Answer> {
        let (reader, mut matches) = (self.lists.file.reader(), Vec::new());
        for object in candidates {
            let track = self.lists.read(&reader, object as usize)?;
            matches.extend(self.passes(&track, windows).then_some(object));
        }
        Ok(Answer::new(matches, reads + reader.reads()))
    }

    /// Each step takes the earliest tick that it can, so one stay may serve several. The last never ends.
    fn passes(&self, track: &[[u32; 3]], mut windows: &[Window]) -> bool {
        for (at, &[since, x, y]) in track.iter().enumerate() {
            let until = track.get(at + 1).map_or(u32::MAX, |next| next[0]);
            let position = Rect::point([x, y].map(f32::from_bits));
            let ahead = windows.iter().take((until - since) as usize);
            windows = &windows[ahead.take_while(|&&it| rect(it).contains(&position)).count()..];
        }
        windows.is_empty()
    }
}
