//! The `Device` trait on one card.
//!
//! A host thread borrows a stream, which keeps its calls in order and lets them overlap another
//! thread's. It keeps the stream only while launches are queued on it, so threads may come and go.
//!
//! The driver's own waits have no time limit, so none is ever reached with work outstanding. We
//! poll a stream before we take back its pinned memory, before its queue can fill, and before we
//! free anything. After a fault or a timeout the card is lost: every call returns that first error,
//! and its memory is left for the end of the process.
//!
//! A free waits for every stream of the card. So a dropped buffer is only *retired*, and freed when
//! the card is idle anyway, when its memory is needed, or when no buffer is left.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, RwLock};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use farness_engine::runtime::device::kernels::{self, GROUP};
use farness_engine::runtime::device::{Buffer, Device, DeviceError, Info, Launch};

use crate::driver::{Context, Current, DeviceHandle, Failure, Function, Status, Stream};

type Result<T> = std::result::Result<T, DeviceError>;

/// The launches queued on a stream before we wait. The driver blocks at about a thousand.
const QUEUE: usize = 512;

/// The busy streams at which a thread that needs one looks for one that has finished, as that of a
/// cancelled thread does, before it makes another.
const STREAMS: usize = 4;

/// How long a wait polls without sleeping. On Linux the shortest sleep takes about 60 µs, which is
/// several times a small launch or copy.
const SPIN: Duration = Duration::from_micros(250);

/// Retired buffers are freed before an allocation once they take 1 part in this of the memory.
const RETIRED_SHARE: u64 = 16;

pub struct CudaDevice(Arc<Shared>);

/// What the device and its buffers keep alive together.
struct Shared {
    info: Info,
    context: Context,
    /// In the order of the registry.
    functions: Vec<Function>,
    /// Read while a stream is out of `streams`, and written to keep the card from new work.
    gate: RwLock<()>,
    streams: Mutex<Streams>,
    heap: Mutex<Heap>,
    timeout: Duration,
    lost: OnceLock<DeviceError>,
}

/// The streams that no call is using.
#[derive(Default)]
struct Streams {
    idle: Vec<StreamSlot>,
    /// Those with launches queued, by the thread whose order they keep.
    busy: HashMap<ThreadId, StreamSlot>,
}

struct StreamSlot {
    stream: Stream,
    /// Launches since the stream was last seen idle.
    queued: usize,
}

/// The account of the card's buffers.
#[derive(Default)]
struct Heap {
    live: usize,
    /// The addresses of those that have been dropped and not yet freed, and their size in all.
    retired: Vec<u64>,
    retired_bytes: u64,
}

struct Allocation {
    shared: Arc<Shared>,
    address: u64,
    bytes: u64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl CudaDevice {
    pub fn open(card: DeviceHandle, info: Info) -> Result<Self> {
        let timeout = farness_engine::runtime::device::gpu_timeout()
            .map_err(|problem| DeviceError::fault(&info, problem))?;
        let context = card.context().map_err(|failure| DeviceError::fault(&info, failure))?;
        let (functions, gate, streams, heap, lost) = Default::default();
        let mut shared = Shared { info, context, functions, gate, streams, heap, timeout, lost };
        let names = kernels::ALL.iter().map(|kernel| kernel.name);
        let compiled = shared.context.enter().and_then(|cuda| cuda.compile(crate::PTX, names));
        shared.functions = compiled.map_err(|failure| DeviceError::fault(&shared.info, failure))?;
        Ok(Self(Arc::new(shared)))
    }

    /// The address of `words` words from `offset` on, if `buffer` is ours and holds them.
    fn address(&self, buffer: &Buffer, offset: usize, words: usize) -> Result<u64> {
        let allocation = buffer.handle::<Allocation>();
        let size = buffer.words();
        let problem = if !Arc::ptr_eq(&allocation.shared, &self.0) {
            "was given another device's buffer".to_owned()
        } else if offset.saturating_add(words) > size {
            format!("{words} words from word {offset} on do not fit a buffer of {size}")
        } else {
            return Ok(allocation.address + 4 * offset as u64);
        };
        Err(DeviceError::fault(self.info(), problem))
    }

    fn launch(&self, cuda: &Current<'_>, slot: &mut StreamSlot, launch: &Launch<'_>) -> Result<()> {
        let Launch { kernel, threads, params, buffers } = launch;
        let fits = (params.len(), buffers.len()) == (kernel.params.len(), kernel.buffers.len());
        let Some(index) = kernels::ALL.iter().position(|known| fits && known == kernel) else {
            let problem = format!("a launch of {} does not match the registry", kernel.name);
            return Err(DeviceError::fault(self.info(), problem));
        };
        let scalars = [&[*threads], params.as_slice()].concat();
        let addresses: Vec<_> =
            buffers.iter().map(|buffer| self.address(buffer, 0, 0)).collect::<Result<_>>()?;
        if slot.queued == QUEUE {
            self.0.wait(cuda, slot)?;
        }
        slot.queued += 1;
        let shape = (threads.div_ceil(GROUP), GROUP);
        cuda.launch(&slot.stream, &self.0.functions[index], shape, &scalars, &addresses)
            .map_err(|failure| self.0.lose(format!("{failure}, at kernel {}", kernel.name)))
    }
}

impl Device for CudaDevice {
    fn info(&self) -> &Info {
        &self.0.info
    }

