//! The one form of every change to history.

use std::ops::Range;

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
    /// Each claim with the places of the runs in it.
    pub fn by_claim(&self) -> impl Iterator<Item = (Object, Span, Range<usize>)> {
        let mut next = 0;
        self.claims.iter().map(move |(object, claim)| {
            let start = next;
            let within = |run: Run<'_>| run.object() == object && run.span.last <= claim.last;
            while self.tracks.get(next).is_some_and(within) {
                next += 1;
            }
            (object, claim, start..next)
        })
    }

    /// The one patch that does what these do in turn.
    pub fn overlay(patches: &[&Self], rules: Rules) -> Self {
        let of_patch = |at: usize| patches[at].by_claim().map(move |claim| (at, claim));
        let claims: Vec<_> = (0..patches.len()).flat_map(of_patch).collect();
        let key = |(place, (_, (object, ..))): (u64, &(_, (Object, _, _)))| {
            u64::from(*object) << 32 | place
        };
        let mut order: Vec<_> = (0..).zip(&claims).map(key).collect();
        order.sort_unstable();
        let entries = patches.iter().map(|patch| patch.tracks.entries().len()).sum();
        let mut whole = Self { tracks: Tracks::with_capacity(entries), ..Self::default() };
        let (mut later, mut kept) = (Vec::<Span>::new(), Vec::new());
        let claim = |key: &u64| &claims[*key as u32 as usize];
        for own in order.chunk_by(|a, b| a >> 32 == b >> 32) {
            // From the newest patch back, each keeps what the later ones have not claimed.
            for of_one in own.chunk_by(|a, b| claim(a).0 == claim(b).0).rev() {
                for (at, (.., runs)) in of_one.iter().map(claim) {
                    for run in runs.clone().filter_map(|run| patches[*at].tracks.get(run)) {
                        kept.extend(run.outside(&later, rules));
                    }
                }
                later.extend(of_one.iter().map(|key| claim(key).1.1));
                Span::coalesce(&mut later);
            }
            kept.sort_unstable_by_key(|run: &Run<'_>| run.span.first);
            kept.drain(..).for_each(|run| whole.tracks.push(run));
            later.drain(..).for_each(|span| whole.claims.push((own[0] >> 32) as Object, span));
        }
        whole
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

    /// Reads the claims that an encoded patch starts with.
    pub fn read_claims(
        reader: &mut Reader<'_>,
        mut found: impl FnMut(Object, Span),
    ) -> Decoded<()> {
        let (mut object, mut first) = (0 as Object, 0);
        for _ in 0..reader.varint()? {
            object = object.wrapping_add(reader.number()?);
            let claim = reader.span_from(first)?;
            found(object, claim);
            first = claim.first;
        }
        Ok(())
    }

    pub fn decode(bytes: &[u8], rules: Rules) -> Decoded<Self> {
        let (reader, mut claims) = (&mut Reader(bytes), Vec::new());
        Self::read_claims(reader, |object, claim| claims.push((object, claim)))?;
        let patch =
            Self { claims: claims.into_iter().collect(), tracks: runs::decode(reader, rules)? };
        let claimed = patch.by_claim().map(|(_, claim, runs)| {
            let runs = runs.filter_map(|at| patch.tracks.get(at));
            runs.filter(|run| claim.first <= run.span.first).count()
        });
        ensure(claimed.sum::<usize>() == patch.tracks.run_count(), "a run lies outside its claim")?;
        Ok(patch)
    }
}
