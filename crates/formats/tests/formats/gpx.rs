use crate::support::*;

fn gpx(body: &str) -> String {
    format!("<gpx version=\"1.1\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n{body}</gpx>")
}

fn track(name: &str, inside: &str) -> String {
    let point = format!("<trkpt lat='2' lon='1'><time>2024-05-01T10:00:00Z</time>{inside}</trkpt>");
    format!("<trk><name>{name}</name><trkseg>{point}</trkseg></trk>")
}

#[test]
fn track_points_are_the_reports_of_one_object() {
    let file = gpx(r#"<metadata><name>no</name><time>2020-01-01T00:00:00Z</time></metadata>
        <wpt lat="9" lon="9"><time>2020-01-01T00:00:00Z</time></wpt>
        <rte><rtept lat="9" lon="9"><time>2020-01-02T00:00:00Z</time></rtept></rte>
        <trk><name>R&amp;R <![CDATA[<1>]]>&#33;</name><link><text>no</text></link><trkseg/><trkseg>
          <trkpt lat="9" lon="9"/>
          <trkpt lon=" 13.40 " lat="52.5"><ele>30.50</ele><time>
            2024-05-01T12:00:00+02:00</time><!-- c --><name>007</name><link href="x"><text>no</text></link>
            <extensions><g:TrackPointExtension><g:hr>120</g:hr><g:time>9</g:time></g:TrackPointExtension></extensions>
          </trkpt></trkseg></trk>"#);
    assert_eq!(
        read(&file),
        "id,time,lon,lat,track,elevation,name,hr,extensions.time\na,2024-05-01T10:00:00Z,13.4,52.5,R&R <1>!,30.5,007,120,9\n"
    );
    assert_eq!(summary(&file).files[0].without_time, 1);
    assert_noted(&file, "waypoints and routes");
}

#[test]
fn version_1_0_in_the_encoding_that_it_declares() {
    let body = gpx(&track("\u{1}", "<speed>1.50</speed>")).replace("1.1", "1.0");
    let file = format!("<?xml version='1.0' encoding='ISO-8859-2'?>{body}");
    let file: Vec<_> = file.bytes().map(|c| if c == 1 { 0xa3 } else { c }).collect();
    assert_eq!(read(file), "id,time,lon,lat,track,speed\na,2024-05-01T10:00:00Z,1,2,Ł,1.5\n");
}

#[test]
fn tracks_may_be_objects() {
    let file = gpx(&(track("b", "") + &track("c", "")));
    assert_noted(&file, "--id track");
    let apart = read_with(&file, options(|o| o.id = Some("track".into())));
    assert_eq!(apart, "id,time,lon,lat\nb,2024-05-01T10:00:00Z,1,2\nc,2024-05-01T10:00:00Z,1,2\n");
}

#[test]
fn entities_are_never_expanded() {
    let doctype =
        r#"<!DOCTYPE gpx [<!ENTITY a "aa"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "Cargo.toml">]>"#;
    assert!(read(format!("{doctype}{}", gpx(&track("&b;&c;", "")))).ends_with(",&b;&c;\n"));
}

#[test]
fn what_cannot_be_read_is_named() {
    let good = gpx(&track("b", ""));
    assert_refused(gpx("<wpt lat='1' lon='1'/>"), &["no track points", "waypoints"]);
    assert_refused(gpx("<trk><trkseg><trkpt lat='1' lon='1'/></trkseg></trk>"), &["with a time"]);
    assert_refused(good.replace("</gpx>", ""), &["cut short"]);
    assert_refused(good.replace("</trkseg>", ""), &["not valid XML in line 2"]);
    assert_refused(good.replace("lat='2' ", ""), &["line 2", "lat"]);
    assert_refused(good.replace("05-01", "13-45"), &["line 2", "2024-13-45"]);
    assert_refused(gpx(&"<a>".repeat(100)), &["limit of 64"]);
    assert_refused(gpx(&track(&"a".repeat(17 << 20), "")), &["16 MiB"]);
}
