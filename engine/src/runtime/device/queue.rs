//! Records launches, and submits them in batches short enough for a watchdog.

use std::time::Instant;

use bytemuck::Pod;

use super::{Buffer, Device, Kernel, Launch};
use crate::Result;
use crate::runtime::context::{Throughput, WorkerContext};

/// How long one submission should run.
const SUBMISSION_SECONDS: f64 = 0.025;

/// The submissions after which the host waits: under two seconds' worth, so that time-outs mean
/// something, and a device that has been abandoned soon comes to rest.
const AHEAD: usize = 64;

/// The same while the device's speed is only a guess.
const AHEAD_UNMEASURED: usize = 4;

/// The most launches in one submission. Each takes descriptors, and a DirectX 12 device that runs
/// out of those is lost.
const LAUNCHES: usize = 1024;

/// What a launch costs when it has nothing to do, in bytes moved.
const LAUNCH_BYTES: u64 = 1 << 16;

/// One thread's launches on a device.
pub struct Queue<'a> {
    device: &'a dyn Device,
    context: &'a mut WorkerContext,
    recorded: Vec<Launch<'a>>,
    recorded_bytes: u64,
    /// When the first submission since the last wait was made, and the bytes of them all.
    running: Option<(Instant, u64)>,
    submissions: usize,
}

impl<'a> Queue<'a> {
    /// An empty queue. What is recorded runs only if a [`Self::read`] or [`Self::write`] follows.
    pub fn new(device: &'a dyn Device, context: &'a mut WorkerContext) -> Self {
        Self {
            device,
            context,
            recorded: Vec::new(),
            recorded_bytes: 0,
            running: None,
            submissions: 0,
        }
    }

    /// The device.
    pub fn device(&self) -> &'a dyn Device {
        self.device
    }

    /// Records a launch of `threads` that move about `bytes` together. No threads, no launch.
    pub fn launch(
        &mut self,
        kernel: &'static Kernel,
        threads: usize,
        bytes: usize,
        params: &[u32],
        buffers: &[&'a Buffer],
    ) -> Result<()> {
        if threads > 0 {
            self.count_bytes(bytes);
        }
        self.launch_at_most(kernel, threads, bytes, params, buffers)
    }

    /// Counts `bytes` that launches recorded by [`Self::launch_at_most`] have really moved.
    pub fn count_bytes(&mut self, bytes: usize) {
        self.context.counters.bytes += bytes as u64;
    }

    /// [`Self::launch`] for a kernel that may exit early. Its worst case, `bytes`, sizes the
    /// submission and is not counted.
    pub fn launch_at_most(
        &mut self,
        kernel: &'static Kernel,
        threads: usize,
        bytes: usize,
        params: &[u32],
        buffers: &[&'a Buffer],
    ) -> Result<()> {
        debug_assert_eq!(
            (params.len(), buffers.len()),
            (kernel.params.len(), kernel.buffers.len())
        );
        if threads == 0 {
            return Ok(());
        }
        let threads = u32::try_from(threads).expect("a launch has no more threads than words");
        let (params, list) = (params.to_vec(), buffers.to_vec());
        self.recorded.push(Launch { kernel, threads, params, buffers: list });
        self.recorded_bytes += bytes as u64 + LAUNCH_BYTES;
        self.context.counters.dispatches += 1;

        let budget = SUBMISSION_SECONDS * self.context.throughput.0;
        if self.recorded_bytes as f64 >= budget || self.recorded.len() == LAUNCHES {
            self.submit()?;
            let ahead =
                if self.context.throughput.is_measured() { AHEAD } else { AHEAD_UNMEASURED };
            let is_long =
                self.running.is_some_and(|(_, bytes)| bytes as f64 >= ahead as f64 * budget);
            if is_long || self.submissions >= ahead {
                self.read(buffers[0], 0, &mut [0u32])?;
            }
        }
        Ok(())
    }

    /// Records setting the first `words` of `buffer` to `value`.
    pub fn fill(&mut self, buffer: &'a Buffer, words: usize, value: u32) -> Result<()> {
        self.launch(&super::kernels::FILL, words, 4 * words, &[value], &[buffer])
    }

    /// Writes `values` from word `offset` on, after all that is recorded.
    pub fn write<T: Pod>(&mut self, buffer: &Buffer, offset: usize, values: &[T]) -> Result<()> {
        self.submit()?;
        Ok(self.device.upload(buffer, offset, bytemuck::cast_slice(values))?)
    }

    /// Runs all that is recorded, then fills `values` from word `offset` on.
    pub fn read<T: Pod>(&mut self, buffer: &Buffer, offset: usize, values: &mut [T]) -> Result<()> {
        self.submit()?;
        self.device.download(buffer, offset, bytemuck::cast_slice_mut(values))?;
        self.context.counters.readbacks += 1;
        self.context.counters.bytes_read_back += size_of_val(values) as u64;
        self.submissions = 0;
        if let Some((start, bytes)) = self.running.take() {
            // Launches that exit early look fast, so trust in speed grows slowly.
            let measured = bytes as f64 / start.elapsed().as_secs_f64().max(1e-6);
            let Throughput(throughput) = &mut self.context.throughput;
            *throughput = measured.clamp(*throughput / 8.0, *throughput * 4.0).clamp(1e8, 2e12);
        }
        Ok(())
    }

    fn submit(&mut self) -> Result<()> {
        self.context.stop.check()?;
        if !self.recorded.is_empty() {
            let (_, bytes) = self.running.get_or_insert_with(|| (Instant::now(), 0));
            *bytes += std::mem::take(&mut self.recorded_bytes);
            self.device.submit(&self.recorded)?;
            self.recorded.clear();
            self.submissions += 1;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::runtime::device::{DeviceError, Info};

    /// Notes the launches of each submission, and a 0 for each wait.
    #[derive(Default)]
    struct Counter(Mutex<Vec<usize>>);

    impl Device for Counter {
        fn info(&self) -> &Info {
            unreachable!("a queue does not ask")
        }

        fn allocate(&self, words: usize) -> Result<Buffer, DeviceError> {
            Ok(Buffer::new((), words))
        }

        fn upload(&self, _: &Buffer, _: usize, _: &[u32]) -> Result<(), DeviceError> {
            Ok(())
        }

        fn submit(&self, launches: &[Launch<'_>]) -> Result<(), DeviceError> {
            self.0.lock().unwrap().push(launches.len());
            Ok(())
        }

        fn download(&self, _: &Buffer, _: usize, _: &mut [u32]) -> Result<(), DeviceError> {
            self.submit(&[])
        }
    }

    #[test]
    fn a_fast_device_is_not_flooded_with_tiny_launches() {
        let (device, mut context) = (
            Counter::default(),
            WorkerContext { throughput: Throughput(1e12), ..WorkerContext::default() },
        );
        let buffer = device.allocate(1).unwrap();
        let mut queue = Queue::new(&device, &mut context);
        (0..(AHEAD + 1) * LAUNCHES).for_each(|_| queue.fill(&buffer, 1, 0).unwrap());
        assert_eq!(*device.0.lock().unwrap(), [&[LAUNCHES; AHEAD][..], &[0, LAUNCHES]].concat());
    }
}
