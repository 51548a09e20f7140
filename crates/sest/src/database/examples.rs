//! The hidden setup of the examples in this module's documentation.

/// Expands to the hidden first lines of an example. The data is described on `Collection`.
macro_rules! example {
    (path) => {
        "# use sest::*;
# let dir = tempfile::tempdir()?;
# let path = dir.path().join(\"harbour.sest\");"
    };
    (db) => {
        concat!(
            example!(path),
            "
# let db = Database::create(&path)?;
# let mut txn = db.begin_write()?;
# let settings = Settings::new(Space::Planar, Clock::Ticks).with_motion(Motion::Linear);
# let mut boats = txn.create_collection(\"boats\", settings)?;
# boats.insert(\"ferry\", 0, (0.0, 0.0))?;
# boats.insert(\"ferry\", 10, (10.0, 0.0))?;
# boats.insert(\"tug\", 0, (5.0, 3.0))?;
# txn.create_collection(\"buoys\", settings)?.insert(\"red\", 0, (8.0, 1.0))?;
# let mut cars = txn.create_collection(\"cars\", Settings::on_roads(Space::Planar, Clock::Ticks))?;
# cars.set_road(\"high\", None, [(0.0, 0.0), (10.0, 0.0)])?;
# cars.set_road(\"mill\", None, [(10.0, 0.0), (10.0, 10.0)])?;
# cars.insert_on_road(\"taxi\", 0, \"high\", 0.0, &[])?;
# cars.insert_on_road(\"taxi\", 20, \"mill\", 1.0, &[])?;
# txn.commit()?;"
        )
    };
    (read $($name:ident)+) => {
        concat!(
            example!(db),
            $("\n# let ", stringify!($name), " = db.begin_read()?.collection(\"", stringify!($name), "\")?;",)+
        )
    };
    (zones) => {
        concat!(
            example!(read boats),
            "
# let [west, east] = [(0.0, 6.0), (5.0, 12.0)].map(|(from, to)| Region::bbox(from, -5.0, to, 5.0));
# let zones = Zones::new([(\"west\", west), (\"east\", east)])?;"
        )
    };
    (write $name:ident) => {
        concat!(
            example!(db),
            "\n# let mut txn = db.begin_write()?;",
            "\n# let mut ", stringify!($name), " = txn.collection(\"", stringify!($name), "\")?;",
        )
    };
}
