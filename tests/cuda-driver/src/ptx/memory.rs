//! Memory that knows its bounds, which of its bytes have been written, and who has used them.
//!
//! Allocations lie 2^40 bytes apart, so no 32-bit index can stray from one into another, and
//! addresses are never reused. Shared and local memory lie below the first.

use super::Result;
use super::race::{Access, Clock, Now, Shadow};
use super::sectors::Sectors;

pub const SHARED: u64 = 1 << 24;
pub const LOCAL: u64 = 2 << 24;
const SPACING: u32 = 40;

/// One allocation, one block's shared memory, or one thread's local memory.
#[derive(Default)]
pub struct Region {
    len: usize,
    /// Little-endian. An aligned access never spans two cells.
    cells: Vec<u64>,
    /// For each cell, a bit for each byte that has been written.
    written: Vec<u8>,
    shadow: Shadow,
}

impl Region {
    fn new(len: usize) -> Self {
        let cells = len.div_ceil(8);
        Self { len, cells: vec![0; cells], written: vec![0; cells], shadow: Shadow::default() }
    }

    /// Makes it `len` bytes long, and unwritten.
    pub fn reset(&mut self, len: usize) {
        if len == self.len { self.written.fill(0) } else { *self = Self::new(len) }
    }

    /// The cell of an access of 1, 2, 4 or 8 bytes, and its bytes within the cell.
    #[inline(always)]
    fn locate(&self, offset: usize, bytes: usize) -> Result<(usize, u8)> {
        if offset + bytes > self.len {
            Err(self.fault("out-of-bounds access", offset, bytes))
        } else if offset & (bytes - 1) != 0 {
            Err(self.fault("misaligned access", offset, bytes))
        } else {
            Ok((offset / 8, u8::MAX >> (8 - bytes) << (offset % 8)))
        }
    }

    #[cold]
    fn fault(&self, what: &str, offset: usize, bytes: usize) -> String {
        format!("{what}: {bytes} bytes at byte {offset} of {}", self.len)
    }

    /// Notes an access by `thread`, and fails if it races with an earlier one.
    #[inline(always)]
    fn record(
        &mut self,
        access: Access,
        (offset, bytes): (usize, usize),
        thread: u64,
        now: Now<'_>,
    ) -> Result {
        if offset + bytes > self.len {
            return Err(self.fault("out-of-bounds access", offset, bytes));
        }
        for word in 0..bytes.div_ceil(4) {
            self.shadow.record(access, (offset / 4 + word, self.len.div_ceil(4)), thread, now)?;
        }
        Ok(())
    }

    /// The value at `offset`, with whatever follows it in the bits above.
    #[inline(always)]
    pub fn load(&self, offset: usize, bytes: usize) -> Result<u64> {
        let (cell, mask) = self.locate(offset, bytes)?;
        if self.written[cell] & mask != mask {
            return Err(self.fault("read of uninitialised memory", offset, bytes));
        }
        Ok(self.cells[cell] >> (offset % 8 * 8))
    }

    #[inline(always)]
    pub fn store(&mut self, offset: usize, bytes: usize, value: u64) -> Result {
        let (cell, mask) = self.locate(offset, bytes)?;
        let shift = offset % 8 * 8;
        let bits = u64::MAX >> (64 - 8 * bytes) << shift;
        self.cells[cell] = self.cells[cell] & !bits | value << shift & bits;
        self.written[cell] |= mask;
        Ok(())
    }
}

/// The memory of a context.
#[derive(Default)]
pub struct Memory {
    global: Vec<Option<Region>>,
    used: usize,
    /// That of the block that is running.
    pub(super) shared: Region,
    pub(super) clock: Clock,
    pub(super) sectors: Sectors,
}

impl Memory {
    /// The bytes that are allocated.
    pub fn used(&self) -> usize {
        self.used
    }

    /// The address of `bytes` new, uninitialised bytes.
    pub fn allocate(&mut self, bytes: usize) -> u64 {
        self.used += bytes;
        self.global.push(Some(Region::new(bytes)));
        (self.global.len() as u64) << SPACING
    }

    /// Frees the allocation that starts at `address`.
    pub fn free(&mut self, address: u64) -> Result {
        let (&mut Region { len, .. }, 0) = self.global(address)? else {
            return Err(format!("{address:#x} is not the start of an allocation"));
        };
        self.used -= len;
        self.global[(address >> SPACING) as usize - 1] = None;
        Ok(())
    }

    /// Copies whole 32-bit words from the host.
    pub fn upload(&mut self, address: u64, bytes: &[u8]) -> Result {
        let (region, start) = self.global(address)?;
        let (words, []) = bytes.as_chunks() else { return Err("an upload of half a word".into()) };
        let store = |(index, word): (usize, &[u8; 4])| {
            region.store(start + 4 * index, 4, u32::from_le_bytes(*word).into())
        };
        words.iter().enumerate().try_for_each(store).map_err(|why| format!("upload: {why}"))
    }

    /// Copies whole 32-bit words to the host.
    pub fn download(&mut self, address: u64, bytes: &mut [u8]) -> Result {
        let (region, start) = self.global(address)?;
        let (words, []) = bytes.as_chunks_mut() else {
            return Err("a download of half a word".into());
        };
        let load = |(index, word): (usize, &mut [u8; 4])| {
            region.load(start + 4 * index, 4).map(|value| *word = (value as u32).to_le_bytes())
        };
        words.iter_mut().enumerate().try_for_each(load).map_err(|why| format!("download: {why}"))
    }

    /// The allocation that `address` falls in, and the offset there.
    fn global(&mut self, address: u64) -> Result<(&mut Region, usize)> {
        find(&mut self.global, address)
    }

    /// The region and the offset for an access by `thread` to `bytes` of global memory. It counts
    /// toward the request at hand, and must not race.
    #[inline(always)]
    pub(super) fn access_global(
        &mut self,
        access: Access,
        (address, bytes): (u64, usize),
        thread: u64,
    ) -> Result<(&mut Region, usize)> {
        let (region, offset) = find(&mut self.global, address)?;
        self.sectors.touch(address);
        let outcome = region.record(access, (offset, bytes), thread, self.clock.global());
        outcome.map_err(|why| located(&why, "global", address))?;
        Ok((region, offset))
    }

    /// The same for shared memory, which has no sectors.
    #[inline(always)]
    pub(super) fn access_shared(
        &mut self,
        access: Access,
        (address, bytes): (u64, usize),
        thread: u64,
    ) -> Result<(&mut Region, usize)> {
        let offset = (address - SHARED) as usize;
        let outcome = self.shared.record(access, (offset, bytes), thread, self.clock.shared());
        outcome.map_err(|why| located(&why, "shared", offset as u64))?;
        Ok((&mut self.shared, offset))
    }
}

#[inline(always)]
fn find(allocations: &mut [Option<Region>], address: u64) -> Result<(&mut Region, usize)> {
    match allocations.get_mut(((address >> SPACING) as usize).wrapping_sub(1)) {
        Some(Some(region)) => Ok((region, (address % (1 << SPACING)) as usize)),
        _ => Err(stray(address)),
    }
}

#[cold]
fn located(why: &str, space: &str, address: u64) -> String {
    format!("{why}, at {space} address {address:#x}")
}

#[cold]
fn stray(address: u64) -> String {
    format!("out-of-bounds access: {address:#x} is in no live allocation")
}
