//! The meetings that an advance settles.
//!
//! A tick of a pair is settled when both have been followed past it. So it falls to whichever of the
//! two gets there second, and is told once.

use sest_pager::ReadPages;

use super::follow::Advance;
use super::{Alert, AlertKind, Criteria, WatchState};
use crate::Result;
use crate::model::{Approach, Area, Object, Piece, Run, Span, ZoneNumber, compare_ids};
use crate::query::Scope;
use crate::query::spans::Spans;

/// The neighbours of so many pieces are searched at a time.
const PIECES_TO_A_SEARCH: usize = 8;

/// Spans in which another object is close, and both are inside a zone.
type Meetings = Spans<(Object, ZoneNumber)>;

impl Scope<'_> {
    pub(super) fn meetings(
        &self,
        pages: &dyn ReadPages,
        (state, criteria): (&WatchState, &Criteria),
        advance: &Advance<'_>,
    ) -> Result<Vec<Alert>> {
        let Some((distance, span)) =
            criteria.distance.zip(advance.looking_back(criteria.min_dwell))
        else {
            return Ok(Vec::new());
        };
        let (mut meetings, mut alerts) = (Meetings::new(), Vec::new());
        self.track(pages, advance.object, span, &mut |_, run| {
            let mut parts = run.split(PIECES_TO_A_SEARCH, self.history.placed);
            parts.try_for_each(|own| {
                self.add_meetings(pages, own, (criteria, distance), &mut meetings)
            })
        })?;
        meetings.join();
        for ((object, zone), met) in meetings.0 {
            let other = self.history.id(pages, object)?;
            let done = state.objects.get(other).and_then(|it| it.done);
            let both = done
                .and_then(|done| Span::new(advance.settles.first, done.min(advance.settles.last)));
            let Some(settles) = both else { continue };
            let mut pair = [advance.id, other];
            pair.sort_by(|a, b| compare_ids(a, b));
            alerts.extend(Advance { settles, ..*advance }.ends_of(met, criteria.min_dwell).map(
                |(time, is_start)| {
                    let kind = if is_start { AlertKind::Meet } else { AlertKind::Part };
                    Alert {
                        other: Some(pair[1].to_owned()),
                        ..criteria.alert(pair[0], time, kind, zone)
                    }
                },
            ));
        }
        Ok(alerts)
    }

    fn add_meetings(
        &self,
        pages: &dyn ReadPages,
        own: Run<'_>,
        (criteria, distance): (&Criteria, f64),
        meetings: &mut Meetings,
    ) -> Result<()> {
        let (rules, space) = (self.history.placed, self.space());
        let bounds = own.bounds(rules);
        if own.pieces(rules).next().is_none() || criteria.index.window(&bounds).is_none() {
            return Ok(());
        }
        let near = Area::of_box(space.around(&bounds, distance), space);
        self.search(pages, &near, own.span, &mut |other| {
            for b in other.pieces(rules).filter(|_| other.object() != own.object()) {
                for (a, both) in
                    own.pieces(rules).filter_map(|a| Some((a, a.span.intersect(b.span)?)))
                {
                    Approach { a, b, space }.spans_within(both, distance, &mut |close| {
                        each_shared_zone(criteria, [a, b], close, |zone, span| {
                            meetings.push((other.object(), zone), span)
                        });
                    });
                }
            }
            Ok(())
        })
    }
}

/// Yields the parts of `span` in which both pieces are inside one zone.
fn each_shared_zone(
    criteria: &Criteria,
    pieces: [Piece<'_>; 2],
    span: Span,
    mut found: impl FnMut(ZoneNumber, Span),
) {
    let [own, others] = pieces.map(|piece| {
        let (piece, mut inside) = (Piece { span, ..piece }, Vec::new());
        criteria.index.each_near(&piece.bounds(), |zone, area| {
            area.spans_inside(&piece, &mut |span| inside.push((zone, span)));
        });
        inside
    });
    for (zone, span) in own {
        let shared = others.iter().filter(|it| it.0 == zone).filter_map(|it| it.1.intersect(span));
        shared.for_each(|span| found(zone, span));
    }
}
