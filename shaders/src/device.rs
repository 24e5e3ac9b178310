//! The `Device` trait on wgpu.
//!
//! wgpu reports trouble in four ways: to an error handler on the calling thread, to a callback when
//! the device is lost, by a wait that never ends, and by a panic. [`WgpuDevice::guarded`] turns all
//! of them into a [`DeviceError`].
//!
//! Nothing here calls `Queue::write_buffer`. Its staging memory comes from a heap that may be as
//! small as 256 MB, and a refusal there loses the device. A refusal of our own does no harm.

use std::cell::Cell;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::time::Duration;

use farness_engine::runtime::device::kernels::GROUP;
use farness_engine::runtime::device::{Buffer, Device, DeviceError, Info, Kernel, Launch};
use wgpu::BufferUsages as Usage;

use crate::budget::{Budget, Reservation};
use crate::source::{self, STAMP};

/// Transfers go in pieces of this many words.
const PIECE: usize = 4 << 20;

/// The most uploads that wait for the next submission.
const WAITING_UPLOADS: usize = 64;

/// An upload of fewer words than this may wait for the next submission.
const SMALL_UPLOAD: usize = PIECE / WAITING_UPLOADS;

/// The launches whose parameters fit the parameter buffer: a full submission, and the stamp.
const PARAMS_SLOTS: usize = 1025;

/// The words from one launch's parameters to the next: the default alignment of a uniform.
const PARAMS_STRIDE: usize = 64;

/// The workgroups in one row of a dispatch.
pub const ROW: u32 = 256;

/// What a large allocation must leave free, in words, for transfers and parameters.
const HEADROOM: usize = 4 * PIECE;

const REFUSED: &str = "the queue refused a submission";

thread_local! {
    /// Whether wgpu has refused this thread memory during the present call. An error scope would
    /// tell the same, but wgpu keeps an entry for ever for each thread that has opened one.
    static LACKS_MEMORY: Cell<bool> = const { Cell::new(false) };
}

pub struct WgpuDevice {
    device: wgpu::Device,
    queue: wgpu::Queue,
    info: Info,
    timeout: Duration,
    pipelines: Mutex<HashMap<&'static str, wgpu::ComputePipeline>>,
    budget: Budget,
    /// The parameters of the launches that are running. Each submission first copies in its own.
    params: wgpu::Buffer,
    /// The submissions that have ended, as the device counts them.
    stamp: wgpu::Buffer,
    /// Its lock orders the submissions with the reads of `stamp`.
    submissions: Mutex<Submissions>,
    /// The first thing that went wrong for good.
    fault: Arc<OnceLock<String>>,
}

#[derive(Default)]
struct Submissions {
    /// Those with a stamp that have been made.
    stamped: u32,
    /// What goes ahead of the next one, whichever thread makes it.
    uploads: Vec<wgpu::CommandBuffer>,
}

/// What a [`Buffer`] of this backend holds.
struct Allocation {
    buffer: wgpu::Buffer,
    _reservation: Reservation,
}

fn raw(buffer: &Buffer) -> &wgpu::Buffer {
    &buffer.handle::<Allocation>().buffer
}

/// A [`Launch`], on wgpu's own buffers.
struct Dispatch<'a> {
    kernel: &'static Kernel,
    threads: u32,
    params: &'a [u32],
    buffers: Vec<&'a wgpu::Buffer>,
}

