//! Who was there: slice, interval and position. Their answers have a row for an object at most.

use sest_pager::ReadPages;

use super::{Position, Rows, Scope};
use crate::Result;
use crate::model::{Area, Object, Rect, Region, Run, Span, Tick};
use crate::store::TrackReader;

impl<'a> Scope<'a> {
    pub fn slice(self, region: &Region, tick: Tick) -> Result<Rows<'a, Position<'a>>> {
        let (meter, area, mut hits) = (self.meter(), self.area(region)?, Vec::new());
        self.history.search(&meter, &area, Span::at(tick), &mut |run| {
            let shape = self.shape_at(run, tick).filter(|shape| area.holds(shape));
            hits.extend(shape.map(|shape| (run.object(), shape)));
            Ok(())
        })?;
        self.sort_by_id(&mut hits, |hit| hit.0);
        let rows = hits.into_iter().map(|(object, shape)| self.position_row(object, shape));
        Ok(Rows::complete(meter, rows.collect::<Result<_>>()?))
    }

    pub fn position(self, id: &str, tick: Tick) -> Result<Rows<'a, Position<'a>>> {
        let (meter, mut rows) = (self.meter(), Vec::new());
        if let Some(object) = self.history.dictionary.find(id) {
            let mut reader = TrackReader::new(self.history, object, Span::at(tick));
            if let Some(shape) = reader.next(&meter, None)?.and_then(|run| self.shape_at(run, tick))
            {
                rows.push(self.position_row(object, shape)?);
            }
        }
        Ok(Rows::complete(meter, rows))
    }

    /// `run` has been cut to `tick`.
    #[inline]
    fn shape_at(&self, run: Run<'_>, tick: Tick) -> Option<Rect> {
        run.piece(0, self.history.rules).map(|piece| piece.at(tick))
    }

    fn position_row(&self, object: Object, shape: Rect) -> Result<Position<'a>> {
        Ok(Position {
            id: self.history.id(object)?,
            shape: self.history.record.settings.shape_of(shape),
        })
    }

    pub fn interval(self, region: &Region, span: Span) -> Result<Rows<'a, &'a str>> {
        let meter = self.meter();
        let objects = self.objects_inside(&meter, &self.area(region)?, span)?;
        let ids = objects.into_iter().map(|object| self.history.id(object));
        Ok(Rows::complete(meter, ids.collect::<Result<_>>()?))
    }

    /// The objects that are inside at some tick of `span`, by id.
    pub(super) fn objects_inside(
        &self,
        pages: &dyn ReadPages,
        area: &Area,
        span: Span,
    ) -> Result<Vec<Object>> {
        let mut found = hashbrown::HashSet::new();
        self.history.search(pages, area, span, &mut |run| {
            let mut pieces = run.pieces(self.history.rules);
            if !found.contains(&run.object()) && pieces.any(|piece| area.is_visited_by(&piece)) {
                found.insert(run.object());
            }
            Ok(())
        })?;
        let mut objects: Vec<_> = found.into_iter().collect();
        self.sort_by_id(&mut objects, |&object| object);
        Ok(objects)
    }
}
