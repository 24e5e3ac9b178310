//! The CUDA driver API, made safe and made to name the call that failed.
//!
//! This stands on `cudarc`'s raw bindings. Its safe layer will not do: it panics on a missing
//! symbol, and it waits without a limit, in destructors too. Nothing here waits.

use std::ffi::{CStr, c_char, c_void};
use std::fmt;
use std::ptr;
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
        match ($crate::driver::CALLS.get().expect("a `Driver` has been loaded").$name)($($argument),*) {
            0 => Ok(()),
            code => Err(Failure { call: stringify!($name), code, log: String::new() }),
        }
    };
}

// After `call!`, which it uses.
mod context;
pub use context::{Context, Current, Function, Stream};

/// A driver call that failed.
pub struct Failure {
    call: &'static str,
    code: u32,
    log: String,
}

type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// A call that we refuse ourselves, because the driver could not tell that it is wrong.
    fn invalid(call: &'static str, log: String) -> Self {
        Self { call, code: Status::CUDA_ERROR_INVALID_VALUE as u32, log }
    }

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
}

fn until_nul(bytes: &[u8]) -> String {
    CStr::from_bytes_until_nul(bytes).unwrap_or_default().to_string_lossy().into_owned()
}
