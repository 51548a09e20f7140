//! Thinning tracks to a budget.
//!
//! At *level* `n` time is cut into buckets of 2^(`n` - 1) ticks, and an object keeps its last vertex
//! in each, and the gaps that reach from one into another. A vertex's *rank* is the highest level
//! that keeps it, so one pass counts what every level would keep. Level 0 keeps all.

use crate::track::Vertex;

/// The rank of an object's first and last vertex.
const ALWAYS: usize = 65;

/// The highest level at which two times are in different buckets.
pub fn apart(a: u64, b: u64) -> usize {
    (u64::BITS - (a ^ b).leading_zeros()) as usize
}

/// How many ticks a bucket has.
pub fn bucket(level: usize) -> u64 {
    1u64.checked_shl(level.saturating_sub(1) as u32).unwrap_or(u64::MAX)
}

/// How many vertices have each rank.
pub struct Census([usize; ALWAYS + 1]);

impl Census {
    pub fn new() -> Self {
        Self([0; ALWAYS + 1])
    }

    pub fn count(&mut self, ranked: Ranked) {
        self.0[ranked.rank] += 1;
    }

    pub fn kept_at(&self, level: usize) -> usize {
        self.0[level..].iter().sum()
    }

    /// The lowest level that keeps within a budget, or else the highest.
    pub fn level_for(&self, budget: usize) -> usize {
        (0..ALWAYS).find(|&level| self.kept_at(level) <= budget).unwrap_or(ALWAYS)
    }
}

#[derive(Clone, Copy)]
pub struct Ranked {
    vertex: Vertex,
    rank: usize,
    /// The highest level that keeps the gap after it.
    gap_rank: usize,
}

impl Ranked {
    pub fn at_level(self, level: usize) -> Option<Vertex> {
        let is_end = self.vertex.is_end && self.gap_rank >= level;
        (self.rank >= level).then_some(Vertex { is_end, ..self.vertex })
    }
}

/// Ranks one object's vertices, each once the next is known.
#[derive(Default)]
pub struct Ranker(Option<Ranked>);

impl Ranker {
    /// Gives the vertex before this one.
    pub fn push(&mut self, vertex: Vertex) -> Option<Ranked> {
        let before = self.0.map(|before| {
            let gap_rank = apart(before.vertex.time, vertex.time);
            Ranked { rank: before.rank.max(gap_rank), gap_rank, ..before }
        });
        let rank = before.map_or(ALWAYS, |it| if it.vertex.is_end { it.gap_rank } else { 0 });
        self.0 = Some(Ranked { vertex, rank, gap_rank: 0 });
        before
    }

    pub fn finish(self) -> Option<Ranked> {
        self.0.map(|last| Ranked { rank: ALWAYS, gap_rank: ALWAYS, ..last })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_keeps_to_its_budget_and_errs_by_less_than_a_bucket() {
        let mut rng = fastrand::Rng::with_seed(10);
        for budget in 2..200 {
            let (mut ranker, mut census, mut all, mut time) =
                (Ranker::default(), Census::new(), Vec::<Vertex>::new(), 0);
            for at in 0..=150 {
                time += rng.u64(1..4).pow(rng.u32(..5));
                let may_end = at < 149 && all.last().is_some_and(|last| !last.is_end);
                let is_end = at == 150 || may_end && rng.u8(..5) == 0;
                all.push(Vertex { time, edges: [0.0; 4], is_end });
            }
            let mut ranked: Vec<_> = all.iter().filter_map(|&vertex| ranker.push(vertex)).collect();
            ranked.extend(ranker.finish());
            ranked.iter().for_each(|&ranked| census.count(ranked));
            let level = census.level_for(budget);
            let kept: Vec<_> = ranked.iter().filter_map(|it| it.at_level(level)).collect();
            assert!(kept.len() <= budget && (level == 0 || census.kept_at(level - 1) > budget));
            assert_eq!((kept.first(), kept.last()), (all.first(), all.last()));

            let holding = |vertices: &[Vertex], time| {
                vertices[vertices.partition_point(|vertex| vertex.time <= time) - 1]
            };
            for time in all[0].time..time {
                let (real, shown) = (holding(&all, time), holding(&kept, time));
                let is_recent = time - real.time < bucket(level);
                assert!(real == shown || level > 0 && is_recent, "budget {budget}, time {time}");
            }
        }
    }
}
