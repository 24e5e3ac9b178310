//! Finds the adapters, each card once.

use farness_engine::runtime::device::{
    Adapter, Device, DeviceError, Enumeration, Info, Kind, gpu_timeout,
};
use farness_engine::util::memory;

use crate::device::WgpuDevice;

/// Lowers the size of a buffer, in bytes, to test how jobs split their state.
const BUFFER_LIMIT: &str = "FARNESS_WGPU_BUFFER_BYTES";

/// Kernels index words with 32 bits, and Vulkan drivers bind at most this.
const LARGEST_BUFFER: u64 = (2 << 30) - 256;

/// Lists the adapters that can run our kernels: discrete cards first, software last.
pub fn enumerate() -> Enumeration {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    // Some drivers would rather page a card's memory out than refuse an allocation.
    descriptor.memory_budget_thresholds.for_resource_creation = Some(90);
    // A debug build would load Vulkan's slow validation layer wherever it is installed, and show
    // none of its messages. `WGPU_VALIDATION=1` asks for it.
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    let backends = descriptor.backends;
    let adapters = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends));
    let mut found: Vec<_> =
        adapters.into_iter().map(|adapter| (adapter.get_info(), adapter)).collect();
    found.sort_by_key(|(about, _)| match about.device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::Cpu => 2,
        _ => 1,
    });

    let mut survey = Enumeration::default();
    if found.is_empty() {
        let cure = "for a GPU, install its Vulkan driver";
        survey.problems.push(format!("wgpu: no Vulkan, Metal or DirectX 12 adapter found; {cure}"));
    }
    let mut kept: Vec<wgpu::AdapterInfo> = Vec::new();
    for (about, adapter) in found {
        if kept.iter().any(|other| is_same_card(other, &about)) {
            continue;
        }
        match limits(&adapter) {
            Err(problem) => survey.problems.push(format!("wgpu ({}): {problem}", about.name)),
            Ok(limits) => {
                let shares_host_memory = about.device_type != wgpu::DeviceType::DiscreteGpu;
                let info = Info {
                    kind: Kind::Wgpu,
                    index: kept.len(),
                    name: format!("{}, {} {}", about.name, about.driver, about.backend),
                    software: about.device_type == wgpu::DeviceType::Cpu,
                    pci_address: address(&about),
                    memory: planned_memory(&adapter, shares_host_memory),
                    shares_host_memory,
                    buffer_words: (limits.max_storage_buffer_binding_size / 4) as usize,
                    ..Info::default()
                };
                survey.adapters.push(Box::new(WgpuAdapter { adapter, limits, info }));
                kept.push(about);
            }
        }
    }
    survey
}

/// The bytes that jobs may plan to use.
fn planned_memory(adapter: &wgpu::Adapter, shares_host_memory: bool) -> u64 {
    match largest_local_heap(adapter) {
        // The driver and a desktop take some.
        Some(heap) if !shares_host_memory => heap / 8 * 7,
        // A DirectX 12 card that has less refuses an allocation, and the job then takes less.
        _ => memory::available() / 2,
    }
}

/// The size of a card's own memory, which wgpu does not tell, but Vulkan does.
#[cfg(any(target_os = "linux", windows))]
#[allow(unsafe_code)]
fn largest_local_heap(adapter: &wgpu::Adapter) -> Option<u64> {
    /// `VK_MEMORY_HEAP_DEVICE_LOCAL_BIT`.
    const DEVICE_LOCAL: u32 = 1;
    // SAFETY: this only reads the properties of a live physical device, through its own instance.
    let properties = unsafe {
        let vulkan = adapter.as_hal::<wgpu::hal::api::Vulkan>()?;
        let instance = vulkan.shared_instance().raw_instance();
        instance.get_physical_device_memory_properties(vulkan.raw_physical_device())
    };
    let heaps = properties.memory_heaps_as_slice().iter();
    heaps.filter(|heap| heap.flags.as_raw() & DEVICE_LOCAL != 0).map(|heap| heap.size).max()
}

#[cfg(not(any(target_os = "linux", windows)))]
fn largest_local_heap(_: &wgpu::Adapter) -> Option<u64> {
    None
}

/// The PCI address. On DirectX 12, wgpu gives all cards of one model the same.
fn address(about: &wgpu::AdapterInfo) -> Option<String> {
    let is_known = about.backend != wgpu::Backend::Dx12 && !about.device_pci_bus_id.is_empty();
    is_known.then(|| about.device_pci_bus_id.to_lowercase())
}

