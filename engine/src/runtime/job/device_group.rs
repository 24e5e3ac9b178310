//! The GPUs of a job that goes in rounds.

use std::sync::Arc;

use rayon::prelude::*;

use super::Runner;
use crate::runtime::device::{Device, SelfTest};
use crate::{Error, Result};

/// The devices that share this rank's part of every round. With none, the CPU has it all.
pub struct DeviceGroup<'a> {
    /// The machine.
    pub runner: &'a dyn Runner,
    /// Those that still work.
    pub devices: Vec<Arc<dyn Device>>,
}

/// The index of a device in its [`DeviceGroup`], and why it cannot go on.
pub type DeviceFailure = (usize, Error);

impl<'a> DeviceGroup<'a> {
    /// The devices that [`Runner::devices`] gives.
    pub fn new(runner: &'a dyn Runner, test: &'static SelfTest, cpu_seconds: f64) -> Result<Self> {
        Ok(Self { runner, devices: runner.devices(test, cpu_seconds)? })
    }

    /// What `upload` puts on each device, given the bytes that it may take, its index and the size
    /// of the group. Where that fails, the device is dropped and the rest start again.
    pub fn upload_all<T: Send>(
        &mut self,
        upload: impl Fn(&dyn Device, u64, (usize, usize)) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        loop {
            let member = |(place, device): (usize, &Arc<dyn Device>)| {
                let memory = self.runner.device_memory(&**device);
                upload(&**device, memory, (place, self.devices.len()))
                    .map_err(|error| (place, error))
            };
            match self.devices.par_iter().enumerate().map(member).collect() {
                Ok(all) => return Ok(all),
                Err(failure) => self.remove_failed(failure)?,
            }
        }
    }

    /// Goes on without a device, with a warning. Fails if the device was not at fault, or if it
    /// was the last worker of a lone rank.
    pub fn remove_failed(&mut self, (place, error): DeviceFailure) -> Result<()> {
        let device = self.devices.remove(place);
        let is_last = self.devices.is_empty() && self.runner.resources().threads == 0;
        if is_last && self.runner.collectives().size() > 1 {
            self.runner.warn("its last GPU has failed, so its CPU takes its share");
        }
        if is_last && self.runner.collectives().size() == 1 {
            return Err(error);
        }
        self.runner.drop_device(&*device, error)
    }
}