    fn allocate(&self, words: usize) -> Result<Buffer> {
        let bytes = words.max(1).saturating_mul(4);
        let cuda = self.0.enter()?;
        if lock(&self.0.heap).retired_bytes > self.info().memory / RETIRED_SHARE {
            self.0.drain_and_free(&cuda)?;
        }
        let is_full = |failure: &Failure| failure.is(Status::CUDA_ERROR_OUT_OF_MEMORY);
        let mut outcome = cuda.allocate(bytes);
        if outcome.as_ref().is_err_and(is_full) {
            self.0.drain_and_free(&cuda)?;
            outcome = cuda.allocate(bytes);
        }
        if outcome.as_ref().is_err_and(is_full) {
            return Err(DeviceError::out_of_memory(self.info(), bytes as u64));
        }
        let (address, bytes) = (self.0.check(outcome)?, bytes as u64);
        lock(&self.0.heap).live += 1;
        Ok(Buffer::new(Allocation { shared: self.0.clone(), address, bytes }, words))
    }

    fn upload(&self, buffer: &Buffer, offset: usize, words: &[u32]) -> Result<()> {
        let mut address = self.address(buffer, offset, words.len())?;
        self.0.on_stream(|cuda, slot| {
            // The host fills the front buffer while the card takes the piece before.
            for piece in words.chunks(Stream::WORDS) {
                cuda.front(&mut slot.stream)[..piece.len()].copy_from_slice(piece);
                if slot.stream.is_copying() {
                    self.0.wait(cuda, slot)?;
                }
                slot.stream.swap();
                self.0.check(cuda.send(&mut slot.stream, address, piece.len()))?;
                address += size_of_val(piece) as u64;
            }
            self.0.wait(cuda, slot)
        })
    }

    fn submit(&self, launches: &[Launch<'_>]) -> Result<()> {
        self.0.on_stream(|cuda, slot| launches.iter().try_for_each(|l| self.launch(cuda, slot, l)))
    }

    fn download(&self, buffer: &Buffer, offset: usize, words: &mut [u32]) -> Result<()> {
        let mut address = self.address(buffer, offset, words.len())?;
        self.0.on_stream(|cuda, slot| {
            // The host empties the front buffer while the card brings the next piece. A last, empty
            // piece flushes it.
            let mut arrived: &mut [u32] = &mut [];
            for piece in words.chunks_mut(Stream::WORDS).chain([&mut [][..]]) {
                if !piece.is_empty() {
                    self.0.check(cuda.fetch(&mut slot.stream, address, piece.len()))?;
                }
                address += size_of_val(piece) as u64;
                arrived.copy_from_slice(&cuda.front(&mut slot.stream)[..arrived.len()]);
                self.0.wait(cuda, slot)?;
                slot.stream.swap();
                arrived = piece;
            }
            Ok(())
        })
    }
}

impl Shared {
    /// Gives the card up, and returns the first reason that there was to.
    fn lose(&self, reason: impl std::fmt::Display) -> DeviceError {
        self.lost.get_or_init(|| DeviceError::fault(&self.info, reason)).clone()
    }

    fn check<T>(&self, result: std::result::Result<T, Failure>) -> Result<T> {
        result.map_err(|failure| self.lose(failure))
    }

    fn alive(&self) -> Result<()> {
        self.lost.get().cloned().map_or(Ok(()), Err)
    }

