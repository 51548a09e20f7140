//! Feeds and watchers, as processes.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::support::*;

const FEED: &str = "import db.sest - --commit-every 5ms --motion linear";

fn feed(folder: &Folder, arguments: &str) -> Child {
    folder.command(arguments).stdin(Stdio::piped()).spawn().unwrap()
}

fn send(child: &mut Child, text: impl AsRef<[u8]>) {
    child.stdin.as_mut().unwrap().write_all(text.as_ref()).unwrap();
}

/// It waits long, and only a fault makes it give up.
#[track_caller]
fn until(holds: impl Fn() -> bool) {
    assert!((0..6000).any(|_| holds() || (thread::sleep(Duration::from_millis(10)), false).1));
}

fn until_stored(folder: &Folder, rows: usize) {
    until(|| folder.run("export db.sest").out.lines().count() == rows + 1);
}

/// What it said.
fn terminate(mut child: Child) -> String {
    Command::new("sh").arg("-c").arg(format!("kill -TERM {}", child.id())).output().unwrap();
    let mut said = String::new();
    child.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    assert!(child.wait().unwrap().success(), "{said}");
    said
}

#[test]
fn a_silent_feed_has_committed_and_a_watcher_has_told() {
    let folder = Folder::new();
    let mut import = feed(&folder, FEED);
    send(&mut import, "id,t,x,y,name\r\na,0,0,0,Ann\r\n");
    until_stored(&folder, 1);
    let mut watch =
        folder.command("watch db.sest --bbox 4,-1,6,1 --from 0 --show name").spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "id,time,event,name");
    // Another writer has its turn.
    folder.write("b.csv", "id,t,x,y\nb,0,50,50\n");
    folder.ok("import db.sest b.csv");
    send(&mut import, b"a,\"3,0,0,\n\xff\x00\xfe\na,x,1,1,\na,10,10,0,Bo\na,20,5,1");
    assert_eq!([lines.next().unwrap(), lines.next().unwrap()], ["a,4,enter,Ann", "a,7,leave,Ann"]);
    let said = terminate(import);
    assert!(said.contains("Skipped 3 bad rows") && said.contains("line 5"), "{said}");
    assert_eq!(
        folder.ok("trajectory db.sest --id a"),
        "id,time,x,y,name\na,0,0,0,Ann\na,10,10,0,Bo\n"
    );
    terminate(watch);
}

#[test]
fn a_signal_commits_what_has_arrived() {
    let folder = Folder::new();
    let mut import = feed(&folder, "import db.sest - --commit-every 1d");
    send(&mut import, "id,t,x,y\na,0,0,0\n");
    until_stored(&folder, 1);
    send(&mut import, "a,1,1,1\n");
    assert!(terminate(import).contains("Stored 2 rows"));
    until_stored(&folder, 2);
}

#[test]
fn json_lines_may_be_joined_midway_change_their_order_and_gain_members() {
    let folder = Folder::new();
    let mut import = feed(&folder, FEED);
    send(&mut import, "3,\"y\":4}\n{\"id\":\"a\",\"t\":0,\"x\":1,\"y\":2,\"n\":1}\n");
    until_stored(&folder, 1);
    send(
        &mut import,
        "{\"junk\":1}\n[1,\n{\"p\":true,\"q\":\"Q\",\"y\":4,\"x\":3,\"t\":1,\"id\":\"a\"}\n",
    );
    until_stored(&folder, 2);
    send(&mut import, "{\"q\":\"R\",\"id\":\"a\",\"t\":2,\"x\":5,\"y\":6,\"n\":2}");
    assert!(import.wait_with_output().unwrap().status.success());
    let rows = "id,time,x,y,n,p,q\na,0,1,2,1,,\na,1,3,4,,true,Q\na,2,5,6,2,,R\n";
    assert_eq!(folder.ok("export db.sest"), rows);
}

#[test]
fn a_retention_expires_the_old_and_does_not_believe_one_wild_time() {
    let folder = Folder::new();
    let rows = String::from_iter((0..100).chain([9999, 100]).map(|tick| format!("a,{tick},0,0\n")));
    folder.write("a.csv", format!("id,t,x,y\n{rows}"));
    folder.ok("import db.sest a.csv --commit-every 1s --retain 2 --max-gap 5");
    assert_eq!(
        folder.ok("export db.sest"),
        "id,time,x,y\na,98,0,0\na,99,0,0\na,100,0,0\na,9999,0,0\n"
    );
}

