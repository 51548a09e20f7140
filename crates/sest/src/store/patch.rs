//! The one form of every change to history.

use crate::codec::{Decoded, Put, Reader, ensure, runs};
use crate::model::{Entry, Object, Rules, Run, Span, SpanSet, Tracks};

/// Replaces all history within `claims` by `tracks`.
#[derive(Clone, Debug, Default)]
pub struct Patch {
    pub claims: SpanSet,
    /// Each lies within a claim of its object.
    pub tracks: Tracks,
}

impl Patch {
    /// Each claim with the runs in it.
    pub fn by_claim(
        &self,
    ) -> impl Iterator<Item = (Object, Span, impl Iterator<Item = Run<'_>> + Clone)> {
        let mut next = 0;
        self.claims.iter().map(move |(object, claim)| {
            let start = next;
            let within = |run: Run<'_>| run.object() == object && run.span.last <= claim.last;
            while self.tracks.get(next).is_some_and(within) {
                next += 1;
            }
            (object, claim, (start..next).filter_map(|index| self.tracks.get(index)))
        })
    }

    /// The last entry that each run owns, by object and time.
    pub fn last_entries(&self) -> impl Iterator<Item = Entry> {
        self.tracks.runs().filter_map(|run| run.owned().last().map(|entry| entry.without_row()))
    }

    /// A varint of claims; for each its object and its span, both less those of the one before;
    /// then the runs (see `codec::runs`).
    pub fn encode(&self, out: &mut Vec<u8>, rules: Rules) {
        out.put_varint(self.claims.len() as u64);
        let mut previous = (0, 0);
        for (object, claim) in self.claims.iter() {
            out.put_varint((object - previous.0).into());
            out.put_span_from(previous.1, claim);
            previous = (object, claim.first);
        }
        runs::encode(out, &self.tracks, rules);
    }

    pub fn decode(bytes: &[u8], rules: Rules) -> Decoded<Self> {
        let reader = &mut Reader(bytes);
        let mut claims = Vec::new();
        let mut previous = (0 as Object, 0);
        for _ in 0..reader.varint()? {
            let object = previous.0.wrapping_add(reader.number()?);
            let claim = reader.span_from(previous.1)?;
            claims.push((object, claim));
            previous = (object, claim.first);
        }
        let patch =
            Self { claims: claims.into_iter().collect(), tracks: runs::decode(reader, rules)? };
        let claimed = patch
            .by_claim()
            .map(|(_, claim, runs)| runs.filter(|run| claim.first <= run.span.first).count());
        ensure(claimed.sum::<usize>() == patch.tracks.run_count(), "a run lies outside its claim")?;
        Ok(patch)
    }
}
