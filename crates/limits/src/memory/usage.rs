//! How much memory the process has taken, and how much the system lets it have.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use parking_lot::Mutex;
use rustix::process::{Resource, getrlimit};

use super::{OutOfMemory, PICTURES, RESERVED, allocator};
use crate::rate::RateCounter;

/// Giving memory back holds up every thread's allocations for a moment.
const RELEASES_PER_SECOND: u32 = 4;

static USAGE: OnceLock<Usage> = OnceLock::new();

/// What memory is wanted for.
#[derive(Clone, Copy)]
pub enum Need {
    /// A large frame or document, which is refused first.
    Large,
    /// What any client needs.
    Ordinary,
}

impl Need {
    /// How much of a limit may be in use. The rest is headroom for allocations that are not checked.
    fn part_of(self, limit: usize) -> usize {
        match self {
            Self::Large => limit / 4 * 3,
            Self::Ordinary => limit / 8 * 7,
        }
    }
}

/// In bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Amounts {
    address_space: usize,
    resident: usize,
}

struct Usage {
    /// `/proc/self/status`, held open so that it can be read when descriptors have run out.
    status: File,
    /// The limits that the system sets.
    limits: Amounts,
    /// The limit on resident memory that ctxd sets itself.
    own_limit: usize,
    releases: Mutex<RateCounter>,
}

/// The limit that ctxd sets itself, within those of the system.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    /// None.
    System,
    /// This many bytes in all.
    Total(usize),
    /// This many bytes or half of the machine's memory, whichever is less, and every
    /// [`PictureMemory`](super::PictureMemory) on top of that.
    ByMachine(usize),
}

impl Limit {
    /// Lowers `system`, the limits that are already in force, or gives a limit to add pictures to.
    fn apply(self, system: &mut Amounts, machine: Option<usize>) -> usize {
        match self {
            Self::System => usize::MAX,
            Self::Total(bytes) => {
                system.resident = system.resident.min(bytes);
                usize::MAX
            }
            Self::ByMachine(bytes) => bytes.min(machine.map_or(usize::MAX, |all| all / 2)),
        }
    }
}

/// The process's memory, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Report {
    /// What is resident, other than pages of files.
    pub used: usize,
    /// The least of the limits on that.
    pub total: usize,
}

/// `None` until [`enforce_limit`] has been called.
pub fn report() -> Option<Report> {
    let usage = USAGE.get()?;
    let total = usage.own_limit.saturating_add(PICTURES.load(Relaxed)).min(usage.limits.resident);
    Some(Report { used: usage.used()?.resident, total })
}

/// Keeps the process within `limit`, and within its `ulimit -v`, its control group and the machine.
/// Only the first call has an effect.
pub fn enforce_limit(limit: Limit) {
    let Ok(status) = File::open("/proc/self/status") else { return };
    let read = |path: &Path| fs::read_to_string(path).ok();
    let address_space = getrlimit(Resource::As).current.and_then(|bytes| bytes.try_into().ok());
    let mut limits = Amounts {
        address_space: address_space.unwrap_or(usize::MAX),
        resident: system_limits(read).into_iter().min().unwrap_or(usize::MAX),
    };
    let own_limit = limit.apply(&mut limits, machine_memory(read));
    let _ = USAGE.set(Usage {
        status,
        limits,
        own_limit,
        releases: RateCounter::new(Instant::now()).into(),
    });
}

/// Checks that `bytes` more of resident memory, and `reserved` more of address space, would fit.
pub fn check(need: Need, bytes: usize, reserved: usize) -> Result<(), OutOfMemory> {
    let Some(usage) = USAGE.get() else { return Ok(()) };
    let bytes = bytes.saturating_add(RESERVED.load(Relaxed));
    let wanted = Amounts { address_space: bytes.saturating_add(reserved), resident: bytes };
    let fits = || {
        let own = need.part_of(usage.own_limit).saturating_add(PICTURES.load(Relaxed));
        usage.used().is_none_or(|used| {
            used.resident.saturating_add(bytes) <= own && fits(need, used, wanted, usage.limits)
        })
    };
    let release = || {
        let is_due = usage.releases.lock().count(Instant::now()) <= RELEASES_PER_SECOND;
        if is_due {
            allocator::release();
        }
        is_due
    };
    if fits() || (release() && fits()) { Ok(()) } else { Err(OutOfMemory) }
}

