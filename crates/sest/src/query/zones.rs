//! The queries about places, for many zones in one pass.

use super::{Event, EventFilter, Position, Rows, Scope, Visit, Zoned};
use crate::Result;
use crate::model::{Span, Tick, Zones};

type ZonedRows<'a, T> = Result<Rows<'a, Zoned<'a, T>>>;

impl<'a> Scope<'a> {
    pub fn slice_in_zones(self, zones: &'a Zones, tick: Tick) -> ZonedRows<'a, Position<'a>> {
        let (meter, index) = (self.meter(), zones.index(self.space())?);
        let (mut rows, mut holding) = (Vec::new(), Vec::new());
        for row in self.positions(&meter, &*index, tick)? {
            index.find_holding(&row.shape.bounds(), &mut holding);
            rows.extend(holding.iter().map(|&zone| Zoned { zone: zones.name(zone), row }));
        }
        Ok(Rows::complete(meter, rows))
    }

    pub fn interval_in_zones(self, zones: &'a Zones, span: Span) -> ZonedRows<'a, &'a str> {
        Ok(self.stays(zones.index(self.space())?, span, 0, move |stays| {
            let mut keys: Vec<_> = stays.into_iter().map(|(key, _)| key).collect();
            keys.chunk_by_mut(|a, b| a.0 == b.0).for_each(<[_]>::sort_unstable);
            keys.dedup();
            let row = |(object, zone)| {
                Ok(Zoned { zone: zones.name(zone), row: self.history.loaded_id(object)? })
            };
            keys.into_iter().map(row).collect()
        }))
    }

    pub fn visits_in_zones(
        self,
        zones: &'a Zones,
        span: Span,
        min_dwell: u64,
    ) -> ZonedRows<'a, Visit<'a>> {
        Ok(self.stays(zones.index(self.space())?, span, min_dwell, move |stays| {
            let row = |((object, zone), stay)| {
                Ok(Zoned { zone: zones.name(zone), row: self.visit(object, stay, span)? })
            };
            stays.into_iter().map(row).collect()
        }))
    }

    pub fn events_in_zones(
        self,
        zones: &'a Zones,
        span: Span,
        filter: EventFilter,
    ) -> ZonedRows<'a, Event<'a>> {
        let row = |row, zone| Zoned { zone: zones.name(zone), row };
        Ok(self.events_in(zones.index(self.space())?, span, filter, row))
    }
}
