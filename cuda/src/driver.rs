//! The CUDA driver API, made safe and made to name the call that failed.
//!
//! This stands on `cudarc`'s raw bindings. Its safe layer will not do: it panics on a missing
//! symbol, and it waits without a limit, in destructors too. Nothing here waits. Streams, pinned
//! memory and the module live until their context is destroyed.

use std::ffi::{CStr, CString, c_char, c_void};
use std::fmt;
use std::marker::PhantomData;
use std::ptr::{self, null_mut};
use std::sync::OnceLock;

use cudarc::driver::sys;
pub use cudarc::driver::sys::{CUdevice_attribute as Attribute, CUresult as Status};

use sys::{CUcontext, CUdevice, CUdeviceptr, CUfunction, CUjit_option, CUmodule, CUstream};

/// Lists the calls once, so that none can be made that [`Driver::load`] has not found. They return a
/// plain number here, as a newer driver may give one that [`Status`] lacks.
macro_rules! calls {
    ($($name:ident($($type:ty),*);)*) => {
        #[allow(non_snake_case)]
        struct Calls {
            $($name: unsafe extern "C" fn($($type),*) -> u32),*
        }

        // The bindings vouch for the signatures.
        $(const _: unsafe fn($($type),*) -> Status = sys::$name;)*

        impl Calls {
            /// # Safety
            /// The library must be present.
            unsafe fn find() -> std::result::Result<Self, &'static str> {
                // SAFETY: each field has the type of its symbol.
                unsafe { Ok(Self { $($name: symbol(stringify!($name)).ok_or(stringify!($name))?),* }) }
            }
        }
    };
}

calls! {
    cuDriverGetVersion(*mut i32);
    cuInit(u32);
    cuDeviceGetCount(*mut i32);
    cuDeviceGet(*mut CUdevice, i32);
    cuDeviceGetName(*mut c_char, i32, CUdevice);
    cuDeviceGetAttribute(*mut i32, Attribute, CUdevice);
    cuDeviceTotalMem_v2(*mut usize, CUdevice);
    cuCtxCreate_v2(*mut CUcontext, u32, CUdevice);
    cuCtxDestroy_v2(CUcontext);
    cuCtxPushCurrent_v2(CUcontext);
    cuCtxPopCurrent_v2(*mut CUcontext);
    cuModuleLoadDataEx(*mut CUmodule, *const c_void, u32, *mut CUjit_option, *mut *mut c_void);
    cuModuleGetFunction(*mut CUfunction, CUmodule, *const c_char);
    cuLaunchKernel(CUfunction, u32, u32, u32, u32, u32, u32, u32, CUstream, *mut *mut c_void, *mut *mut c_void);
    cuStreamCreate(*mut CUstream, u32);
    cuStreamQuery(CUstream);
    cuMemAlloc_v2(*mut CUdeviceptr, usize);
    cuMemFree_v2(CUdeviceptr);
    cuMemHostAlloc(*mut *mut c_void, usize, u32);
    cuMemcpyHtoDAsync_v2(CUdeviceptr, *const c_void, usize, CUstream);
    cuMemcpyDtoHAsync_v2(*mut c_void, CUdeviceptr, usize, CUstream);
}

static CALLS: OnceLock<Calls> = OnceLock::new();

/// # Safety
/// The library must be present, and `F` must be the type of the function.
unsafe fn symbol<F: Copy>(name: &str) -> Option<F> {
    // SAFETY: the caller's. The library is never unloaded.
    unsafe { sys::culib().get::<F>(name.as_bytes()).ok().map(|found| *found) }
}

macro_rules! call {
    ($name:ident($($argument:expr),*)) => {
        match (CALLS.get().expect("a `Driver` has been loaded").$name)($($argument),*) {
            0 => Ok(()),
            code => Err(Failure { call: stringify!($name), code, log: String::new() }),
        }
    };
}

/// A driver call that failed.
pub struct Failure {
    call: &'static str,
    code: u32,
    log: String,
}

