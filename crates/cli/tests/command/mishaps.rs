//! Interruptions, full disks, and files in the wrong place.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::Path;
use std::process::{Child, Command};
use std::thread;

use sest::{Clock, Database, Settings, Space};

use crate::support::*;

/// Sends SIGTERM, as SIGINT may start out ignored, as soon as `is_under_way`, and returns whether that ended it.
fn interrupt(mut child: Child, is_under_way: impl Fn(u32) -> bool) -> bool {
    while !is_under_way(child.id()) && child.try_wait().unwrap().is_none() {
        thread::yield_now();
    }
    Command::new("sh").arg("-c").arg(format!("kill -TERM {}", child.id())).output().unwrap();
    !child.wait().unwrap().success()
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_output_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("out.csv", "old");
    let endless = "generate fleet --objects 10000 --reports 100000 --output out.csv";
    let has_written = |id| {
        let open = fs::read_dir(format!("/proc/{id}/fd")).into_iter().flatten().flatten();
        open.filter_map(|file| file.path().metadata().ok()).any(|file| file.len() > 100_000)
    };
    assert!(interrupt(folder.command(endless).spawn().unwrap(), has_written));
    assert_eq!((folder.files(), folder.read("out.csv")), (vec!["out.csv".into()], b"old".into()));
}

#[test]
fn an_interrupted_copy_is_whole_or_gone() {
    let folder = Folder::new();
    folder.ok("generate fleet --objects 1000 --reports 200 --output fleet.csv");
    folder.ok("import db.sest fleet.csv");
    for command in ["backup", "salvage"] {
        let child = folder.command(&format!("{command} db.sest {command}")).spawn().unwrap();
        if interrupt(child, |_| folder.path(command).exists()) {
            assert!(folder.files().iter().all(|name| !name.starts_with(command)));
        } else {
            folder.ends(0, &format!("check {command}"), &["200,000 reports"]);
        }
    }
}

#[test]
fn an_output_keeps_its_mode_and_its_other_names() {
    let folder = Folder::with_tracks();
    let rows = folder.ok("export db.sest").into_bytes();
    for name in ["private.csv", "pointed.csv", "linked.csv"] {
        folder.write(name, "old");
    }
    fs::set_permissions(folder.path("private.csv"), Permissions::from_mode(0o600)).unwrap();
    symlink("pointed.csv", folder.path("pointer.csv")).unwrap();
    symlink("made.csv", folder.path("dangling.csv")).unwrap();
    fs::hard_link(folder.path("linked.csv"), folder.path("link.csv")).unwrap();
    for (name, changed) in
        [("private", "private"), ("pointer", "pointed"), ("dangling", "made"), ("link", "linked")]
    {
        folder.ok(&format!("export db.sest --output {name}.csv"));
        assert_eq!(folder.read(&format!("{changed}.csv")), rows);
    }
    folder.write("link.csv", "longer than the rows ".repeat(100));
    folder.ok("export db.sest --output link.csv");
    assert_eq!(folder.read("linked.csv"), rows);
    assert_eq!(folder.path("private.csv").metadata().unwrap().mode() & 0o777, 0o600);
    assert_eq!(folder.ok("export db.sest --output /dev/stdout").into_bytes(), rows);
}

#[test]
fn no_output_overwrites_any_database() {
    let folder = Folder::with_tracks();
    folder.ok("backup db.sest other");
    folder.ends(1, "view db.sest --output other", &["it is a database"]);
    folder.ends(1, "generate fleet --objects 1 --output other", &["it is a database"]);
    folder.ok("check other");
}

/// The files that a killed writer leaves, with its one commit in the log.
fn leave_unclosed(folder: &Folder, name: &str) {
    let live = Folder::new();
    let db = Database::create(live.path("db")).unwrap();
    let mut txn = db.begin_write().unwrap();
    let settings = Settings::new(Space::Planar, Clock::Ticks);
    txn.create_collection("main", settings).unwrap().insert("kept", 0, (1.0, 2.0)).unwrap();
    txn.commit().unwrap();
    folder.write(name, live.read("db"));
    folder.write(&sest::wal_path(Path::new(name)).to_string_lossy(), live.read("db-wal"));
}

#[test]
fn an_import_leaves_the_log_of_a_moved_database_alone() {
    let folder = Folder::new();
    folder.write("a.csv", TRACKS);
    leave_unclosed(&folder, "a.db");
    fs::rename(folder.path("a.db"), folder.path("old.db")).unwrap();
    folder.ends(1, "import a.db a.csv", &["a.db-wal is another database's"]);
    assert_eq!(folder.files(), ["a.csv", "a.db-wal", "old.db"]);
    fs::rename(folder.path("a.db-wal"), folder.path("old.db-wal")).unwrap();
    assert_eq!(folder.ok("interval old.db"), "id\nkept\n");
}

#[test]
fn an_import_that_is_committed_succeeds_though_the_file_cannot_grow() {
    let folder = Folder::new();
    folder.ok("generate fleet --objects 500 --reports 100 --output fleet.csv");
    folder.ok("import db.sest fleet.csv");
    folder.ok("compact db.sest");
    folder.write("a.csv", TRACKS);
    // Room for the log, and none for the database. A shell's blocks have 512 bytes.
    let limit = folder.read("db.sest").len() / 512;
    let script =
        format!("trap '' XFSZ; ulimit -f {limit}; exec \"$0\" import db.sest a.csv -c new");
    let mut import = Command::new("sh");
    import.args(["-c", &script, env!("CARGO_BIN_EXE_sest")]).current_dir(folder.path(""));
    let output = import.output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && said.contains("warning: all is committed"), "{said}");
    assert_eq!(folder.ok("interval db.sest -c new"), "id\n'-b\na\n");
}
