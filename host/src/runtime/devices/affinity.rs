//! Where a rank's threads run: its share of the machine's cores, spread over the NUMA nodes.

use std::collections::BTreeSet;
use std::path::Path;

use farness_engine::runtime::collectives::{Collectives, share};
use farness_engine::{Error, Result};

use crate::runtime::cluster::Cluster;

/// More threads than this is surely a slip.
const MOST_THREADS: usize = 4096;

/// The core and NUMA node of each CPU thread of this rank.
#[derive(Clone, Debug)]
pub struct Affinity {
    /// Nodes are numbered from 0 as they are first used.
    seats: Vec<(usize, usize)>,
    /// Whether the machine has several NUMA nodes. With one, the system places threads well.
    pinned: bool,
    /// The ranks on this machine.
    pub local_ranks: usize,
    /// What the first of them should tell the user.
    pub warning: Option<String>,
}

/// The numbers in a Linux CPU list such as `0-3,8`.
fn cpu_list(path: impl AsRef<Path>) -> Option<Vec<usize>> {
    let mut cpus = Vec::new();
    for part in
        std::fs::read_to_string(path).ok()?.trim().split(',').filter(|part| !part.is_empty())
    {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        cpus.extend(first.parse::<usize>().ok()?..=last.parse().ok()?);
    }
    Some(cpus)
}

/// The cores of each NUMA node under `root`; none where the system does not tell.
fn memory_nodes(root: &Path) -> Vec<Vec<usize>> {
    let numbers = cpu_list(root.join("online")).unwrap_or_default();
    numbers.iter().filter_map(|node| cpu_list(root.join(format!("node{node}/cpulist")))).collect()
}

/// The cores that this process's control group allows, whatever its binding.
fn usable_cores() -> Option<Vec<usize>> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or_default();
    let folder = format!("/sys/fs/cgroup{group}");
    let mut sets = Path::new(&folder)
        .ancestors()
        .filter_map(|folder| cpu_list(folder.join("cpuset.cpus.effective")));
    sets.next().or_else(|| cpu_list("/sys/devices/system/cpu/online"))
}

impl Affinity {
    /// Places `threads`, or one on each core of this rank's share. All ranks call it together.
    pub fn new(threads: Option<usize>, cluster: &Cluster) -> Result<Self> {
        if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(Error::Usage(format!("--threads must be from 1 to {MOST_THREADS}")));
        }
        let quota = std::thread::available_parallelism().map_or(1, usize::from);
        let bound = core_affinity::get_core_ids().filter(|cores| !cores.is_empty());
        let allowed: Vec<usize> =
            bound.map_or((0..quota).collect(), |cores| cores.iter().map(|core| core.id).collect());
        let ranks: &dyn Collectives = cluster;
        let all = ranks.gather((cluster.host.clone(), allowed))?;
        let me = all[..ranks.rank()].iter().filter(|(host, _)| *host == cluster.host).count();
        let local: Vec<_> =
            all.into_iter().filter(|(host, _)| *host == cluster.host).map(|rank| rank.1).collect();

        let nodes = memory_nodes(Path::new("/sys/devices/system/node"));
        let cores = share_cores(&local, me, &nodes);
        let mut affinity = Self::on(&cores, threads.unwrap_or(cores.len().min(quota)), &nodes);
        affinity.local_ranks = local.len();
        if ranks.size() > 1 && me == 0 {
            affinity.warning = usable_cores().and_then(|usable| idle_warning(&local, &usable));
        }
        Ok(affinity)
    }

    /// Deals `threads` to the `nodes` in turn, so that few threads still have all memory channels.
    fn on(cores: &[usize], threads: usize, nodes: &[Vec<usize>]) -> Self {
        let mut used = Vec::new();
        let mut turns: Vec<_> = cores
            .iter()
            .map(|&core| {
                let node = nodes.iter().position(|cores| cores.contains(&core));
                let number = used.iter().position(|&(used, _)| used == node).unwrap_or_else(|| {
                    used.push((node, 0));
                    used.len() - 1
                });
                used[number].1 += 1;
                (used[number].1, number, core)
            })
            .collect();
        turns.sort_unstable();
        let seats =
            turns.iter().cycle().take(threads).map(|&(_, node, core)| (core, node)).collect();
        Self { seats, pinned: nodes.len() > 1, local_ranks: 1, warning: None }
    }

    /// The number of threads.
    pub fn threads(&self) -> usize {
        self.seats.len()
    }

    /// The number of NUMA nodes that they lie in.
    pub fn nodes(&self) -> usize {
        self.seats.iter().map(|&(_, node)| node + 1).max().unwrap_or(1)
    }

    /// The NUMA node of `thread`.
    pub fn node_of(&self, thread: usize) -> usize {
        self.seats[thread].1
    }

    /// Binds the calling thread to the core of `thread`. A refusal only costs speed.
    pub fn pin(&self, thread: usize) {
        if self.pinned {
            core_affinity::set_for_current(core_affinity::CoreId { id: self.seats[thread].0 });
        }
    }
}

