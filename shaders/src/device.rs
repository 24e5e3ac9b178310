//! The Device seam on wgpu.
//!
//! wgpu reports trouble in four ways: to an error scope of the calling thread, to a callback when
//! the device is lost, by a wait that never ends, and by a panic. [`WgpuDevice::guarded`] turns all
//! of them into a [`DeviceError`].

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::time::Duration;

use farness_engine::runtime::device::kernels::GROUP;
use farness_engine::runtime::device::{Buffer, Device, DeviceError, Info, Kernel, Launch};
use wgpu::BufferUsages as Usage;

use crate::source::{self, STAMP};

/// Transfers go in pieces of this many words.
const PIECE: usize = 4 << 20;

/// The words from one launch's parameters to the next: the default alignment of a uniform.
const PARAMS_STRIDE: usize = 64;

/// The workgroups in one row of a dispatch.
pub const ROW: u32 = 256;

/// What a large allocation must leave free, in words, for transfers and parameters.
const HEADROOM: usize = 4 * PIECE;

const REFUSED: &str = "the queue refused a submission";

pub struct WgpuDevice {
    device: wgpu::Device,
    queue: wgpu::Queue,
    info: Info,
    timeout: Duration,
    pipelines: Mutex<HashMap<&'static str, wgpu::ComputePipeline>>,
    /// The submissions that have ended, as the device counts them.
    stamp: Buffer,
    /// The submissions that have been made. Its lock orders them with the reads of `stamp`.
    submissions: Mutex<u32>,
    /// The first thing that went wrong for good.
    fault: Arc<OnceLock<String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn buffer(device: &wgpu::Device, words: usize, usage: Usage) -> wgpu::Buffer {
    let size = 4 * words as u64;
    device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

fn storage(device: &wgpu::Device, words: usize) -> Buffer {
    let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
    Buffer::new(buffer(device, words.next_multiple_of(2), usage), words)
}

impl WgpuDevice {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, info: Info, timeout: Duration) -> Self {
        let fault = Arc::new(OnceLock::new());
        let (lost, stray) = (Arc::clone(&fault), Arc::clone(&fault));
        device.set_device_lost_callback(move |_, cause| {
            lost.get_or_init(|| format!("the device was lost ({cause})"));
        });
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            stray.get_or_init(|| error.to_string());
        }));
        let (stamp, pipelines, submissions) =
            (storage(&device, 1), Mutex::default(), Mutex::new(0));
        Self { device, queue, info, timeout, pipelines, stamp, submissions, fault }
    }

    /// Runs `work`, which needs `bytes` of new memory, and reports what went wrong in `call`.
    fn guarded<T>(
        &self,
        call: &str,
        bytes: usize,
        work: impl FnOnce() -> Result<T, String>,
    ) -> Result<T, DeviceError> {
        let failed = |cause: &str| {
            let cause = cause.split_whitespace().collect::<Vec<_>>().join(" ");
            DeviceError::fault(&self.info, format_args!("{call} failed: {cause}"))
        };
        if let Some(cause) = self.fault.get() {
            return Err(failed(cause));
        }
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let outcome = catch_unwind(AssertUnwindSafe(work));
        if pollster::block_on(scope.pop()).is_some() && self.fault.get().is_none() {
            return Err(DeviceError::out_of_memory(&self.info, bytes as u64));
        }
        match (outcome.unwrap_or_else(|_| Err("the driver gave up".into())), self.fault.get()) {
            (Ok(value), None) => Ok(value),
            (_, Some(cause)) => Err(failed(cause)),
            (Err(cause), None) => Err(failed(self.fault.get_or_init(|| cause))),
        }
    }

    fn pipeline(&self, kernel: &'static Kernel) -> Result<wgpu::ComputePipeline, String> {
        let mut pipelines = lock(&self.pipelines);
        if let Some(pipeline) = pipelines.get(kernel.name) {
            return Ok(pipeline.clone());
        }
        let text = source::module(kernel).ok_or_else(|| format!("{} has no WGSL", kernel.name))?;
        let (label, source) = (Some(kernel.name), wgpu::ShaderSource::Wgsl(text.into()));
        // Loop bounding adds a 64-bit counter to every loop. Test builds keep it.
        let force_loop_bounding = cfg!(debug_assertions);
        let checks = wgpu::ShaderRuntimeChecks { force_loop_bounding, ..Default::default() };
        #[allow(unsafe_code)]
        // SAFETY: every loop in our kernels counts up to a bound. All other checks stay on.
        let module = unsafe {
            self.device.create_shader_module_trusted(
                wgpu::ShaderModuleDescriptor { label, source },
                checks,
            )
        };
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: None,
            module: &module,
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: None,
        });
        pipelines.insert(kernel.name, pipeline.clone());
        Ok(pipeline)
    }

    /// Submits what `encoder` holds, then `launches`, then the stamp.
    fn run(
        &self,
        mut encoder: wgpu::CommandEncoder,
        launches: &[Launch<'_>],
    ) -> Result<wgpu::SubmissionIndex, String> {
        let stamp =
            Launch { kernel: &STAMP, threads: 1, params: vec![], buffers: vec![&self.stamp] };
        self.encode(&mut encoder, &launches.iter().chain([&stamp]).collect::<Vec<_>>())?;
        let (commands, mut submissions) = (encoder.finish(), lock(&self.submissions));
        let submission = self.queue.submit([commands]).ok_or(REFUSED)?;
        *submissions = submissions.wrapping_add(1);
        Ok(submission)
    }

    fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    fn encode(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        launches: &[&Launch<'_>],
    ) -> Result<(), String> {
        let mut words = vec![0; PARAMS_STRIDE * launches.len()];
        for (slot, launch) in words.chunks_mut(PARAMS_STRIDE).zip(launches) {
            slot[0] = launch.threads;
            slot[1..=launch.params.len()].copy_from_slice(&launch.params);
        }
        let params = buffer(&self.device, words.len(), Usage::UNIFORM | Usage::COPY_DST);
        self.queue.write_buffer(&params, 0, bytemuck::cast_slice(&words));

        let mut pass = encoder.begin_compute_pass(&Default::default());
        for (index, launch) in launches.iter().enumerate() {
            let (offset, size) = ((4 * PARAMS_STRIDE * index) as u64, wgpu::BufferSize::new(64));
            let uniform = wgpu::BufferBinding { buffer: &params, offset, size };
            let arrays = launch.buffers.iter().map(|array| array.handle::<wgpu::Buffer>());
            let bindings =
                [uniform].into_iter().chain(arrays.map(wgpu::Buffer::as_entire_buffer_binding));
            let entry = |(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: wgpu::BindingResource::Buffer(buffer),
            };
            let entries: Vec<_> = (0..).zip(bindings).map(entry).collect();
            let pipeline = self.pipeline(launch.kernel)?;
            let layout = &pipeline.get_bind_group_layout(0);
            let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &self.device.create_bind_group(&descriptor), &[]);
            let groups = launch.threads.div_ceil(GROUP);
            pass.dispatch_workgroups(groups.min(ROW), groups.div_ceil(ROW), 1);
        }
        Ok(())
    }

    fn wait(&self, submission: wgpu::SubmissionIndex) -> Result<(), String> {
        let wait = wgpu::PollType::Wait {
            submission_index: Some(submission),
            timeout: Some(self.timeout),
        };
        self.device.poll(wait).map(drop).map_err(|cause| match cause {
            wgpu::PollError::Timeout => format!(
                "no answer in {:?}; reset the card, or raise FARNESS_GPU_TIMEOUT",
                self.timeout
            ),
            cause => cause.to_string(),
        })
    }

    /// Staging memory of our own may be refused with no harm. If that of `write_buffer` is, the
    /// device is lost; and on Metal only the stamp shows whether a copy ran.
    fn write(&self, to: &wgpu::Buffer, offset: usize, words: &[u32]) -> Result<(), String> {
        let size = size_of_val(words) as u64;
        let usage = Usage::MAP_WRITE | Usage::COPY_SRC;
        let descriptor =
            wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: true };
        let staging = self.device.create_buffer(&descriptor);
        staging
            .get_mapped_range_mut(..)
            .map_err(|cause| cause.to_string())?
            .copy_from_slice(bytemuck::cast_slice(words));
        staging.unmap();
        let mut encoder = self.encoder();
        encoder.copy_buffer_to_buffer(&staging, 0, to, 4 * offset as u64, size);
        self.wait(self.run(encoder, &[])?)
    }

    fn read(&self, from: &wgpu::Buffer, offset: usize, words: &mut [u32]) -> Result<(), String> {
        let staging = buffer(&self.device, words.len() + 1, Usage::MAP_READ | Usage::COPY_DST);
        let mut encoder = self.encoder();
        encoder.copy_buffer_to_buffer(self.stamp.handle(), 0, &staging, 0, 4);
        encoder.copy_buffer_to_buffer(from, 4 * offset as u64, &staging, 4, 4 * words.len() as u64);
        let (expected, submission) = {
            let submissions = lock(&self.submissions);
            (*submissions, self.queue.submit([encoder.finish()]).ok_or(REFUSED)?)
        };
        let (sender, mapped) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |outcome| drop(sender.send(outcome)));
        self.wait(submission)?;
        // Another thread's wait may be the one that runs the callback.
        let outcome = mapped.recv_timeout(self.timeout).map_err(|cause| cause.to_string())?;
        outcome.map_err(|cause| cause.to_string())?;
        let view = staging.get_mapped_range(..).map_err(|cause| cause.to_string())?;
        let (stamp, bytes) = view.split_at(4);
        if stamp != expected.to_le_bytes() {
            return Err("a submission did not run to its end".into());
        }
        bytemuck::cast_slice_mut(words).copy_from_slice(bytes);
        Ok(())
    }
}

