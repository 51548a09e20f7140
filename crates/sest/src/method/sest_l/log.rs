//! Cutting a region's stays into log pages, each of which covers a stretch of time.

use crate::codec::block::{BlockWriter, RUN_REPORTS, Scales};
use crate::codec::{Fit, PageFitter};
use crate::method::moves::pack;
use crate::model::{Object, Rect, Rules, Run, Span, Tick};

pub struct LogPage {
    pub block: Vec<u8>,
    pub bounds: Rect,
    pub span: Span,
}

pub struct LogWriter<'a> {
    rules: Rules,
    block: BlockWriter,
    capacity: usize,
    fitter: PageFitter,
    /// The runs of the block that was planned last.
    runs: Vec<Run<'a>>,
}

/// What is still to be written of a log.
struct LogBacklog<'a, 'b> {
    /// The snapshot: the stays that hold at the next page's first tick, cut to start there.
    present: Vec<Run<'a>>,
    /// The stays that begin later, in that order.
    coming: &'b [Run<'a>],
    /// When each later piece begins, in order. A page ends just before one of these.
    events: &'b [Tick],
}

impl<'a> LogWriter<'a> {
    pub fn new(rules: Rules, scales: Scales, capacity: usize) -> Self {
        let block = BlockWriter::new(rules, scales).for_positions();
        Self { rules, block, capacity, fitter: PageFitter::new(capacity), runs: Vec::new() }
    }

    pub fn with(self, fit: Fit) -> Self {
        Self { fitter: self.fitter.with(fit), ..self }
    }

    /// The logs of regions that lie side by side. Those that end on a page with room share it.
    pub fn write_neighbours(
        mut self,
        regions: impl Iterator<Item = Vec<Run<'a>>>,
    ) -> Vec<Vec<LogPage>> {
        let (mut logs, mut shared) = (Vec::new(), None::<(usize, Vec<Run<'a>>)>);
        for stays in regions.filter(|stays| !stays.is_empty()) {
            self.block.change_subject();
            self.write_region(stays, &mut logs);
            let (mut own, mut runs) = (logs.len() - 1, self.runs.clone());
            if let Some((other, others)) = shared
                && let Some(page) = self.joined_with(others)
            {
                logs[own].pop();
                logs[other].pop();
                logs[other].push(page);
                (own, runs) = (other, std::mem::take(&mut self.runs));
            }
            shared = Some((own, runs));
        }
        logs
    }

    /// The page that was planned last with some more runs, if they fit.
    fn joined_with(&mut self, others: Vec<Run<'a>>) -> Option<LogPage> {
        self.runs.extend(others);
        self.runs.sort_by_key(|run| run.span.first);
        (self.block.plan(&self.runs) <= self.capacity).then(|| self.planned_page())?
    }

    /// Adds the region's log to `logs`, and two more wherever it gets too crowded to go on.
    pub fn write_region(&mut self, stays: Vec<Run<'a>>, logs: &mut Vec<Vec<LogPage>>) {
        let mut regions = vec![stays];
        while let Some(mut stays) = regions.pop() {
            stays.sort_by_key(|stay| stay.span.first);
            let mut events = Vec::with_capacity(stays.iter().map(|stay| stay.entries.len()).sum());
            stays.iter().for_each(|stay| events.extend(piece_starts(stay)));
            events.sort_unstable();
            let mut backlog = LogBacklog { present: Vec::new(), coming: &stays, events: &events };
            let mut log = Vec::new();
            while backlog.advance(self.rules) {
                match self.next_page(&mut backlog) {
                    Some(page) => log.push(page),
                    None => {
                        regions.extend(backlog.halve());
                        break;
                    }
                }
            }
            logs.push(log);
        }
    }

    /// Pages for stays that no event follows. They are cut by place, so that none is repeated.
    pub fn write_snapshots(&mut self, mut stays: Vec<Run<'a>>) -> Vec<Vec<LogPage>> {
        let groups = pack(&mut stays, self.capacity, self.rules, |runs| self.block.plan(runs));
        let log = |stays: &mut [Run<'a>]| {
            self.runs = stays.to_vec();
            self.block.plan(stays);
            Vec::from_iter(self.planned_page())
        };
        groups.into_iter().map(log).collect()
    }

    /// `None` if the snapshot leaves too little room for events.
    fn next_page(&mut self, backlog: &mut LogBacklog<'a, '_>) -> Option<LogPage> {
        let (rules, capacity, events) = (self.rules, self.capacity, backlog.events);
        self.block.start_page();
        let taken = self.fitter.fit(0, events.len(), |count| {
            let end = events.get(count).copied();
            backlog.runs_before(end, rules, &mut self.runs);
            let bytes = self.block.plan(&self.runs);
            // A page ends between two ticks, so it is full if the next tick's events would not fit.
            let [before, with] = [Tick::lt, Tick::le]
                .map(|is| events.partition_point(|event| end.is_none_or(|end| is(event, &end))));
            let next_tick = bytes * (with - before) / (before + backlog.present.len());
            if bytes + next_tick > capacity { bytes.max(capacity) } else { bytes }
        })?;
        let end = events.get(taken).copied();
        let taken = events.partition_point(|&event| end.is_none_or(|end| event < end));
        let repeated = backlog.present.iter().filter(|stay| stay.entries[0].time < stay.span.first);
        if end.is_some() && backlog.present.len() > 1 && repeated.count() > 2 * taken.max(4) {
            return None;
        }
        backlog.events = &events[taken..];
        self.planned_page()
    }

    fn planned_page(&self) -> Option<LogPage> {
        let (mut block, rules) = (Vec::with_capacity(self.capacity), self.rules);
        self.block.write(&mut block);
        let bounds = self.runs.iter().fold(Rect::NOWHERE, |all, run| all.union(&run.bounds(rules)));
        let span = self.runs.iter().map(|run| run.span).reduce(Span::hull)?;
        Some(LogPage { block, bounds, span })
    }
}

fn piece_starts<'a>(stay: &Run<'a>) -> impl Iterator<Item = Tick> + use<'a> {
    let first = stay.span.first;
    stay.entries[..stay.len()].iter().map(move |entry| entry.time.max(first))
}

