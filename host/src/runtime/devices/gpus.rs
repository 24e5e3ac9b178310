//! A rank's GPUs: found and opened when first needed, tested before they are trusted, and dropped
//! when they fail.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::device::{
    Adapter, Device, DeviceError, Enumeration, Info, Kind, SelfTest,
};
use farness_engine::{Error, Result, self_test};

use super::choice::{Devices, share_cards};
use crate::lock;
use crate::runtime::cluster::Cluster;

/// What the backends that `wanted` accepts find on this machine, CUDA first.
pub fn enumerate(wanted: impl Fn(Kind) -> bool) -> Enumeration {
    let backends = [
        (Kind::Cuda, farness_cuda::enumerate as fn() -> Enumeration),
        (Kind::Wgpu, farness_shaders::enumerate),
    ];
    let mut all = Enumeration::default();
    for found in
        backends.into_iter().filter(|&(kind, _)| wanted(kind)).map(|(_, enumerate)| enumerate())
    {
        all.adapters.extend(found.adapters);
        all.problems.extend(found.problems);
    }
    all
}

/// Runs a known-answer test.
pub fn run_self_test(device: &dyn Device, check: &SelfTest) -> Result<()> {
    match (check.run)(device)? {
        true => Ok(()),
        false => {
            Err(device.wrong(&format!("it fails the known-answer test of the {}", check.name)))
        }
    }
}

struct Slot {
    adapter: Arc<dyn Adapter>,
    device: OnceLock<Arc<dyn Device>>,
    passed: Mutex<Vec<&'static str>>,
    retired: AtomicBool,
}

impl Slot {
    fn new(adapter: &Arc<dyn Adapter>) -> Self {
        let (device, passed, retired) = Default::default();
        Self { adapter: Arc::clone(adapter), device, passed, retired }
    }

    /// The device, open and tested.
    fn ready(&self, check: &'static SelfTest) -> Result<Arc<dyn Device>> {
        let mut passed = lock(&self.passed);
        let device = match self.device.get() {
            Some(device) => Arc::clone(device),
            None => self.adapter.open()?.into(),
        };
        for check in [self_test::ALL[0], check] {
            if !passed.contains(&check.name) {
                run_self_test(&*device, check)?;
                passed.push(check.name);
            }
        }
        Ok(Arc::clone(self.device.get_or_init(|| device)))
    }
}

/// The GPUs of this rank.
pub struct Gpus {
    choice: Devices,
    slots: OnceLock<Vec<Arc<Slot>>>,
}

impl Gpus {
    /// Finds the GPUs that are named, and shares them with the other ranks of this machine. Under
    /// `auto` a lone process does not even look until a job is large enough.
    pub fn new(choice: &Devices, cluster: &Cluster) -> Result<Self> {
        let gpus = Self { choice: choice.clone(), slots: OnceLock::new() };
        if !choice.is_auto() || cluster.size() > 1 {
            let slots = gpus.find(cluster)?;
            gpus.slots.get_or_init(|| slots);
        }
        Ok(gpus)
    }

    fn find(&self, cluster: &Cluster) -> Result<Vec<Arc<Slot>>> {
        let Enumeration { adapters, problems } = enumerate(|kind| self.choice.may_use(kind));
        let adapters: Vec<Arc<dyn Adapter>> = adapters.into_iter().map(Arc::from).collect();
        let found: Vec<&Info> = adapters.iter().map(|adapter| adapter.info()).collect();
        let limited = std::env::var_os("CUDA_VISIBLE_DEVICES").is_some();
        let lists = self.choice.candidates(&found, limited).map_err(|wanted| {
            let why: String = problems.iter().map(|problem| format!(" ({problem})")).collect();
            Error::Failed(format!(
                "there is no {wanted}{why}; see `farness devices`, or use --device cpu"
            ))
        })?;

        let card = |&i: &usize| {
            let address = found[i].pci_address.clone().unwrap_or_else(|| found[i].to_string());
            format!("{address} {:?}", found[i].uuid)
        };
        let cards: Vec<Vec<String>> =
            lists.iter().map(|list| list.iter().map(card).collect()).collect();
        let ranks: &dyn Collectives = cluster;
        let all = ranks.gather((cluster.host.clone(), cards))?;
        let me = all[..ranks.rank()].iter().filter(|(host, _)| *host == cluster.host).count();
        let mut slots = Vec::new();
        for (name, list) in lists.iter().enumerate() {
            let local = all.iter().filter(|(host, _)| *host == cluster.host);
            let seen: Vec<_> =
                local.map(|(_, cards)| cards.get(name).cloned().unwrap_or_default()).collect();
            let mut mine = share_cards(&seen, me);
            // With more ranks than cards, a rank that asked for one by name shares it, if it may.
            if mine.is_empty() && !self.choice.is_auto() && !found[list[me % list.len()]].exclusive
            {
                mine.push(me % list.len());
            }
            slots.extend(mine.into_iter().map(|place| Slot::new(&adapters[list[place]]).into()));
        }
        Ok(slots)
    }

