//! Catching up with other handles, which on opening is all there is to recovery.

use std::sync::Arc;

use super::header_io::read_header;
use super::locks;
use super::shared::Store;
use super::state::{State, View};
use crate::error::{Error, Result};
use crate::format::PageId;
use crate::header::Header;
use crate::page;
use crate::wal::{Frame, FrameBytes, ImageCheck, NextCommit, Wal};

/// The caller's pin holds checkpoints back, so the header can change only a few times under it.
const ATTEMPTS: u32 = 100;

/// Why the log could be followed no further.
enum LogEnd {
    /// The next commit is being made, or the tail is as it was.
    Known,
    Open {
        tail_bytes: FrameBytes,
        broken_at: Option<u32>,
    },
}

/// Whether a later commit has a frame where the one after the tail would go. Then the tail may
/// look like the log's end only because its write was lost or wiped.
fn has_frames_past_tail(state: &State, wal: &Wal) -> Result<bool> {
    let Some(slot) = state.log.free.lowest_but(state.view.tail.slot) else { return Ok(false) };
    let frame = Frame::decode(&wal.read_frame(slot)?, wal.salt, slot);
    Ok(frame.is_some_and(|frame| frame.commit > state.view.meta.commit))
}

impl Store {
    /// Whether nothing has happened since `view`, at the cost of a read or two and no lock.
    pub(super) fn is_latest(&self, view: &View) -> Result<bool> {
        let Some(tail_bytes) = view.tail_bytes else { return Ok(false) };
        // The tail first: it can move elsewhere only after the header has changed.
        if let Some(wal) = &view.wal
            && wal.read_frame(view.tail.slot)? != tail_bytes
        {
            return Ok(false);
        }
        Ok(self.file.read_array(0)? == view.header.encode())
    }

    /// Brings `state` to the latest commit. The caller is the writer, or pins the present view.
    pub(super) fn refresh(&self, state: &mut State) -> Result<()> {
        let mut header = read_header(&self.file)?;
        for _ in 0..ATTEMPTS {
            let outcome = self.catch_up(state, header);
            // A checkpoint that ended meanwhile explains any failure, and may hide a later commit.
            let before = std::mem::replace(&mut header, read_header(&self.file)?);
            if header == before {
                return outcome;
            }
        }
        Err(locks::locked(&self.file, "a program that keeps changing its header"))
    }

    fn catch_up(&self, state: &mut State, header: Header) -> Result<()> {
        if header != state.view.header {
            self.adopt(state, header)?;
        }
        let Some(wal) = state.view.wal.clone() else {
            return self.mark_current(state, [0; _]);
        };
        let mut end = self.follow(state, &wal)?;
        if let LogEnd::Open { broken_at, .. } = end
            && (broken_at.is_some()
                || state.needs_damage_scan
                || has_frames_past_tail(state, &wal)?)
        {
            // Stays set on failure, so that the damage is found again next time.
            state.needs_damage_scan = true;
            end = self.search_for_damage(state, &wal, end)?;
        }
        state.needs_damage_scan = false;
        match end {
            LogEnd::Open { tail_bytes, .. } => self.mark_current(state, tail_bytes),
            LogEnd::Known if state.view.tail_bytes.is_none() => self.check_sizes(state),
            LogEnd::Known => Ok(()),
        }
    }

    fn adopt(&self, state: &mut State, header: Header) -> Result<()> {
        let known = &state.view;
        let same_wal = header.salt == known.header.salt;
        let at_least = if same_wal { known.header.meta.commit } else { known.meta.commit };
        let nonces = [header.nonce(), known.nonce];
        let has_diverged = header.meta.commit == known.meta.commit
            && !nonces.contains(&0)
            && nonces[0] != nonces[1];
        if (header.id, header.page_size) != (known.header.id, known.header.page_size)
            || header.meta.commit < at_least
            || has_diverged
        {
            return Err(self.replaced());
        }
        let mut wal = known.wal.clone().filter(|_| same_wal);
        if header.has_wal() && wal.is_none() {
            wal = Some(Arc::new(Wal::open(&self.disk, &self.path, &header, self.access)?));
            state.needs_damage_scan = true;
        }
        state.foreign_header = true;
        state.apply_header(header, wal, self.map_file(&header));
        Ok(())
    }

    /// Applies the commits after the present view.
    fn follow(&self, state: &mut State, wal: &Wal) -> Result<LogEnd> {
        loop {
            let View { meta, tail, .. } = *state.view;
            let tail_bytes = wal.read_frame(tail.slot)?;
            // In this order: if nobody is making the commit now, whoever wrote those bytes is done.
            if state.view.tail_bytes == Some(tail_bytes)
                || locks::is_locked(&self.file, locks::IN_FLIGHT + meta.commit + 1)?
            {
                return Ok(LogEnd::Known);
            }
            match wal.read_commit(&state.log, &meta, tail, &tail_bytes, ImageCheck::Verify)? {
                NextCommit::Commit(commit) => state.apply_commit(commit),
                NextCommit::Nothing => return Ok(LogEnd::Open { tail_bytes, broken_at: None }),
                NextCommit::Break(slot) => {
                    return Ok(LogEnd::Open { tail_bytes, broken_at: Some(slot) });
                }
            }
            state.foreign_commits = true;
        }
    }

    /// Fails if some frame shows that a commit beyond the log's `end` had been durable.
    fn search_for_damage(&self, state: &mut State, wal: &Wal, end: LogEnd) -> Result<LogEnd> {
        let durable = wal.last_durable()?;
        if durable <= state.view.meta.commit {
            return Ok(end);
        }
        // A live writer may simply have moved on during the search.
        match self.follow(state, wal)? {
            LogEnd::Open { broken_at, .. } if durable > state.view.meta.commit => {
                let slot = broken_at.unwrap_or(state.view.tail.slot);
                Err(wal.damage(slot, state.view.meta.commit + 1, durable)?)
            }
            end => Ok(end),
        }
    }

    fn mark_current(&self, state: &mut State, tail_bytes: FrameBytes) -> Result<()> {
        if state.view.tail_bytes != Some(tail_bytes) {
            self.check_sizes(state)?;
            state.view_mut().tail_bytes = Some(tail_bytes);
        }
        Ok(())
    }

    /// Checks that the files are as long as the view says, so that its numbers can be relied on.
    fn check_sizes(&self, state: &State) -> Result<()> {
        let view = &state.view;
        let present = (self.file.size()? / self.page_size as u64).max(1);
        // A checkpoint that was cut short may have shrunk the file for a commit in the log.
        let too_long = |page_count| u64::from(page_count) > present;
        if too_long(view.header.meta.page_count)
            && state.log.commits.iter().all(|commit| too_long(commit.meta.page_count))
        {
            return Err(page::past_the_end(PageId::new(present as u32)));
        }
        match &view.wal {
            Some(wal) if view.tail.slot > wal.slot_count()? => {
                Err(Error::bad_wal(&wal.file.path, "has been cut short"))
            }
            _ => Ok(()),
        }
    }
}
