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
                let info = Info {
                    kind: Kind::Wgpu,
                    index: kept.len(),
                    name: format!("{}, {} {}", about.name, about.driver, about.backend),
                    software: about.device_type == wgpu::DeviceType::Cpu,
                    pci_address: address(&about),
                    // wgpu does not tell a card's memory. One that has less refuses an
                    // allocation, and the job then takes less.
                    memory: memory::available() / 2,
                    shares_host_memory: about.device_type != wgpu::DeviceType::DiscreteGpu,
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
        let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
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
