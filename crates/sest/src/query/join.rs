//! Who met whom: the join, and the closest pairs.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::spans::{Spans, until};
use super::sweep::{PairKey, PairSink, Sides, Sweep};
use super::top_k::{Candidate, TopK};
use super::{Meeting, Pair, Rows};
use crate::Result;
use crate::model::{Approach, Region, Span, check_distance};

/// How many rows are made at a time.
const BATCH: usize = 4096;

impl<O: Fn(PairKey, PairKey) -> Ordering + Copy + Send + Sync> PairSink for TopK<PairKey, O> {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn meet(&mut self, pair: PairKey, approach: Approach<'_>, span: Span) {
        approach
            .closest(span, self.bound)
            .into_iter()
            .for_each(|closest| self.offer(pair, closest));
    }

    fn share(&self) -> Self {
        self.empty_with_bound()
    }

    fn absorb(&mut self, share: Self) {
        self.merge(share);
    }
}

/// One pass of a join. All of a pair's spans must be found before any is returned, so when they
/// outgrow the budget, the later pairs are left to another pass.
struct JoinPass {
    distance: f64,
    pairs: RangeInclusive<PairKey>,
    spans: Spans<PairKey>,
    budget: usize,
    limit: usize,
}

impl PairSink for JoinPass {
    fn bound(&self) -> f64 {
        self.distance
    }

    fn meet(&mut self, pair: PairKey, approach: Approach<'_>, span: Span) {
        if self.pairs.contains(&pair) {
            approach.spans_within(span, self.distance, &mut |span| self.spans.push(pair, span));
        }
        self.keep_within_budget();
    }

    fn share(&self) -> Self {
        Self { pairs: self.pairs.clone(), spans: Spans::new(), limit: self.budget, ..*self }
    }

    fn absorb(&mut self, mut share: Self) {
        self.spans.0.append(&mut share.spans.0);
        if share.pairs.end() != self.pairs.end() {
            self.stop_at(*share.pairs.end().min(self.pairs.end()));
        }
        self.keep_within_budget();
    }
}

impl JoinPass {
    /// Leaves the pairs after `last` to another pass.
    fn stop_at(&mut self, last: PairKey) {
        self.pairs = *self.pairs.start()..=last;
        self.spans.0.retain(|&(pair, _)| pair <= last);
    }

    #[inline]
    fn keep_within_budget(&mut self) {
        if self.spans.0.len() > self.limit {
            self.spans.join();
            if let Some(&(last, _)) = self.spans.0.get(self.budget * 3 / 4) {
                self.stop_at(last);
            }
            // One pair's spans may be more than the budget, and cannot be split.
            self.limit = self.budget.max(self.spans.0.len() * 5 / 4);
        }
    }
}

pub fn pairs(sides: Sides<'_>, k: usize, span: Span) -> Result<Rows<'_, Pair<'_>>> {
    let (sweep, meter) = Sweep::new(sides, &Region::everywhere(), span)?;
    let mut best = TopK::new(k, |a: PairKey, b| a.cmp(&b));
    if k > 0 {
        sweep.run(&meter, &mut best)?;
    }
    let row = |Candidate { key, distance, time }| {
        let [a, b] = sweep.ids(key);
        Ok(Pair { a, b, distance, time })
    };
    Rows::collected(meter, best.finish().into_iter().map(row))
}

pub fn join<'a>(
    sides: Sides<'a>,
    distance: f64,
    region: &Region,
    span: Span,
    min_dwell: u64,
) -> Result<Rows<'a, Meeting<'a>>> {
    let distance = check_distance(distance)?;
    let (sweep, meter) = Sweep::new(sides, region, span)?;
    let budget = 4 * sweep.scope().budget;
    let (mut found, mut next) = (Vec::new().into_iter(), Some(0));
    Ok(Rows::lazy(meter, move |meter| {
        sweep.scope().control.check()?;
        if found.len() == 0 {
            let Some(first) = next else { return Ok(None) };
            found = Vec::new().into_iter();
            let mut pass = JoinPass {
                distance,
                pairs: first..=PairKey::MAX,
                spans: Spans::new(),
                budget,
                limit: budget,
            };
            sweep.run(meter, &mut pass)?;
            pass.spans.join();
            pass.spans.0.retain(|(_, met)| met.ticks() >= min_dwell);
            (found, next) = (pass.spans.0.into_iter(), pass.pairs.end().checked_add(1));
        }
        let row = |(pair, met): (PairKey, Span)| {
            let [a, b] = sweep.ids(pair);
            Meeting { a, b, from: met.first, until: until(met, span) }
        };
        Ok(Some(found.by_ref().take(BATCH).map(row).collect()))
    }))
}
