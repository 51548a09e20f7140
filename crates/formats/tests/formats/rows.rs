use sest_formats::{Format, limits};

use crate::support::*;

#[test]
fn the_ways_of_saving_a_table_give_one_result() {
    let wanted = "id,time,x,y,note\na,1,1.5,-2,Tromsø\nb,2,3,4,\n";
    for file in [
        "\u{feff}id,t,x,y,note\r\na,1,1.5,-2,Tromsø\r\nb,2,3,4,\r\n",
        "id,t,x,y,note\ra,1,1.5,-2,Tromsø\rb,2,3,4,",
        "ID , T, X, Y, note\n a, 1, 1.5, -2, \"Tromsø\"\n\n  \n,,,,\nb, 2.0, 3e0, 4, \n",
        "\"id\",\"t\",\"x\",\"y\",\"note\"\n\"a\",\"1\",\"1.5\",\"-2\",\"Tromsø\"\n\"b\",\"2\",\"3\",\"4\",\"\"\n",
        "sep=;\nFleet, May\n\nDate;2024\nid;t;x;y;note;\na;1;1,5;−2;Tromsø;\nb;2;3;4;;\n",
        "# id, time and x, y of each\n# id\tt\tx\ty\tnote\na\t1\t1.5\t-2\tTromsø\nb\t2\t3\t4\t\n",
        "id|t|x|y|note\na|1|1.5|-2|Tromsø\nid|t|x|y|note\nb|2|3|4|\n",
    ] {
        assert_eq!(read(file), wanted, "{file}");
    }
    let utf16: Vec<u8> =
        format!("\u{feff}{wanted}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(&utf16), wanted);
    assert_eq!(read(&utf16[2..]), wanted);
    let legacy = b"id,t,x,y,note\na,1,1.5,-2,Troms\xf8\nb,2,3,4,\n";
    assert_eq!(read(legacy), wanted);
    assert_noted(legacy, "windows-1252");
}

#[test]
fn the_first_letter_past_ascii_settles_the_encoding_however_late() {
    let rows: String = (0..40_000).map(|tick| format!("a,{tick},1,1\n")).collect();
    let file = |last: &[u8]| [b"id,t,x,y\n", rows.as_bytes(), last].concat();
    assert!(read(file(b"K\xe4fer,1,1,1\n")).contains("Käfer"));
    assert!(read(file("Käfer,1,1,1\n".as_bytes())).contains("Käfer"));
    assert_refused(file(b"K\xc3\xa4fer,1,1,1\nK\xe4fer,1,1,1\n"), &["line 40003", "--encoding"]);

    let cyrillic = b"id,t,x,y\n\xc2\xee\xeb\xe3\xe0,1,1,1\n";
    assert_refused(cyrillic, &["line 2", "--encoding"]);
    let named = read_with(cyrillic, options(|o| o.encoding = Some("windows-1251".into())));
    assert!(named.contains("Волга"));
}

#[test]
fn decimal_commas_hold_for_attributes_too() {
    assert_eq!(
        read("id;t;lon;lat;speed;load;version\na;1;13,405;52,520;3,5;1.234;2.5\n"),
        "id,time,lon,lat,speed,load,version\na,1,13.405,52.52,3.5,1.234,2.5\n"
    );
    let store = Store::new();
    store.import("id;t;x;y;speed;load\na;1;1,5;2;3,5;1.234\n", options(|_| {})).unwrap();
    assert!(store.export(Format::JsonLines).contains(r#""speed":3.5,"load":"1.234""#));
}

#[test]
fn thousands_are_read_where_they_cannot_be_decimals() {
    for x in ["-1,234.5", "-1.234,5", "-1\u{a0}234,50", "-1'234.5"] {
        assert_eq!(read(format!("id;t;x;y\na;1;{x};2\n")), "id,time,x,y\na,1,-1234.5,2\n");
    }
    assert_refused("id;t;x;y\na;1.000;1,5;2\n", &["1.000", "thousands"]);
    for x in ["1,23.5", "12 34", "1.234,5,6"] {
        assert_refused(format!("id;t;x;y\na;1;{x};2\n"), &[x]);
    }
}

#[test]
fn a_column_of_geometries_is_a_position() {
    for point in [
        "POINT(13.5 52.25)",
        "Point Z (13.5 52.25 30)",
        "SRID=4326;POINT (13.5  52.25)",
        "0101000020E61000000000000000002B400000000000204A40",
    ] {
        let file = format!("id,t,place\na,1,{point}\na,2,POINT EMPTY\na,3,\n");
        assert_eq!(read(file), "id,time,lon,lat\na,1,13.5,52.25\n", "{point}");
    }
    assert_noted("id,t,wkt\na,1,POINT(1 2)\n", "--space planar");
    assert_eq!(read("id,t,wkt\na,1,POINT(500 2)\n"), "id,time,x,y\na,1,500,2\n");
    assert_eq!(read("id,t,wkt\na,1,SRID=3857;POINT(1 2)\n"), "id,time,x,y\na,1,1,2\n");
    assert_eq!(
        read("id,t,wkt\na,1,\"POLYGON((1 2,5 3,2 7,1 2))\"\n"),
        "id,time,xmin,ymin,xmax,ymax\na,1,1,2,5,7\n"
    );
    assert_refused("id,t,geom\na,1,PIONT(1 2)\n", &["line 2", "PIONT"]);
    assert_refused("id,t,a,b\na,1,POINT(1 2),POINT(3 4)\n", &["--geometry"]);
    assert_refused("id,t,wkt\na,1,POINT(1 2)\na,2,\"LINESTRING(1 2,3 4)\"\n", &["line 3"]);
}

#[test]
fn degrees_may_name_their_hemisphere() {
    assert_eq!(read("id,t,lon,lat\na,1,13.4W,\"52,5° N\"\n"), "id,time,lon,lat\na,1,-13.4,52.5\n");
    assert_refused("id,t,lon,lat\na,1,52.5N,13.4W\n", &["52.5N"]);
    assert_refused("id,t,lon,lat\na,1,-13.4W,1\n", &["-13.4W"]);
}

#[test]
fn a_bad_row_is_named_by_the_line_that_an_editor_shows() {
    for end in ["\n", "\r\n", "\r"] {
        let file =
            "title\n\nid,t,x,y,note\na,1,1,1,\"two\nlines\"\n\na,2,inf,1,\n".replace('\n', end);
        assert_refused(file, &["a.csv, line 7, column \"x\": \"inf\"", "--skip-bad-rows"]);
    }
}

#[test]
fn rows_that_could_be_misread_are_refused() {
    for (row, words) in [
        ("b,2,1", "3 cells"),
        ("b,2,1,5,2", "5 cells"),
        ("b,2,inf,1", "finite"),
        ("b,2,\"1,234\",1", "thousands"),
        (",2,1,1", "not an id"),
        ("b,,1,1", "whole number"),
        ("b,2,1,\"1\nc,3,1,1", "not closed"),
        ("b,2,\x1b[31m,1", "\\u{1b}"),
    ] {
        assert_refused(format!("id,t,x,y\na,1,1,1\n{row}\n"), &["line 3", words]);
    }
    assert_refused("id;t;x;y\na;1;1.234;1\na;2;12,5;1\n", &["line 2", "point"]);
    assert_refused("id,t,x,y\na,1,1.5,1\nb,2,2,1\nTotal,3,3.5,2\n", &["line 4", "sum"]);
    assert!(read("id,t,x,y\na,1,1.5,1\nb,2,2,1\nTotal,3,9,2\n").contains("Total,3,9,2"));
    assert_refused("id,t,lon,lat\na,1,37.77,-122.42\n", &["latitude", "swapped"]);
    assert_refused(
        "id,t,xmin,ymin,xmax,ymax\na,1,0,0,1,1\na,2,5,0,1,1\na,x,0,0,1,1\n",
        &["line 3"],
    );
    assert_refused("id,t,x,y,removed\na,1,1,1,2020\n", &["--removed none"]);
}

#[test]
fn skipped_rows_are_counted_by_cause() {
    let long = "x".repeat(sest::limits::ATTRIBUTE_BYTES);
    let file = format!(
        "id,t,lon,lat,note\na,1,181,91,\na,2,,,\na,3,N/A,null,\na,4,1,2,{long}\na,5,x,2,\na,6,1,2,\na,6,3,4,\n"
    );
    let store = Store::new();
    let summary = store.import(file, options(|o| o.skip_bad_rows = true)).unwrap();
    let file = &summary.files[0];
    assert_eq!((file.rows, file.without_position, file.bad_rows), (7, 3, 2));
    assert_eq!(file.first_bad_rows.iter().map(|row| row.line).collect::<Vec<_>>(), [5, 6]);
    assert_eq!((summary.added, summary.replaced), (1, 1));
    assert_eq!(store.export(Format::Csv), "id,time,lon,lat,note\na,6,3,4,\n");
}

#[test]
fn what_is_no_table_of_reports_is_named() {
    assert_refused("", &["empty"]);
    assert_refused("id,t,x,y\n", &["no rows"]);
    assert_refused("id,t,x,y\na,1,,\n", &["no row with a position"]);
    assert_refused(b"BZh91AY&SY", &["bzip2 -dc"]);
    assert_refused("<?xml version=\"1.0\"?><svg/>", &["svg", "GPX"]);
    assert_refused(b"\x7fELF\x02\0\0", &["not a text file"]);
}

#[test]
fn limits_are_stated() {
    assert_refused(
        format!("id,t,x,y\n{}", "a".repeat(limits::LINE_BYTES + 1)),
        &["line 2", "16 MiB"],
    );
    assert_refused(
        format!("id,t,x,y\n{}\n", ",".repeat(limits::CELLS)),
        &["line 2", "16384 cells"],
    );
    assert_refused(format!("id,t,x,y\n{},1,1,1\n", "a".repeat(256)), &["255 bytes"]);
}

#[test]
fn mangled_files_are_read_or_refused() {
    let sample = "# id,Date,Time,lon,lat,note\n'-a,13/06/2018,1:00 PM,1.5E,2,\"x, \"\"y\"\"\"\nb,1 Jun 2018,10:00:00.5+02:00,3,4,ø\n";
    let mut rng = fastrand::Rng::with_seed(3);
    let store = Store::new();
    let mut refused = 0;
    for _ in 0..1_000 {
        let mut file = sample.as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..file.len());
            let piece = rng
                .choice(["", "\"", ",", "\r", "9", "99999999999", "é", "-", "e", "#", " "])
                .unwrap();
            file.splice(at..at + rng.usize(..2), piece.bytes());
        }
        if let Err(message) =
            store.import(file, options(|o| o.keep = sest_formats::Keep::Only(vec![])))
        {
            // A panic of the reading thread would not name the file.
            assert!(message.starts_with("a.csv"), "{message}");
            refused += 1;
        }
    }
    assert!((100..950).contains(&refused), "{refused}");
}
