//! Other processes for the tests.

use std::env;
use std::io::{BufRead, BufReader, Lines};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

/// In a [`Process`], what it was started with.
pub fn role() -> Option<(String, PathBuf)> {
    env::var("SEST_ROLE").ok().zip(env::var_os("SEST_PATH").map(PathBuf::from))
}

/// This test binary again, running one ignored test. Dropping it is `kill -9`.
pub struct Process(Child, Lines<BufReader<ChildStdout>>);

impl Process {
    pub fn start(test: &str, role: &str, path: &Path) -> Process {
        let mut command = Command::new(env::current_exe().unwrap());
        command.args([test, "--exact", "--ignored", "--nocapture"]);
        command.env("SEST_ROLE", role).env("SEST_PATH", path);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        Process(child, lines)
    }

    pub fn kill(&mut self) {
        // Waiting would close its input, which its own children may still be reading.
        let input = self.0.stdin.take();
        self.0.kill().unwrap();
        self.0.wait().unwrap();
        self.0.stdin = input;
    }

    /// The numbers that it prints.
    pub fn reports(&mut self) -> impl Iterator<Item = u64> {
        self.1.by_ref().filter_map(|line| line.unwrap().rsplit_once("at ")?.1.parse().ok())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
