//! Rounds of kernels that go on until nothing changes.
//!
//! A readback costs far more than a launch with nothing to do. So many rounds are recorded ahead,
//! each of which ends at once if the one before it set no flag.

use std::cell::Cell;

use crate::Result;
use crate::runtime::device::{Buffer, Device, Queue};

/// The most rounds between two readbacks.
const MOST_AHEAD: usize = 64;

/// One round, to the function that records it.
#[derive(Clone, Copy)]
pub struct Round {
    /// Its number, from 0.
    pub number: usize,
    /// Its flag in [`Rounds::changed`].
    pub flag: usize,
}

/// The flags of the rounds, and how many rounds the last block took.
pub struct Rounds {
    pub changed: Buffer,
    expected: Cell<usize>,
}

impl Rounds {
    pub fn new(device: &dyn Device) -> Result<Self> {
        Ok(Self { changed: device.allocate(MOST_AHEAD)?, expected: 8.into() })
    }

    /// Records rounds until one changes nothing, and returns how many did change something. A sound
    /// device needs at most `most`.
    pub fn run<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        most: usize,
        mut record: impl FnMut(&mut Queue<'a>, Round) -> Result<()>,
    ) -> Result<usize> {
        let mut done = 0;
        while done <= most {
            let ahead = (self.expected.get() + 1).checked_sub(done).unwrap_or(done / 2);
            let mut flags = vec![0u32; ahead.clamp(2, MOST_AHEAD)];
            queue.fill(&self.changed, flags.len(), 0)?;
            (0..flags.len())
                .try_for_each(|flag| record(queue, Round { number: done + flag, flag }))?;
            queue.read(&self.changed, 0, &mut flags)?;
            done += flags.iter().take_while(|&&flag| flag != 0).count();
            if flags.contains(&0) {
                self.expected.set(done);
                return Ok(done);
            }
        }
        Err(queue.device().wrong("its distances never settle"))
    }
}
