//! What `--device` says, and the GPUs that it comes to on each rank.

use std::str::FromStr;

use farness_engine::runtime::device::{Info, Kind};
use farness_engine::{Error, Result};

/// The devices to work on: a comma list of `auto`, `cpu`, `gpu`, `wgpu[:I]` and `cuda[:I]`.
///
/// `auto` is the CPU and every hardware GPU, where a job is large enough for one. `gpu` is every
/// hardware GPU. `wgpu` and `cuda` are all cards of that kind, and failing those a software adapter.
/// A GPU that is named twice is opened twice.
///
/// ```
/// let devices: farness::Devices = "cpu,cuda:0".parse()?;
/// # Ok::<(), farness::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Devices(Vec<Name>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Name {
    Auto,
    Cpu,
    Gpu,
    Backend(Kind, Option<usize>),
}

impl Default for Devices {
    fn default() -> Self {
        Self(vec![Name::Auto])
    }
}

impl FromStr for Devices {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = |word: &str| {
            let (kind, index) =
                word.split_once(':').map_or((word, None), |(kind, index)| (kind, Some(index)));
            match (kind, index.map(str::parse).transpose()) {
                ("auto", Ok(None)) => Ok(Name::Auto),
                ("cpu", Ok(None)) => Ok(Name::Cpu),
                ("gpu", Ok(None)) => Ok(Name::Gpu),
                ("wgpu", Ok(index)) => Ok(Name::Backend(Kind::Wgpu, index)),
                ("cuda", Ok(index)) => Ok(Name::Backend(Kind::Cuda, index)),
                _ => Err(Error::Usage(format!(
                    "{word:?} is not a device; use auto, cpu, gpu, wgpu[:I] or cuda[:I]"
                ))),
            }
        };
        let names = text
            .to_lowercase()
            .split(',')
            .map(|word| name(word.trim()))
            .collect::<Result<Vec<_>>>()?;
        if names.len() > 1 && names.contains(&Name::Auto) {
            return Err(Error::Usage("auto already means every device; name it alone".into()));
        }
        Ok(Self(names))
    }
}

impl Devices {
    pub(crate) fn is_auto(&self) -> bool {
        self.0 == [Name::Auto]
    }

    /// Whether any GPU is asked for by name.
    pub(crate) fn names_gpus(&self) -> bool {
        self.0.iter().any(|name| !matches!(name, Name::Auto | Name::Cpu))
    }

    pub(crate) fn has_cpu(&self) -> bool {
        self.is_auto() || self.0.contains(&Name::Cpu)
    }

    /// Whether GPUs of `kind` have to be looked for.
    pub(crate) fn may_use(&self, kind: Kind) -> bool {
        self.0.iter().any(|&name| match name {
            Name::Backend(named, _) => named == kind,
            name => name != Name::Cpu,
        })
    }

    /// Whether `card` is named by its backend.
    fn names(&self, card: &Info) -> bool {
        [None, Some(card.index)]
            .iter()
            .any(|&index| self.0.contains(&Name::Backend(card.kind, index)))
    }