impl Device for WgpuDevice {
    fn info(&self) -> &Info {
        &self.info
    }

    fn allocate(&self, words: usize) -> Result<Buffer, DeviceError> {
        if words > self.info.buffer_words {
            return Err(DeviceError::out_of_memory(&self.info, 4 * words as u64));
        }
        self.guarded("an allocation", 4 * words, || {
            let array = storage(&self.device, words);
            // A refusal here can be retried with less. One of staging memory would lose the device.
            if words >= PIECE / 16 {
                buffer(&self.device, HEADROOM, Usage::STORAGE).destroy();
            }
            Ok(array)
        })
    }

    fn upload(&self, buffer: &Buffer, offset: usize, words: &[u32]) -> Result<(), DeviceError> {
        self.guarded("an upload", 4 * words.len().min(PIECE), || {
            // A small one rides with the next submission.
            if words.len() < PIECE / 64 {
                self.queue.write_buffer(
                    buffer.handle(),
                    4 * offset as u64,
                    bytemuck::cast_slice(words),
                );
                return Ok(());
            }
            let mut pieces = (offset..).step_by(PIECE).zip(words.chunks(PIECE));
            pieces.try_for_each(|(start, piece)| self.write(buffer.handle(), start, piece))
        })
    }

    fn submit(&self, launches: &[Launch<'_>]) -> Result<(), DeviceError> {
        let bytes = 4 * PARAMS_STRIDE * launches.len();
        self.guarded("a submission", bytes, || self.run(self.encoder(), launches).map(drop))
    }

    fn download(
        &self,
        buffer: &Buffer,
        offset: usize,
        words: &mut [u32],
    ) -> Result<(), DeviceError> {
        self.guarded("a download", 4 * words.len().min(PIECE), || {
            let mut pieces = (offset..).step_by(PIECE).zip(words.chunks_mut(PIECE));
            pieces.try_for_each(|(start, piece)| self.read(buffer.handle(), start, piece))
        })
    }
}

impl Drop for WgpuDevice {
    /// Closing a device waits for its work, which a hung one never ends. So that one stays open.
    fn drop(&mut self) {
        if self.fault.get().is_some() {
            std::mem::forget((self.device.clone(), self.queue.clone()));
        }
    }
}
