//! A context, and what it owns: kernels, streams, pinned memory and memory on the card.
//!
//! All but the last live until the context is destroyed. Each remembers its context, and can be
//! used only while that one is current.

use std::ffi::{CString, c_void};
use std::marker::PhantomData;
use std::ptr::{self, null_mut};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cudarc::driver::sys::{self, CUjit_option};

use super::{DeviceHandle, Failure, Result, Status, until_nul};

/// Something that the driver owns.
struct Handle<T>(*mut T);

// SAFETY: the driver API is thread-safe, and its handles are not tied to a thread.
unsafe impl<T> Send for Handle<T> {}
// SAFETY: as above. Pinned memory is reached only through `&mut Stream`.
unsafe impl<T> Sync for Handle<T> {}

/// Tells contexts apart. Their handles do not, as the driver may use one again.
#[derive(Clone, Copy, Debug, PartialEq)]
struct ContextId(u64);

pub struct Context {
    handle: Handle<sys::CUctx_st>,
    id: ContextId,
}

/// A kernel, compiled.
pub struct Function {
    handle: Handle<sys::CUfunc_st>,
    context: ContextId,
    /// The size of each parameter in bytes, as the PTX declares it.
    parameter_bytes: Vec<usize>,
}

/// A queue of work, with a double buffer in page-locked host memory: the only kind that the driver
/// copies without blocking the caller.
///
/// The host reads and writes the *front* buffer, while the card copies to or from the *back* one.
/// They change places only when no copy is under way, so the two never touch the same memory.
pub struct Stream {
    handle: Handle<sys::CUstream_st>,
    context: ContextId,
    front: Handle<u32>,
    back: Handle<u32>,
    is_copying: bool,
}

impl Stream {
    /// The words in each of the two buffers.
    pub const WORDS: usize = 1 << 19;

    /// Whether a copy has been started since the stream was last seen idle.
    pub fn is_copying(&self) -> bool {
        self.is_copying
    }

    /// Exchanges the front and the back buffer.
    ///
    /// # Panics
    /// If a copy may be under way.
    pub fn swap(&mut self) {
        assert!(!self.is_copying, "the card is still using the back buffer");
        std::mem::swap(&mut self.front, &mut self.back);
    }
}

impl DeviceHandle {
    /// A context of our own, so that we share no state with other CUDA code in the process.
    pub fn context(self) -> Result<Context> {
        let flags = sys::CUctx_flags::CU_CTX_SCHED_BLOCKING_SYNC as u32;
        let mut context = null_mut();
        // SAFETY: the pointer is to a live local. Creation also pushes the context.
        unsafe { call!(cuCtxCreate_v2(&mut context, flags, self.0)) }?;
        static CREATED: AtomicU64 = AtomicU64::new(0);
        let id = ContextId(CREATED.fetch_add(1, Relaxed));
        drop(Current { id, context: PhantomData });
        Ok(Context { handle: Handle(context), id })
    }
}

impl Context {
    /// Makes the context current on this thread, until the result is dropped.
    pub fn enter(&self) -> Result<Current<'_>> {
        // SAFETY: only `destroy` ends a context, and it nulls the handle, which the driver refuses.
        unsafe { call!(cuCtxPushCurrent_v2(self.handle.0)) }?;
        Ok(Current { id: self.id, context: PhantomData })
    }

    /// Frees the context and all that it holds. This blocks while the card is busy, which is why
    /// it is not a destructor.
    pub fn destroy(&mut self) {
        // SAFETY: `&mut self` shows that no thread has entered it.
        let _ = unsafe { call!(cuCtxDestroy_v2(self.handle.0)) };
        self.handle.0 = null_mut();
    }
}

/// The calls that need a current context.
pub struct Current<'a> {
    id: ContextId,
    context: PhantomData<(&'a Context, *const ())>,
}

impl Drop for Current<'_> {
    fn drop(&mut self) {
        // SAFETY: this undoes the push that made `self`, on the same thread.
        let _ = unsafe { call!(cuCtxPopCurrent_v2(&mut null_mut())) };
    }
}

