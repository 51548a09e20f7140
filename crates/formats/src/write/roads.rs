//! The columns of the answers about roads.

use sest::{Collection, Movement, OnRoad, Passage, RoadVersion, Value};

use super::encounters::columns;
use super::{Cell, Record, Schema};

/// The cells of a road and a fraction, if the schema has them.
pub(super) fn place<'a>(
    schema: &Schema,
    place: Option<OnRoad<'a>>,
) -> impl Iterator<Item = Cell<'a>> + use<'a> {
    let values = place
        .map_or([Value::Null; 2], |place| [Value::Text(place.road), Value::Float(place.fraction)]);
    values.into_iter().map(Cell::Value).take(if schema.is_on_roads() { 2 } else { 0 })
}

impl Record for Passage<'_> {
    fn schema(collection: &Collection) -> Schema {
        columns(collection, &["road", "from", "until"])
    }

    fn cells(&self, _: &Schema) -> impl Iterator<Item = Cell<'_>> {
        [self.road.into(), Cell::Time(Some(self.from)), Cell::Time(self.until)].into_iter()
    }
}

impl Record for RoadVersion<'_> {
    fn schema(collection: &Collection) -> Schema {
        Passage::schema(collection)
    }

    fn cells(&self, _: &Schema) -> impl Iterator<Item = Cell<'_>> {
        [self.road.into(), Cell::Time(self.from), Cell::Time(self.until)].into_iter()
    }
}

impl Record for Movement<'_> {
    fn schema(collection: &Collection) -> Schema {
        columns(collection, &["id", "road", "from", "until", "first_fraction", "last_fraction"])
    }

    fn cells(&self, _: &Schema) -> impl Iterator<Item = Cell<'_>> {
        let [first, last] = [self.first_fraction, self.last_fraction]
            .map(|fraction| Cell::Value(Value::Float(fraction)));
        [
            self.id.into(),
            self.road.into(),
            Cell::Time(Some(self.from)),
            Cell::Time(self.until),
            first,
            last,
        ]
        .into_iter()
    }
}