    fn look(&self) -> Result<()> {
        if self.slots.get().is_none() {
            let slots = self.find(&Cluster::alone())?;
            self.slots.get_or_init(|| slots);
        }
        Ok(())
    }

    /// For each GPU, whether it is a software one.
    pub fn are_software(&self) -> Result<Vec<bool>> {
        self.look().map(|()| self.slots().iter().map(|slot| slot.adapter.info().software).collect())
    }

    /// The first `count` of those that have been found, as if they had been named. They stay open.
    pub fn first(&self, count: usize) -> Self {
        let slots: Vec<_> = self.slots().iter().take(count).cloned().collect();
        Self { choice: "gpu".parse().expect("it names a device"), slots: slots.into() }
    }

    fn slots(&self) -> &[Arc<Slot>] {
        self.slots.get().map_or(&[], Vec::as_slice)
    }

    /// Opens the GPUs that were asked for by name, or fails.
    pub fn open_named(&self, notice: &dyn Fn(&str)) -> Result<()> {
        if self.choice.is_auto() {
            return Ok(());
        }
        let closed = self.slots().iter().filter(|slot| slot.device.get().is_none());
        let mut software: Vec<_> =
            closed.map(|slot| slot.adapter.info()).filter(|info| info.software).collect();
        software.dedup_by_key(|info| (info.kind, info.index));
        software.iter().for_each(|info| {
            notice(&format!("{info} is a software device: its times say nothing of a GPU's"))
        });
        self.ready(self_test::ALL[0], true, &|_| {}).map(drop)
    }

    /// The GPUs that pass `check`. Unless they were named, they start only if `worthwhile`, and
    /// one that fails is dropped with a warning.
    pub fn ready(
        &self,
        check: &'static SelfTest,
        worthwhile: bool,
        warn: &dyn Fn(&str),
    ) -> Result<Vec<Arc<dyn Device>>> {
        if self.choice.is_auto() && !worthwhile {
            return Ok(Vec::new());
        }
        self.look()?;
        let slots: Vec<_> =
            self.slots().iter().filter(|slot| !slot.retired.load(Ordering::Relaxed)).collect();
        let outcomes: Vec<_> = std::thread::scope(|scope| {
            let threads: Vec<_> =
                slots.iter().map(|slot| scope.spawn(|| slot.ready(check))).collect();
            threads.into_iter().map(|thread| thread.join()).collect()
        });
        let mut devices = Vec::new();
        for (slot, outcome) in slots.into_iter().zip(outcomes) {
            let broke =
                |_| Err(DeviceError::fault(slot.adapter.info(), "its driver broke down").into());
            match outcome.unwrap_or_else(broke) {
                Ok(device) => devices.push(device),
                Err(error) if !self.choice.is_auto() => return Err(error),
                Err(error) => {
                    slot.retired.store(true, Ordering::Relaxed);
                    warn(&format!("dropped {error}"));
                }
            }
        }
        Ok(devices)
    }

    /// The GPUs that have been opened, with their slots.
    pub fn opened(&self) -> impl Iterator<Item = (usize, &Info)> {
        self.slots()
            .iter()
            .enumerate()
            .filter_map(|(index, slot)| Some((index, slot.device.get()?.info())))
    }

    /// The slot of an open device.
    pub fn slot_of(&self, device: &dyn Device) -> Option<usize> {
        let holds = |slot: &Arc<Slot>| {
            slot.device.get().is_some_and(|own| std::ptr::addr_eq(&**own, device))
        };
        self.slots().iter().position(holds)
    }

    /// Whether the GPUs were asked for by name.
    pub fn are_named(&self) -> bool {
        !self.choice.is_auto()
    }

    /// Drops `device`. Returns whether it was still in use.
    pub fn retire(&self, device: &dyn Device) -> bool {
        self.slot_of(device)
            .is_some_and(|slot| !self.slots()[slot].retired.swap(true, Ordering::Relaxed))
    }

    /// Whether `device` has been dropped.
    pub fn is_retired(&self, device: &dyn Device) -> bool {
        self.slot_of(device).is_some_and(|slot| self.slots()[slot].retired.load(Ordering::Relaxed))
    }
}
