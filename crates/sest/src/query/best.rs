//! The `k` keys that came closest, each with its least distance and the first tick of that.

use std::cmp::Ordering;
use std::hash::Hash;

use hashbrown::HashSet;

use crate::model::Tick;

#[derive(Clone, Copy)]
pub struct Candidate<K> {
    pub key: K,
    pub distance: f64,
    pub time: Tick,
}

/// How many offers may pile up at first, however large `k` is.
const FIRST_PILE: usize = 4096;

/// Offers pile up, and are sorted out when they are half as many again as the keys that are kept.
pub struct Best<K, O> {
    k: usize,
    /// Breaks ties.
    order: O,
    candidates: Vec<Candidate<K>>,
    settled: usize,
    /// Room to find the keys that stand twice.
    seen: HashSet<K>,
    /// No distance above this matters.
    pub bound: f64,
}

impl<K: Copy + Eq + Hash, O: Fn(K, K) -> Ordering> Best<K, O> {
    pub fn new(k: usize, order: O) -> Self {
        let bound = if k == 0 { f64::NEG_INFINITY } else { f64::INFINITY };
        let room = k.min(256) * 2;
        Self {
            k,
            order,
            candidates: Vec::with_capacity(room),
            settled: 0,
            seen: HashSet::with_capacity(room),
            bound,
        }
    }

    #[inline]
    pub fn offer(&mut self, key: K, (distance, time): (f64, Tick)) {
        self.candidates.push(Candidate { key, distance, time });
        if self.candidates.len() >= self.k.min(FIRST_PILE).max(self.settled + self.settled / 2 + 1)
        {
            self.settle();
        }
    }

    /// Brings the bound up to date, unless too little has changed to pay for that.
    pub fn tighten(&mut self) {
        if self.candidates.len() >= self.k.max(self.settled + self.settled / 16 + 1) {
            self.settle();
        }
    }

    fn settle(&mut self) {
        let Self { candidates, order, seen, .. } = self;
        candidates.sort_by(|a, b| {
            a.distance
                .total_cmp(&b.distance)
                .then_with(|| order(a.key, b.key).then(a.time.cmp(&b.time)))
        });
        seen.clear();
        candidates.retain(|candidate| seen.insert(candidate.key));
        candidates.truncate(self.k);
        self.settled = candidates.len();
        if let Some(last) = candidates.last().filter(|_| self.settled == self.k) {
            self.bound = last.distance;
        }
    }

    /// Nearest first.
    pub fn finish(mut self) -> Vec<Candidate<K>> {
        if self.candidates.len() > self.settled {
            self.settle();
        }
        self.candidates
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_follows_the_keys_and_not_the_offers() {
        let mut best = Best::new(usize::MAX, |a: Tick, b| a.cmp(&b));
        for time in 0..100_000 {
            best.offer(time % 3, (1.0, time));
            assert!(best.candidates.len() <= FIRST_PILE);
        }
        assert_eq!(best.finish().iter().map(|it| it.time).collect::<Vec<_>>(), [0, 1, 2]);
    }
}