/// A card appears once for each backend, and once for each Vulkan driver that serves it.
fn is_same_card(a: &wgpu::AdapterInfo, b: &wgpu::AdapterInfo) -> bool {
    if a.backend == b.backend {
        address(a).is_some() && address(a) == address(b)
    } else {
        (a.vendor, a.device) == (b.vendor, b.device) || a.name == b.name
    }
}

/// The limits to ask `adapter` for, or why it falls short.
fn limits(adapter: &wgpu::Adapter) -> Result<wgpu::Limits, String> {
    let offered = adapter.limits();
    let faked = std::env::var(BUFFER_LIMIT).ok().map(|text| match text.parse() {
        Ok(bytes @ 2048..) => Ok(bytes),
        _ => Err(format!("{BUFFER_LIMIT} must be a number from 2048")),
    });
    let bytes = offered.max_storage_buffer_binding_size.min(offered.max_buffer_size);
    let bytes = bytes.min(faked.transpose()?.unwrap_or(LARGEST_BUFFER)).min(LARGEST_BUFFER);
    let base = wgpu::Limits::downlevel_defaults();
    let limits = wgpu::Limits {
        max_storage_buffers_per_shader_stage: 8,
        max_storage_buffer_binding_size: bytes / 8 * 8,
        max_buffer_size: bytes.max(base.max_buffer_size.min(offered.max_buffer_size)),
        ..base
    };
    let mut shortfall = Ok(());
    limits.check_limits_with_fail_fn(&offered, true, |limit, needed, allowed| {
        shortfall = Err(format!("its {limit} is {allowed}, not {needed}; update its driver"));
    });
    shortfall.map(|()| limits)
}

struct WgpuAdapter {
    adapter: wgpu::Adapter,
    limits: wgpu::Limits,
    info: Info,
}

impl Adapter for WgpuAdapter {
    fn info(&self) -> &Info {
        &self.info
    }

    fn open(&self) -> Result<Box<dyn Device>, DeviceError> {
        let patience = gpu_timeout().map_err(|cause| DeviceError::fault(&self.info, cause))?;
        let required_limits = self.limits.clone();
        // The default takes staging memory in blocks of up to 128 MiB: half of a small heap.
        let memory_hints = wgpu::MemoryHints::MemoryUsage;
        let descriptor =
            wgpu::DeviceDescriptor { required_limits, memory_hints, ..Default::default() };
        let (device, queue) = pollster::block_on(self.adapter.request_device(&descriptor))
            .map_err(|cause| {
                DeviceError::fault(&self.info, format_args!("cannot open it: {cause}"))
            })?;
        Ok(Box::new(WgpuDevice::new(device, queue, self.info.clone(), patience)))
    }
}

#[cfg(test)]
mod tests {
    use wgpu::Backend::{Dx12, Vulkan};

    use super::*;

    #[test]
    #[cfg(target_os = "linux")]
    fn a_card_with_memory_of_its_own_is_planned_by_its_heap() {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let adapters = pollster::block_on(instance.enumerate_adapters(Vulkan.into()));
        if adapters.is_empty() {
            assert!(std::env::var_os("CI").is_none(), "CI needs a Vulkan adapter");
            eprintln!("skipping what needs a Vulkan adapter");
        }
        for adapter in adapters {
            let heap = largest_local_heap(&adapter).expect("Vulkan requires a local heap");
            assert!((heap / 2..heap).contains(&planned_memory(&adapter, false)));
        }
    }

    #[test]
    fn two_cards_of_one_model_stay_two_under_every_backend() {
        let card = |backend, address: &str| wgpu::AdapterInfo {
            device_pci_bus_id: address.into(),
            ..wgpu::AdapterInfo::new(wgpu::DeviceType::DiscreteGpu, backend)
        };
        assert!(!is_same_card(&card(Dx12, "0000:01:00.0"), &card(Dx12, "0000:01:00.0")));
        assert!(!is_same_card(&card(Vulkan, "0000:01:00.0"), &card(Vulkan, "0000:02:00.0")));
        assert!(is_same_card(&card(Vulkan, "0000:01:00.0"), &card(Vulkan, "0000:01:00.0")));
        assert!(is_same_card(&card(Vulkan, "0000:01:00.0"), &card(Dx12, "")));
    }
}
