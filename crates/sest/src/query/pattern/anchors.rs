//! The places that a `within` step may count from, in a k-d tree.
//!
//! A track that passes one gate a thousand times has a thousand of them. So a piece is held against
//! groups first, and a group is passed over if it cannot add a tick to those that are found.

use super::plan::PlannedStep;
use crate::model::{Area, Extent, Piece, Rect, Space, Span, Tick};

/// Where an object was at a tick of the step before, and what it cost to get there.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub tick: Tick,
    pub shape: Rect,
    pub cost: f64,
}

pub struct Anchors {
    /// What lies within the distance of any of them.
    area: Area,
    /// The ticks that can follow any of them.
    reach: Option<Span>,
    least_cost: f64,
    halves: Option<Box<[Anchors; 2]>>,
}

impl Anchors {
    /// `anchors` must not be empty.
    pub fn new(anchors: &mut [Anchor], step: &PlannedStep, distance: f64, space: Space) -> Self {
        let extent = |it: &Anchor| Extent { rect: it.shape.unwrapped(), span: Span::at(it.tick) };
        let all = anchors.iter().fold(extent(&anchors[0]), |all, it| all.union(extent(it)));
        let least_cost = anchors.iter().map(|it| it.cost).fold(f64::INFINITY, f64::min);
        let reach = step.following(all.span);
        if let [only] = anchors {
            return Self {
                area: Area::around(only.shape, distance, space),
                reach,
                least_cost,
                halves: None,
            };
        }
        // Time parts them best while it decides which of them a tick can follow.
        let sides = [all.rect.xmax - all.rect.xmin, all.rect.ymax - all.rect.ymin];
        let by_time = all.span.ticks() > step.after[1] - step.after[0] || sides == [0.0; 2];
        let along = |it: &Anchor| if sides[0] >= sides[1] { it.shape.xmin } else { it.shape.ymin };
        anchors.sort_unstable_by(|a, b| {
            if by_time { a.tick.cmp(&b.tick) } else { along(a).total_cmp(&along(b)) }
        });
        let (low, high) = anchors.split_at_mut(anchors.len() / 2);
        let mut halves = [low, high].map(|half| Self::new(half, step, distance, space));
        halves.sort_by_key(|half| half.reach.map(|span| span.first));
        // A group's area is a little wider, so that rounding cannot lose a member's.
        let area = Area::around(all.rect, distance * (1.0 + 1e-9), space);
        Self { area, reach, least_cost, halves: Some(Box::new(halves)) }
    }

    pub fn reach(&self) -> Option<Span> {
        self.reach
    }

    /// Adds the ticks of a piece that are close to an anchor that they can follow, with its cost.
    pub fn search(&self, piece: &Piece<'_>, found: &mut Vec<(Span, f64)>) {
        let Some(span) = self.reach.and_then(|reach| reach.intersect(piece.span)) else { return };
        let is_new = |span: &Span| {
            !found.iter().any(|&(known, cost)| cost <= self.least_cost && known.covers(*span))
        };
        let mut new = Vec::new();
        self.area.spans_inside(&Piece { span, ..*piece }, &mut |span| {
            new.extend(Some(span).filter(is_new))
        });
        match &self.halves {
            None => found.extend(new.into_iter().map(|span| (span, self.least_cost))),
            Some(halves) if !new.is_empty() => {
                halves.iter().for_each(|half| half.search(piece, found))
            }
            Some(_) => {}
        }
    }
}
