//! After a deletion or an expiry and a compaction, no byte on disk tells of what went.

use std::fs;
use std::path::Path;

use sest::{CollectionMut, Database, Method, Motion, Options, Result, Value};
use sest_pager::sim::SimDisk;
use sest_tests::{DB, PAGE};

use crate::support::planar;

/// What an object would rather not have known. No part of the texts repeats, so compression leaves
/// them as they are.
struct Secret {
    id: &'static str,
    note: &'static str,
    x: f64,
}

const SECRET: Secret = Secret { id: "Zq7#witness-4471", note: "Kx9!seen at Vrbno pier", x: 3.0 };
const OTHER: Secret = Secret { id: "nobody", note: "nothing", x: -1234.56789 };

#[derive(Clone, Copy, Debug)]
enum Erasure {
    Delete,
    Expire,
}

fn commit(
    database: &Database,
    method: Method,
    change: impl FnOnce(&mut CollectionMut) -> Result<()>,
) {
    let mut txn = database.begin_write().unwrap();
    let settings = planar().with_method(method).with_motion(Motion::Linear).with_max_gap(5);
    change(&mut txn.create_collection("main", settings).unwrap()).unwrap();
    txn.commit().unwrap();
}

/// The secret object reports during the first 20 of 40 commits, which may seal and merge.
fn feed(database: &Database, method: Method, secret: &Secret) {
    for time in 0..40 {
        commit(database, method, |main| {
            let note = main.column("note")?;
            for object in 0..9 {
                let cells = [(note, Value::Text("on time"))];
                main.insert_with(
                    &format!("bus {object}"),
                    time,
                    (object as f64, time as f64),
                    &cells,
                )?;
                if object == 4 && time < 20 {
                    main.insert_with(
                        secret.id,
                        time,
                        (secret.x, 1.0),
                        &[(note, Value::Text(secret.note))],
                    )?;
                }
            }
            Ok(())
        });
    }
}

fn erase(database: &Database, method: Method, secret: &Secret, erasure: Erasure) {
    commit(database, method, |main| match erasure {
        Erasure::Delete => main.delete(secret.id, ..).map(|gone| assert_eq!(gone, 20)),
        Erasure::Expire => main.expire(30).map(|gone| assert_eq!(gone, 20 + 9 * 30)),
    });
}

/// Each method, with each way to erase, from the head log and from segments.
fn cases() -> impl Iterator<Item = (Method, Erasure, Options)> {
    let ways = [Erasure::Delete, Erasure::Expire].map(|way| [(way, 50), (way, 50_000)]).concat();
    let of = move |&method| ways.clone().into_iter().map(move |(way, head)| (method, way, head));
    let options =
        |head| Options::new().page_size(PAGE as u32).head_reports(head).checkpoint_pages(60);
    Method::FREE.iter().flat_map(of).map(move |(method, way, head)| (method, way, options(head)))
}

/// Whether any file in the folder has the id, and whether any has the note.
fn traces(folder: &Path) -> [bool; 2] {
    let files = fs::read_dir(folder).unwrap().map(|file| fs::read(file.unwrap().path()).unwrap());
    let bytes = files.collect::<Vec<_>>().concat();
    [SECRET.id, SECRET.note].map(|text| bytes.windows(8).any(|at| at == &text.as_bytes()[..8]))
}

#[test]
fn neither_the_id_nor_the_attribute_is_left_in_any_file() {
    for (method, erasure, options) in cases() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("db");
        let database = options.create(&path).unwrap();
        feed(&database, method, &SECRET);
        // An idle handle must not keep the WAL alive.
        let service = options.open(&path).unwrap();
        erase(&database, method, &SECRET, erasure);
        assert_eq!(traces(folder.path()), [true; 2], "{erasure:?}");
        database.compact().unwrap();
        assert_eq!(traces(folder.path()), [false; 2], "{erasure:?}");
        commit(&service, method, |main| main.insert("bus 0", 50, (0.0, 0.0)));
        drop((database, service));
        assert_eq!(traces(folder.path()), [false; 2], "{erasure:?}");
    }
}

/// This covers what a search cannot: packed coordinates, bounding boxes and sizes.
#[test]
fn the_file_is_the_same_whatever_the_erased_object_was() {
    for (method, erasure, options) in cases() {
        let compacted = |secret| {
            let disk = SimDisk::new(0);
            let database = options.clone().vfs(disk.vfs()).create(DB).unwrap();
            feed(&database, method, secret);
            erase(&database, method, secret, erasure);
            database.compact().unwrap();
            disk.reboot();
            assert_eq!(disk.paths(), [Path::new(DB)]);
            disk.get(DB).unwrap()
        };
        assert!(compacted(&SECRET) == compacted(&OTHER), "{method}, {erasure:?}");
    }
}
