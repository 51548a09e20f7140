//! Where in a JSON file the records are, and what the objects around them add.

use crate::support::*;

const POINTS: &str = r#"[{"t":1,"x":2,"y":3},{"t":2,"x":2,"y":3}]"#;

#[test]
fn a_list_is_found_by_any_of_its_items_and_at_any_depth() {
    let polls = "{\"data\":[{\"id\":\"a\",\"t\":1,\"x\":2,\"y\":3}]}\n{\"data\":[{\"id\":\"x\",\"t\":2},{\"id\":\"b\",\"t\":2,\"x\":2,\"y\":3}]}\n{\"data\":[{\"id\":\"y\"}]}\n";
    let read = summary(polls).files.remove(0);
    assert_eq!((read.rows, read.without_position), (4, 2));
    let deep = format!(
        r#"{{"result":{{"fleet":[{{"points":{POINTS},"id":"a"}},{{"id":"b","points":{POINTS}}}]}}}}"#
    );
    assert_eq!(rows(deep), "a,1,2,3\na,2,2,3\nb,1,2,3\nb,2,2,3\n");
}

#[test]
fn the_enclosing_object_gives_the_id_or_the_time_that_records_lack() {
    let around = |times: [u8; 2]| {
        let [a, b] = times;
        format!(
            r#"{{"device_id":"bus","all":[{{"id":1,"t":{a},"x":2,"y":3}},{{"id":2,"t":{b},"x":2,"y":3}}]}}"#
        )
    };
    assert_eq!(rows(around([1, 2])), "bus,1,2,3,1\nbus,2,2,3,2\n");
    assert_eq!(rows(around([1, 1])), "1,1,2,3\n2,1,2,3\n");
    let poll = |time| format!("{{\"time\":{time},\"all\":[{{\"id\":\"a\",\"x\":2,\"y\":3}}]}}\n");
    assert_eq!(rows(poll(5) + &poll(6)), "a,5,2,3\na,6,2,3\n");
}

#[test]
fn the_list_can_be_named() {
    let file = format!(r#"{{"id":"a","t":9,"x":9,"y":9,"more":{{"track":{POINTS}}}}}"#);
    assert_noted(&file, "more.track");
    let named = |path: &str| options(|it| it.records = Some(path.into()));
    assert_eq!(read_with(&file, named("more.track")), "id,time,x,y\na,1,2,3\na,2,2,3\n");
    assert_refused_with(&file, named("more.trail"), &["no list at", "more.track"]);
}

#[test]
fn the_lists_of_a_long_object_are_all_read() {
    let list = |id| {
        Vec::from_iter(
            (0..3_000).map(|t| format!(r#"{{"id":{id},"t":{t},"x":1,"y":2,"pad":"{:3000}"}}"#, "")),
        )
    };
    let [a, b] = [1, 2].map(|id| list(id).join(",\n"));
    let read = summary(format!(r#"{{"a":[{a}],"between":[1,2],"b":{{"c":[{b}]}}}}"#));
    assert_eq!((read.added, read.files[0].rows), (6_000, 6_000));
}

#[test]
fn pandas_orientations_give_one_table() {
    for table in [
        r#"{"id":{"0":"a","1":"b"},"t":{"0":1,"1":2},"x":{"0":3,"1":4},"y":{"1":6,"0":5}}"#,
        r#"{"id":["a","b"],"t":[1,2],"x":[3,4],"y":[5,6]}"#,
        r#"{"0":{"id":"a","t":1,"x":3,"y":5},"1":{"id":"b","t":2,"x":4,"y":6}}"#,
        r#"{"a":{"t":1,"x":3,"y":5},"b":{"t":2,"x":4,"y":6}}"#,
        r#"{"columns":["id","t","x","y"],"index":[0,1],"data":[["a",1,3,5],["b",2,4,6]]}"#,
        r#"{"schema":{"fields":[{"name":"id"}]},"data":[{"id":"a","t":1,"x":3,"y":5},{"id":"b","t":2,"x":4,"y":6}]}"#,
    ] {
        assert_eq!(read(table), "id,time,x,y\na,1,3,5\nb,2,4,6\n", "{table}");
    }
    let dated =
        r#"{"id":{"1709632800000":"a"},"lon":{"1709632800000":1},"lat":{"1709632800000":2}}"#;
    assert_eq!(rows(dated), "a,2024-03-05T10:00:00Z,1,2\n");
}