type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn is(&self, status: Status) -> bool {
        self.code == status as u32
    }

    /// What `call` says of the code.
    fn told(&self, call: &str) -> Option<String> {
        let mut text = ptr::null();
        // SAFETY: a call has failed, so the library is present. Both calls that we name have this
        // type, and on success point their argument at a static C string.
        unsafe {
            let call: unsafe extern "C" fn(u32, *mut *const c_char) -> u32 = symbol(call)?;
            (call(self.code, &mut text) == 0).then(|| CStr::from_ptr(text).to_string_lossy().into())
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.told("cuGetErrorString").zip(self.told("cuGetErrorName")) {
            Some((text, name)) => write!(f, "{} failed: {text} ({name})", self.call)?,
            None => write!(f, "{} failed: error {}", self.call, self.code)?,
        }
        self.log.lines().next().map_or(Ok(()), |line| write!(f, ": {line}"))
    }
}

/// Why there is no [`Driver`].
pub enum Missing {
    Library,
    Call(&'static str),
}

/// Proof that the driver's library is loaded and has every call that we make.
#[derive(Clone, Copy)]
pub struct Driver(());

impl Driver {
    pub fn load() -> std::result::Result<Self, Missing> {
        // SAFETY: loading runs the driver's initialisers, which ask nothing of us. Symbols are only
        // looked up here, not called.
        unsafe {
            if !sys::is_culib_present() {
                return Err(Missing::Library);
            }
            let calls = Calls::find().map_err(Missing::Call)?;
            CALLS.get_or_init(|| calls);
        }
        Ok(Self(()))
    }

    /// The newest CUDA that the driver supports, as 1000 × major + 10 × minor.
    pub fn version(self) -> Result<i32> {
        let mut version = 0;
        // SAFETY: the pointer is to a live local.
        unsafe { call!(cuDriverGetVersion(&mut version)) }.map(|()| version)
    }

    /// Starts the driver and counts the cards that `CUDA_VISIBLE_DEVICES` leaves.
    pub fn count(self) -> Result<usize> {
        let mut count = 0;
        // SAFETY: the pointer is to a live local.
        unsafe { call!(cuInit(0)).and_then(|()| call!(cuDeviceGetCount(&mut count))) }?;
        Ok(count as usize)
    }

    pub fn card(self, index: usize) -> Result<DeviceHandle> {
        let mut card = 0;
        // SAFETY: the pointer is to a live local.
        unsafe { call!(cuDeviceGet(&mut card, index as i32)) }.map(|()| DeviceHandle(card))
    }
}

#[derive(Clone, Copy)]
pub struct DeviceHandle(CUdevice);

impl DeviceHandle {
    pub fn name(self) -> Result<String> {
        let mut name = [0u8; 256];
        // SAFETY: the length given is within the array.
        unsafe { call!(cuDeviceGetName(name.as_mut_ptr().cast::<c_char>(), 255, self.0)) }?;
        Ok(until_nul(&name))
    }

    pub fn attribute(self, attribute: Attribute) -> Result<i32> {
        let mut value = 0;
        // SAFETY: the pointer is to a live local.
        unsafe { call!(cuDeviceGetAttribute(&mut value, attribute, self.0)) }.map(|()| value)
    }

    pub fn memory(self) -> Result<u64> {
        let mut bytes = 0;
        // SAFETY: the pointer is to a live local.
        unsafe { call!(cuDeviceTotalMem_v2(&mut bytes, self.0)) }.map(|()| bytes as u64)
    }

    /// What tells the slices of one card apart, from CUDA 11.4 on.
    pub fn uuid(self) -> Option<u128> {
        let mut bytes = [0; 16];
        // SAFETY: a card shows that the library is present. The call fills 16 bytes.
        unsafe {
            let call: unsafe extern "C" fn(*mut [u8; 16], CUdevice) -> u32 =
                symbol("cuDeviceGetUuid_v2")?;
            (call(&mut bytes, self.0) == 0).then(|| u128::from_be_bytes(bytes))
        }
    }

