//! Cutting a period into parts that have about equally many entries.

use super::Scope;
use crate::Result;
use crate::model::Span;
use crate::store::segment::profile::{Profile, sample_times};

/// How the entries of some collections are spread over time: each source's window and profile.
pub struct TimeProfile(Vec<(Span, Profile)>);

impl TimeProfile {
    pub fn of(scopes: &[Scope<'_>]) -> Result<Self> {
        let mut sources = Vec::new();
        for Scope { history, .. } in scopes {
            sources.extend(history.segments.iter().map(|it| (it.window, it.profile.clone())));
            let tracks = history.head.to_patch(history.rules)?.tracks;
            let times = sample_times(&tracks, Span::ALL);
            sources.extend((!times.is_empty()).then(|| (Span::ALL, Profile::new(&tracks, &times))));
        }
        Ok(Self(sources))
    }

    /// It never falls as the span grows.
    pub fn weight(&self, span: Span) -> f64 {
        let own = |(window, profile): &(Span, Profile)| {
            let Span { first, last } = window.intersect(span)?;
            Some(profile.weight_after(first.saturating_sub(1)) - profile.weight_after(last))
        };
        self.0.iter().filter_map(own).sum()
    }

    /// At most `count` spans that make up `span`, in order.
    pub fn cut(&self, span: Span, count: usize) -> Vec<Span> {
        let weight = self.weight(span);
        if count <= 1 || weight <= 0.0 {
            return vec![span];
        }
        let near =
            Self(self.0.iter().filter(|it| it.0.intersect(span).is_some()).cloned().collect());
        let share = weight * (count / 2) as f64 / count as f64;
        let turn =
            span.turn(|last| last == span.first || near.weight(Span { last, ..span }) <= share);
        let Some(first) = turn else { return vec![span] };
        let (early, late) = (Span { last: first - 1, ..span }, Span { first, ..span });
        [near.cut(early, count / 2), near.cut(late, count - count / 2)].concat()
    }
}
