//! The R-tree by itself: a crash-safe spatial index in a file, with nothing else of SEST.
//!
//! `cargo run -p sest-rtree --example places`

use sest_pager::{Meter, Options};
use sest_rtree::{Entry, RTree, Rect};

type Places = RTree<f64, u32, 2>;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let pager = Options::new().create(true).open(folder.path().join("places.db"))?;

    let mut transaction = pager.begin_write()?;
    let post =
        |value: u32| Entry { rect: Rect::point([value % 300, value / 300].map(f64::from)), value };
    let mut places = Places::bulk_load(&mut transaction, (0..90_000).map(post).collect())?;
    let pond = Entry { rect: Rect { min: [10.2, 10.2], max: [10.8, 10.6] }, value: 90_000 };
    places.insert(&mut transaction, pond)?;
    // A tree is only the number of its root page, which a change may move.
    transaction.set_root(places.root());
    transaction.commit()?;

    let snapshot = pager.begin_read()?;
    let (places, meter) = (Places::at(snapshot.root()), Meter::new(&snapshot));
    for entry in places.search(&meter, Rect { min: [10.0, 10.0], max: [11.0, 11.0] }) {
        println!("in the window: {}", entry?.value);
    }
    println!("That took {} page reads.", meter.counts().reads());

    let here = Rect::point([10.5, 10.9]);
    for found in places.nearest(&snapshot, |rect| Some(rect.distance(&here))).take(3) {
        let (distance, entry) = found?;
        println!("{distance:.2} away: {}", entry.value);
    }
    Ok(())
}