    /// A context of our own, so that we share no state with other CUDA code in the process.
    pub fn context(self) -> Result<Context> {
        let flags = sys::CUctx_flags::CU_CTX_SCHED_BLOCKING_SYNC as u32;
        let mut context = null_mut();
        // SAFETY: the pointer is to a live local. Creation also pushes the context.
        unsafe { call!(cuCtxCreate_v2(&mut context, flags, self.0)) }?;
        drop(Current(PhantomData));
        Ok(Context(Handle(context)))
    }
}

fn until_nul(bytes: &[u8]) -> String {
    CStr::from_bytes_until_nul(bytes).unwrap_or_default().to_string_lossy().into_owned()
}

/// Something that the driver owns.
struct Handle<T>(*mut T);

// SAFETY: the driver API is thread-safe, and its handles are not tied to a thread.
unsafe impl<T> Send for Handle<T> {}
// SAFETY: as above. Pinned memory is reached only through `&mut Pinned`.
unsafe impl<T> Sync for Handle<T> {}

pub struct Context(Handle<sys::CUctx_st>);
pub struct Function(Handle<sys::CUfunc_st>);
pub struct Stream(Handle<sys::CUstream_st>);

/// Page-locked host memory: the only kind that the driver copies without blocking the caller.
pub struct Pinned(Handle<u32>);

impl Pinned {
    pub const WORDS: usize = 1 << 20;

    /// The contents. The caller waits for the copies that it has started before it asks.
    pub fn words(&mut self, _: &Current<'_>) -> &mut [u32] {
        // SAFETY: `Current::pinned` allocated and zeroed this many, and the context is alive.
        unsafe { std::slice::from_raw_parts_mut(self.0.0, Self::WORDS) }
    }
}

impl Context {
    /// Makes the context current on this thread, until the result is dropped.
    pub fn enter(&self) -> Result<Current<'_>> {
        // SAFETY: only `destroy` ends a context, and it nulls the handle, which the driver refuses.
        unsafe { call!(cuCtxPushCurrent_v2(self.0.0)) }.map(|()| Current(PhantomData))
    }

    /// Frees the context and all that it holds. This blocks while the card is busy, which is why
    /// it is not a destructor.
    pub fn destroy(&mut self) {
        // SAFETY: `&mut self` shows that no thread has entered it.
        let _ = unsafe { call!(cuCtxDestroy_v2(self.0.0)) };
        self.0.0 = null_mut();
    }
}

/// The calls that need a current context. Their handles must come from that same context.
pub struct Current<'a>(PhantomData<(&'a Context, *const ())>);

impl Drop for Current<'_> {
    fn drop(&mut self) {
        // SAFETY: this undoes the push that made `self`, on the same thread.
        let _ = unsafe { call!(cuCtxPopCurrent_v2(&mut null_mut())) };
    }
}