/// The cores of rank `me`. Ranks with the same `allowed` cores split them, node by node.
fn share_cores(allowed: &[Vec<usize>], me: usize, nodes: &[Vec<usize>]) -> Vec<usize> {
    let peers = |ranks: &[Vec<usize>]| ranks.iter().filter(|cores| **cores == allowed[me]).count();
    let mut cores = allowed[me].clone();
    cores.sort_by_key(|core| nodes.iter().position(|cores| cores.contains(core)));
    let mine = share(cores.len(), peers(&allowed[..me]), peers(allowed));
    cores[mine.start..mine.end.max(mine.start + 1)].to_vec()
}

fn idle_warning(allowed: &[Vec<usize>], usable: &[usize]) -> Option<String> {
    let bound: BTreeSet<_> = allowed.iter().flatten().collect();
    let idle = usable.iter().filter(|core| !bound.contains(core)).count();
    (idle > 0).then(|| {
        format!(
            "the launcher's binding leaves {idle} of {} cores idle; start it with --bind-to none",
            usable.len()
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two nodes with interleaved cores, and one that has only memory.
    fn faked() -> Vec<Vec<usize>> {
        let root = tempfile::tempdir().unwrap();
        std::fs::write(root.path().join("online"), "0-1,4\n").unwrap();
        for (node, list) in [(0, "0-1,4-5\n"), (1, "2-3,6-7\n"), (4, "\n")] {
            std::fs::create_dir(root.path().join(format!("node{node}"))).unwrap();
            std::fs::write(root.path().join(format!("node{node}/cpulist")), list).unwrap();
        }
        memory_nodes(root.path())
    }

    #[test]
    fn threads_alternate_between_nodes_within_the_allowed_cores() {
        assert_eq!(Affinity::on(&[1, 5, 6], 4, &faked()).seats, [(1, 0), (6, 1), (5, 0), (1, 0)]);
        let in_one_node = Affinity::on(&[2, 7], 2, &faked());
        assert_eq!((in_one_node.nodes(), in_one_node.seats), (1, vec![(2, 0), (7, 0)]));
    }

    #[test]
    fn unbound_ranks_take_a_node_each_and_bound_ones_keep_their_cores() {
        let all: Vec<usize> = (0..8).collect();
        let shares = |allowed: &[Vec<usize>]| {
            (0..allowed.len()).map(|me| share_cores(allowed, me, &faked())).collect::<Vec<_>>()
        };
        assert_eq!(shares(&[all.clone(), all.clone()]), [[0, 1, 4, 5], [2, 3, 6, 7]]);
        assert_eq!(shares(&[vec![0], vec![3]]), [[0], [3]]);
        assert_eq!(shares(&[vec![4], vec![4], vec![4]]), [[4], [4], [4]]);
        assert!(idle_warning(&[vec![0], vec![3]], &all).unwrap().contains("6 of 8 cores idle"));
        assert_eq!(idle_warning(std::slice::from_ref(&all), &all), None);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_pinned_thread_runs_on_its_core_alone() {
        let allowed = || {
            core_affinity::get_core_ids().unwrap().iter().map(|core| core.id).collect::<Vec<_>>()
        };
        let cores = allowed();
        let nodes: Vec<_> =
            cores.iter().map(|&core| vec![core]).chain([vec![usize::MAX]]).collect();
        let affinity = Affinity::on(&cores, cores.len(), &nodes);
        for (thread, &core) in cores.iter().enumerate() {
            let pinned = || {
                affinity.pin(thread);
                allowed()
            };
            assert_eq!(std::thread::scope(|scope| scope.spawn(pinned).join().unwrap()), [core]);
        }
    }
}
