//! The columns of the answers about distances and routes.

use sest::{Collection, Match, Meeting, Neighbour, Pair, Pattern, Value};

use super::{Cell, Record, Schema};

pub(super) fn columns(collection: &Collection, names: &[&str]) -> Schema {
    names.iter().copied().fold(Schema::new(collection.settings().clock), Schema::column)
}

fn distance(distance: f64) -> Cell<'static> {
    Cell::Value(Value::Float(distance))
}

impl Record for Neighbour<'_> {
    fn schema(collection: &Collection) -> Schema {
        columns(collection, &["id", "distance", "time"])
    }

    fn cells(&self, _: &Schema) -> impl Iterator<Item = Cell<'_>> {
        [self.id.into(), distance(self.distance), Cell::Time(Some(self.time))].into_iter()
    }
}

impl Record for Pair<'_> {
    fn schema(collection: &Collection) -> Schema {
        columns(collection, &["a", "b", "distance", "time"])
    }

    fn cells(&self, _: &Schema) -> impl Iterator<Item = Cell<'_>> {
        [self.a.into(), self.b.into(), distance(self.distance), Cell::Time(Some(self.time))]
            .into_iter()
    }
}

impl Record for Meeting<'_> {
    fn schema(collection: &Collection) -> Schema {
        columns(collection, &["a", "b", "from", "until"])
    }

    fn cells(&self, _: &Schema) -> impl Iterator<Item = Cell<'_>> {
        [self.a.into(), self.b.into(), Cell::Time(Some(self.from)), Cell::Time(self.until)]
            .into_iter()
    }
}

impl Schema {
    /// The columns of a pattern's matches, which have a distance if it is ranked.
    pub fn of_matches(collection: &Collection, pattern: &Pattern) -> Self {
        let ids = Match::schema(collection);
        if pattern.is_ranked() { ids.column("distance") } else { ids }
    }
}

/// An id alone, and under [`Schema::of_matches`] its distance too.
impl Record for Match<'_> {
    fn schema(collection: &Collection) -> Schema {
        columns(collection, &["id"])
    }

    fn cells(&self, schema: &Schema) -> impl Iterator<Item = Cell<'_>> {
        let cells = [self.id.into(), self.distance.map_or(Cell::Value(Value::Null), distance)];
        cells.into_iter().take(schema.names().len())
    }
}
