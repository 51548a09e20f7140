//! Writing a region's epochs (Alg. 4.4 and 5.4 of the thesis).

use sest_pager::{BTree, PageId, WriteTxn};

use super::{Epoch, Snapshot};
use crate::codec::PageFitter;
use crate::error::messages;
use crate::method::moves::{MoveWriter, extent_of_all};
use crate::method::time_array::TimeArray;
use crate::method::trails::TrailWriter;
use crate::method::{BuildJob, Node};
use crate::model::{Entry, Run, Span, Tick, Tuning};
use crate::{Result, kind};

/// The `d` after a snapshot of so many pages. The thesis has 4, for its snapshots of one page.
pub fn log_pages(tuning: Tuning, snapshot_pages: usize) -> usize {
    tuning.log_pages.map_or(4 * snapshot_pages, |d| d as usize)
}

/// What a log says when a stay ends.
#[derive(Clone, Copy, PartialEq)]
pub enum MoveOuts {
    /// A move-out with the shape that was left.
    Whole,
    /// A move-out without it.
    Bare,
    /// Nothing if the object's next move-in follows at once, and otherwise a bare move-out.
    Needed,
}

/// What a method keeps besides snapshots and move-ins.
pub struct Style {
    pub outs: MoveOuts,
    pub time_array: Option<TimeArray>,
    pub trails: Option<TrailWriter>,
}

impl Style {
    pub fn plain(outs: MoveOuts) -> Self {
        Self { outs, time_array: None, trails: None }
    }
}

/// Sorts in log order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LogEvent {
    time: Tick,
    is_in: bool,
    stay: u32,
}

pub struct EpochWriter<'t, 'a> {
    txn: &'t mut WriteTxn,
    job: &'t BuildJob<'a>,
    pub style: Style,
    snapshots: MoveWriter,
    log: MoveWriter,
    fitter: PageFitter,
}

/// What is still to be written of a region.
struct EpochBacklog<'b, 'a> {
    stays: &'b [Run<'a>],
    events: &'b [LogEvent],
    /// The page for the next events.
    page: PageId,
    /// A superset of the stays that hold now.
    begun: Vec<Run<'a>>,
}

impl<'t, 'a> EpochWriter<'t, 'a> {
    pub fn new(txn: &'t mut WriteTxn, job: &'t BuildJob<'a>, style: Style) -> Self {
        let (snapshots, log) =
            (MoveWriter::new(job, false), MoveWriter::new(job, style.trails.is_some()));
        Self { txn, job, style, snapshots, log, fitter: PageFitter::new(job.payload) }
    }

    /// Writes a region whose stays lie within `span`, unless it has none.
    pub fn write(&mut self, mut stays: Vec<Run<'a>>, span: Span) -> Result<Option<Node>> {
        if stays.is_empty() {
            return Ok(None);
        }
        stays.sort_unstable_by_key(|stay| (stay.object(), stay.span.first));
        let events = self.events(&stays, span);
        let page = if events.is_empty() { PageId::HEADER } else { self.txn.allocate()? };
        let begun = stays.iter().filter(|stay| stay.span.first == span.first).copied().collect();
        let mut backlog = EpochBacklog { stays: &stays, events: &events, page, begun };
        let (mut epochs, mut rest) = (BTree::EMPTY, Some(span));
        while let Some(Span { first, last }) = rest {
            self.job.cancel.check()?;
            let (snapshot, snapshot_pages) =
                self.write_snapshot(&mut backlog.begun, first, first == span.first)?;
            let d = log_pages(self.job.tuning, snapshot_pages);
            let (log, next) = (backlog.page, self.write_log(&mut backlog, d)?);
            let span = Span { first, last: next.map_or(last, |next| next - 1) };
            let epoch = Epoch { span, region_end: last, snapshot, log };
            epochs.insert(self.txn, &epoch.key(), &epoch.encode())?;
            rest = next.map(|first| Span { first, last });
        }
        Ok(Some(Node::part(extent_of_all(&stays, self.job.rules).rect, span, epochs.root())))
    }

