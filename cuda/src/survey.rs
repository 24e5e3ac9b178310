//! Finds the cards, and says why when there are none.

use farness_engine::runtime::device::{Adapter, Device, DeviceError, Enumeration, Info, Kind};

use crate::device::CudaDevice;
use crate::driver::{Attribute, DeviceHandle, Driver, Failure, Missing, Status};

/// The oldest driver that reads our PTX (ISA 7.0), as `cuDriverGetVersion` counts.
const OLDEST_DRIVER: i32 = 11_000;
const UPDATE: &str = "install NVIDIA driver 450 or later";

/// The major compute capability that the PTX is built for.
const OLDEST_CARD: i32 = 7;

/// The major compute capability by which CUDA has marked a device that is emulated on the CPU.
const EMULATED: i32 = 9999;

/// Lists the NVIDIA cards that can run our kernels, numbered as the driver numbers them.
pub fn enumerate() -> Enumeration {
    let mut survey = Enumeration::default();
    match start() {
        Ok((driver, count)) => {
            for index in 0..count {
                match examine(driver, index) {
                    Ok(Ok(adapter)) => survey.adapters.push(Box::new(adapter)),
                    Ok(Err(problem)) => survey.problems.push(problem),
                    Err(failure) => survey.problems.push(format!("cuda:{index}: {failure}")),
                }
            }
        }
        Err(problem) => survey.problems.push(format!("cuda: {problem}")),
    }
    survey
}

/// Loads and starts the driver, and counts its cards: at least one.
fn start() -> Result<(Driver, usize), String> {
    let driver = Driver::load().map_err(|missing| match missing {
        Missing::Library => {
            format!("no driver library (libcuda) found; for NVIDIA cards, {UPDATE}")
        }
        Missing::Call(call) => format!("the driver is too old: it lacks {call}; {UPDATE}"),
    })?;
    let broken = |failure: Failure| match failure.is(Status::CUDA_ERROR_STUB_LIBRARY) {
        true => {
            "libcuda is the toolkit's stub; take its `stubs` folder off the library path".to_owned()
        }
        false => format!("{failure}; check the driver with nvidia-smi"),
    };
    let version = driver.version().map_err(broken)?;
    if version < OLDEST_DRIVER {
        let (major, minor) = (version / 1000, version % 1000 / 10);
        return Err(format!("the driver is too old: it has CUDA {major}.{minor}; {UPDATE}"));
    }
    let none = |failure: Failure| {
        if failure.is(Status::CUDA_ERROR_NO_DEVICE) { Ok(0) } else { Err(failure) }
    };
    match driver.count().or_else(none).map_err(broken)? {
        0 => Err(match std::env::var_os("CUDA_VISIBLE_DEVICES") {
            Some(list) => format!("CUDA_VISIBLE_DEVICES={list:?} leaves no card; change it"),
            None => "the driver finds no card; check with nvidia-smi".to_owned(),
        }),
        count => Ok((driver, count)),
    }
}

/// The adapter of card `index`, or why that card will not do.
fn examine(driver: Driver, index: usize) -> Result<Result<CudaAdapter, String>, Failure> {
    use Attribute::*;
    let card = driver.card(index)?;
    let major = card.attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?;
    let minor = card.attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?;
    let domain = card.attribute(CU_DEVICE_ATTRIBUTE_PCI_DOMAIN_ID)?;
    let bus = card.attribute(CU_DEVICE_ATTRIBUTE_PCI_BUS_ID)?;
    let slot = card.attribute(CU_DEVICE_ATTRIBUTE_PCI_DEVICE_ID)?;
    let is_integrated = card.attribute(CU_DEVICE_ATTRIBUTE_INTEGRATED)? != 0;
    // The context, the driver and a desktop take some. What is free is not known before opening.
    let memory = card.memory()? / 8 * 7;
    let info = Info {
        kind: Kind::Cuda,
        index,
        name: card.name()?,
        software: major == EMULATED,
        pci_address: Some(format!("{domain:04x}:{bus:02x}:{slot:02x}.0")),
        uuid: card.uuid(),
        exclusive: card.attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_MODE)? != 0,
        memory,
        shares_host_memory: is_integrated || major == EMULATED,
        // As in WGSL, the index of a word fits 32 bits.
        buffer_words: (memory / 4).min(1 << 31) as usize,
    };
    Ok(if major < OLDEST_CARD {
        Err(format!(
            "{info}: compute capability {major}.{minor} is below {OLDEST_CARD}.0; use --device wgpu"
        ))
    } else {
        Ok(CudaAdapter { card, info })
    })
}

struct CudaAdapter {
    card: DeviceHandle,
    info: Info,
}

impl Adapter for CudaAdapter {
    fn info(&self) -> &Info {
        &self.info
    }

    fn open(&self) -> Result<Box<dyn Device>, DeviceError> {
        Ok(Box::new(CudaDevice::open(self.card, self.info.clone())?))
    }
}
