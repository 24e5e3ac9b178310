//! Schedules a sweep through a hierarchy as a few launches, by fusing its levels.
//!
//! A sweep visits each row after those that its arcs lead to. One launch per level would leave a card
//! idle near the top, where a level has a handful of rows. But lanes are independent, so one thread
//! can visit dependent rows in turn. The rows are therefore cut into *bands*, one launch each, and a
//! band into *chains* that do not depend on each other. A chain is short, so that no thread holds up
//! its launch. The kernel registry gives the encoding.

use super::block::Lanes;
use crate::Result;
use crate::runtime::device::{Buffer, Device, Kernel, Queue};

/// The most rows and arcs in a chain, unless one row has more. A thread takes tens of microseconds
/// for them, a few times what a launch costs.
const CHAIN_WORK: usize = 128;

/// The most words of a chain in one launch. Some drivers leave a loop after 65,535 turns.
const PIECE_WORDS: usize = 1 << 15;

/// The words of all chains in one launch, times its lanes. That moves about a gigabyte.
const LAUNCH_WORK: usize = 1 << 28;

/// Appends an entry for `row` to a chain. `arcs` appends the words of its arcs.
pub fn push_entry(chain: &mut Vec<u32>, row: u32, arcs: impl FnOnce(&mut Vec<u32>)) {
    let start = chain.len();
    chain.extend([row, 0]);
    arcs(chain);
    chain[start + 1] = (chain.len() - start - 2) as u32;
}

/// The most words of one chain in a buffer of `capacity` words.
pub fn piece_words(capacity: usize) -> usize {
    PIECE_WORDS.min(capacity.saturating_sub(2))
}

/// The chains of one launch, as the kernels read them.
#[derive(Default)]
pub struct Batch {
    /// Where each chain ends in `words`.
    ends: Vec<u32>,
    words: Vec<u32>,
    size: Size,
}

/// How much a launch has to do in each lane.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub chains: usize,
    pub entries: usize,
    pub arcs: usize,
}

impl Size {
    /// The bytes of a sweep that reads the distances at both ends of each arc.
    pub fn bytes(self, lanes: Lanes) -> usize {
        lanes.bytes(
            2 * self.chains + 3 * self.entries + (1 + lanes.words) * self.arcs,
            self.entries + self.arcs,
        )
    }
}

impl Batch {
    /// Adds the start of `chain`, up to `most` words, and leaves the rest in it. A row whose arcs do
    /// not fit comes again with the others; a kernel goes on from the value that it has so far.
    pub fn take(&mut self, chain: &mut &mut [u32], stride: usize, most: usize) {
        let limit = self.words.len() + most;
        while let [row, length, ..] = **chain {
            let room = limit.saturating_sub(self.words.len());
            let is_whole = 2 + length as usize <= room;
            if !is_whole && (room < most || room < 2 + stride) {
                break;
            }
            let taken = if is_whole { length as usize } else { (room - 2) / stride * stride };
            push_entry(&mut self.words, row, |words| words.extend(&chain[2..2 + taken]));
            self.size.entries += 1;
            self.size.arcs += taken / stride;
            *chain = &mut std::mem::take(chain)[if is_whole { 2 + taken } else { taken }..];
            if !is_whole {
                chain[..2].copy_from_slice(&[row, length - taken as u32]);
            }
        }
        self.ends.push(self.words.len() as u32);
        self.size.chains += 1;
    }

    /// Its words, behind the table of where its chains start.
    pub fn encode(&self) -> (Vec<u32>, Size) {
        let table = self.ends.len() as u32 + 1;
        let starts = [0].iter().chain(&self.ends).map(|start| table + start);
        (starts.chain(self.words.iter().copied()).collect(), self.size)
    }
}

/// Cuts rows into bands of chains. `order` lists every row after those that it `depends` on.
///
/// A row joins the last band that it depends on, and merges the chains there that it needs. If that
/// chain would be too long, it starts a chain in the next band. Chains are sets in a union-find.
fn bands<'a>(order: &[u32], depends: impl Fn(u32) -> &'a [u32]) -> Vec<Vec<Vec<u32>>> {
    let n = order.len();
    let (mut band, mut work, mut parent) = (vec![0; n], vec![0; n], Vec::from_iter(0..n));
    let find = |parent: &mut [usize], mut row: usize| {
        while parent[row] != row {
            parent[row] = parent[parent[row]];
            row = parent[row];
        }
        row
    };
    let mut needed = Vec::new();
    for &row in order {
        let (earlier, row) = (depends(row), row as usize);
        let last = earlier.iter().map(|&other| band[other as usize]).max().unwrap_or(0);
        let in_last = earlier.iter().filter(|&&other| band[other as usize] == last);
        needed.clear();
        needed.extend(in_last.map(|&other| find(&mut parent, other as usize)));
        needed.sort_unstable();
        needed.dedup();
        let own = 1 + earlier.len();
        let merged = own + needed.iter().map(|&chain| work[chain]).sum::<usize>();
        if needed.is_empty() || merged <= CHAIN_WORK {
            needed.iter().for_each(|&chain| parent[chain] = row);
            (band[row], work[row]) = (last, merged);
        } else {
            (band[row], work[row]) = (last + 1, own);
        }
    }

    // Short chains of a band are joined end to end, so that a thread's start is worth its while.
    let count = band.iter().max().map_or(0, |last| last + 1);
    let (mut bands, mut filled) = (vec![Vec::<Vec<u32>>::new(); count], vec![usize::MAX; count]);
    let mut joined = vec![None; n];
    for &row in order {
        let (chain, band) = (find(&mut parent, row as usize), band[row as usize]);
        let index = *joined[chain].get_or_insert_with(|| {
            if filled[band].saturating_add(work[chain]) > CHAIN_WORK {
                bands[band].push(Vec::new());
                filled[band] = 0;
            }
            filled[band] += work[chain];
            bands[band].len() - 1
        });
        bands[band][index].push(row);
    }
    bands
}

