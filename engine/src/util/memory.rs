//! How much memory there is, and large zeroed arrays on huge pages.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::{Error, Result};

/// The bytes that this process can still allocate: the least of what the machine, its control
/// group and its address-space limit leave.
pub fn available() -> u64 {
    let Ok(mut system) = sysinfo::System::new() else {
        return address_space_left().unwrap_or(u64::MAX);
    };
    system.refresh_memory();
    let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    // A group's file cache counts as used, but the kernel gives it up on demand.
    let limits = sysinfo::get_current_pid().ok().and_then(|pid| {
        let (me, facts) =
            (sysinfo::ProcessesToUpdate::Some(&[pid]), sysinfo::ProcessRefreshKind::nothing());
        let _ = system.refresh_processes_specifics(me, false, facts);
        system.process(pid)?.cgroup_limits()
    });
    let group = limits
        .or_else(|| system.cgroup_limits())
        .map(|group| group.total_memory.saturating_sub(group.rss));
    [machine, group, address_space_left()].into_iter().flatten().min().unwrap_or(u64::MAX)
}

/// What `ulimit -v` leaves, where `/proc` tells.
pub fn address_space_left() -> Option<u64> {
    let first_number = |file: &str, key: &str| -> Option<u64> {
        let text = std::fs::read_to_string(file).ok()?;
        text.lines()
            .find_map(|line| line.strip_prefix(key))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    static LIMIT: OnceLock<Option<u64>> = OnceLock::new();
    let limit = (*LIMIT.get_or_init(|| first_number("/proc/self/limits", "Max address space")))?;
    Some(limit.saturating_sub(first_number("/proc/self/status", "VmSize:")? * 1024))
}

/// Rejects work that needs more memory than is [`available`], before any of it is allocated.
pub fn require(needed: u64, what: impl fmt::Display) -> Result<()> {
    // Asking the system costs more than a small allocation does.
    if needed < 1 << 24 || needed <= available() { Ok(()) } else { Err(exhausted(needed, what)) }
}

/// Refuses to go on where `ulimit -v` leaves less than `needed` for small allocations, which cannot
/// fail gracefully. Without such a limit it costs nothing.
pub(crate) fn require_headroom(needed: u64, what: impl fmt::Display) -> Result<()> {
    match address_space_left() {
        Some(left) if left < needed => Err(exhausted(needed, what)),
        _ => Ok(()),
    }
}

/// Rejects work that needs more than `budget`, its share of the `--memory` option.
pub fn require_within(budget: u64, needed: u64, what: impl fmt::Display) -> Result<()> {
    if needed <= budget {
        return Ok(());
    }
    Err(Error::Memory { what: what.to_string(), needed, available: budget, cure: "raise --memory" })
}

pub(crate) fn exhausted(needed: u64, what: impl fmt::Display) -> Error {
    let cure = "free some memory, or use a larger machine";
    Error::Memory { what: what.to_string(), needed, available: available(), cure }
}

/// A zeroed array, aligned to a page, and on huge pages where it is large and the system has them.
///
/// Searches read their state at random. On small pages most of those reads also miss the TLB.
pub struct Pages<T> {
    map: MmapMut,
    start: usize,
    len: usize,
    element: PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    /// Maps `len` zeroed elements.
    pub fn zeroed(len: usize) -> Result<Self> {
        const HUGE_PAGE: usize = 2 << 20;
        let bytes = len.saturating_mul(size_of::<T>());
        let align = if bytes >= HUGE_PAGE / 2 { HUGE_PAGE } else { 1 };
        let padded = bytes.max(1).div_ceil(align).saturating_add(1).saturating_mul(align);
        let map = MmapMut::map_anon(padded).map_err(|_| exhausted(bytes as u64, "the search"))?;
        #[cfg(target_os = "linux")]
        if align == HUGE_PAGE {
            // Only advice: a kernel without huge pages refuses it, and the memory works the same.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        let start = map.as_ptr().align_offset(align);
        Ok(Self { map, start, len, element: PhantomData })
    }

    /// Maps `len` copies of `value`.
    pub fn filled(len: usize, value: T) -> Result<Self> {
        let mut pages = Self::zeroed(len)?;
        pages.fill(value);
        Ok(pages)
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[self.start..][..self.len * size_of::<T>()])
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.start..][..self.len * size_of::<T>()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_array_is_an_error() {
        assert!(matches!(Pages::<u64>::zeroed(usize::MAX / 2), Err(Error::Memory { .. })));
        assert!(Pages::<u64>::zeroed(0).unwrap().is_empty());
    }
}