    /// For each name that stands for GPUs, which of those `found` it may take, by their places.
    /// `cuda_is_limited` says that `CUDA_VISIBLE_DEVICES` is set.
    pub(crate) fn candidates(
        &self,
        found: &[&Info],
        cuda_is_limited: bool,
    ) -> Result<Vec<Vec<usize>>, String> {
        let all = |keep: &dyn Fn(&Info) -> bool| {
            (0..found.len()).filter(|&i| keep(found[i])).collect::<Vec<_>>()
        };
        let is_nvidia = |info: &Info| info.kind == Kind::Wgpu && info.name.contains("NVIDIA");
        let is_twin = |info: &Info, is_used: &dyn Fn(&Info) -> bool| {
            let mut cards = found
                .iter()
                .filter(|card| card.kind == Kind::Cuda && !card.software && is_used(card));
            let same = |card: &&Info| match &info.pci_address {
                Some(_) => card.pci_address == info.pci_address,
                None => is_nvidia(info),
            };
            info.kind == Kind::Wgpu && cards.any(same)
        };
        let mut lists = Vec::new();
        for &name in &self.0 {
            let (list, wanted) = match name {
                Name::Cpu => continue,
                Name::Auto | Name::Gpu => {
                    let hidden = |info: &Info| {
                        is_twin(info, &|_| true) || cuda_is_limited && is_nvidia(info)
                    };
                    (all(&|info| !info.software && !hidden(info)), "hardware GPU".to_owned())
                }
                Name::Backend(kind, Some(index)) => (
                    all(&|info| (info.kind, info.index) == (kind, index)),
                    format!("{kind}:{index}"),
                ),
                Name::Backend(kind, None) => {
                    let hardware = all(&|info| info.kind == kind && !info.software);
                    let mut list =
                        if hardware.is_empty() { all(&|info| info.kind == kind) } else { hardware };
                    let any = !list.is_empty();
                    list.retain(|&i| !is_twin(found[i], &|card| self.names(card)));
                    if any && list.is_empty() {
                        continue;
                    }
                    (list, format!("{kind} device"))
                }
            };
            if list.is_empty() && name != Name::Auto {
                return Err(wanted);
            }
            lists.push(list);
        }
        Ok(lists)
    }
}

/// Shares cards among the ranks of one machine. `seen[r]` names the cards that rank `r` could
/// take. Returns the places in `seen[me]` of those that go to `me`.
pub(crate) fn share_cards(seen: &[Vec<String>], me: usize) -> Vec<usize> {
    let mut cards: Vec<&String> = seen.iter().flatten().collect();
    cards.sort();
    cards.dedup();
    let (mut held, mut mine) = (vec![0; seen.len()], Vec::new());
    for card in cards {
        let takers = (0..seen.len()).filter(|&rank| seen[rank].contains(card));
        let taker = takers.min_by_key(|&rank| held[rank]).expect("some rank has seen it");
        held[taker] += 1;
        mine.extend(seen[me].iter().position(|own| own == card).filter(|_| taker == me));
    }
    mine
}

#[cfg(test)]
mod tests {
    use super::*;

    fn info(kind: Kind, index: usize, name: &str, address: Option<&str>) -> Info {
        let (pci_address, software) = (address.map(String::from), name == "llvmpipe");
        Info { kind, index, name: name.into(), software, pci_address, ..Info::default() }
    }

    #[test]
    fn a_card_under_both_backends_is_used_once_through_cuda() {
        let found = [
            info(Kind::Cuda, 0, "V100", Some("a")),
            info(Kind::Wgpu, 0, "V100, NVIDIA", Some("a")),
            info(Kind::Wgpu, 1, "V100, NVIDIA", Some("b")),
            info(Kind::Wgpu, 2, "Radeon", Some("c")),
            info(Kind::Wgpu, 3, "llvmpipe", None),
        ];
        let chosen = |text: &str, limited| {
            text.parse::<Devices>().unwrap().candidates(&found.each_ref(), limited)
        };
        assert_eq!(chosen("auto", false), Ok(vec![vec![0, 2, 3]]));
        assert_eq!(chosen("gpu", true), Ok(vec![vec![0, 3]]));
        assert_eq!(chosen("cuda,wgpu", false), Ok(vec![vec![0], vec![2, 3]]));
        assert_eq!(chosen("cuda:0,wgpu", false), Ok(vec![vec![0], vec![2, 3]]));
        assert_eq!(chosen("cpu,wgpu:3,wgpu:3", false), Ok(vec![vec![4], vec![4]]));
        assert_eq!(chosen("cuda:1", false), Err("cuda:1".into()));
    }

    #[test]
    fn ranks_share_the_cards_that_they_see() {
        let shares = |seen: &[&str]| {
            let seen: Vec<Vec<String>> =
                seen.iter().map(|cards| cards.chars().map(String::from).collect()).collect();
            (0..seen.len()).map(|rank| share_cards(&seen, rank)).collect::<Vec<_>>()
        };
        assert_eq!(shares(&["abcd", "abcd"]), [[0, 2], [1, 3]]);
        assert_eq!(shares(&["a", "b"]), [[0], [0]]);
        assert_eq!(shares(&["a", "a"]), [vec![0], vec![]]);
    }
}