/// One sweep over all rows, on a device.
pub struct Sweep {
    launches: Vec<(Buffer, Size)>,
    stride: usize,
}

impl Sweep {
    /// Uploads a sweep for up to `widest` lanes. `order` and `depends` are as for the bands, and
    /// `entry` appends the entry of a row, with arcs of `stride` words.
    pub fn new<'a>(
        device: &dyn Device,
        order: &[u32],
        depends: impl Fn(u32) -> &'a [u32],
        entry: impl Fn(u32, &mut Vec<u32>),
        stride: usize,
        widest: usize,
    ) -> Result<Self> {
        device.require_room(u64::MAX, 0, 4 + stride)?;
        let capacity = device.info().buffer_words.min((LAUNCH_WORK / widest).max(2 * PIECE_WORDS));
        let (most, mut launches) = (piece_words(capacity), Vec::new());
        let mut upload = |batch: Batch| {
            let (words, size) = batch.encode();
            device.holding(&words).map(|buffer| launches.push((buffer, size)))
        };
        for band in bands(order, depends) {
            let encode = |rows: Vec<u32>| {
                let mut chain = Vec::new();
                rows.into_iter().for_each(|row| entry(row, &mut chain));
                chain
            };
            let mut chains: Vec<_> = band.into_iter().map(encode).collect();
            let mut left: Vec<_> = chains.iter_mut().map(Vec::as_mut_slice).collect();
            // Only a row with thousands of arcs takes more than one turn.
            while !left.is_empty() {
                let mut batch = Batch::default();
                for chain in &mut left {
                    if batch.ends.len() + 2 + batch.words.len() + chain.len().min(most) > capacity {
                        upload(std::mem::take(&mut batch))?;
                    }
                    batch.take(chain, stride, most);
                }
                upload(batch)?;
                left.retain(|chain| !chain.is_empty());
            }
        }
        Ok(Self { launches, stride })
    }

    /// Records `kernel` over all chains, with `buffers` after them. Beside distances, each lane makes
    /// about `accesses` to records for each row.
    pub fn record<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        kernel: &'static Kernel,
        lanes: Lanes,
        accesses: usize,
        buffers: &[&'a Buffer],
    ) -> Result<()> {
        self.launches.iter().try_for_each(|(chains, size)| {
            let bytes = size.bytes(lanes) + lanes.scattered_bytes(accesses * size.entries);
            let params = lanes.params(&[lanes.count, self.stride]);
            queue.launch(
                kernel,
                size.chains * lanes.count,
                bytes,
                &params,
                &[&[chains], buffers].concat(),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::random::Random;

    #[test]
    fn a_row_follows_all_that_it_needs_in_its_own_chain_or_in_an_earlier_band() {
        let mut random = Random::new(1, 0);
        let earlier = |row: usize| {
            (0..random.index(4).min(row))
                .map(|_| (row - 1 - random.index(row.min(40))) as u32)
                .collect()
        };
        let needs: Vec<Vec<u32>> = (0..3000).map(earlier).collect();
        let bands = bands(&Vec::from_iter(0..3000), |row| &needs[row as usize]);
        let mut seen = vec![None; needs.len()];
        for (band, chains) in bands.iter().enumerate() {
            for (chain, rows) in chains.iter().enumerate() {
                assert!(
                    rows.iter().map(|&row| 1 + needs[row as usize].len()).sum::<usize>()
                        <= CHAIN_WORK
                );
                for &row in rows {
                    let is_ready = |other: &u32| {
                        seen[*other as usize]
                            .is_some_and(|at: (usize, usize)| at.0 < band || at.1 == chain)
                    };
                    assert!(needs[row as usize].iter().all(is_ready));
                    assert_eq!(seen[row as usize].replace((band, chain)), None);
                }
            }
        }
        assert!(seen.iter().all(Option::is_some));
    }

    #[test]
    fn a_row_with_too_many_arcs_goes_on_in_the_next_launch() {
        let mut words = [7, 0, 8, 6, 1, 10, 2, 20, 3, 30];
        let mut chain = &mut words[..];
        let pieces = [(); 3].map(|()| {
            let mut batch = Batch::default();
            batch.take(&mut chain, 2, 6);
            batch.words
        });
        assert_eq!(pieces, [&[7, 0][..], &[8, 4, 1, 10, 2, 20], &[8, 2, 3, 30]]);
        assert!(chain.is_empty());
    }
}