    fn enter(&self) -> Result<Current<'_>> {
        self.alive()?;
        self.check(self.context.enter())
    }

    /// Runs `work` on this thread's stream, which it borrows first if it has none.
    fn on_stream(
        &self,
        work: impl FnOnce(&Current<'_>, &mut StreamSlot) -> Result<()>,
    ) -> Result<()> {
        let _open = self.gate.read().unwrap_or_else(PoisonError::into_inner);
        let (cuda, me) = (self.enter()?, thread::current().id());
        let mut slot = self.borrow_stream(&cuda, me)?;
        let outcome = work(&cuda, &mut slot);
        let mut streams = lock(&self.streams);
        if slot.queued == 0 {
            streams.idle.push(slot);
        } else {
            streams.busy.insert(me, slot);
        }
        outcome
    }

    /// The stream that has the launches of `thread`, or else an idle one, or else a new one.
    fn borrow_stream(&self, cuda: &Current<'_>, thread: ThreadId) -> Result<StreamSlot> {
        let mut streams = lock(&self.streams);
        if let Some(slot) = streams.busy.remove(&thread).or_else(|| streams.idle.pop()) {
            return Ok(slot);
        }
        if streams.busy.len() >= STREAMS {
            // A stream that has finished has no order left to keep.
            let has_finished = |_: &ThreadId, slot: &mut StreamSlot| {
                self.check(cuda.is_idle(&mut slot.stream)).unwrap_or(false)
            };
            if let Some((_, slot)) = streams.busy.extract_if(has_finished).next() {
                return Ok(StreamSlot { queued: 0, ..slot });
            }
            self.alive()?;
        }
        drop(streams);
        Ok(StreamSlot { stream: self.check(cuda.stream())?, queued: 0 })
    }

    /// Waits until `slot` is idle. Sleeps grow with the wait, so they add little to it.
    fn wait(&self, cuda: &Current<'_>, slot: &mut StreamSlot) -> Result<()> {
        if slot.queued == 0 && !slot.stream.is_copying() {
            return Ok(());
        }
        let start = Instant::now();
        while !self.check(cuda.is_idle(&mut slot.stream))? {
            self.alive()?;
            let waited = start.elapsed();
            if waited > self.timeout {
                return Err(self.lose(format!(
                    "cuStreamQuery: no answer in {:?}; reset the card, or raise FARNESS_GPU_TIMEOUT",
                    self.timeout
                )));
            }
            if waited < SPIN {
                thread::yield_now();
            } else {
                thread::sleep((waited / 16).min(Duration::from_millis(5)));
            }
        }
        slot.queued = 0;
        Ok(())
    }

    /// Takes a dropped buffer. Only the last one waits for the card: it holds up nobody else.
    fn retire(&self, address: u64, bytes: u64) -> Result<()> {
        let mut heap = lock(&self.heap);
        heap.live -= 1;
        heap.retired.push(address);
        heap.retired_bytes += bytes;
        let was_last = heap.live == 0;
        drop(heap);
        if was_last {
            return self.drain_and_free(&self.enter()?);
        }
        match self.gate.try_write() {
            Ok(_closed) if lock(&self.streams).busy.is_empty() => self.free(&self.enter()?),
            _ => Ok(()),
        }
    }

    /// Waits for every stream, and frees the retired buffers.
    fn drain_and_free(&self, cuda: &Current<'_>) -> Result<()> {
        let _closed = self.gate.write().unwrap_or_else(PoisonError::into_inner);
        self.alive()?;
        let Streams { idle, busy } = &mut *lock(&self.streams);
        for (_, mut slot) in busy.drain() {
            self.wait(cuda, &mut slot)?;
            idle.push(slot);
        }
        self.free(cuda)
    }

    /// Frees the retired buffers. The gate must be closed, and every stream idle.
    fn free(&self, cuda: &Current<'_>) -> Result<()> {
        let mut heap = lock(&self.heap);
        heap.retired_bytes = 0;
        heap.retired.drain(..).try_for_each(|address| self.check(cuda.free(address)))
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        // A failure loses the card, so the next call reports it.
        let _ = self.shared.retire(self.address, self.bytes);
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // Every launch has a buffer, and the last buffer to go has waited for them all.
        if self.alive().is_ok() {
            self.context.destroy();
        }
    }
}