impl<'a> From<&'a Launch<'_>> for Dispatch<'a> {
    fn from(Launch { kernel, threads, params, buffers }: &'a Launch<'_>) -> Self {
        let buffers = buffers.iter().map(|buffer| raw(buffer)).collect();
        Self { kernel, threads: *threads, params, buffers }
    }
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

fn storage(device: &wgpu::Device, words: usize) -> wgpu::Buffer {
    buffer(device, words.next_multiple_of(2), Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST)
}

/// Ends a call before it uses what wgpu had no memory to make, which would be a fault.
fn still_has_memory() -> Result<(), String> {
    if LACKS_MEMORY.get() { Err("out of memory".into()) } else { Ok(()) }
}

impl WgpuDevice {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, info: Info, timeout: Duration) -> Self {
        let fault = Arc::new(OnceLock::new());
        let (lost, stray) = (Arc::clone(&fault), Arc::clone(&fault));
        device.set_device_lost_callback(move |_, cause| {
            lost.get_or_init(|| format!("the device was lost ({cause})"));
        });
        device.on_uncaptured_error(Arc::new(move |error| match error {
            wgpu::Error::OutOfMemory { .. } => LACKS_MEMORY.set(true),
            error => drop(stray.get_or_init(|| error.to_string())),
        }));
        let params =
            buffer(&device, PARAMS_SLOTS * PARAMS_STRIDE, Usage::UNIFORM | Usage::COPY_DST);
        let (stamp, budget) = (storage(&device, 1), Budget::new(info.memory));
        let (pipelines, submissions) = Default::default();
        Self { device, queue, info, timeout, pipelines, budget, params, stamp, submissions, fault }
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
        LACKS_MEMORY.set(false);
        let outcome = catch_unwind(AssertUnwindSafe(work));
        if LACKS_MEMORY.get() && self.fault.get().is_none() {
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
        still_has_memory()?;
        pipelines.insert(kernel.name, pipeline.clone());
        Ok(pipeline)
    }

    fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// Submits the waiting uploads, then `launches`, then the stamp.
    fn run(&self, launches: &[Launch<'_>]) -> Result<wgpu::SubmissionIndex, String> {
        let mut dispatches: Vec<_> = launches.iter().map(Dispatch::from).collect();
        let buffers = vec![&self.stamp];
        dispatches.push(Dispatch { kernel: &STAMP, threads: 1, params: &[], buffers });
        let mut encoder = self.encoder();
        for dispatches in dispatches.chunks(PARAMS_SLOTS) {
            self.encode(&mut encoder, dispatches)?;
        }
        let (commands, mut submissions) = (encoder.finish(), lock(&self.submissions));
        let submission = self.send(&mut submissions, commands)?;
        submissions.stamped = submissions.stamped.wrapping_add(1);
        Ok(submission)
    }

    /// Submits the waiting uploads, then `commands`.
    fn send(
        &self,
        submissions: &mut Submissions,
        commands: wgpu::CommandBuffer,
    ) -> Result<wgpu::SubmissionIndex, String> {
        still_has_memory()?;
        let all = submissions.uploads.drain(..).chain([commands]);
        // The uploads may be another thread's, so a refusal is a fault even if it is for memory.
        self.queue.submit(all).ok_or_else(|| self.fault.get_or_init(|| REFUSED.into()).clone())
    }

    /// Records a copy of `words` into `to`, from word `offset` on.
    fn stage(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        to: &wgpu::Buffer,
        offset: usize,
        words: &[u32],
    ) -> Result<(), String> {
        let size = size_of_val(words) as u64;
        let usage = Usage::MAP_WRITE | Usage::COPY_SRC;
        let descriptor =
            wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: true };
        let staging = self.device.create_buffer(&descriptor);
        still_has_memory()?;
        staging
            .get_mapped_range_mut(..)
            .map_err(|cause| cause.to_string())?
            .copy_from_slice(bytemuck::cast_slice(words));
        staging.unmap();
        encoder.copy_buffer_to_buffer(&staging, 0, to, 4 * offset as u64, size);
        Ok(())
    }

