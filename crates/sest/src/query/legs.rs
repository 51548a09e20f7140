//! How one object moved, as straight legs.

use super::{Leg, Rows, Scope};
use crate::Result;
use crate::model::{Run, Span, Stage};
use crate::store::TrackReader;

impl<'a> Scope<'a> {
    pub fn legs(self, id: &str, span: Span) -> Result<Rows<'a, Leg>> {
        let meter = self.meter();
        let object = self.history.dictionary.find(&meter, id)?;
        let mut reader = object.map(|object| TrackReader::new(self.history, object, span));
        Ok(Rows::lazy(meter, move |pages| {
            let (mut legs, roads) = (Vec::new(), self.history.roads(pages));
            self.control.check()?;
            let run = reader.as_mut().map(|reader| reader.next(pages, None)).transpose()?;
            let Some(run) = run.flatten() else { return Ok(None) };
            match roads {
                None => legs.extend(self.legs_of(run, None)),
                Some(roads) => roads.place(run, |_| true, &mut |stage, run| {
                    legs.extend(self.legs_of(run, Some(stage)));
                    Ok(())
                })?,
            }
            Ok(Some(legs))
        }))
    }

    fn legs_of(&self, run: Run<'_>, stage: Option<&Stage>) -> impl Iterator<Item = Leg> {
        let settings = self.history.record.settings;
        run.pieces(self.history.placed).map(move |piece| {
            let Span { first, last } = piece.span;
            let [start, end] = [first, last].map(|tick| settings.shape_of(piece.at(tick)));
            let reported = stage.map_or(piece.from.time, |stage| stage.start.time);
            Leg { reported, first, last, start, end }
        })
    }
}
