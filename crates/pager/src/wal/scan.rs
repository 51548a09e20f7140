//! Reading commits back from the log.

use std::collections::HashMap;

use super::file::Wal;
use super::frame::{Frame, FrameBytes};
use super::log::{Commit, Location, Log, SlotRanges};
use crate::error::{Error, Result};
use crate::format::PageId;
use crate::hash::FastHash;
use crate::header::{FrameLink, Meta};
use crate::page;

/// What lies where the next commit would start.
pub(crate) enum NextCommit {
    Commit(Commit),
    /// An empty slot, or an intact frame from an earlier use of it.
    Nothing,
    /// Frames that stop making sense at this slot: a torn tail, unless the log says otherwise.
    Break(u32),
}

/// Whether a frame with a bad image breaks the log.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ImageCheck {
    Verify,
    /// For salvage, in a commit known to have been whole: only that page is lost.
    Skip,
}

impl Wal {
    /// Reads the commit after `last`. It would start at `link`, where `first` was read.
    pub fn read_commit(
        &self,
        log: &Log,
        last: &Meta,
        mut link: FrameLink,
        first: &FrameBytes,
        images: ImageCheck,
    ) -> Result<NextCommit> {
        let follows = |frame: &Frame, link: FrameLink| {
            frame.commit == last.commit + 1 && frame.previous == link.checksum
        };
        let stale = Frame::decode(first, self.salt, link.slot).is_some_and(|f| !follows(&f, link));
        if stale || *first == [0; Frame::SIZE] {
            return Ok(NextCommit::Nothing);
        }
        let mut pages = HashMap::<_, _, FastHash>::default();
        let (mut bytes, mut free, mut ranges) = (*first, log.free.clone(), SlotRanges::default());
        let mut image = vec![0; self.page_size];
        // Each turn takes another slot of the file, so this ends.
        while let Some(frame) = Frame::decode(&bytes, self.salt, link.slot)
            && follows(&frame, link)
            && free.take(link.slot)
            && (images == ImageCheck::Skip
                || self.read_image(link.slot, &mut image)? && frame.describes(&image))
        {
            ranges.push(link.slot);
            if !frame.page.is_none() {
                pages.insert(
                    frame.page,
                    Location { slot: link.slot, checksum: frame.page_checksum },
                );
            }
            link = Frame::link(&bytes);
            if let Some(meta) = frame.meta {
                // No writer leaves the next commit without a place to start.
                if !free.take(link.slot) {
                    break;
                }
                let pages = pages.into_iter().collect();
                let Frame { durable, nonce, .. } = frame;
                let commit = Commit { meta, pages, ranges, next: link, durable, nonce };
                return self.validate(commit, last).map(NextCommit::Commit);
            }
            bytes = self.read_frame(link.slot)?;
        }
        Ok(NextCommit::Break(link.slot))
    }

    /// A commit writes every page that it adds, so a page count never exceeds what the files hold.
    fn validate(&self, commit: Commit, last: &Meta) -> Result<Commit> {
        let count = commit.meta.page_count;
        let numbers = || commit.pages.iter().map(|(id, _)| id.get());
        let added = numbers().filter(|&number| number >= last.page_count).count();
        if commit.meta.is_valid()
            && numbers().all(|number| number < count)
            && added == count.saturating_sub(last.page_count) as usize
        {
            return Ok(commit);
        }
        let reason = format!("is damaged: commit {} contradicts itself", commit.meta.commit);
        Err(Error::bad_wal(&self.file.path, reason))
    }

    /// The last commit that any frame in the file, linked or not, says was durable.
    pub fn last_durable(&self) -> Result<u64> {
        (0..self.slot_count()?).try_fold(0, |last: u64, slot| {
            let frame = Frame::decode(&self.read_frame(slot)?, self.salt, slot);
            Ok(last.max(frame.map_or(0, |frame| frame.durable)))
        })
    }

    /// The error for a log that breaks at `slot`, within `commit`, though `durable` was synced.
    pub fn damage(&self, slot: u32, commit: u64, durable: u64) -> Result<Error> {
        let page = Frame::decode(&self.read_frame(slot)?, self.salt, slot)
            .filter(|frame| frame.commit == commit)
            .map_or(String::new(), |frame| format!(" (page {})", frame.page));
        let reason = format!(
            "is damaged at frame {slot}{page}: commit {commit} cannot be read, \
             though commits up to {durable} had reached the disk"
        );
        Ok(Error::bad_wal(&self.file.path, reason))
    }
}

impl Frame {
    /// Whether `image` is the one that was written with this frame.
    pub fn describes(&self, image: &[u8]) -> bool {
        self.page == PageId::HEADER
            || page::verify(self.page, image, Some(self.page_checksum)).is_ok()
    }
}
