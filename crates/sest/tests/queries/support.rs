use sest::{
    Clock, Collection, Database, Durability, Region, Result, Rows, Settings, Shape, Space, Tick,
};
use tempfile::TempDir;

/// A collection in a file of its own.
pub struct Stored {
    pub collection: Collection,
    pub folder: TempDir,
}

pub fn on_ticks(space: Space) -> Settings {
    Settings::new(space, Clock::Ticks)
}

pub fn store(
    settings: Settings,
    reports: impl IntoIterator<Item = (impl AsRef<str>, Tick, impl Into<Shape>)>,
) -> Stored {
    let folder = tempfile::tempdir().unwrap();
    let options = Database::options().durability(Durability::Relaxed);
    let database = options.create(folder.path().join("db.sest")).unwrap();
    let mut transaction = database.begin_write().unwrap();
    let mut collection = transaction.create_collection("main", settings).unwrap();
    for (id, time, shape) in reports {
        collection.insert(id.as_ref(), time, shape.into()).unwrap();
    }
    transaction.commit().unwrap();
    Stored { collection: database.begin_read().unwrap().collection("main").unwrap(), folder }
}

impl Stored {
    pub fn ever_in(&self, region: impl Into<Region>) -> Vec<&str> {
        all(self.collection.interval(&region.into(), ..))
    }
}

pub fn all<T>(rows: Result<Rows<'_, T>>) -> Vec<T> {
    rows.unwrap().map(Result::unwrap).collect()
}
