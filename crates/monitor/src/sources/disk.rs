//! The room on file systems, counted as `df` counts it, and the traffic of drives.

use std::collections::HashSet;
use std::time::Duration;

use super::{Kind, Sample, Selectors, index, numbers, percent, quantity, text};
use crate::counter::Traffic;
use crate::system::{System, is_number, number, word};
use crate::value::Unit;

pub static SPACE: Kind = Kind {
    prefix: "disk",
    fields: &["percent", "used", "free", "total", "name"],
    selectors: Selectors::Apart {
        is_valid: |selector| is_number(selector) || selector.starts_with('/'),
        list: |system| numbers(disks(mounts(system)).len()),
    },
    period: Duration::from_secs(10),
    may_block: true,
    open: |system, selector| Box::new(move |_, sample| _ = space(&system, &selector, sample)),
};

pub static TRAFFIC: Kind = Kind {
    prefix: "io",
    fields: &["read", "write"],
    selectors: Selectors::Together(|_| true),
    period: Duration::ZERO,
    may_block: false,
    open: |system, _| {
        let mut drives = Traffic::default();
        Box::new(move |now, sample| traffic(&system, &mut drives, now, sample))
    },
};

/// Those that hold the user's files without a block device.
const OTHER_STORES: [&str; 9] =
    ["zfs", "nfs", "nfs4", "cifs", "smb3", "ceph", "virtiofs", "fuse.sshfs", "fuse.mergerfs"];
/// Those that are always full.
const IMAGES: [&str; 4] = ["squashfs", "erofs", "iso9660", "udf"];
/// `/proc/diskstats` counts in these, whatever the drive's own sectors are.
const SECTOR_BYTES: u64 = 512;

struct Mount {
    path: String,
    /// The same for all mounts of one file system.
    device: String,
    is_disk: bool,
}

/// One line of `/proc/self/mountinfo`. systemd's cover over a folder that a service may not see, and
/// an automount that a look would set off, have no device.
fn mount(line: &str) -> Option<Mount> {
    let (mounted, file_system) = line.split_once(" - ")?;
    let [_, _, device, inner, path] = *mounted.split(' ').take(5).collect::<Vec<_>>() else {
        return None;
    };
    let mut file_system = file_system.split(' ');
    let (kind, source) = (file_system.next()?, file_system.next()?);
    let is_stand_in = kind == "autofs" || inner.starts_with("/systemd/inaccessible");
    let is_stored =
        source.starts_with("/dev/") && !IMAGES.contains(&kind) || OTHER_STORES.contains(&kind);
    let escapes = [("\\040", " "), ("\\011", "\t"), ("\\012", "\n"), ("\\134", "\\")];
    let path = escapes.iter().fold(path.to_owned(), |path, (from, to)| path.replace(from, to));
    let device = if is_stand_in { "" } else { device }.to_owned();
    Some(Mount { is_disk: path == "/" || is_stored && !path.starts_with("/boot"), path, device })
}

/// The mounts that can be looked at. A later one covers an earlier one at the same path.
fn mounts(system: &System) -> Vec<Mount> {
    let table = system.read("/proc/self/mountinfo").unwrap_or_default();
    let mut paths = HashSet::new();
    let on_top = table.lines().rev().filter_map(mount).filter(|it| paths.insert(it.path.clone()));
    on_top.filter(|mount| !mount.device.is_empty()).collect()
}

/// Each file system once, by its shortest path, in the order of those paths.
fn disks(mut mounts: Vec<Mount>) -> Vec<String> {
    mounts.sort_by_key(|mount| mount.path.len());
    let mut devices = HashSet::new();
    mounts.retain(|mount| mount.is_disk && devices.insert(mount.device.clone()));
    let mut paths: Vec<_> = mounts.into_iter().map(|mount| mount.path).collect();
    paths.sort();
    paths
}

fn space(system: &System, selector: &str, sample: &mut Sample) -> Option<()> {
    let mounts = mounts(system);
    // A folder with nothing mounted on it would give the figures of the disk beneath.
    let path = match selector.starts_with('/') {
        true => {
            mounts
                .into_iter()
                .find(|it| it.path.trim_end_matches('/') == selector.trim_end_matches('/'))?
                .path
        }
        false => disks(mounts).into_iter().nth(index(selector)?)?,
    };
    let space = rustix::fs::statvfs(system.path(&path)).ok().filter(|space| space.f_blocks > 0)?;
    let bytes = |blocks: u64| blocks as f64 * space.f_frsize as f64;
    let used = bytes(space.f_blocks.saturating_sub(space.f_bfree));
    let free = bytes(space.f_bavail);
    // The blocks that are kept for root count as neither, and a started percent counts as used.
    sample.put("percent", percent((100.0 * used / (used + free)).ceil(), 100.0));
    sample.put("used", quantity(used, Unit::Bytes));
    sample.put("free", quantity(free, Unit::Bytes));
    sample.put("total", quantity(bytes(space.f_blocks), Unit::Bytes));
    sample.put("name", text(Some(path)));
    Some(())
}

fn traffic(system: &System, drives: &mut Traffic, now: Duration, sample: &mut Sample) {
    let stats = system.read("/proc/diskstats").unwrap_or_default();
    let counts = stats.lines().filter_map(|line| {
        let name = line
            .split_whitespace()
            .nth(2)
            .filter(|name| !name.starts_with("loop") && !name.starts_with("ram"))?;
        let sectors: [u64; 2] = [word(line, 5)?, word(line, 9)?];
        Some((name, sectors.map(|sectors| sectors.wrapping_mul(SECTOR_BYTES))))
    });
    // A partition, a RAID or LVM has no `device`. A path to a multipath NVMe drive is `hidden`.
    drives.update(counts, now, |name| {
        let folder = system.path("/sys/block").join(name.replace('/', "!"));
        folder.join("device").exists() && number(folder.join("hidden")) != Some(1.0)
    });
    for (direction, field) in TRAFFIC.fields.iter().enumerate() {
        sample.put(field, quantity(drives.total(direction, |_| false), Unit::BytesPerSecond));
        for (name, rate) in drives.rates(direction) {
            sample.put_for(name, field, quantity(rate, Unit::BytesPerSecond));
        }
    }
}
