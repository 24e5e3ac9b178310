//! Contexts and streams.
//!
//! Work on a stream waits until the host asks after it. So a host that forgets to wait reads stale
//! data here every time, as it would on a card now and then. A fault sticks to its context.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use crate::ptx::{Kernel, Memory, Shape};
use crate::settings::{SETTINGS, Trigger};

/// The failures that we return, under the driver's numbers.
#[derive(Clone, Copy, Debug)]
#[allow(non_camel_case_types)]
pub enum Status {
    CUDA_ERROR_INVALID_VALUE = 1,
    CUDA_ERROR_OUT_OF_MEMORY = 2,
    CUDA_ERROR_DEVICE_UNAVAILABLE = 46,
    CUDA_ERROR_NO_DEVICE = 100,
    CUDA_ERROR_INVALID_DEVICE = 101,
    CUDA_ERROR_INVALID_CONTEXT = 201,
    CUDA_ERROR_INVALID_PTX = 218,
    CUDA_ERROR_INVALID_HANDLE = 400,
    CUDA_ERROR_NOT_FOUND = 500,
    CUDA_ERROR_NOT_READY = 600,
    CUDA_ERROR_LAUNCH_FAILED = 719,
    /// A code that no header has yet, as a newer driver may give.
    CUDA_ERROR_OF_THE_FUTURE = 998,
}

use Status::*;

#[derive(Clone)]
pub struct Failure(pub Status, pub String);

pub type Result<T = ()> = std::result::Result<T, Failure>;

pub fn fail<T>(status: Status, message: impl Into<String>) -> Result<T> {
    Err(Failure(status, message.into()))
}

type Work = Box<dyn FnOnce(&mut Memory) -> std::result::Result<(), String> + Send>;

/// A handle is a position in one of these lists, plus 1. A destroyed context leaves `None`.
static CONTEXTS: Mutex<Vec<Arc<Mutex<Option<Context>>>>> = Mutex::new(Vec::new());
static HUNG: AtomicBool = AtomicBool::new(false);

/// Under `ISOLATED`, the handle of the one context that staged faults strike.
static VICTIM: OnceLock<usize> = OnceLock::new();

thread_local! {
    pub static CURRENT: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) };
}

#[derive(Default)]
pub struct Context {
    handle: usize,
    card: i32,
    pub memory: Memory,
    pub kernels: Vec<Arc<Kernel>>,
    pub pinned: Vec<Vec<u64>>,
    pub streams: Vec<Vec<Work>>,
    fault: Option<Failure>,
}

/// Counts a use of `call`, and stages the faults that a test has asked for.
pub fn admit(call: &'static str) -> Result {
    static USES: LazyLock<Mutex<HashMap<(&str, usize), u64>>> = LazyLock::new(Mutex::default);
    let user = if SETTINGS.isolated { current_handle() } else { 0 };
    let uses = *USES.lock().unwrap().entry((call, user)).and_modify(|uses| *uses += 1).or_insert(1);
    let strikes = |trigger: &Trigger| {
        trigger.fires(call, uses) && (!SETTINGS.isolated || *VICTIM.get_or_init(|| user) == user)
    };
    if SETTINGS.hang.as_ref().is_some_and(strikes) {
        HUNG.store(true, Relaxed);
    }
    if SETTINGS.fail.as_ref().is_some_and(strikes) {
        return fail(CUDA_ERROR_OF_THE_FUTURE, "a staged failure");
    }
    Ok(())
}

/// The physical number of the card that the process knows as `device`.
pub fn card(device: i32) -> Result<i32> {
    let card = SETTINGS.cards.get(device as usize).copied();
    card.ok_or_else(|| Failure(CUDA_ERROR_INVALID_DEVICE, "no such card".into()))
}

pub fn create(card: i32) -> Result<usize> {
    let mut contexts = CONTEXTS.lock().unwrap();
    let holds = |context: &Arc<Mutex<Option<Context>>>| {
        context.lock().unwrap().as_ref().is_some_and(|it| it.card == card)
    };
    if SETTINGS.exclusive && contexts.iter().any(holds) {
        return fail(CUDA_ERROR_DEVICE_UNAVAILABLE, "the card is in use");
    }
    let handle = contexts.len() + 1;
    contexts.push(Arc::new(Mutex::new(Some(Context { handle, card, ..Context::default() }))));
    Ok(handle)
}

pub fn destroy(handle: usize) -> Result {
    let context = find(handle)?.lock().unwrap().take();
    context.map_or_else(no_context, |mut context| context.synchronize())
}

pub fn find(handle: usize) -> Result<Arc<Mutex<Option<Context>>>> {
    CONTEXTS.lock().unwrap().get(handle.wrapping_sub(1)).cloned().map_or_else(no_context, Ok)
}

