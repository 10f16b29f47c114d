//! The memory that this process may use: the least of the machine's, its control group's and that of `ulimit`.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::LazyLock;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::error::{Error, Result};
use crate::units::show_bytes;

/// In bytes, and infinite where there is none or the system does not tell.
struct Limits {
    machine: f64,
    control_group: f64,
    /// Of `ulimit -v` or `-d`, which count what is reserved as well as what is used.
    address_space: f64,
}

static LIMITS: LazyLock<Limits> = LazyLock::new(|| {
    let own = |name: &str| read_to_string(Path::new("/proc/self").join(name)).unwrap_or_default();
    Limits {
        machine: machine_memory()[0],
        control_group: control_group_limit(&own("cgroup"), Path::new("/sys/fs/cgroup")),
        address_space: address_space_limit(&own("limits")),
    }
});

/// In all, and free now.
fn machine_memory() -> [f64; 2] {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    match system.total_memory() {
        0 => [f64::INFINITY; 2],
        total => [total as f64, system.available_memory() as f64],
    }
}

/// The tightest limit of the groups in `membership` and of all above them, in version 1 or 2 of the hierarchy.
fn control_group_limit(membership: &str, mount: &Path) -> f64 {
    let mut least = f64::INFINITY;
    for line in membership.lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => (mount.to_owned(), "memory.max", group),
            [_, controllers, group] if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        let texts = Path::new(group.trim_start_matches('/'))
            .ancestors()
            .filter_map(|group| read_to_string(root.join(group).join(file)).ok());
        least = texts.filter_map(|text| text.trim().parse().ok()).fold(least, f64::min);
    }
    least
}

fn address_space_limit(limits: &str) -> f64 {
    let soft_limit = |line: &str| {
        let values = line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"))?;
        values.split_whitespace().next()?.parse().ok()
    };
    limits.lines().filter_map(soft_limit).fold(f64::INFINITY, f64::min)
}

/// Whether asking for too much memory fails, rather than getting the process killed later.
pub(crate) fn is_allocation_limited() -> bool {
    LIMITS.address_space.is_finite()
}

/// The bytes that this process may fill, and what sets that.
fn allowance() -> (f64, &'static str) {
    let mut address_space = LIMITS.address_space;
    if is_allocation_limited() {
        // Code, stacks and each thread's heap are reserved long before they are filled.
        let reserved = status_bytes("VmSize").unwrap_or(0).saturating_sub(status_bytes("VmRSS").unwrap_or(0));
        address_space -= (reserved as f64).min(0.75 * address_space);
    }
    let others = [
        (LIMITS.control_group, "the control group of this job allows"),
        (address_space, "the `ulimit` of this process leaves"),
    ];
    others
        .into_iter()
        .fold((LIMITS.machine, "the machine has"), |least, next| if next.0 < least.0 { next } else { least })
}

/// The bytes that could be filled now.
pub(crate) fn free_memory() -> f64 {
    let held = status_bytes("VmRSS").unwrap_or(0) as f64;
    machine_memory()[1].min(allowance().0 - held).max(0.0)
}

/// Refuses a need that cannot be met. `what` has the need, as in "this model".
pub(crate) fn check_room(what: &str, bytes: f64) -> Result<()> {
    match allowance() {
        (allowed, limit) if bytes > allowed => {
            let (needed, allowed) = (show_bytes(bytes), show_bytes(allowed));
            Err(Error::input(format!("{what} needs {needed} of memory or more, and {limit} {allowed}")))
        }
        _ => Ok(()),
    }
}

/// The same, for a model.
pub(crate) fn check_memory(bytes: f64) -> Result<()> {
    check_room("this model", bytes)
        .map_err(|error| error.note("use a coarser mesh or half of a symmetric model, or ask for more memory"))
}

/// One value of Linux's status of this process.
pub(crate) fn process_status(name: &str) -> Option<String> {
    let status = read_to_string("/proc/self/status").ok()?;
    let values = status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':'))?;
    values.split_whitespace().next().map(str::to_owned)
}

fn status_bytes(name: &str) -> Option<u64> {
    process_status(name)?.parse::<u64>().ok().map(|kibibytes| 1024 * kibibytes)
}

/// The most that this process has held so far, where the system tells.
pub(crate) fn peak_memory() -> Option<u64> {
    status_bytes("VmHWM")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_has_the_tightest_limit_of_the_groups_above_it() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("slurm/memory.max", "8000\n"),
            ("slurm/job_7/memory.max", "500\n"),
            ("slurm/job_7/step_0/memory.max", "max\n"),
            ("slurm/job_8/memory.max", "100\n"),
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/user/memory.limit_in_bytes", "700\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        let limit = |membership| control_group_limit(membership, mount.path());
        assert_eq!(limit("0::/slurm/job_7/step_0\n"), 500.0);
        assert_eq!(limit("5:cpu:/slurm/job_8\n4:memory:/user/session\n0::/\n"), 700.0);
        assert_eq!(limit("0::/\n"), f64::INFINITY);
    }
}
