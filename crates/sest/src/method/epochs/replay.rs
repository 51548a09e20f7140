//! Reading a region: search the snapshot, then bring what was found up to date with the log
//! (Alg. 4.1, 4.2 and 7.4 of the thesis).

use std::collections::BTreeMap;

use sest_pager::{PageId, ReadPages};

use crate::codec::block::{RunFilter, RunSink};
use crate::method::moves::{self, Move};
use crate::model::{Object, Run, Span, Tick};
use crate::{Result, kind};

/// `root` is that of the region's epochs.
pub fn read(
    pages: &dyn ReadPages,
    root: PageId,
    wanted: RunFilter<'_>,
    found: &mut RunSink<'_>,
) -> Result<()> {
    let Some(epoch) = super::since(pages, root, wanted.span.first).next().transpose()? else {
        return Ok(());
    };
    let Some(span) = wanted.span.intersect(Span { last: epoch.region_end, ..epoch.span }) else {
        return Ok(());
    };
    let mut replay = Replay {
        wanted: RunFilter::runs(wanted.window, span, wanted.rules),
        inside: BTreeMap::new(),
        found,
    };
    epoch
        .snapshot
        .search(pages, &wanted.window.get(), wanted.rules, &mut |event| replay.move_in(event))?;
    let log = if span.last > epoch.span.first { epoch.log } else { PageId::HEADER };
    moves::follow(pages, log, kind::EVENT_LOG, |_, page| {
        for event in page.moves(wanted.rules)? {
            if event.span.first > span.last {
                return Ok(false);
            }
            replay.apply(event)?;
        }
        Ok(true)
    })?;
    std::mem::take(&mut replay.inside)
        .into_values()
        .try_for_each(|stay| replay.emit(stay, span.last))
}

struct Replay<'w, 'f> {
    wanted: RunFilter<'w>,
    /// The move-ins that may touch the window and have not ended.
    inside: BTreeMap<Object, Move>,
    found: &'w mut RunSink<'f>,
}

impl Replay<'_, '_> {
    fn apply(&mut self, event: Move) -> Result<()> {
        if let Some(stay) = self.inside.remove(&event.from.object)
            && let Some(last) = event.span.first.checked_sub(1)
        {
            self.emit(stay, last)?;
        }
        if !event.out {
            self.move_in(event);
        }
        Ok(())
    }

    fn move_in(&mut self, event: Move) {
        if event.piece(event.span, self.wanted.rules).bounds().overlaps(&self.wanted.window.get()) {
            self.inside.insert(event.from.object, event);
        }
    }

    fn emit(&mut self, stay: Move, last: Tick) -> Result<()> {
        let span =
            Span::new(stay.span.first, last).and_then(|span| span.intersect(self.wanted.span));
        let entries =
            &[stay.from, stay.to.unwrap_or(stay.from)][..1 + usize::from(stay.to.is_some())];
        span.map_or(Ok(()), |span| (self.found)(Run { span, entries, rows: &[] }))
    }
}