impl<'a> LogBacklog<'a, '_> {
    /// Takes the snapshot at the next event, if there is one.
    fn advance(&mut self, rules: Rules) -> bool {
        let Some(&now) = self.events.first() else { return false };
        self.events = &self.events[self.events.partition_point(|&event| event <= now)..];
        let begun;
        (begun, self.coming) =
            self.coming.split_at(self.coming.partition_point(|stay| stay.span.first <= now));
        let stays = self.present.iter().chain(begun);
        let lasting = stays.filter(|stay| stay.span.last >= now);
        self.present = lasting.filter_map(|stay| stay.clip(Span::since(now), rules)).collect();
        true
    }

    /// The runs of a page that ends before `end`, in the order in which they begin.
    fn runs_before(&self, end: Option<Tick>, rules: Rules, runs: &mut Vec<Run<'a>>) {
        let span = end.and_then(Span::before).unwrap_or(Span::ALL);
        let coming = self.coming.iter().take_while(|stay| stay.span.first <= span.last);
        runs.clear();
        for stay in self.present.iter().chain(coming) {
            match if stay.span.last <= span.last { Some(*stay) } else { stay.clip(span, rules) } {
                Some(stay) if stay.entries.len() <= RUN_REPORTS => runs.push(stay),
                stay => {
                    runs.extend(stay.into_iter().flat_map(|stay| stay.split(RUN_REPORTS, rules)))
                }
            }
        }
        runs.sort_by_key(|run| run.span.first);
    }

    /// Two regions that share the snapshot evenly. Ties in position are broken by object number.
    fn halve(&self) -> [Vec<Run<'a>>; 2] {
        let centres = self.present.iter().map(|stay| stay.entries[0].rect.centre());
        let spread = centres.fold(Rect::NOWHERE, |all, [x, y]| all.union(&Rect::at(x, y)));
        let axis = usize::from(spread.ymax - spread.ymin > spread.xmax - spread.xmin);
        let place = |stay: &Run<'_>| (stay.entries[0].rect.centre()[axis], stay.object());
        let order = |a: &(f64, Object), b: &(f64, Object)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let mut places: Vec<_> = self.present.iter().map(place).collect();
        let border = *places.select_nth_unstable_by(self.present.len() / 2, order).1;
        let stays = self.present.iter().chain(self.coming);
        stays.partition(|stay| order(&place(stay), &border).is_lt()).into()
    }
}
