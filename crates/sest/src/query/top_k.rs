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

/// The size of the buffer before its first compaction, however large `k` is.
const FIRST_PILE: usize = 4096;

/// Up to this many keys are kept in order as they come.
const FEW: usize = 16;

/// Keeps the best `k`. For a large `k`, candidates are buffered, and compacted when they are half
/// as many again as the kept keys.
pub struct TopK<K, O> {
    k: usize,
    /// Breaks ties.
    order: O,
    candidates: Vec<Candidate<K>>,
    settled: usize,
    /// A scratch set for finding duplicate keys.
    seen: HashSet<K>,
    /// No distance above this matters.
    pub bound: f64,
}

impl<K: Copy + Eq + Hash, O: Fn(K, K) -> Ordering> TopK<K, O> {
    pub fn new(k: usize, order: O) -> Self {
        let bound = if k == 0 { f64::NEG_INFINITY } else { f64::INFINITY };
        let room = k.min(256) * 2;
        Self {
            k,
            order,
            candidates: Vec::with_capacity(room),
            settled: 0,
            seen: HashSet::new(),
            bound,
        }
    }

    /// Another with no candidates, that takes only those which could still matter to this one.
    pub fn empty_with_bound(&self) -> Self
    where
        O: Copy,
    {
        Self { bound: self.bound, ..Self::new(self.k, self.order) }
    }

    /// Takes the candidates of another. That one must have been made by
    /// [`empty_with_bound`](Self::empty_with_bound), and this one must get no offers itself.
    pub fn merge(&mut self, other: Self) {
        self.candidates.extend(other.candidates);
        let count = self.candidates.len();
        if count > self.settled && count >= self.k.min(FIRST_PILE.max(self.settled * 3 / 2)) {
            self.settle();
        }
    }

    #[inline]
    pub fn offer(&mut self, key: K, (distance, time): (f64, Tick)) {
        let candidate = Candidate { key, distance, time };
        if self.k <= FEW {
            return self.insert(candidate);
        }
        self.candidates.push(candidate);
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

    fn insert(&mut self, new: Candidate<K>) {
        let Self { candidates, order, .. } = self;
        match candidates.iter().position(|old| old.key == new.key) {
            Some(at) if compare(&candidates[at], &new, order).is_le() => return,
            Some(at) => drop(candidates.remove(at)),
            None => {}
        }
        let ahead = candidates.iter().filter(|old| compare(old, &new, order).is_lt()).count();
        candidates.insert(ahead, new);
        self.keep_best();
    }

    fn settle(&mut self) {
        let Self { candidates, order, seen, .. } = self;
        candidates.sort_by(|a, b| compare(a, b, order));
        seen.clear();
        candidates.retain(|candidate| seen.insert(candidate.key));
        self.keep_best();
    }

    /// The candidates must be sorted, with distinct keys.
    fn keep_best(&mut self) {
        let candidates = &mut self.candidates;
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

#[inline]
fn compare<K: Copy>(
    a: &Candidate<K>,
    b: &Candidate<K>,
    order: &impl Fn(K, K) -> Ordering,
) -> Ordering {
    a.distance.total_cmp(&b.distance).then_with(|| order(a.key, b.key).then(a.time.cmp(&b.time)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_and_many_keep_each_key_s_closest_and_break_ties_alike() {
        let mut rng = fastrand::Rng::with_seed(7);
        for k in (0..3 * FEW).cycle().take(300) {
            let mut offers: Vec<_> =
                (0..200).map(|_| (rng.u8(..20), rng.u8(..40), rng.i64(0..5))).collect();
            let mut best = TopK::new(k, |a: u8, b| a.cmp(&b));
            offers.iter().for_each(|&(far, key, time)| best.offer(key, (far.into(), time)));
            let mut seen = HashSet::new();
            offers.sort_unstable();
            offers.retain(|offer| seen.len() < k && seen.insert(offer.1));
            let kept = best.finish().into_iter().map(|it| (it.distance as u8, it.key, it.time));
            assert_eq!(kept.collect::<Vec<_>>(), offers);
        }
    }

    #[test]
    fn memory_follows_the_keys_and_not_the_offers() {
        let mut best = TopK::new(usize::MAX, |a: Tick, b| a.cmp(&b));
        for time in 0..100_000 {
            best.offer(time % 3, (1.0, time));
            assert!(best.candidates.len() <= FIRST_PILE);
        }
        assert_eq!(best.finish().iter().map(|it| it.time).collect::<Vec<_>>(), [0, 1, 2]);
    }
}
