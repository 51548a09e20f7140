//! What a watcher does when history is not simply appended to. The model test has the rest.

use std::time::Duration;

use sest::AlertKind::{self, Enter, Leave};
use sest::{
    Clock, CollectionMut, Database, Refusal, Region, Result, Settings, Space, Tick, Watch, Watcher,
};

struct Yard {
    database: Database,
    folder: tempfile::TempDir,
}

impl Yard {
    /// Its reports hold for ten ticks.
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let yard =
            Self { database: Database::create(folder.path().join("yard.sest")).unwrap(), folder };
        yard.change(|_| Ok(()));
        yard
    }

    fn change<T>(&self, change: impl FnOnce(&mut CollectionMut<'_>) -> Result<T>) {
        let mut transaction = self.database.begin_write().unwrap();
        let settings = Settings::new(Space::Planar, Clock::Ticks).with_max_gap(10);
        change(&mut transaction.create_collection("vans", settings).unwrap()).unwrap();
        transaction.commit().unwrap();
    }

    fn report(&self, time: Tick, x: f64) {
        self.change(|vans| vans.insert("a", time, (x, 0.0)));
    }

    fn watch(&self) -> Watcher {
        self.database.watch("vans", &gate()).unwrap()
    }
}

fn gate() -> Watch {
    Watch::region(Region::bbox(0.0, 0.0, 1.0, 1.0))
}

fn told(watcher: &mut Watcher) -> Vec<(Tick, AlertKind)> {
    std::iter::from_fn(|| watcher.next_within(Duration::ZERO).unwrap())
        .map(|it| (it.time, it.kind))
        .collect()
}

#[test]
fn a_late_report_is_counted_and_alerts_nobody() {
    let yard = Yard::new();
    let mut watcher = yard.watch();
    yard.report(5, 9.0);
    assert_eq!(told(&mut watcher), []);
    yard.report(2, 0.0);
    yard.database.compact().unwrap();
    yard.report(6, 0.0);
    assert_eq!((told(&mut watcher), watcher.late()), (vec![(6, Enter)], 1));
}

#[test]
fn a_visit_ends_when_its_object_is_expired_whether_or_not_it_is_back() {
    for is_back in [false, true] {
        let yard = Yard::new();
        let mut watcher = yard.watch();
        yard.report(0, 0.0);
        assert_eq!(told(&mut watcher), [(0, Enter)]);
        yard.change(|vans| vans.expire(50));
        is_back.then(|| yard.report(60, 9.0));
        assert_eq!(told(&mut watcher), [(10, Leave)]);
    }
}

#[test]
fn deleting_a_report_from_the_future_lets_its_object_alert_again() {
    let yard = Yard::new();
    let mut watcher = yard.watch();
    yard.report(0, 9.0);
    yard.report(9999, 9.0);
    assert_eq!(told(&mut watcher), []);
    yard.change(|vans| vans.delete("a", 9999..));
    assert_eq!(told(&mut watcher), []);
    yard.report(3, 0.0);
    assert_eq!(told(&mut watcher), [(3, Enter)]);
}

#[test]
fn a_cursor_that_is_damaged_or_not_its_own_is_refused() {
    let yard = Yard::new();
    yard.database.backup(yard.folder.path().join("old.sest")).unwrap();
    yard.report(0, 0.0);
    let (cursor, old) =
        (yard.watch().cursor(), Database::open(yard.folder.path().join("old.sest")).unwrap());
    let refusal = |database: &Database, watch: Watch, cursor: &[u8]| {
        database.resume("vans", &watch, cursor).err().and_then(|error| error.refusal())
    };
    assert_eq!(refusal(&yard.database, gate().starting_at(7), &cursor), None);
    let other = Yard::new();
    other.report(0, 0.0);
    for (database, watch) in [
        (&old, gate()),
        (&other.database, gate()),
        (&yard.database, Watch::region(Region::bbox(0.0, 0.0, 1.0, 2.0))),
        (
            &yard.database,
            gate().selecting(sest::Selection::new().matching("speed() > 1".parse().unwrap())),
        ),
    ] {
        assert_eq!(refusal(database, watch, &cursor), Some(Refusal::Cursor));
    }
    for at in 0..cursor.len() {
        let mut flipped = cursor.clone();
        flipped[at] ^= 4;
        assert_eq!(
            [&flipped, &cursor[..at]].map(|it| refusal(&yard.database, gate(), it)),
            [Some(Refusal::Cursor); 2]
        );
    }
}

#[test]
fn its_work_follows_the_commit_and_it_holds_no_snapshot_meanwhile() {
    let reads = |objects: u32| {
        let yard = Yard::new();
        yard.change(|vans| {
            (0..objects * 50).try_for_each(|n| {
                vans.insert(&format!("{}", n / 50), (n % 50).into(), (n.into(), 5.0))
            })?;
            vans.seal()
        });
        let mut watcher = yard.watch();
        assert_eq!(told(&mut watcher), []);
        yard.change(|vans| {
            (100..105).try_for_each(|time| vans.insert("a", time, ((time % 2 * 9) as f64, 0.0)))
        });
        let before = yard.database.stats().pages_read();
        assert_eq!(watcher.next().unwrap().unwrap().time, 100);
        let reads = yard.database.stats().pages_read() - before;
        // It would wait for any reader of an earlier commit.
        yard.database.compact().unwrap();
        assert_eq!(told(&mut watcher).len(), 4);
        reads
    };
    assert!(reads(2000) <= reads(2) + 4);
}
