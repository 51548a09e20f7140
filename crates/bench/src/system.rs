//! What the operating system tells about this process. Only Linux does.

use std::fs::File;
use std::io::Read;

use anyhow::Result;

/// How many read calls `work` makes on this thread.
pub fn read_calls(work: impl FnOnce() -> Result<()>) -> Result<Option<u64>> {
    let calls = || -> Option<u64> {
        let mut text = [0; 512];
        let length = File::open("/proc/thread-self/io").ok()?.read(&mut text).ok()?;
        field(str::from_utf8(&text[..length]).ok()?, "syscr")?.parse().ok()
    };
    let before = calls();
    work()?;
    // Asking is itself one call.
    Ok(calls().zip(before).map(|(after, before)| after - before - 1))
}

/// The value in the first line of the form `name: value`.
fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
}
