//! The memory of the machine, and of this process.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::error::{Error, Result};
use crate::units::show_bytes;

/// The bytes that this process may use in all, and those that are free now. Both heed a container's limit.
pub(crate) fn memory() -> Option<[f64; 2]> {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    let limit = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    (system.total_memory() > 0)
        .then(|| [system.total_memory(), system.available_memory()].map(|bytes| bytes.min(limit) as f64))
}

/// Refuses a need that the machine cannot meet.
pub(crate) fn check_memory(bytes: f64) -> Result<()> {
    /// Any machine has this much, and asking takes longer than a small run.
    const SURELY_THERE: f64 = 256e6;
    match (bytes > SURELY_THERE).then(memory).flatten() {
        Some([total, _]) if bytes > total => {
            let (needed, total) = (show_bytes(bytes), show_bytes(total));
            Err(Error::input(format!("this model needs {needed} of memory or more, and the machine has {total}"))
                .note("use a coarser mesh, or half of a symmetric model"))
        }
        _ => Ok(()),
    }
}

/// The most that this process has held so far, where the system tells.
pub(crate) fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    kibibytes.parse::<u64>().ok().map(|kibibytes| 1024 * kibibytes)
}