fn no_context<T>() -> Result<T> {
    fail(CUDA_ERROR_INVALID_CONTEXT, "no live context")
}

/// The handle of this thread's current context; 0 if it has none.
fn current_handle() -> usize {
    CURRENT.with_borrow(|stack| stack.last().copied().unwrap_or(0))
}

/// Runs `work` in this thread's current context.
pub fn current<T>(work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
    let context = find(current_handle())?;
    let mut context = context.lock().unwrap();
    let Some(context) = context.as_mut() else { return no_context() };
    context.fault.clone().map_or_else(|| work(context), Err)
}

pub fn by_handle<T>(list: &mut [T], handle: usize) -> Result<&mut T> {
    let item = list.get_mut(handle.wrapping_sub(1));
    item.ok_or_else(|| Failure(CUDA_ERROR_INVALID_HANDLE, "not a handle of this context".into()))
}

impl Context {
    pub fn load(&mut self, ptx: &str) -> Result {
        let ptx = match &SETTINGS.plant {
            Some((old, _)) if !ptx.contains(old) => panic!("the PTX has no {old:?} to replace"),
            Some((old, new)) => &ptx.replace(old, new),
            None => ptx,
        };
        let kernels = Kernel::parse_all(ptx).or_else(|why| fail(CUDA_ERROR_INVALID_PTX, why))?;
        self.kernels.extend(kernels.into_iter().map(Arc::new));
        Ok(())
    }

    pub fn allocate(&mut self, bytes: usize) -> Result<u64> {
        if bytes == 0 {
            return fail(CUDA_ERROR_INVALID_VALUE, "an allocation of no bytes");
        }
        if bytes > SETTINGS.free - self.memory.used() {
            return fail(CUDA_ERROR_OUT_OF_MEMORY, "out of memory");
        }
        Ok(self.memory.allocate(bytes))
    }

    /// Refuses host memory that is not pinned: the driver would block to copy it.
    pub fn check_pinned(&self, start: usize, bytes: usize) -> Result {
        let mut ranges = self.pinned.iter().map(|block| block.as_ptr_range());
        if ranges.any(|range| range.start.addr() <= start && start + bytes <= range.end.addr()) {
            return Ok(());
        }
        fail(CUDA_ERROR_INVALID_VALUE, "a copy strays outside pinned memory")
    }

    /// Queues `work`. When it has run, the log gets `name` and the amount that it returns.
    pub fn enqueue(
        &mut self,
        stream: usize,
        name: &str,
        work: impl FnOnce(&mut Memory) -> std::result::Result<u64, String> + Send + 'static,
    ) -> Result {
        let log = SETTINGS.log.as_ref().map(|log| (log, format!("{} {stream} {name}", self.card)));
        by_handle(&mut self.streams, stream)?.push(Box::new(move |memory| {
            let amount = work(memory)?;
            if let Some((mut log, entry)) = log {
                // In one write, since ranks may share the log.
                let line = format!("{entry} {amount}\n");
                log.write_all(line.as_bytes()).expect("the log is writable");
            }
            Ok(())
        }));
        Ok(())
    }

    pub fn launch(
        &mut self,
        stream: usize,
        kernel: Arc<Kernel>,
        shape: Shape,
        arguments: Vec<u64>,
    ) -> Result {
        shape.check().or_else(|why| fail(CUDA_ERROR_INVALID_VALUE, why))?;
        let name = kernel.name().to_owned();
        self.enqueue(stream, &name, move |memory| kernel.run(shape, &arguments, memory))
    }

    fn is_hung(&self) -> bool {
        HUNG.load(Relaxed) && VICTIM.get().is_none_or(|&victim| victim == self.handle)
    }

    /// Does the work that waits on `stream`.
    pub fn drain(&mut self, stream: usize) -> Result {
        let is_hung = self.is_hung();
        let queue = by_handle(&mut self.streams, stream)?;
        if is_hung && !queue.is_empty() {
            return fail(CUDA_ERROR_NOT_READY, "not ready");
        }
        queue.drain(..).try_for_each(|work| work(&mut self.memory)).map_err(|why| {
            // The host may be in a destructor, where it can tell nobody.
            eprintln!("CUDA stand-in: {why}");
            self.fault.insert(Failure(CUDA_ERROR_LAUNCH_FAILED, why)).clone()
        })
    }

    /// Does all waiting work, for the calls that block in the real driver.
    pub fn synchronize(&mut self) -> Result {
        let idle = self.streams.iter().all(Vec::is_empty);
        assert!(idle || !self.is_hung(), "this call would wait for ever on a hung card");
        (1..=self.streams.len()).try_for_each(|stream| self.drain(stream))
    }
}
