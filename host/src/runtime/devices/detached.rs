//! A [`Device`] whose caller can walk away from any call.
//!
//! Workers borrow their job, so the job cannot end before they do. Here each thread that calls the
//! device gets a *driver thread*, which makes the real call on owned copies of its arguments. When
//! the run is over, or the device has had its share of time, the caller gets an error at once, and
//! the driver thread finishes alone.

use std::collections::HashMap;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use farness_engine::runtime::device::{Buffer, Device, DeviceError, Info, Launch};
use farness_engine::runtime::job::CancelToken;

use super::activity::{Activity, Busy, Call, NoAnswer};
use crate::lock;

/// The most words that are copied for one call.
const PIECE: usize = 1 << 22;

/// A device, and when its callers stop waiting for it.
pub struct DetachedDevice(Arc<Shared>);

struct Shared {
    device: Arc<dyn Device>,
    activity: Activity,
    /// Once this is requested, every call fails at once.
    abandoned: CancelToken,
    /// How long each calling thread may wait in all, before the device is abandoned.
    patience: Duration,
    callers: Mutex<HashMap<ThreadId, Caller>>,
}

/// What is kept for one calling thread.
struct Caller {
    driver: Sender<Call>,
    waited: Duration,
    /// Held from a submission to the next download, while the device may be at work.
    submitted: Option<Busy>,
}

/// The handle in a [`Buffer`] of this device. Freeing a buffer is a driver call too.
struct Remote {
    buffer: Option<Arc<Buffer>>,
    shared: Arc<Shared>,
}

impl Drop for Remote {
    fn drop(&mut self) {
        let buffer = self.buffer.take();
        // If that fails, the buffer is still freed, by whoever holds the call.
        let _ = self.shared.call(move |_| {
            drop(buffer);
            Ok(())
        });
    }
}

fn real(buffer: &Buffer) -> Arc<Buffer> {
    Arc::clone(buffer.handle::<Remote>().buffer.as_ref().expect("it is taken only when dropped"))
}

impl DetachedDevice {
    /// `device`, until it is `abandoned` or a thread has waited for it longer than `patience`. Its
    /// calls count in `activity`.
    pub fn new(
        device: Arc<dyn Device>,
        activity: &Activity,
        abandoned: &CancelToken,
        patience: Duration,
    ) -> Self {
        let (activity, abandoned, callers) =
            (activity.clone(), abandoned.clone(), Mutex::default());
        Self(Arc::new(Shared { device, activity, abandoned, patience, callers }))
    }

    fn require_wanted(&self) -> Result<(), DeviceError> {
        if self.0.abandoned.is_requested() {
            Err(DeviceError::too_slow(self.info()))
        } else {
            Ok(())
        }
    }
}

impl Shared {
    /// Gives `visit` the calling thread's record. Its first call starts its driver thread.
    fn caller<T>(&self, visit: impl FnOnce(&mut Caller) -> T) -> T {
        let start = || {
            let (driver, calls) = channel::<Call>();
            // If the thread cannot start, every call breaks down.
            let _ = std::thread::Builder::new()
                .spawn(move || calls.into_iter().for_each(|call| call()));
            Caller { driver, waited: Duration::ZERO, submitted: None }
        };
        visit(lock(&self.callers).entry(std::thread::current().id()).or_insert_with(start))
    }

    fn call<T: Send + 'static>(
        &self,
        call: impl FnOnce(&dyn Device) -> Result<T, DeviceError> + Send + 'static,
    ) -> Result<T, DeviceError> {
        let (device, start) = (Arc::clone(&self.device), Instant::now());
        let (call, answer) = self.activity.package(move || call(&*device));
        let waited = self.caller(|caller| {
            let _ = caller.driver.send(call);
            caller.waited
        });
        let gives_up = || {
            if waited + start.elapsed() > self.patience {
                self.abandoned.request();
            }
            self.abandoned.is_requested()
        };
        let answer = if gives_up() { Err(NoAnswer::GaveUp) } else { answer.wait(&gives_up) };
        self.caller(|caller| caller.waited += start.elapsed());
        answer.unwrap_or_else(|cause| match cause {
            NoAnswer::GaveUp => Err(DeviceError::too_slow(self.device.info())),
            NoAnswer::BrokeDown => {
                Err(DeviceError::fault(self.device.info(), "its driver broke down"))
            }
        })
    }
}

