//! A device's own account of the memory that it has handed out.
//!
//! wgpu checks no budget on Metal, nor on a Vulkan driver that reports none. There an allocation
//! past the end of memory succeeds, and the machine pages or kills the process.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The bytes that may still be allocated.
pub struct Budget(Arc<AtomicU64>);

/// Bytes that return to their budget when this is dropped, on whichever thread.
pub struct Reservation {
    left: Arc<AtomicU64>,
    bytes: u64,
}

impl Budget {
    pub fn new(bytes: u64) -> Self {
        Self(Arc::new(bytes.into()))
    }

    /// Sets `bytes` aside, if so many are left.
    pub fn reserve(&self, bytes: u64) -> Option<Reservation> {
        self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes)).ok()?;
        Some(Reservation { left: Arc::clone(&self.0), bytes })
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.left.fetch_add(self.bytes, Relaxed);
    }
}
