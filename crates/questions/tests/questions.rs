//! The descriptions against the engine's own rows, and against careless arguments.
#![allow(clippy::unwrap_used, clippy::panic)]

use std::collections::BTreeSet;

use sest::{Clock, Collection, Database, Pattern, Region, Rows, Settings, Space, Value};
use sest_formats::{Cell, Format, Record, Schema, Writer};
use sest_questions::{Arguments, ColumnType, Error, Merge, Query, Question, Request, Shards};

/// Two objects with an attribute and a removal, as free points and on a road.
fn collections() -> [Collection; 2] {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::create(folder.path().join("db")).unwrap();
    let mut txn = database.begin_write().unwrap();
    let reports = [("a", 0, 0.0), ("a", 10, 1.0), ("b", 2, 0.5), ("b", 8, 0.4)];
    let mut free =
        txn.create_collection("free", Settings::new(Space::Planar, Clock::Ticks)).unwrap();
    let time = free.column("time").unwrap();
    for (id, tick, x) in reports {
        free.insert_with(id, tick, (x, 0.0), &[(time, Value::Int(7))]).unwrap();
    }
    free.remove("b", 9).unwrap();
    let on_roads = Settings::on_roads(Space::Planar, Clock::Ticks);
    let mut cars = txn.create_collection("cars", on_roads).unwrap();
    cars.set_road("high", None, [(0.0, 0.0), (1.0, 0.0)]).unwrap();
    for (id, tick, x) in reports {
        cars.insert_on_road(id, tick, "high", x, &[]).unwrap();
    }
    txn.commit().unwrap();
    ["free", "cars"].map(|name| database.begin_read().unwrap().collection(name).unwrap())
}

/// `line` is a question's name, and `parameter=text` for each argument.
fn request(collection: &Collection, line: &str) -> Result<Request, Error> {
    let mut words = line.split(' ');
    let question = Question::named(words.next().unwrap())?;
    let given = words.map(|word| word.split_once('=').unwrap());
    let arguments = given.fold(Arguments::new(), |all, (name, text)| all.with(name, text));
    question.request(arguments, collection, None)
}

fn csv(schema: Schema, rows: impl FnOnce(&mut Writer<&mut Vec<u8>>)) -> String {
    let mut text = Vec::new();
    let mut writer = Writer::new(&mut text, Format::Csv, schema);
    rows(&mut writer);
    writer.finish().unwrap();
    String::from_utf8(text).unwrap()
}

/// Its rows, each cell of which must have its column's type.
fn answer(query: Query<'_>) -> String {
    let (schema, mut columns) = (query.schema().clone(), query.columns().to_vec());
    assert!(columns.iter().map(|column| &column.name).eq(schema.names()));
    columns.dedup_by(|a, b| [a.kind, b.kind] == [ColumnType::Coordinate; 2]);
    let mut answer = query.run().unwrap();
    csv(schema, |writer| {
        while let Some(cells) = answer.next_row().unwrap() {
            let cells: Vec<_> = cells.collect();
            assert_eq!(cells.len(), columns.len());
            for (cell, column) in cells.iter().zip(&columns) {
                use ColumnType::*;
                let fits = match cell {
                    Cell::Value(Value::Null) | Cell::Time(None) => column.is_nullable,
                    Cell::Shape(_) => column.kind == Coordinate,
                    Cell::Time(_) => matches!(column.kind, Instant | Start | End),
                    Cell::Value(Value::Text(_)) => matches!(column.kind, Id | Text | Attribute),
                    _ => matches!(column.kind, Bool | Count | Float | Attribute),
                };
                assert!(fits, "{cell:?} in {column:?}");
            }
            writer.write_cells(cells).unwrap();
        }
    })
}

fn records_as<T: Record>(schema: Schema, rows: sest::Result<Rows<'_, T>>) -> String {
    csv(schema, |writer| rows.unwrap().for_each(|row| writer.write(&row.unwrap()).unwrap()))
}

fn records<T: Record>(of: &Collection, rows: sest::Result<Rows<'_, T>>) -> String {
    records_as(T::schema(of), rows)
}