impl Drop for Shared {
    /// Abandoned launches may still be running, so the device stays busy until a download has
    /// followed them.
    fn drop(&mut self) {
        for (_, Caller { driver, submitted, .. }) in lock(&self.callers).drain() {
            let (Some(busy), device) = (submitted, Arc::clone(&self.device)) else { continue };
            let _ = driver.send(Box::new(move || {
                let _ =
                    device.holding(&[0u32]).and_then(|word| device.download(&word, 0, &mut [0]));
                drop((device, busy));
            }));
        }
    }
}

impl Device for DetachedDevice {
    fn info(&self) -> &Info {
        self.0.device.info()
    }

    fn abandoned(&self) -> CancelToken {
        self.0.abandoned.clone()
    }

    fn allocate(&self, words: usize) -> Result<Buffer, DeviceError> {
        self.require_wanted()?;
        let buffer = Some(Arc::new(self.0.call(move |device| device.allocate(words))?));
        Ok(Buffer::new(Remote { buffer, shared: Arc::clone(&self.0) }, words))
    }

    fn upload(&self, buffer: &Buffer, offset: usize, words: &[u32]) -> Result<(), DeviceError> {
        for (offset, piece) in (offset..).step_by(PIECE).zip(words.chunks(PIECE)) {
            self.require_wanted()?;
            let (buffer, piece) = (real(buffer), piece.to_vec());
            self.0.call(move |device| device.upload(&buffer, offset, &piece))?;
        }
        Ok(())
    }

    fn submit(&self, launches: &[Launch<'_>]) -> Result<(), DeviceError> {
        self.require_wanted()?;
        let own = |launch: &Launch<'_>| {
            let buffers: Vec<_> = launch.buffers.iter().map(|buffer| real(buffer)).collect();
            (launch.kernel, launch.threads, launch.params.clone(), buffers)
        };
        let owned: Vec<_> = launches.iter().map(own).collect();
        self.0.caller(|caller| caller.submitted = Some(self.0.activity.begin()));
        self.0.call(move |device| {
            let launches = owned.iter().map(|(kernel, threads, params, buffers)| Launch {
                kernel,
                threads: *threads,
                params: params.clone(),
                buffers: buffers.iter().map(|buffer| &**buffer).collect(),
            });
            device.submit(&launches.collect::<Vec<_>>())
        })
    }

    fn download(
        &self,
        buffer: &Buffer,
        offset: usize,
        words: &mut [u32],
    ) -> Result<(), DeviceError> {
        for (offset, piece) in (offset..).step_by(PIECE).zip(words.chunks_mut(PIECE)) {
            self.require_wanted()?;
            let (buffer, mut copy) = (real(buffer), vec![0; piece.len()]);
            let copy = self
                .0
                .call(move |device| device.download(&buffer, offset, &mut copy).map(|()| copy))?;
            piece.copy_from_slice(&copy);
            self.0.caller(|caller| caller.submitted = None);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::Receiver;

    use super::*;

    /// A device whose downloads say that they have begun, and then wait until they are released.
    struct Stuck {
        info: Info,
        begun: CancelToken,
        release: Mutex<Receiver<()>>,
    }

    impl Device for Stuck {
        fn info(&self) -> &Info {
            &self.info
        }

        fn allocate(&self, words: usize) -> Result<Buffer, DeviceError> {
            Ok(Buffer::new((), words))
        }

        fn upload(&self, _: &Buffer, _: usize, _: &[u32]) -> Result<(), DeviceError> {
            Ok(())
        }

        fn submit(&self, _: &[Launch<'_>]) -> Result<(), DeviceError> {
            Ok(())
        }

        fn download(&self, _: &Buffer, _: usize, _: &mut [u32]) -> Result<(), DeviceError> {
            self.begun.request();
            let _ = lock(&self.release).recv();
            Ok(())
        }
    }

    #[test]
    fn a_caller_leaves_a_stuck_driver_when_abandoned_or_out_of_patience() {
        for by_token in [true, false] {
            let ((release, released), begun, activity) =
                (channel(), CancelToken::default(), Activity::default());
            let stuck =
                Stuck { info: Info::default(), begun: begun.clone(), release: released.into() };
            let (abandoned, patience) = if by_token {
                (begun, Duration::MAX)
            } else {
                (CancelToken::default(), Duration::from_secs(1))
            };
            let device = DetachedDevice::new(Arc::new(stuck), &activity, &abandoned, patience);
            let buffer = device.allocate(1).unwrap();
            assert!(device.download(&buffer, 0, &mut [0]).unwrap_err().too_slow);
            drop((buffer, device));
            assert!(!activity.is_idle());
            drop(release);
            activity.wait_until_idle();
        }
    }
}
