//! How fast memory is, which bounds what the searches can do.

use std::time::Instant;

use rayon::prelude::*;

use crate::Result;
use crate::runtime::device::kernels::BITS_COUNT;
use crate::runtime::device::{Device, Queue};
use crate::runtime::job::WorkerContext;
use crate::util::memory::Pages;
use crate::util::random::Random;
use crate::util::simd::{Isa, SimdLevel, Vec512, dispatch, prefetch};

/// How long a measurement runs: for a report, and to tell a fast device from a slow one.
pub const SECONDS: f64 = 0.1;
/// See [`SECONDS`].
pub const BRIEFLY: f64 = 0.01;

/// The bytes per second at which `device` counts the bits of a buffer larger than its caches,
/// measured over at least `least_seconds`.
pub fn of_device(device: &dyn Device, least_seconds: f64) -> Result<f64> {
    let info = device.info();
    let wanted = if info.software { 1 << 16 } else { 1 << 26 };
    let len = info.buffer_words.min(wanted).min(info.memory as usize / 8) / 2;
    let (words, counts) = (device.allocate(2 * len)?, device.holding(&[0u64])?);
    let mut context = WorkerContext::default();
    let mut queue = Queue::new(device, &mut context);
    queue.fill(&words, 2 * len, 1)?;
    let mut passes = 1;
    loop {
        let start = Instant::now();
        for _ in 0..passes {
            queue.launch(
                &BITS_COUNT,
                len.div_ceil(16),
                8 * len,
                &[len as u32, 0],
                &[&words, &counts],
            )?;
        }
        queue.read(&counts, 0, &mut [0u64])?;
        let seconds = start.elapsed().as_secs_f64();
        if seconds >= least_seconds && passes > 1 {
            return Ok((8 * len * passes) as f64 / seconds);
        }
        passes *= 2;
    }
}

/// The same for all threads together, on an array larger than most caches.
pub fn of_threads() -> Result<f64> {
    const BYTES: usize = 64 << 20;
    let (simd, lines) =
        (SimdLevel::chosen()?, Pages::filled(BYTES / size_of::<Vec512>(), Vec512([1; 8]))?);
    let start = Instant::now();
    lines.par_chunks(1 << 12).for_each(|lines| {
        std::hint::black_box(dispatch!(simd, isa => count_bits(isa, lines)));
    });
    Ok(BYTES as f64 / start.elapsed().as_secs_f64())
}

#[inline(always)]
fn count_bits(isa: impl Isa, lines: &[Vec512]) -> Vec512 {
    let mut ones = Vec512::ZERO;
    for &line in lines {
        ones = isa.add64(ones, isa.ones(line));
    }
    ones
}

/// The bytes per second at which all threads read cache lines at random, each from its own array of
/// `bytes`. That is the limit of the bit matrix on the CPU.
pub fn at_random(bytes: usize) -> Result<f64> {
    let simd = SimdLevel::chosen()?;
    let rates = rayon::broadcast(|thread| {
        let lines = Pages::filled(bytes / size_of::<Vec512>(), Vec512([1; 8]))?;
        let mut random = Random::new(0, thread.index() as u64);
        let picks: Vec<u32> =
            (0..4 * lines.len()).map(|_| random.index(lines.len()) as u32).collect();
        let (start, mut passes) = (Instant::now(), 0);
        while start.elapsed().as_secs_f64() < SECONDS {
            std::hint::black_box(dispatch!(simd, isa => gather(isa, &lines, &picks)));
            passes += 1;
        }
        Ok((passes * picks.len() * size_of::<Vec512>()) as f64 / start.elapsed().as_secs_f64())
    });
    rates.into_iter().sum()
}

#[inline(always)]
fn gather(isa: impl Isa, lines: &[Vec512], picks: &[u32]) -> Vec512 {
    let mut all = Vec512::ZERO;
    for (&now, &soon) in picks.iter().zip(&picks[160..]) {
        prefetch(lines, soon as usize);
        all = isa.or(all, lines[now as usize]);
    }
    all
}
