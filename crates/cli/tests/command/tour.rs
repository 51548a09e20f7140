use crate::support::*;

#[test]
fn the_commands_that_the_demo_shows_give_the_answers_that_it_shows() {
    let folder = Folder::new();
    let tour = folder.ok("demo 'my tour.sest'");
    assert_eq!(folder.files(), ["my tour.html", "my tour.sest"]);
    let mut commands = 0;
    for step in tour.split("  $ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap();
        let words = shlex::split(command).unwrap();
        assert_eq!(words[0], env!("CARGO_BIN_EXE_sest"));
        let arguments = shlex::try_join(words[1..].iter().map(String::as_str)).unwrap();
        let rows = folder.ok(&arguments).lines().count().saturating_sub(1);
        if shown.contains(" in all") {
            assert!(
                rows > 3 && shown.contains(&format!(" {rows} rows in all")),
                "{rows} rows for {step}"
            );
        }
        commands += 1;
    }
    assert_eq!(commands, 8);
    assert!(folder.ok("demo 'my tour.sest'").contains("earlier tour"));
}

#[test]
fn the_demo_leaves_other_data_alone() {
    let folder = Folder::with_tracks();
    let before = folder.read("db.sest");
    folder.ends(1, "demo db.sest", &["other data"]);
    assert_eq!(folder.read("db.sest"), before);
    folder.write("demo.html", "mine");
    assert!(folder.ok("demo").contains("leaves it alone"));
    assert_eq!(folder.read("demo.html"), b"mine");
}
