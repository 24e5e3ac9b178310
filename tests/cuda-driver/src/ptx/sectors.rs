//! Counts the traffic to global memory as NVIDIA's profiler counts its *sectors*.
//!
//! A load, store or atomic of a warp is one request, and costs each distinct aligned 32 bytes that
//! its active lanes touch. No cache is modelled: a sector that two requests touch counts twice.

/// The bytes in a sector. No aligned access spans two.
pub const SECTOR_BYTES: u64 = 32;

#[derive(Default)]
pub struct Sectors {
    /// The distinct sectors of the request at hand, and the greatest of them.
    request: Vec<u64>,
    greatest: u64,
    total: u64,
}

impl Sectors {
    /// Adds one lane's access to the request at hand.
    #[inline(always)]
    pub fn touch(&mut self, address: u64) {
        // Lanes mostly go up through memory, and then need no search.
        let sector = address / SECTOR_BYTES;
        if sector > self.greatest || sector < self.greatest && !self.request.contains(&sector) {
            self.request.push(sector);
            self.greatest = self.greatest.max(sector);
        }
    }

    #[inline(always)]
    pub fn end_request(&mut self) {
        self.total += self.request.len() as u64;
        self.request.clear();
        // No allocation lies in sector 0.
        self.greatest = 0;
    }

    /// The sectors of all requests so far.
    pub fn total(&self) -> u64 {
        self.total
    }
}
