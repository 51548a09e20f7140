//! The regions of the index, and which of them queries have read.

use sest_pager::{PageId, ReadPages};

use super::spans::until;
use super::{IndexRegion, Rows, Scope};
use crate::Result;
use crate::method::Node;
use crate::method::lower_trees::LowerTrees;
use crate::model::{Area, Rect, Region, Span};
use crate::store::Roads;
use crate::store::Source;

impl<'a> Scope<'a> {
    pub fn index_regions(
        self,
        region: &Region,
        period: Span,
        was_read: impl Fn(PageId) -> bool,
    ) -> Result<Rows<'a, IndexRegion>> {
        let (meter, area, mut parts) = (self.meter(), self.area(region)?, Vec::new());
        for (source, span) in self.history.sources(period) {
            let Source::Segment(segment) = source else { continue };
            self.control.check()?;
            match segment.space.lower_trees() {
                Some(trees) => parts.extend(self.parts_on_roads(&meter, trees, &area, span)?),
                None => self.history.index_parts((source, span), &meter, &area, &mut |part| {
                    parts.push(part.node);
                    Ok(())
                })?,
            }
        }
        let row = |Node { bounds, span, page, .. }| {
            let (from, until) = (span.first, until(span, period));
            Ok(IndexRegion { bounds, from, until, was_read: was_read(page) })
        };
        Rows::collected(meter, parts.into_iter().map(row))
    }

    /// A part for each lower tree or shared page, with a box around its roads.
    fn parts_on_roads(
        &self,
        pages: &dyn ReadPages,
        trees: LowerTrees,
        area: &Area,
        span: Span,
    ) -> Result<Vec<Node>> {
        let (roads, mut parts) = (Roads::new(self.history, pages), Vec::new());
        for lower in trees.since(pages, 0) {
            let (lower, mut bounds) = (lower?, Rect::NOWHERE);
            for number in lower.first..=lower.last {
                let road = roads.get(number)?;
                bounds = road.during(span).fold(bounds, |all, (_, line)| all.union(&line.bounds()));
            }
            let own =
                trees.entry_pages(&lower.lower).into_iter().filter(|_| area.may_touch(&bounds));
            parts.extend(
                own.filter_map(|(page, own)| Some(Node::part(bounds, own.intersect(span)?, page))),
            );
        }
        Ok(parts)
    }
}