fn fits(need: Need, used: Amounts, wanted: Amounts, limits: Amounts) -> bool {
    used.address_space.saturating_add(wanted.address_space) <= need.part_of(limits.address_space)
        && used.resident.saturating_add(wanted.resident) <= need.part_of(limits.resident)
}

impl Usage {
    fn used(&self) -> Option<Amounts> {
        let mut status = [0; 4096];
        let length = self.status.read_at(&mut status, 0).ok()?;
        parse_usage(&String::from_utf8_lossy(&status[..length]))
    }
}

/// Pages of files, such as fonts, do not count as resident: the system can drop them.
fn parse_usage(status: &str) -> Option<Amounts> {
    Some(Amounts { address_space: bytes(status, "VmSize:")?, resident: bytes(status, "RssAnon:")? })
}

/// From a line such as `VmSize:  120 kB`.
fn bytes(table: &str, name: &str) -> Option<usize> {
    field(table, name)?.strip_suffix(" kB")?.parse::<usize>().ok()?.checked_mul(1024)
}

fn field<'a>(table: &'a str, name: &str) -> Option<&'a str> {
    table.lines().find_map(|line| line.strip_prefix(name)).map(str::trim)
}

fn machine_memory(read: impl Fn(&Path) -> Option<String>) -> Option<usize> {
    bytes(&read("/proc/meminfo".as_ref())?, "MemTotal:")
}

/// The machine's memory, and the limit of each control group around the process.
fn system_limits(read: impl Fn(&Path) -> Option<String>) -> Vec<usize> {
    let machine = machine_memory(&read);
    let groups = read("/proc/self/cgroup".as_ref()).unwrap_or_default();
    let group = Path::new(field(&groups, "0::/").unwrap_or_default());
    let limit_of = |group: &Path| {
        read(&Path::new("/sys/fs/cgroup").join(group).join("memory.max"))?.trim().parse().ok()
    };
    group.ancestors().filter_map(limit_of).chain(machine).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_is_half_of_a_small_machine_and_a_given_total_covers_everything() {
        let limits = |limit: Limit, machine: usize| {
            let mut system = Amounts { address_space: usize::MAX, resident: machine };
            (limit.apply(&mut system, Some(machine)), system.resident)
        };
        assert_eq!(limits(Limit::ByMachine(1024), 512), (256, 512));
        assert_eq!(limits(Limit::ByMachine(1024), 8192), (1024, 8192));
        assert_eq!(limits(Limit::Total(400), 512), (usize::MAX, 400));
        assert_eq!(limits(Limit::Total(600), 512), (usize::MAX, 512));
    }

    #[test]
    fn the_limits_are_the_machines_and_those_of_all_groups_around() {
        let read = |path: &Path| {
            let text = match path.to_str()? {
                "/proc/meminfo" => "MemTotal:        500 kB\nMemFree:  7 kB\n",
                "/proc/self/cgroup" => "1:name=old:/\n0::/system.slice/ctxd.service\n",
                "/sys/fs/cgroup/system.slice/ctxd.service/memory.max" => "max\n",
                "/sys/fs/cgroup/system.slice/memory.max" => "2000\n",
                "/sys/fs/cgroup/memory.max" => "3000\n",
                _ => return None,
            };
            Some(text.to_owned())
        };
        assert_eq!(system_limits(read), [2000, 3000, 512_000]);
        assert!(system_limits(|_| None).is_empty());
    }

    #[test]
    fn what_a_client_needs_has_room_after_large_things_have_none() {
        let used = parse_usage("VmSize:\t 700 kB\nVmRSS:\t 500 kB\nRssAnon:\t 400 kB\n").unwrap();
        assert_eq!(used, Amounts { address_space: 700 << 10, resident: 400 << 10 });
        let both = |kb: usize| Amounts { address_space: kb << 10, resident: kb << 10 };
        for limits in [both(1024), Amounts { address_space: usize::MAX, resident: 640 << 10 }] {
            assert!(fits(Need::Large, used, both(60), limits));
            assert!(!fits(Need::Large, used, both(100), limits));
            assert!(fits(Need::Ordinary, used, both(100), limits));
            assert!(!fits(Need::Ordinary, used, both(200), limits));
        }
    }
}
