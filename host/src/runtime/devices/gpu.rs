//! One GPU: opened in the background, tested before it is trusted, and retired when it fails.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use farness_engine::runtime::bandwidth;
use farness_engine::runtime::device::{Adapter, Device, DeviceError, Info, SelfTest};
use farness_engine::runtime::job::CancelToken;
use farness_engine::util::threads::on_own_pool;
use farness_engine::{Error, Result, self_test};

use super::activity::{Activity, Answer, NoAnswer};
use super::detached::DetachedDevice;
use crate::lock;

/// Runs a known-answer test.
pub fn run_self_test(device: &dyn Device, test: &SelfTest) -> Result<()> {
    if (test.run)(device)? {
        return Ok(());
    }
    Err(device.wrong(&format!("it fails the known-answer test of the {}", test.name)))
}

/// What a job needs to know of a GPU before it uses it.
#[derive(Clone, Copy)]
pub struct Preparation {
    /// The test of the job's kernels.
    pub test: &'static SelfTest,
    /// Whether to measure [`Gpu::bandwidth`] too.
    pub measure: bool,
}

impl Preparation {
    /// Only what every job needs.
    pub const OPEN: Self = Self { test: self_test::ALL[0], measure: false };
}

/// A GPU of this rank.
pub struct Gpu {
    adapter: Arc<dyn Adapter>,
    device: OnceLock<Arc<dyn Device>>,
    /// The tests that it has passed, or why it is unusable. The lock is held while it is prepared.
    passed: Mutex<Result<Vec<&'static str>, DeviceError>>,
    bandwidth: OnceLock<f64>,
    retired: AtomicBool,
    /// Threads that prepare it, and calls of its [`DetachedDevice`]s.
    preparing: Activity,
    calls: Activity,
}

impl Gpu {
    pub fn new(adapter: &Arc<dyn Adapter>) -> Self {
        let (device, bandwidth, retired, preparing, calls) = Default::default();
        Self {
            adapter: Arc::clone(adapter),
            device,
            passed: Ok(Vec::new()).into(),
            bandwidth,
            retired,
            preparing,
            calls,
        }
    }

    pub fn info(&self) -> &Info {
        self.adapter.info()
    }

    pub fn is_open(&self) -> bool {
        self.device.get().is_some()
    }

    /// Whether `device` is this GPU, detached or not.
    pub fn is(&self, device: &dyn Device) -> bool {
        self.device.get().is_some_and(|own| std::ptr::eq(own.info(), device.info()))
    }

    /// The bytes per second at which it streams through memory; 0 until that is measured.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth.get().copied().unwrap_or(0.0)
    }

    /// Drops it for good. Returns whether it was still in use.
    pub fn retire(&self) -> bool {
        !self.retired.swap(true, Ordering::Relaxed)
    }

    pub fn is_retired(&self) -> bool {
        self.retired.load(Ordering::Relaxed)
    }

    /// Whether no thread is inside its driver.
    pub fn is_idle(&self) -> bool {
        self.preparing.is_idle() && self.calls.is_idle()
    }

    pub fn wait_until_idle(&self) {
        self.preparing.wait_until_idle();
        self.calls.wait_until_idle();
    }

    /// Starts to open and test it, on another thread.
    pub fn prepare(self: &Arc<Self>, wanted: Preparation) -> Preparing {
        let gpu = Arc::clone(self);
        Preparing {
            gpu: Arc::clone(self),
            answer: self.preparing.spawn(move || gpu.open_and_test(wanted)),
        }
    }

    fn open_and_test(&self, wanted: Preparation) -> Result<Arc<dyn Device>, DeviceError> {
        // Work that an earlier run abandoned still holds memory.
        self.calls.wait_until_idle();
        let mut state = lock(&self.passed);
        let passed = state.as_mut().map_err(|fault| fault.clone())?;
        let mut attempt = || {
            let device = match self.device.get() {
                Some(device) => Arc::clone(device),
                None => self.adapter.open()?.into(),
            };
            for test in [Preparation::OPEN.test, wanted.test] {
                if !passed.contains(&test.name) {
                    on_own_pool(0, || run_self_test(&*device, test))?;
                    passed.push(test.name);
                }
            }
            if wanted.measure && self.bandwidth.get().is_none() {
                let rate = bandwidth::of_device(&*device, bandwidth::BRIEFLY)?;
                self.bandwidth.get_or_init(|| rate);
            }
            Ok(Arc::clone(self.device.get_or_init(|| device)))
        };
        let outcome = attempt().map_err(|error| match error {
            Error::Device(fault) => fault,
            error => DeviceError::fault(self.info(), error),
        });
        outcome.inspect_err(|fault| *state = Err(fault.clone()))
    }

    /// Its open `device`, as one whose callers can walk away. See [`DetachedDevice::new`].
    pub fn detach(
        &self,
        device: Arc<dyn Device>,
        abandoned: &CancelToken,
        patience: Duration,
    ) -> Arc<dyn Device> {
        Arc::new(DetachedDevice::new(device, &self.calls, abandoned, patience))
    }
}

/// A GPU that is being opened and tested.
pub struct Preparing {
    pub gpu: Arc<Gpu>,
    answer: Answer<Result<Arc<dyn Device>, DeviceError>>,
}

impl Preparing {
    /// The device once it is ready; none if the caller `gives_up` first.
    pub fn wait(self, gives_up: &dyn Fn() -> bool) -> Result<Option<Arc<dyn Device>>, DeviceError> {
        match self.answer.wait(gives_up) {
            Ok(outcome) => outcome.map(Some),
            Err(NoAnswer::GaveUp) => Ok(None),
            Err(NoAnswer::BrokeDown) => {
                Err(DeviceError::fault(self.gpu.info(), "its driver broke down"))
            }
        }
    }
}
