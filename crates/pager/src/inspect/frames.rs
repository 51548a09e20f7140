//! Listing a WAL that may be damaged.

use std::collections::HashSet;
use std::fmt;

use super::raw::RawFile;
use crate::error::Result;
use crate::format::{PageId, PageKind};
use crate::page;
use crate::wal::Frame;

/// What a slot of the WAL holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameState {
    /// Part of a commit that the database file does not hold yet.
    Live,
    /// Intact, but already checkpointed, or of a transaction that did not commit.
    Stale,
    /// The frame or its page fails its checksum: torn by a crash, or damaged.
    Damaged,
}

impl fmt::Display for FrameState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            FrameState::Live => "live",
            FrameState::Stale => "stale",
            FrameState::Damaged => "damaged",
        })
    }
}

/// A frame of the WAL. If it is damaged, any field may be wrong.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameInfo {
    /// Its slot in the WAL.
    pub slot: u32,
    /// Whether it is live, stale or damaged.
    pub state: FrameState,
    /// The page that it holds, or none in a frame that only ends a commit.
    pub page: PageId,
    /// That page's kind.
    pub kind: PageKind,
    /// The commit that it was written for.
    pub commit: u64,
    /// The last commit that was durable by then.
    pub durable: u64,
    /// Whether it is the last frame of its commit.
    pub ends_commit: bool,
    /// The slot of the frame after it.
    pub next_slot: u32,
}

impl RawFile {
    /// The frames of the WAL in slot order, without the empty slots. None if there is no WAL.
    ///
    /// # Errors
    /// [`Error::Io`](crate::Error::Io).
    pub fn frames(&self) -> Result<Vec<FrameInfo>> {
        let Some(wal) = &self.wal else { return Ok(Vec::new()) };
        let live: HashSet<u32> = self.log.commits.iter().flat_map(|c| c.ranges.slots()).collect();
        let (mut frames, mut image) = (Vec::new(), vec![0; wal.page_size]);
        for slot in 0..wal.slot_count()? {
            let bytes = wal.read_frame(slot)?;
            if bytes == [0; Frame::SIZE] {
                continue;
            }
            wal.read_image(slot, &mut image)?;
            let state = match Frame::decode(&bytes, wal.salt, slot).filter(|f| f.describes(&image))
            {
                Some(_) if live.contains(&slot) => FrameState::Live,
                Some(_) => FrameState::Stale,
                None => FrameState::Damaged,
            };
            let Frame { page, commit, durable, next_slot, meta, .. } = Frame::fields(&bytes);
            let (kind, ends_commit) = (page::kind_of(&image), meta.is_some());
            frames.push(FrameInfo {
                slot,
                state,
                page,
                kind,
                commit,
                durable,
                ends_commit,
                next_slot,
            });
        }
        Ok(frames)
    }
}
