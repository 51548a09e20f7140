use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub const TRACKS: &str =
    "id,t,x,y,note\na,0,0,0,=x\na,10,5,5,\na,15,6,5,\na,20,9,9,\n-b,5,6,6,hi\n";

/// An empty folder to run commands in.
pub struct Folder(TempDir);

pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `a.csv` imported into `db.sest`.
    pub fn with_tracks() -> Self {
        let folder = Self::new();
        folder.write("a.csv", TRACKS);
        folder.ok("import db.sest a.csv");
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sest"));
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command.env("TZ", "Asia/Tokyo").env("TMPDIR", self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code(), out, err }
    }

    /// All that a command shows at a terminal of 80 columns.
    #[cfg(target_os = "linux")]
    pub fn at_terminal(&self, arguments: &str) -> String {
        let line = format!("stty cols 80 rows 24; '{}' {arguments}", env!("CARGO_BIN_EXE_sest"));
        let mut script = Command::new("script");
        script.args(["--quiet", "--return", "--command", &line, "/dev/null"]);
        let output = script.current_dir(self.path("")).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.ends(0, arguments, &[]).out
    }

    #[track_caller]
    pub fn ends(&self, status: i32, arguments: &str, saying: &[&str]) -> Outcome {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, Some(status), "sest {arguments}: {}", outcome.err);
        assert!(
            saying.iter().all(|words| outcome.err.contains(words)),
            "sest {arguments}: {}",
            outcome.err
        );
        outcome
    }
}

pub fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

/// GeoJSON of named boxes, each 10 wide around the x axis from a given `x` on.
pub fn zones(boxes: &[(&str, i32)]) -> String {
    use serde_json::json;
    let feature = |&(name, x): &(&str, i32)| {
        let ring = [[x, -10], [x + 10, -10], [x + 10, 10], [x, 10], [x, -10]];
        let geometry = json!({"type": "Polygon", "coordinates": [ring]});
        json!({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    };
    let features: Vec<_> = boxes.iter().map(feature).collect();
    json!({"type": "FeatureCollection", "features": features}).to_string()
}
