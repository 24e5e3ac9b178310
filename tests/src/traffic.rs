//! What a command does on a card, as the stand-in for the CUDA driver counts it.

use std::collections::BTreeMap;

use farness_cuda_stand_in::ptx::SECTOR_BYTES;
use farness_cuda_stand_in::{DOWNLOAD, UPLOAD};
use serde_json::Value;

use crate::{Farness, Folder};

/// The work of a run on all its cards and ranks, with that of their known-answer tests.
#[derive(Debug, Default)]
pub struct Traffic {
    /// That of all kernels.
    pub total: Launches,
    /// That of each kernel that ran, by its name.
    pub kernels: BTreeMap<String, Launches>,
    /// The bytes copied to the cards.
    pub uploaded: u64,
    /// The bytes copied from the cards.
    pub downloaded: u64,
}

/// The work of some launches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Launches {
    /// Their number.
    pub count: u64,
    /// The distinct sectors of global memory per load, store or atomic of a warp, summed.
    pub sectors: u64,
}

impl Launches {
    /// The bytes in their sectors.
    pub fn bytes(self) -> u64 {
        self.sectors * SECTOR_BYTES
    }
}

impl Traffic {
    /// Sums the lines of a `CUDA_STAND_IN_LOG`.
    pub fn from_log(log: &str) -> Self {
        let mut traffic = Self::default();
        for line in log.lines() {
            let [_card, _stream, name, amount] = line.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{line:?} is no line of the log");
            };
            let amount: u64 = amount.parse().expect("a line ends in a number");
            match name {
                UPLOAD => traffic.uploaded += amount,
                DOWNLOAD => traffic.downloaded += amount,
                kernel => {
                    let own = traffic.kernels.entry(kernel.to_owned()).or_default();
                    for launches in [own, &mut traffic.total] {
                        launches.count += 1;
                        launches.sectors += amount;
                    }
                }
            }
        }
        traffic
    }
}

impl Farness {
    /// Runs it with `--json` on the stand-in, and returns its result and what the cards did.
    #[track_caller]
    pub fn traffic(self) -> (Value, Traffic) {
        self.logged(Self::json)
    }

    /// Runs it on the stand-in by means of `run`.
    #[track_caller]
    pub(crate) fn logged<T>(self, run: impl FnOnce(Self) -> T) -> (T, Traffic) {
        let folder = Folder::default();
        folder.write("log", "");
        let outcome = run(self.on_stand_in(&[]).env("CUDA_STAND_IN_LOG", folder.path("log")));
        (outcome, Traffic::from_log(&folder.read("log")))
    }
}
