//! The exported calls, with the signatures of `cuda.h`. Handles are pointer-sized integers.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::{ptr, slice};

use crate::driver::Status::*;
use crate::driver::{self, CURRENT, Failure, Result, by_handle, card, current, fail};
use crate::ptx::Shape;
use crate::settings::SETTINGS;

thread_local! {
    /// The name and the story of this thread's last failure.
    static LAST: RefCell<[CString; 2]> = RefCell::default();
}

fn finish(result: Result) -> u32 {
    let Err(Failure(status, message)) = result else { return 0 };
    LAST.set([format!("{status:?}"), message].map(|text| CString::new(text).unwrap_or_default()));
    status as u32
}

macro_rules! export {
    ($(fn $name:ident($($argument:ident: $type:ty),* $(,)?) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        #[allow(unused_unsafe)]
        unsafe extern "C" fn $name($($argument: $type),*) -> u32 {
            // SAFETY: the caller keeps to the driver API's contract for each pointer that it gives.
            finish(driver::admit(stringify!($name)).and_then(|()| unsafe { $body }))
        }
    )*};
}

fn give<T>(place: &mut T, value: T) -> Result {
    *place = value;
    Ok(())
}

export! {
    fn cuDriverGetVersion(version: &mut i32) {
        give(version, SETTINGS.version)
    }

    fn cuInit(_flags: u32) {
        if SETTINGS.cards.is_empty() { fail(CUDA_ERROR_NO_DEVICE, "no card") } else { Ok(()) }
    }

    fn cuGetErrorName(_status: u32, name: &mut *const c_char) {
        give(name, LAST.with_borrow(|[name, _]| name.as_ptr()))
    }

    fn cuGetErrorString(_status: u32, text: &mut *const c_char) {
        give(text, LAST.with_borrow(|[_, text]| text.as_ptr()))
    }

    fn cuDeviceGetCount(count: &mut i32) {
        give(count, SETTINGS.cards.len() as i32)
    }

    fn cuDeviceGet(device: &mut i32, ordinal: i32) {
        card(ordinal).and_then(|_| give(device, ordinal))
    }

    fn cuDeviceGetName(name: *mut u8, room: i32, device: i32) {
        let text = format!("PTX interpreter {}\0", card(device)?);
        name.copy_from(text.as_ptr(), text.len().min(room as usize));
        Ok(())
    }

    fn cuDeviceGetAttribute(value: &mut i32, attribute: u32, device: i32) {
        let card = card(device)?;
        match attribute {
            18 => give(value, 0), // integrated
            20 => give(value, 3 * i32::from(SETTINGS.exclusive)), // compute mode
            33 => give(value, if SETTINGS.sliced { 1 } else { card + 1 }), // PCI bus
            34 | 50 => give(value, 0), // PCI device and domain
            75 => give(value, SETTINGS.capability),
            76 => give(value, 0), // minor compute capability
            _ => fail(CUDA_ERROR_INVALID_VALUE, format!("unknown attribute {attribute}")),
        }
    }

    fn cuDeviceGetUuid_v2(uuid: &mut [u8; 16], device: i32) {
        give(uuid, [card(device)? as u8; 16])
    }

    fn cuDeviceTotalMem_v2(bytes: &mut usize, device: i32) {
        card(device).and_then(|_| give(bytes, SETTINGS.memory))
    }

    fn cuCtxCreate_v2(context: &mut usize, _flags: u32, device: i32) {
        *context = driver::create(card(device)?)?;
        CURRENT.with_borrow_mut(|stack| stack.push(*context));
        Ok(())
    }

    fn cuCtxDestroy_v2(context: usize) {
        driver::destroy(context)
    }

    fn cuCtxPushCurrent_v2(context: usize) {
        driver::find(context).map(|_| CURRENT.with_borrow_mut(|stack| stack.push(context)))
    }

    fn cuCtxPopCurrent_v2(context: &mut usize) {
        match CURRENT.with_borrow_mut(Vec::pop) {
            Some(popped) => give(context, popped),
            None => fail(CUDA_ERROR_INVALID_CONTEXT, "no current context"),
        }
    }

    fn cuModuleLoadDataEx(
        module: &mut usize,
        image: *const c_char,
        _count: u32,
        _options: *const u32,
        _values: *const *mut c_void,
    ) {
        current(|context| context.load(&CStr::from_ptr(image).to_string_lossy()))?;
        give(module, 1)
    }

    fn cuModuleGetFunction(function: &mut usize, _module: usize, name: *const c_char) {
        let name = CStr::from_ptr(name).to_string_lossy();
        current(|context| match context.kernels.iter().position(|kernel| kernel.name() == name) {
            Some(index) => give(function, index + 1),
            None => fail(CUDA_ERROR_NOT_FOUND, "not in the PTX; run cuda/build-ptx"),
        })
    }

    fn cuStreamCreate(stream: &mut usize, _flags: u32) {
        current(|context| {
            context.streams.push(Vec::new());
            give(stream, context.streams.len())
        })
    }

    fn cuStreamQuery(stream: usize) {
        current(|context| context.drain(stream))
    }

    fn cuMemAlloc_v2(address: &mut u64, bytes: usize) {
        give(address, current(|context| context.allocate(bytes))?)
    }

    fn cuMemFree_v2(address: u64) {
        current(|context| {
            context.synchronize()?;
            context.memory.free(address).or_else(|why| fail(CUDA_ERROR_INVALID_VALUE, why))
        })
    }

    fn cuMemHostAlloc(memory: &mut *mut u64, bytes: usize, _flags: u32) {
        let mut block = vec![0; bytes.div_ceil(8)];
        *memory = block.as_mut_ptr();
        current(|context| {
            context.pinned.push(block);
            Ok(())
        })
    }

    fn cuMemcpyHtoDAsync_v2(to: u64, from: *const u8, bytes: usize, stream: usize) {
        let from = from.expose_provenance();
        current(|context| {
            context.check_pinned(from, bytes)?;
            context.enqueue(stream, crate::UPLOAD, move |memory| {
                let from = slice::from_raw_parts(ptr::with_exposed_provenance(from), bytes);
                memory.upload(to, from).map(|()| bytes as u64)
            })
        })
    }

    fn cuMemcpyDtoHAsync_v2(to: *mut u8, from: u64, bytes: usize, stream: usize) {
        let to = to.expose_provenance();
        current(|context| {
            context.check_pinned(to, bytes)?;
            context.enqueue(stream, crate::DOWNLOAD, move |memory| {
                let to = ptr::with_exposed_provenance_mut(to);
                memory.download(from, slice::from_raw_parts_mut(to, bytes)).map(|()| bytes as u64)
            })
        })
    }

    fn cuLaunchKernel(
        function: usize,
        blocks: u32,
        blocks_y: u32,
        blocks_z: u32,
        threads: u32,
        threads_y: u32,
        threads_z: u32,
        shared_bytes: u32,
        stream: usize,
        arguments: *const *const c_void,
        _extra: *const *const c_void,
    ) {
        if [blocks_y, blocks_z, threads_y, threads_z] != [1; 4] || shared_bytes != 0 {
            return fail(CUDA_ERROR_INVALID_VALUE, "only one dimension, and static shared memory");
        }
        current(|context| {
            let kernel = by_handle(&mut context.kernels, function)?.clone();
            let value = |(index, &bits): (usize, &u32)| match bits {
                32 => arguments.add(index).read().cast::<u32>().read().into(),
                _ => arguments.add(index).read().cast::<u64>().read(),
            };
            let values = kernel.parameter_bits().iter().enumerate().map(value).collect();
            context.launch(stream, kernel, Shape { blocks, threads }, values)
        })
    }
}