#[test]
fn every_question_gives_the_rows_of_the_engine_in_their_released_columns() {
    let (all, near) = (&Region::everywhere(), &Region::bbox(0.3, 0.0, 0.7, 0.0));
    let ranked = Pattern::new().near((0.0, 1.0), ..).best(1);
    let mut asked = BTreeSet::new();
    for it in &collections() {
        let mut cases = vec![
            ("slice at=5 bbox=0.3,0,0.7,0", records(it, it.slice(near, 5))),
            ("position id=a at=5", records(it, it.position("a", 5))),
            ("interval end=1", records(it, it.interval(all, ..=1))),
            ("visits min_dwell=8 end=10", records(it, it.visits_of_at_least(all, ..=10, 8))),
            ("events", records(it, it.events(all, ..))),
            ("events moves= start=3", records(it, it.events_with_moves(all, 3..))),
            ("trajectory id=b", records(it, it.trajectory("b", ..))),
            ("reports at=2", records(it, it.reports(all, 2..=2))),
            ("latest", records_as(Schema::of_present_reports(it), it.latest(all))),
            ("nearest point=0,1 k=1", records(it, it.nearest((0.0, 1.0), 1, ..))),
            ("nearest of=a", records(it, it.nearest_to("a", 10, ..))),
            ("pairs", records(it, it.pairs(10, ..))),
            ("join within=0.5", records(it, it.join(0.5, all, ..))),
            (
                "pattern step=near=0,1 k=1",
                records_as(Schema::of_matches(it, &ranked), it.pattern(&ranked)),
            ),
        ];
        if it.name() == "cars" {
            cases.push(("route id=a", records(it, it.route("a", ..))));
            cases.push(("movements", records(it, it.movements(all, ..))));
            cases.push(("roads", records(it, it.roads(all, ..))));
        }
        for (line, expected) in cases {
            assert!(expected.lines().count() > 1, "{line} finds nothing");
            assert_eq!(answer(request(it, line).unwrap().query().unwrap()), expected, "{line}");
            asked.extend(line.split(' ').next());
        }
    }
    assert_eq!(asked.len(), 15);
}

#[test]
fn counts_are_summed_over_shards_and_not_drawn() {
    let [free, _] = collections();
    let counts = request(&free, "events count=").unwrap();
    let query = counts.query().unwrap();
    assert!(query.sharding().merge == Merge::Sum && query.focus().undrawable.is_some());
    assert_eq!(answer(query), "event,count\nenter,2\nleave,1\n");
}

#[test]
fn a_query_tells_its_focus_and_its_shards_before_it_runs() {
    let [free, _] = collections();
    let nearest = request(&free, "nearest of=a k=3 start=4").unwrap();
    let query = nearest.query().unwrap();
    let (focus, sharding) = (query.focus(), query.sharding());
    assert_eq!((focus.subject.as_deref(), focus.period), (Some("a"), (4..).into()));
    assert_eq!(sharding.shards, Shards::SubjectWithEach);
    assert_eq!(sharding.merge, Merge::Best { by: "distance", k: Some(3) });

    let pattern = request(&free, "pattern step=circle=0,0,1 step=near=2,3").unwrap();
    let query = pattern.query().unwrap();
    assert_eq!(query.focus().regions, [Region::circle((0.0, 0.0), 1.0)]);
    assert_eq!(query.focus().landmarks, [(2.0, 3.0).into()]);
}

#[test]
fn careless_arguments_are_refused_by_name() {
    let [free, cars] = collections();
    for (line, words) in [
        ("slise", "Did you mean \"slice\"?"),
        ("slice", "give at"),
        ("visits min_dwel=1", "Did you mean \"min_dwell\"?"),
        ("visits at=1 end=2", "give at or end, not both"),
        ("visits start=2 end=1", "start 2 is after end 1"),
        ("visits end=1 end=2", "end is given twice"),
        ("visits bbox=0,0,1,1 circle=0,0,1", "give bbox or circle, not both"),
        ("visits polygon=Cargo.toml", "polygon: the text"),
        ("visits timezone=Mars", "timezone: \"Mars\""),
        ("nearest", "give point or of"),
        ("pairs k=-1", "k: \"-1\""),
        ("pattern step=inside k=1", "k: it needs a near= or closest= step"),
        ("pattern step=within=1", "step: "),
        ("visits where=nothing>1", "where: there is no attribute \"nothing\""),
        ("visits where=(", "where: the condition ends"),
        ("join within=1 with_where=speed()>3kn", "with_where: kn, kmh and mph need"),
        ("visits show=nothing", "show: there is no attribute"),
        ("events count= show=x", "counts name no object"),
        ("visits ids_file=Cargo.toml", "no file may be read"),
        ("visits zone_name=name", "it needs zones"),
        ("visits zones={} bbox=0,0,1,1", "give bbox or zones, not both"),
        ("visits start=now", "needs a utc clock"),
    ] {
        match request(&free, line).and_then(|it| it.query()?.run().map(drop)) {
            Err(Error::Usage(message)) => assert!(message.contains(words), "{line}: {message}"),
            other => panic!("{line}: {other:?}"),
        }
    }
    let latest = Question::named("latest").unwrap().request(Arguments::new(), &free, Some(&cars));
    assert!(matches!(latest, Err(Error::Usage(_))));
}

#[test]
fn only_what_is_shared_out_by_time_takes_several_shards() {
    let shards = collections();
    let asked =
        |name, arguments| Question::named(name)?.request_of_shards(arguments, &shards, None);
    let refused = asked("visits", Arguments::new()).unwrap().query().map(drop);
    assert!(matches!(refused, Err(Error::Usage(why)) if why.contains("one shard at a time")));

    let long =
        Arguments::new().with("within", "0.5").with("min_dwell", "100").in_slab((3..=4).into());
    let join = Question::named("join").unwrap().request(long, &shards[0], None).unwrap();
    let query = join.query().unwrap();
    assert_eq!(query.sharding().merge, Merge::Spans { min_ticks: 100 });
    assert_eq!(answer(query), "a,b,from,until\na,b,3,\n");
}
