//! The machine that is watched, and how its small files are read.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// Enough for the `/proc/cpuinfo` and the mount table of a very large machine.
const MAX_FILE_BYTES: u64 = 8 << 20;

/// What every source is given.
#[derive(Clone)]
pub struct System {
    /// The folder that holds `proc`, `sys` and `etc`.
    pub root: PathBuf,
    /// The time between updates.
    pub interval: Duration,
    /// The program that reads NVIDIA's cards.
    pub nvidia_smi: PathBuf,
    /// Set when the user operates the interface.
    pub is_touched: Arc<AtomicBool>,
}

impl System {
    /// With `nvidia-smi` from the `PATH`.
    pub fn new(root: impl Into<PathBuf>, interval: Duration) -> Self {
        Self {
            root: root.into(),
            interval,
            nvidia_smi: "nvidia-smi".into(),
            is_touched: Arc::default(),
        }
    }

    pub(crate) fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        self.root.join(path.as_ref().strip_prefix("/").unwrap_or(path.as_ref()))
    }

    pub(crate) fn read(&self, path: &str) -> Option<String> {
        read(self.path(path))
    }
}

/// A file's text without the white space and NULs at its ends, unless that leaves nothing.
pub fn read(path: impl AsRef<Path>) -> Option<String> {
    let mut bytes = Vec::with_capacity(4096);
    File::open(path).ok()?.take(MAX_FILE_BYTES).read_to_end(&mut bytes).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0');
    (!text.is_empty()).then(|| text.to_owned())
}

/// A file that holds one whole number, as those of `/sys` do.
pub fn number(path: impl AsRef<Path>) -> Option<f64> {
    Some(read(path)?.parse::<i64>().ok()? as f64)
}

/// The word at `index`, parsed.
pub fn word<T: FromStr>(text: &str, index: usize) -> Option<T> {
    text.split_whitespace().nth(index)?.parse().ok()
}

/// What follows `key` and `separator` on each line that begins so.
pub fn entries<'a>(text: &'a str, key: &'a str, separator: char) -> impl Iterator<Item = &'a str> {
    let value = move |line: &'a str| line.strip_prefix(key)?.trim_start().strip_prefix(separator);
    text.lines().filter_map(value).map(str::trim)
}

/// The names in a folder, with `temp2` before `temp10`.
pub fn names(folder: impl AsRef<Path>) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.filter_map(|it| it.file_name().into_string().ok()).collect();
    names.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    names
}

/// The entries of a folder that are named `prefix` and a number, in order.
pub fn numbered(folder: impl AsRef<Path>, prefix: &str) -> Vec<PathBuf> {
    let is_it = |name: &String| name.strip_prefix(prefix).is_some_and(is_number);
    names(&folder).into_iter().filter(is_it).map(|name| folder.as_ref().join(name)).collect()
}

pub fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the kernel has powered a device down. Asking does not wake it, as reading a sensor would.
pub fn is_asleep(device: &Path) -> bool {
    read(device.join("power/runtime_status")).is_some_and(|status| status.starts_with("suspend"))
}

/// The result of a search for devices, which is made again now and then since they come and go.
#[derive(Default)]
pub struct Found<T> {
    value: T,
    expiry: Duration,
}

impl<T> Found<T> {
    const LIFE: Duration = Duration::from_secs(30);

    pub fn get(&mut self, now: Duration, search: impl FnOnce() -> T) -> &T {
        if now >= self.expiry {
            self.value = search();
            self.expiry = now + Self::LIFE;
        }
        &self.value
    }
}