impl Current<'_> {
    /// Checks that something belongs to this context, which shows that it is still alive.
    fn assert_owns(&self, context: ContextId) {
        assert_eq!(context, self.id, "a handle stays in the context that made it");
    }

    /// Compiles `ptx` for the card, and returns the entry of each name.
    pub fn compile<'n>(
        &self,
        ptx: &str,
        names: impl Iterator<Item = &'n str>,
    ) -> Result<Vec<Function>> {
        use CUjit_option::{CU_JIT_ERROR_LOG_BUFFER, CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES};
        let terminated = |text| CString::new(text).unwrap_or_default();
        let (image, mut log, mut module) = (terminated(ptx), [0u8; 1024], null_mut());
        let mut options = [CU_JIT_ERROR_LOG_BUFFER, CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES];
        let mut values = [log.as_mut_ptr().cast(), ptr::without_provenance_mut(log.len() - 1)];
        let (options, values) = (options.as_mut_ptr(), values.as_mut_ptr());
        // SAFETY: the image ends in a NUL, both arrays hold two options, and the log is that long.
        unsafe {
            call!(cuModuleLoadDataEx(&mut module, image.as_ptr().cast(), 2, options, values))
        }
        .map_err(|failure| Failure { log: until_nul(&log), ..failure })?;
        let find = |name: &str| {
            let (symbol, mut function) = (CString::new(name).unwrap_or_default(), null_mut());
            // SAFETY: the module is loaded and the name ends in a NUL.
            unsafe { call!(cuModuleGetFunction(&mut function, module, symbol.as_ptr())) }
                .map_err(|failure| Failure { log: format!("kernel {name}"), ..failure })?;
            let parameter_bytes =
                crate::signature::parameter_bytes(ptx, name).ok_or_else(|| {
                    Failure::invalid("cuModuleGetFunction", format!("the parameters of {name}"))
                })?;
            Ok(Function { handle: Handle(function), context: self.id, parameter_bytes })
        };
        names.map(find).collect()
    }

    pub fn stream(&self) -> Result<Stream> {
        let (mut stream, flags) = (null_mut(), sys::CUstream_flags::CU_STREAM_NON_BLOCKING as u32);
        // SAFETY: the pointer is to a live local.
        unsafe { call!(cuStreamCreate(&mut stream, flags)) }?;
        let (front, back) = (self.pinned()?, self.pinned()?);
        Ok(Stream { handle: Handle(stream), context: self.id, front, back, is_copying: false })
    }

    fn pinned(&self) -> Result<Handle<u32>> {
        let mut memory = null_mut();
        // SAFETY: the pointer is to a live local, and we zero just the bytes that we were given.
        unsafe {
            call!(cuMemHostAlloc(&mut memory, 4 * Stream::WORDS, 0))?;
            memory.write_bytes(0, 4 * Stream::WORDS);
        }
        Ok(Handle(memory.cast()))
    }

    /// Whether all the work on `stream` has finished.
    pub fn is_idle(&self, stream: &mut Stream) -> Result<bool> {
        self.assert_owns(stream.context);
        // SAFETY: a stream lives as long as its context.
        match unsafe { call!(cuStreamQuery(stream.handle.0)) } {
            Err(failure) if failure.is(Status::CUDA_ERROR_NOT_READY) => return Ok(false),
            other => other?,
        }
        stream.is_copying = false;
        Ok(true)
    }

    /// The front buffer of `stream`.
    pub fn front<'s>(&'s self, stream: &'s mut Stream) -> &'s mut [u32] {
        self.assert_owns(stream.context);
        // SAFETY: `pinned` allocated and zeroed this many, the context outlives the borrow, and
        // the card copies only to and from the back buffer.
        unsafe { std::slice::from_raw_parts_mut(stream.front.0, Stream::WORDS) }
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

    /// Starts copying the first `words` of the back buffer to the card.
    pub fn send(&self, stream: &mut Stream, to: u64, words: usize) -> Result<()> {
        let bytes = self.begin_copy(stream, words);
        // SAFETY: the back buffer holds that many bytes, and is the card's until the stream is idle.
        unsafe { call!(cuMemcpyHtoDAsync_v2(to, stream.back.0.cast(), bytes, stream.handle.0)) }
    }

    /// Starts copying `words` from the card to the start of the back buffer.
    pub fn fetch(&self, stream: &mut Stream, from: u64, words: usize) -> Result<()> {
        let bytes = self.begin_copy(stream, words);
        // SAFETY: the back buffer holds that many bytes, and is the card's until the stream is idle.
        unsafe { call!(cuMemcpyDtoHAsync_v2(stream.back.0.cast(), from, bytes, stream.handle.0)) }
    }

    /// Lends the back buffer to the card for a copy of `words`, and returns their bytes.
    fn begin_copy(&self, stream: &mut Stream, words: usize) -> usize {
        self.assert_owns(stream.context);
        assert!(words <= Stream::WORDS, "a copy fits the back buffer");
        stream.is_copying = true;
        4 * words
    }

    /// Starts `blocks` blocks of `threads` threads. It refuses arguments that are not those of
    /// `function` in number and size. To keep within its buffers is the kernel's own contract.
    pub fn launch(
        &self,
        stream: &Stream,
        function: &Function,
        (blocks, threads): (u32, u32),
        scalars: &[u32],
        addresses: &[u64],
    ) -> Result<()> {
        self.assert_owns(stream.context);
        self.assert_owns(function.context);
        let sizes = scalars.iter().map(size_of_val).chain(addresses.iter().map(size_of_val));
        if !sizes.eq(function.parameter_bytes.iter().copied()) {
            return Err(Failure::invalid("cuLaunchKernel", "the PTX has other parameters".into()));
        }
        let scalars = scalars.iter().map(|scalar| ptr::from_ref(scalar).cast::<c_void>());
        let addresses = addresses.iter().map(|address| ptr::from_ref(address).cast());
        let mut arguments: Vec<_> = scalars.chain(addresses).map(|p| p.cast_mut()).collect();
        let (f, s, arguments) = (function.handle.0, stream.handle.0, arguments.as_mut_ptr());
        // SAFETY: the driver copies one value for each parameter before it returns, and there is
        // one of the right size for each.
        unsafe {
            call!(cuLaunchKernel(f, blocks, 1, 1, threads, 1, 1, 0, s, arguments, null_mut()))
        }
    }
}
