//! The README's example.
#![allow(missing_docs, reason = "`main` is public only for its test")]

use sest::{Clock, Database, Region, Settings, Space};

pub fn main() -> sest::Result<()> {
    let db = Database::create("harbour.sest")?;
    let mut txn = db.begin_write()?;
    let settings = Settings::new(Space::Geographic, Clock::Ticks);
    let mut ships = txn.create_collection("ships", settings)?;
    ships.insert("ferry", 0, (-74.07, 40.64))?;
    ships.insert("ferry", 25, (-74.01, 40.70))?;
    txn.commit()?;

    let ships = db.begin_read()?.collection("ships")?;
    for row in ships.slice(&Region::bbox(-74.05, 40.68, -73.99, 40.72), 30)? {
        println!("{:?}", row?);
    }
    Ok(())
}