    /// `stays` are sorted by object and time.
    fn events(&self, stays: &[Run<'_>], span: Span) -> Vec<LogEvent> {
        let mut events = Vec::with_capacity(2 * stays.len());
        for (index, stay) in stays.iter().enumerate() {
            let event = |time, is_in| LogEvent { time, is_in, stay: index as u32 };
            let goes_on =
                |next: &Run<'_>| next.object() == stay.object() && stay.span.reaches(next.span);
            let implied =
                self.style.outs == MoveOuts::Needed && stays.get(index + 1).is_some_and(goes_on);
            events.extend((stay.span.first > span.first).then(|| event(stay.span.first, true)));
            events.extend(
                (stay.span.last < span.last && !implied).then(|| event(stay.span.last + 1, false)),
            );
        }
        events.sort_unstable();
        events
    }

    /// Returns the snapshot, and how many pages it counts as.
    fn write_snapshot(
        &mut self,
        begun: &mut Vec<Run<'a>>,
        now: Tick,
        is_first: bool,
    ) -> Result<(Snapshot, usize)> {
        begun.retain(|stay| stay.span.last >= now);
        let mut present: Vec<_> =
            begun.iter().map(|stay| Run { span: Span::since(now), ..*stay }).collect();
        let (mut count, mut trails) = (0, self.style.trails.as_mut().filter(|_| is_first));
        let snapshot = Snapshot::write(
            self.txn,
            &mut self.snapshots,
            &mut present,
            self.job.rules,
            |page, stays| {
                count += 1;
                trails.iter_mut().for_each(|trails| drop(trails.link(stays, page)));
            },
        )?;
        trails.into_iter().for_each(|trails| trails.end_log(now));
        Ok((snapshot, count.max(1)))
    }

    /// Writes `d` pages, or more if it takes that to finish a tick. Returns the last tick, unless
    /// no events are left.
    fn write_log(&mut self, backlog: &mut EpochBacklog<'_, 'a>, d: usize) -> Result<Option<Tick>> {
        let Some(start) = backlog.events.first().map(|event| event.time) else { return Ok(None) };
        let mut written = 0;
        let last = loop {
            written += 1;
            let last = self.write_page(backlog, written >= d)?;
            match backlog.events.first() {
                None => break None,
                Some(next) if written >= d && next.time > last => break Some(last),
                Some(_) => {}
            }
        };
        self.style.trails.iter_mut().for_each(|trails| trails.end_log(start));
        Ok(last)
    }

    /// Returns the time of the page's last event. A page that may end the log ends with a tick.
    fn write_page(&mut self, backlog: &mut EpochBacklog<'_, 'a>, may_end: bool) -> Result<Tick> {
        let (EpochBacklog { stays, events, page: id, .. }, outs) = (&*backlog, self.style.outs);
        let fitted = self
            .fitter
            .fit(1, events.len(), |count| plan(&mut self.log, stays, &events[..count], outs).0);
        let mut count = fitted.ok_or_else(messages::report_too_large)?;
        if let Some(next) = events.get(count).filter(|next| may_end && events[0].time < next.time) {
            count = events.partition_point(|event| event.time < next.time);
        }
        let (taken, rest) = events.split_at(count);
        let ins = plan(&mut self.log, stays, taken, outs).1;
        let links = self.style.trails.as_mut().map_or(Vec::new(), |trails| trails.link(&ins, *id));
        let next = if rest.is_empty() { PageId::HEADER } else { self.txn.allocate()? };
        self.txn.write(*id, kind::EVENT_LOG, &self.log.page(next, &links))?;
        let last = taken[count - 1].time;
        if let Some(array) = &mut self.style.time_array {
            array.add(self.txn, last, *id)?;
        }
        let begun = taken
            .iter()
            .filter(|event| event.is_in)
            .map(|event| backlog.stays[event.stay as usize]);
        backlog.begun.extend(begun);
        (backlog.events, backlog.page) = (rest, next);
        Ok(last)
    }
}

/// Plans the page of some events. Returns its bytes and its move-ins.
fn plan<'a>(
    writer: &mut MoveWriter,
    stays: &[Run<'a>],
    events: &[LogEvent],
    style: MoveOuts,
) -> (usize, Vec<Run<'a>>) {
    let (mut ins, mut left) = (Vec::new(), Vec::new());
    for &LogEvent { time, is_in, stay } in events {
        let stay = &stays[stay as usize];
        match (is_in, style) {
            (true, _) => ins.push(Run { span: Span::since(time), ..*stay }),
            (false, MoveOuts::Whole) => {
                left.push(Entry::report(stay.object(), time, stay.entries[0].rect))
            }
            (false, _) => left.push(Entry::removal(stay.object(), time)),
        }
    }
    let out = |entries: &'_ [Entry]| Span::since(entries[0].time);
    let outs: Vec<_> =
        left.chunks(1).map(|entries| Run { span: out(entries), entries, rows: &[] }).collect();
    (writer.plan(&outs, &ins), ins)
}
