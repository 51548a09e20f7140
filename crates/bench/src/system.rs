//! Measurements and controls that only Linux offers. Elsewhere the figures that need it are left out.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use anyhow::Result;

pub const CAN_EVICT: bool = cfg!(target_os = "linux");

/// Drops a file that is on the disk from the system's cache.
pub fn evict(path: &Path) -> Result<()> {
    let _file = File::open(path)?;
    #[cfg(target_os = "linux")]
    nix::fcntl::posix_fadvise(_file, 0, 0, nix::fcntl::PosixFadviseAdvice::POSIX_FADV_DONTNEED)?;
    Ok(())
}

/// The most bytes of memory that a child process has had.
pub fn peak_of_children() -> Option<u64> {
    #[cfg(target_os = "linux")]
    if let Ok(usage) = nix::sys::resource::getrusage(nix::sys::resource::UsageWho::RUSAGE_CHILDREN)
    {
        return Some(usage.max_rss() as u64 * 1024);
    }
    None
}

/// The bytes of memory that a running process has.
pub fn resident_bytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(field(&status, "VmRSS")?.strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}

/// The processor, its cores, the memory and the system, in words.
pub fn hardware() -> String {
    let value =
        |file: &str, name: &str| Some(field(&fs::read_to_string(file).ok()?, name)?.to_owned());
    let processor = value("/proc/cpuinfo", "model name").unwrap_or(std::env::consts::ARCH.into());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let memory = value("/proc/meminfo", "MemTotal")
        .and_then(|text| text.strip_suffix(" kB")?.parse::<f64>().ok())
        .map(|kibibytes| format!(", {:.0} GiB", kibibytes / f64::from(1 << 20)));
    format!(
        "{cores} cores of {processor}{}, {}",
        memory.unwrap_or_default(),
        std::env::consts::OS.replace("linux", "Linux")
    )
}

/// How many processes wanted a core, on average over the last minute.
pub fn load_average() -> Option<f64> {
    fs::read_to_string("/proc/loadavg").ok()?.split(' ').next()?.parse().ok()
}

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
