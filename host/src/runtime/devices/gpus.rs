//! A rank's GPUs: which they are, and when they are looked for.

use std::sync::{Arc, OnceLock};

use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::device::{Adapter, Device, Enumeration, Info, Kind};
use farness_engine::{Error, Result};

use super::activity::Activity;
use super::choice::{Devices, share_cards};
use super::gpu::{Gpu, Preparation, Preparing};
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

/// The GPUs that `choice` comes to on this rank. All ranks call it together.
fn find(choice: &Devices, cluster: &Cluster) -> Result<Vec<Arc<Gpu>>> {
    let Enumeration { adapters, problems } = enumerate(|kind| choice.may_use(kind));
    let adapters: Vec<Arc<dyn Adapter>> = adapters.into_iter().map(Arc::from).collect();
    let found: Vec<&Info> = adapters.iter().map(|adapter| adapter.info()).collect();
    let limited = std::env::var_os("CUDA_VISIBLE_DEVICES").is_some();
    let lists = choice.candidates(&found, limited).map_err(|wanted| {
        let why: String = problems.iter().map(|problem| format!(" ({problem})")).collect();
        Error::Failed(format!(
            "there is no {wanted}{why}; see `farness devices`, or use --device cpu"
        ))
    })?;

    // Share the cards of each machine among its ranks.
    let card = |&i: &usize| {
        let address = found[i].pci_address.clone().unwrap_or_else(|| found[i].to_string());
        format!("{address} {:?}", found[i].uuid)
    };
    let cards: Vec<Vec<String>> =
        lists.iter().map(|list| list.iter().map(card).collect()).collect();
    let ranks: &dyn Collectives = cluster;
    let all = ranks.gather((cluster.host.clone(), cards))?;
    let me = all[..ranks.rank()].iter().filter(|(host, _)| *host == cluster.host).count();
    let mut gpus = Vec::new();
    for (name, list) in lists.iter().enumerate() {
        let local = all.iter().filter(|(host, _)| *host == cluster.host);
        let seen: Vec<_> =
            local.map(|(_, cards)| cards.get(name).cloned().unwrap_or_default()).collect();
        let mut mine = share_cards(&seen, me);
        // With more ranks than cards, a rank that asked for one by name shares it, if it may.
        if mine.is_empty() && !choice.is_auto() && !found[list[me % list.len()]].exclusive {
            mine.push(me % list.len());
        }
        gpus.extend(mine.into_iter().map(|place| Gpu::new(&adapters[list[place]]).into()));
    }
    Ok(gpus)
}

/// The GPUs of this rank.
pub struct Gpus {
    choice: Devices,
    found: Arc<OnceLock<Vec<Arc<Gpu>>>>,
    searching: Activity,
}

impl Gpus {
    /// Finds the GPUs that are named, and starts to open them. Under `auto` a lone process does not
    /// even look until a job is large enough.
    pub fn new(choice: &Devices, cluster: &Cluster) -> Result<Self> {
        let found = if !choice.is_auto() || cluster.size() > 1 {
            find(choice, cluster)?.into()
        } else {
            OnceLock::new()
        };
        let gpus =
            Self { choice: choice.clone(), found: Arc::new(found), searching: Activity::default() };
        if gpus.are_named() {
            gpus.prepare(Preparation::OPEN, &|| true);
        }
        Ok(gpus)
    }

    /// The first `count` of those that have been found, as if they had been named. They stay open.
    pub fn first(&self, count: usize) -> Self {
        let first: Vec<_> = self.found().iter().take(count).cloned().collect();
        Self {
            choice: "gpu".parse().expect("it names a device"),
            found: Arc::new(first.into()),
            searching: Activity::default(),
        }
    }

    /// Those that have been found so far.
    pub fn found(&self) -> &[Arc<Gpu>] {
        self.found.get().map_or(&[], Vec::as_slice)
    }

    /// All of them, after a search in the background if there has been none; or none, if the caller
    /// `gives_up` before that ends.
    pub fn search(&self, gives_up: &dyn Fn() -> bool) -> &[Arc<Gpu>] {
        if self.found.get().is_none() {
            let found = Arc::clone(&self.found);
            // Under `auto` no GPU is required, so the search cannot fail.
            let search = move || {
                _ = found.get_or_init(|| {
                    find(&Devices::default(), &Cluster::alone()).unwrap_or_default()
                })
            };
            let _ = self.searching.spawn(search).wait(gives_up);
        }
        self.found()
    }

    /// Starts to open and test those that [`Self::search`] gives, and that have not failed.
    pub fn prepare(&self, wanted: Preparation, gives_up: &dyn Fn() -> bool) -> Vec<Preparing> {
        self.search(gives_up)
            .iter()
            .filter(|gpu| !gpu.is_retired())
            .map(|gpu| gpu.prepare(wanted))
            .collect()
    }

    /// Whether there is one that has not failed, or might be.
    pub fn may_exist(&self) -> bool {
        self.found.get().is_none_or(|found| found.iter().any(|gpu| !gpu.is_retired()))
    }

    /// Whether they were asked for by name.
    pub fn are_named(&self) -> bool {
        !self.choice.is_auto()
    }

    /// The index in [`Self::found`] of an open device.
    pub fn index_of(&self, device: &dyn Device) -> Option<usize> {
        self.found().iter().position(|gpu| gpu.is(device))
    }

    /// Drops `device` for good. Returns whether it was still in use.
    pub fn retire(&self, device: &dyn Device) -> bool {
        self.found().iter().any(|gpu| gpu.is(device) && gpu.retire())
    }

    /// Whether `device` has been dropped.
    pub fn is_retired(&self, device: &dyn Device) -> bool {
        self.found().iter().any(|gpu| gpu.is(device) && gpu.is_retired())
    }

    /// Whether no thread is inside a driver.
    pub fn are_idle(&self) -> bool {
        self.searching.is_idle() && self.found().iter().all(|gpu| gpu.is_idle())
    }

    /// Waits until [`Self::are_idle`].
    pub fn wait_until_idle(&self) {
        self.searching.wait_until_idle();
        self.found().iter().for_each(|gpu| gpu.wait_until_idle());
    }
}
