//! What the command says to someone who has slipped.

use std::process::Command;

use crate::support::*;

#[test]
fn a_misspelt_name_gets_the_one_that_is_close() {
    let folder = Folder::with_tracks();
    folder.ends(1, "import new.sest a.csv --keep ntoe", &["Did you mean \"note\"?"]);
    folder.ends(1, "latest db.sest --collection mian", &["Did you mean \"main\"?"]);
    folder.ends(2, "interval db.sest --bbx 0,0,1,1", &["--bbox"]);
    folder.ends(2, "intervl db.sest", &["interval"]);
    assert!(!folder.ends(1, "latest db.sest --collection ships", &[]).err.contains("mean"));
}

#[test]
#[cfg(target_os = "linux")]
fn an_empty_answer_on_a_terminal_says_how_the_question_misses_the_data() {
    let folder = Folder::new();
    folder.write("a.csv", "id,time,lon,lat\na,2024-05-01,12.5,55.6\na,2024-05-02,12.7,55.8\n");
    folder.ok("import db.sest a.csv");
    let says = |flags| {
        let shown = folder.at_terminal(&format!("interval db.sest {flags}"));
        ["spans 12.", "swapped", "runs from 2024-05-01"].map(|words| shown.contains(words))
    };
    assert_eq!(says("--bbox 55,12,56,13"), [true, true, false]);
    assert_eq!(says("--circle 55.6,12.5,1km"), [true, true, false]);
    assert_eq!(says("--bbox 170,55,-170,56 --to 2023-01-01"), [true, false, true]);
    assert_eq!(says("--bbox 12.6,55.6,12.61,55.61"), [false; 3]);
    assert_eq!(says("--from 2030-01-01"), [false; 3], "its last report still holds");
    assert_eq!(folder.run("interval db.sest --bbox 55,12,56,13").err, "");
    folder.ends(2, "interval db.sest --bbox 37,-123,38,-122", &["swapped"]);
}

#[test]
fn bash_completes_commands_and_flags() {
    let folder = Folder::new();
    folder.write("sest.bash", folder.ok("completions bash"));
    let complete = |words: &str| {
        let ask =
            "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _sest sest ${COMP_WORDS[-1]} ${COMP_WORDS[-2]}";
        let line = format!(". sest.bash; COMP_WORDS=({words}); {ask}; echo ${{COMPREPLY[@]}}");
        let output = Command::new("bash").args(["-c", &line]).current_dir(folder.path("")).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert_eq!(complete("sest traj"), "trajectory\n");
    assert_eq!(complete("sest visits db --min"), "--min-dwell\n");
}
