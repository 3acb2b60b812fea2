//! The clock, the thread and the recorder, on 64-bit Unix.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::parent_id;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs, io, process};

const CLOCK_MONOTONIC: i32 = if cfg!(target_os = "macos") { 6 } else { 1 };
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

extern "C" {
    fn clock_gettime(clock: i32, time: *mut [i64; 2]) -> i32;
    fn geteuid() -> u32;
}

/// Nanoseconds on the clock of dictionaries. `Instant` uses it too, but does not show its value.
pub fn now() -> u64 {
    let mut time = [0; 2];
    // SAFETY: a timespec is two 64-bit integers.
    unsafe { clock_gettime(CLOCK_MONOTONIC, &mut time) };
    let [seconds, nanoseconds] = time;
    (seconds * 1_000_000_000 + nanoseconds) as u64
}

pub fn thread_id() -> Option<i64> {
    fs::read_link("/proc/thread-self").ok()?.file_name()?.to_str()?.parse().ok()
}

/// A recorder that attaches to a process makes it a private folder, and keeps touching a file there while it lives.
fn attached_folder(pid: u32) -> Option<PathBuf> {
    let folder = PathBuf::from(format!("/tmp/tailorprof-{pid}"));
    let status = fs::symlink_metadata(&folder).ok()?;
    let beat = fs::symlink_metadata(folder.join("alive.tmp")).ok()?.modified().ok()?;
    // SAFETY: it takes nothing and cannot fail.
    let is_private = status.is_dir() && status.uid() == unsafe { geteuid() } && status.mode() & 0o77 == 0;
    (is_private && beat.elapsed().unwrap_or_default() < LONGEST_SILENCE).then_some(folder)
}

pub fn recorder_folder() -> Option<PathBuf> {
    let given = || env::var_os("TAILORPROF_DICTIONARIES").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    attached_folder(process::id()).or_else(|| attached_folder(parent_id())).or_else(given)
}

pub fn replace_file(path: &Path, text: &str) -> io::Result<()> {
    let mut temporary = path.as_os_str().to_owned();
    temporary.push(format!(".{}.tmp", process::id()));
    fs::write(&temporary, text).and_then(|()| fs::rename(&temporary, path)).inspect_err(|_| {
        let _ = fs::remove_file(&temporary);
    })
}