#[test]
fn what_is_no_feed_is_refused_and_leaves_no_database() {
    let folder = Folder::new();
    folder.write("a.json", "[\n{\"id\":\"a\",\"t\":0,\"x\":1,\"y\":2}\n]\n");
    folder.write("a.gpx", "<gpx>\n</gpx>\n");
    folder.write("a.csv", "p,q,r\n1,2,3\n");
    folder.ends(1, "import db.sest a.gpx --commit-every 1s", &["a row on each line"]);
    folder.ends(1, "import db.sest a.csv --commit-every 1s", &["--x and --y"]);
    folder.ends(2, "import db.sest a.csv a.json --commit-every 1s", &["one input"]);
    folder.ends(2, "import db.sest a.csv --retain 1d", &["--commit-every"]);
    assert_eq!(folder.files().len(), 3);
}

#[test]
fn a_cursor_goes_on_and_is_not_taken_for_another_question() {
    let folder = Folder::with_tracks();
    folder.write("zones.geojson", zones(&[("yard", 4)]));
    let watch =
        "watch db.sest --zones zones.geojson --silent 12 --within 1.5 --from 0 --cursor c --once";
    let rows =
        "id,time,event,zone,other\n'-b,5,enter,yard,\na,10,enter,yard,\n'-b,17,silent,yard,\n";
    assert_eq!(folder.ok(watch), rows);
    folder.write("b.csv", "id,t,x,y\n-b,21,6,6\na,1,0,0\n");
    folder.ok("import db.sest b.csv");
    let more = folder
        .ends(0, &format!("{watch} --format jsonl"), &["1 report came after a newer one"])
        .out;
    assert_eq!(
        json(more.lines().next().unwrap()),
        json(r#"{"id":"-b","time":10,"event":"meet","zone":"yard","other":"a"}"#)
    );
    folder.ends(1, "watch db.sest --cursor c --once", &["another question"]);
    folder.ends(1, "watch db.sest --cursor db.sest --once", &["no watcher's cursor"]);
    folder.ok("check db.sest");
}

#[test]
fn killing_the_feed_and_the_watcher_loses_no_event() {
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(20));
    let rows: Vec<_> =
        (0..3000).map(|n| format!("{},{},{},0\n", n % 10, n / 10 * 7, rng.u8(..20))).collect();
    let watch = "watch db.sest --bbox 4,-1,12,1 --min-dwell 2 --from 0 --cursor c";
    folder.write("first.csv", format!("id,t,x,y\n{}", rows[0]));
    folder.ok("import db.sest first.csv --motion linear");
    let mut told = BTreeSet::new();
    for _ in 0..8 {
        // A feed is replayed from what is stored.
        let stored = folder.ok("export db.sest").lines().count() - 1;
        let (mut import, mut watcher) =
            (feed(&folder, FEED), folder.command(watch).spawn().unwrap());
        send(&mut import, "id,t,x,y\n");
        for part in rows[stored..].chunks(15).take(rng.usize(5..40)) {
            send(&mut import, part.concat());
            thread::sleep(Duration::from_millis(rng.u64(..20)));
        }
        [&mut import, &mut watcher].into_iter().for_each(|child| child.kill().unwrap());
        import.wait().unwrap();
        let output = watcher.wait_with_output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        told.extend(String::from_utf8(output.stdout).unwrap().lines().map(String::from));
    }
    // Then every object leaves, so that all is settled.
    let last = String::from_iter((0..10).map(|id| format!("{id},9999,99,0\n")));
    folder.write("all.csv", format!("id,t,x,y\n{}{last}", rows.concat()));
    folder.ok("import db.sest all.csv");
    told.extend(folder.ok(&format!("{watch} --once")).lines().map(String::from));
    let events = folder.ok("events db.sest --bbox 4,-1,12,1 --min-dwell 2");
    assert!(told.len() > 1000 && told.iter().eq(BTreeSet::from_iter(events.lines())));
}
