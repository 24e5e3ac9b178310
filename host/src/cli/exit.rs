//! Ending the process without waiting for a GPU that has lost to the CPU.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering};

use farness::Engine;

/// Whether an engine was left with a thread inside a GPU's driver.
static DRIVER_IS_BUSY: AtomicBool = AtomicBool::new(false);

/// An engine that, unless it is idle, is forgotten and not dropped. Dropping would wait.
pub struct Detachable(Option<Engine>);

impl Detachable {
    pub fn new(engine: Engine) -> Self {
        Self(Some(engine))
    }
}

impl Deref for Detachable {
    type Target = Engine;

    fn deref(&self) -> &Engine {
        self.0.as_ref().expect("it is taken only when dropped")
    }
}

impl DerefMut for Detachable {
    fn deref_mut(&mut self) -> &mut Engine {
        self.0.as_mut().expect("it is taken only when dropped")
    }
}

impl Drop for Detachable {
    fn drop(&mut self) {
        if let Some(engine) = self.0.take().filter(|engine| !engine.is_idle()) {
            DRIVER_IS_BUSY.store(true, Ordering::Relaxed);
            std::mem::forget(engine);
        }
    }
}

/// Ends with `status`. While a driver is busy, that skips the exit handlers, which would free what
/// it is using. All output has been flushed by now.
pub fn with_status(status: u8) -> u8 {
    if DRIVER_IS_BUSY.load(Ordering::Relaxed) {
        signal_hook::low_level::exit(status.into());
    }
    status
}
