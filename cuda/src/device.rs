//! The Device seam on one card.
//!
//! Each host thread gets a lane: a stream, which keeps its calls in order and lets them overlap
//! another thread's, and pinned memory through which its transfers pass.
//!
//! The driver's own waits have no time limit, so none is ever reached with work outstanding. We
//! poll a stream, asleep in between, before we touch its pinned memory, before its queue can fill,
//! and before we free anything. After a fault or a timeout the card is lost: every call returns
//! that first error, and its memory is left for the end of the process.

use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use farness_engine::runtime::device::kernels::{self, GROUP};
use farness_engine::runtime::device::{Buffer, Device, DeviceError, Info, Launch};

use crate::driver::{Context, Current, DeviceHandle, Failure, Function, Pinned, Status, Stream};

type Result<T> = std::result::Result<T, DeviceError>;

/// The launches queued on a stream before we wait. The driver blocks at about a thousand.
const QUEUE: usize = 512;

pub struct CudaDevice(Arc<Shared>);

/// What the device and its buffers keep alive together.
struct Shared {
    info: Info,
    context: Context,
    /// In the order of the catalogue.
    functions: Vec<Function>,
    /// Read to give the card work, and written to keep it idle or to hand out a lane.
    slots: RwLock<Vec<(Option<ThreadId>, Mutex<StreamSlot>)>>,
    timeout: Duration,
    lost: OnceLock<DeviceError>,
}

struct StreamSlot {
    stream: Stream,
    pinned: Pinned,
    /// Launches since the stream was last seen idle.
    queued: usize,
}

struct Allocation {
    shared: Arc<Shared>,
    address: u64,
}

impl CudaDevice {
    pub fn open(card: DeviceHandle, info: Info) -> Result<Self> {
        let timeout = farness_engine::runtime::device::gpu_timeout()
            .map_err(|problem| DeviceError::fault(&info, problem))?;
        let context = card.context().map_err(|failure| DeviceError::fault(&info, failure))?;
        let (functions, slots, lost) = Default::default();
        let mut shared = Shared { info, context, functions, slots, timeout, lost };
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
            let problem = format!("a launch of {} does not match the catalogue", kernel.name);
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
        let address = self.0.enter()?.allocate(bytes).map_err(|failure| {
            match failure.is(Status::CUDA_ERROR_OUT_OF_MEMORY) {
                true => DeviceError::out_of_memory(self.info(), bytes as u64),
                false => self.0.lose(failure),
            }
        })?;
        Ok(Buffer::new(Allocation { shared: self.0.clone(), address }, words))
    }

    fn upload(&self, buffer: &Buffer, offset: usize, words: &[u32]) -> Result<()> {
        let mut address = self.address(buffer, offset, words.len())?;
        self.0.on_lane(|cuda, slot| {
            words.chunks(Pinned::WORDS).try_for_each(|piece| {
                slot.pinned.words(cuda)[..piece.len()].copy_from_slice(piece);
                self.0.check(cuda.send(&slot.stream, &slot.pinned, address, piece.len()))?;
                address += size_of_val(piece) as u64;
                self.0.wait(cuda, slot)
            })
        })
    }

    fn submit(&self, launches: &[Launch<'_>]) -> Result<()> {
        self.0.on_lane(|cuda, slot| launches.iter().try_for_each(|l| self.launch(cuda, slot, l)))
    }

    fn download(&self, buffer: &Buffer, offset: usize, words: &mut [u32]) -> Result<()> {
        let mut address = self.address(buffer, offset, words.len())?;
        self.0.on_lane(|cuda, slot| {
            if words.is_empty() {
                return self.0.wait(cuda, slot);
            }
            for piece in words.chunks_mut(Pinned::WORDS) {
                self.0.check(cuda.fetch(&slot.stream, address, &mut slot.pinned, piece.len()))?;
                address += size_of_val(piece) as u64;
                self.0.wait(cuda, slot)?;
                piece.copy_from_slice(&slot.pinned.words(cuda)[..piece.len()]);
            }
            Ok(())
        })?;
        self.0.leave_lane();
        Ok(())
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

    /// Runs `work` on this thread's lane, which it is given first if it has none.
    fn on_lane(
        &self,
        work: impl FnOnce(&Current<'_>, &mut StreamSlot) -> Result<()>,
    ) -> Result<()> {
        let cuda = self.enter()?;
        let me = Some(thread::current().id());
        loop {
            let slots = self.slots.read().unwrap_or_else(PoisonError::into_inner);
            self.alive()?;
            if let Some((_, slot)) = slots.iter().find(|(owner, _)| *owner == me) {
                return work(&cuda, &mut slot.lock().unwrap_or_else(PoisonError::into_inner));
            }
            drop(slots);
            let mut slots = self.slots.write().unwrap_or_else(PoisonError::into_inner);
            self.alive()?;
            if let Some((owner, _)) = slots.iter_mut().find(|(owner, _)| owner.is_none()) {
                *owner = me;
            } else {
                let (stream, pinned) = (self.check(cuda.stream())?, self.check(cuda.pinned())?);
                slots.push((me, Mutex::new(StreamSlot { stream, pinned, queued: 0 })));
            }
        }
    }

    /// Gives up this thread's lane, which is idle, so that short-lived threads need no new ones.
    /// If another thread is at work it keeps the lane, rather than wait.
    fn leave_lane(&self) {
        if let Ok(mut slots) = self.slots.try_write() {
            let me = Some(thread::current().id());
            slots.iter_mut().filter(|(owner, _)| *owner == me).for_each(|(owner, _)| *owner = None);
        }
    }

    /// Waits until `slot` is idle. Naps grow with the wait, so they add a sixteenth to it at most.
    fn wait(&self, cuda: &Current<'_>, slot: &mut StreamSlot) -> Result<()> {
        let start = Instant::now();
        while !self.check(cuda.is_idle(&slot.stream))? {
            self.alive()?;
            let waited = start.elapsed();
            if waited > self.timeout {
                return Err(self.lose(format!(
                    "cuStreamQuery: no answer in {:?}; reset the card, or raise FARNESS_GPU_TIMEOUT",
                    self.timeout
                )));
            }
            thread::sleep((waited / 16).clamp(Duration::from_micros(10), Duration::from_millis(5)));
        }
        slot.queued = 0;
        Ok(())
    }

    /// Frees memory once every lane is idle. An idle lane has no order left to keep, so it also
    /// loses its owner: that is how the lanes of threads that have ended come back into use.
    fn free(&self, address: u64) -> Result<()> {
        let mut slots = self.slots.write().unwrap_or_else(PoisonError::into_inner);
        let cuda = self.enter()?;
        for (owner, slot) in slots.iter_mut() {
            self.wait(&cuda, slot.get_mut().unwrap_or_else(PoisonError::into_inner))?;
            *owner = None;
        }
        self.check(cuda.free(address))
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        // A failure loses the card, so the next call reports it.
        let _ = self.shared.free(self.address);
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