    /// Records the copy of the parameters, and one pass that runs `dispatches`.
    fn encode(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        dispatches: &[Dispatch<'_>],
    ) -> Result<(), String> {
        let mut words = vec![0; PARAMS_STRIDE * dispatches.len()];
        for (slot, dispatch) in words.chunks_mut(PARAMS_STRIDE).zip(dispatches) {
            slot[0] = dispatch.threads;
            slot[1..=dispatch.params.len()].copy_from_slice(dispatch.params);
        }
        self.stage(encoder, &self.params, 0, &words)?;

        let mut pass = encoder.begin_compute_pass(&Default::default());
        for (index, dispatch) in dispatches.iter().enumerate() {
            let (offset, size) = ((4 * PARAMS_STRIDE * index) as u64, wgpu::BufferSize::new(64));
            let uniform = wgpu::BufferBinding { buffer: &self.params, offset, size };
            let arrays = dispatch.buffers.iter().map(|array| array.as_entire_buffer_binding());
            let entry = |(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: wgpu::BindingResource::Buffer(buffer),
            };
            let entries: Vec<_> =
                (0..).zip([uniform].into_iter().chain(arrays)).map(entry).collect();
            let pipeline = self.pipeline(dispatch.kernel)?;
            let layout = &pipeline.get_bind_group_layout(0);
            let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &self.device.create_bind_group(&descriptor), &[]);
            let groups = dispatch.threads.div_ceil(GROUP);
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

    /// Uploads one piece. Small ones wait for the next submission, as many as would make a piece.
    /// So each thread holds about one piece of staging memory at most.
    fn write(&self, to: &wgpu::Buffer, offset: usize, words: &[u32]) -> Result<(), String> {
        let mut encoder = self.encoder();
        self.stage(&mut encoder, to, offset, words)?;
        let (commands, mut submissions) = (encoder.finish(), lock(&self.submissions));
        still_has_memory()?;
        submissions.uploads.push(commands);
        if words.len() < SMALL_UPLOAD && submissions.uploads.len() < WAITING_UPLOADS {
            return Ok(());
        }
        drop(submissions);
        self.wait(self.run(&[])?)
    }

    fn read(&self, from: &wgpu::Buffer, offset: usize, words: &mut [u32]) -> Result<(), String> {
        let staging = buffer(&self.device, words.len() + 1, Usage::MAP_READ | Usage::COPY_DST);
        still_has_memory()?;
        let mut encoder = self.encoder();
        encoder.copy_buffer_to_buffer(&self.stamp, 0, &staging, 0, 4);
        encoder.copy_buffer_to_buffer(from, 4 * offset as u64, &staging, 4, 4 * words.len() as u64);
        let (expected, submission) = {
            let mut submissions = lock(&self.submissions);
            (submissions.stamped, self.send(&mut submissions, encoder.finish())?)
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
        let bytes = (words as u64).saturating_mul(4);
        let reservation = match self.budget.reserve(bytes) {
            Some(reservation) if words <= self.info.buffer_words => reservation,
            _ => return Err(DeviceError::out_of_memory(&self.info, bytes)),
        };
        self.guarded("an allocation", 4 * words, || {
            let array = storage(&self.device, words);
            // A refusal here can be retried with less. One of wgpu's own would lose the device.
            if words >= PIECE / 16 {
                buffer(&self.device, HEADROOM, Usage::STORAGE).destroy();
            }
            Ok(Buffer::new(Allocation { buffer: array, _reservation: reservation }, words))
        })
    }

    fn upload(&self, buffer: &Buffer, offset: usize, words: &[u32]) -> Result<(), DeviceError> {
        self.guarded("an upload", 4 * words.len().min(PIECE), || {
            let mut pieces = (offset..).step_by(PIECE).zip(words.chunks(PIECE));
            pieces.try_for_each(|(start, piece)| self.write(raw(buffer), start, piece))
        })
    }

    fn submit(&self, launches: &[Launch<'_>]) -> Result<(), DeviceError> {
        let bytes = 4 * PARAMS_STRIDE * launches.len();
        self.guarded("a submission", bytes, || self.run(launches).map(drop))
    }

    fn download(
        &self,
        buffer: &Buffer,
        offset: usize,
        words: &mut [u32],
    ) -> Result<(), DeviceError> {
        self.guarded("a download", 4 * words.len().min(PIECE), || {
            let mut pieces = (offset..).step_by(PIECE).zip(words.chunks_mut(PIECE));
            pieces.try_for_each(|(start, piece)| self.read(raw(buffer), start, piece))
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