impl Current<'_> {
    /// Compiles `ptx` for the card, and returns the entry of each name.
    pub fn compile<'n>(
        &self,
        ptx: &str,
        names: impl Iterator<Item = &'n str>,
    ) -> Result<Vec<Function>> {
        use CUjit_option::{CU_JIT_ERROR_LOG_BUFFER, CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES};
        let terminated = |text| CString::new(text).unwrap_or_default();
        let (ptx, mut log, mut module) = (terminated(ptx), [0u8; 1024], null_mut());
        let mut options = [CU_JIT_ERROR_LOG_BUFFER, CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES];
        let mut values = [log.as_mut_ptr().cast(), ptr::without_provenance_mut(log.len() - 1)];
        let (options, values) = (options.as_mut_ptr(), values.as_mut_ptr());
        // SAFETY: the image ends in a NUL, both arrays hold two options, and the log is that long.
        unsafe { call!(cuModuleLoadDataEx(&mut module, ptx.as_ptr().cast(), 2, options, values)) }
            .map_err(|failure| Failure { log: until_nul(&log), ..failure })?;
        let find = |name: &str| {
            let (symbol, mut function) = (CString::new(name).unwrap_or_default(), null_mut());
            // SAFETY: the module is loaded and the name ends in a NUL.
            unsafe { call!(cuModuleGetFunction(&mut function, module, symbol.as_ptr())) }
                .map_err(|failure| Failure { log: format!("kernel {name}"), ..failure })?;
            Ok(Function(Handle(function)))
        };
        names.map(find).collect()
    }

    pub fn stream(&self) -> Result<Stream> {
        let (mut stream, flags) = (null_mut(), sys::CUstream_flags::CU_STREAM_NON_BLOCKING as u32);
        // SAFETY: the pointer is to a live local.
        unsafe { call!(cuStreamCreate(&mut stream, flags)) }.map(|()| Stream(Handle(stream)))
    }

    /// Whether all the work on `stream` has finished.
    pub fn is_idle(&self, stream: &Stream) -> Result<bool> {
        // SAFETY: a stream lives as long as its context.
        match unsafe { call!(cuStreamQuery(stream.0.0)) } {
            Err(failure) if failure.is(Status::CUDA_ERROR_NOT_READY) => Ok(false),
            other => other.map(|()| true),
        }
    }

    pub fn pinned(&self) -> Result<Pinned> {
        let mut memory = null_mut();
        // SAFETY: the pointer is to a live local, and we zero just the bytes that we were given.
        unsafe {
            call!(cuMemHostAlloc(&mut memory, 4 * Pinned::WORDS, 0))?;
            memory.write_bytes(0, 4 * Pinned::WORDS);
        }
        Ok(Pinned(Handle(memory.cast())))
    }

    /// The address on the card of `bytes` new bytes.
    pub fn allocate(&self, bytes: usize) -> Result<u64> {
        let mut address = 0;
        // SAFETY: the pointer is to a live local.
        unsafe { call!(cuMemAlloc_v2(&mut address, bytes)) }.map(|()| address)
    }

    /// Frees what `allocate` returned. This blocks until every stream of the context is idle.
    pub fn free(&self, address: u64) -> Result<()> {
        // SAFETY: the driver checks the address, and the host never dereferences it.
        unsafe { call!(cuMemFree_v2(address)) }
    }

    /// Starts copying the first `words` of `from` to the card.
    pub fn send(&self, stream: &Stream, from: &Pinned, to: u64, words: usize) -> Result<()> {
        let bytes = 4 * words.min(Pinned::WORDS);
        // SAFETY: `from` holds that many bytes, and outlives every copy.
        unsafe { call!(cuMemcpyHtoDAsync_v2(to, from.0.0.cast(), bytes, stream.0.0)) }
    }

    /// Starts copying `words` from the card to the front of `to`.
    pub fn fetch(&self, stream: &Stream, from: u64, to: &mut Pinned, words: usize) -> Result<()> {
        let bytes = 4 * words.min(Pinned::WORDS);
        // SAFETY: `to` holds that many bytes, and outlives every copy.
        unsafe { call!(cuMemcpyDtoHAsync_v2(to.0.0.cast(), from, bytes, stream.0.0)) }
    }

    /// Starts `blocks` blocks of `threads` threads, on exactly the arguments that `function` takes.
    pub fn launch(
        &self,
        stream: &Stream,
        function: &Function,
        (blocks, threads): (u32, u32),
        scalars: &[u32],
        addresses: &[u64],
    ) -> Result<()> {
        let scalars = scalars.iter().map(|scalar| ptr::from_ref(scalar).cast::<c_void>());
        let addresses = addresses.iter().map(|address| ptr::from_ref(address).cast());
        let mut arguments: Vec<_> = scalars.chain(addresses).map(|p| p.cast_mut()).collect();
        let (f, s, arguments) = (function.0.0, stream.0.0, arguments.as_mut_ptr());
        // SAFETY: the driver copies one value for each parameter before it returns. The device
        // checks their number against the catalogue, and a test checks the PTX against that.
        unsafe {
            call!(cuLaunchKernel(f, blocks, 1, 1, threads, 1, 1, 0, s, arguments, null_mut()))
        }
    }
}
