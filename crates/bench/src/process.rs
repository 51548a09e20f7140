//! Other processes: the `sest` command, and what a whole run of it costs.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::checkout::repository;
use crate::stopwatch::timed;
use crate::system;

/// Builds the `sest` command as a user would, and returns its path.
pub fn build_sest() -> Result<PathBuf> {
    eprintln!("Building the sest command");
    let target = repository().join("target");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(repository()).args(["build", "--release", "--package", "sest-cli"]);
    output(cargo.arg("--target-dir").arg(&target))?;
    Ok(target.join("release").join("sest").with_extension(env::consts::EXE_EXTENSION))
}

/// Runs a command to its end, and returns what it printed.
pub fn output(command: &mut Command) -> Result<String> {
    let name = Path::new(command.get_program()).display().to_string();
    let output = command.output().with_context(|| format!("cannot run {name}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{name} failed ({}): {}", output.status, complaint.trim());
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// The seconds and the count that a helper printed last.
pub fn two_numbers(text: &str) -> Result<(f64, u64)> {
    let numbers = || {
        let mut words = text.split_whitespace().rev();
        let count = words.next()?.parse().ok()?;
        Some((words.next()?.parse().ok()?, count))
    };
    numbers().with_context(|| format!("{text:?} is no measurement"))
}

/// Runs a command, and returns its peak memory in bytes, if the system tells, and its seconds.
///
/// A child inherits its parent's peak, so a small intermediate process starts it.
pub fn watched(command: &Command) -> Result<(Option<u64>, f64)> {
    let mut watcher = Command::new(env::current_exe()?);
    watcher.args(["watch", "--"]).arg(command.get_program()).args(command.get_args());
    let (seconds, peak) = two_numbers(&output(&mut watcher)?)?;
    Ok(((peak > 0).then_some(peak), seconds))
}

/// The intermediate process's side of [`watched`].
pub fn watch(program: &Path, arguments: &[OsString]) -> Result<()> {
    let (_, seconds) = timed(|| output(Command::new(program).args(arguments)))?;
    println!("{seconds} {}", system::peak_of_children().unwrap_or(0));
    Ok(())
}
