//! A graph's arcs on a device, cut into segments, and Bellman-Ford over them.
//!
//! A thread takes one lane of one segment, so a hub is shared by many threads in one launch. Each
//! writes its partial result to an extra row, and one more launch combines those for all hubs. A
//! round thus takes two launches, whatever the greatest degree.

use super::block::{DistanceBlock, Lanes};
use super::rounds::Rounds;
use crate::Result;
use crate::graph::Adjacency;
use crate::runtime::device::kernels::LANES_RELAX;
use crate::runtime::device::{Buffer, Device, Kernel, Queue, Step, Tile, Tiler};
use crate::util::simd::Lane;

/// Marks a segment of a hub.
const PARTIAL: u32 = 1 << 31;

/// The most segments of one hub, which one thread must combine.
const MOST_SEGMENTS: usize = 1 << 14;

/// The most bytes that one launch should move.
const LAUNCH_BYTES: u64 = 1 << 30;

/// Appends `length` as a distance of so many `words`.
pub fn push_length(out: &mut Vec<u32>, length: i64, words: usize) {
    match words {
        1 => out.push(u32::clamped(length as u64)),
        _ => out.extend([length as u32, (length >> 32) as u32]),
    }
}

/// The arcs in each segment of a row with this `degree`.
fn segment_arcs(device: &dyn Device, degree: usize, words: usize) -> usize {
    (Tiler::new(device, 1 + words).segment_words() / (1 + words))
        .max(degree.div_ceil(MOST_SEGMENTS))
}

/// The adjacency lists of all vertices, on a device.
pub struct Segments {
    tiles: Vec<Tile>,
    /// Each launch over the arcs, with the extra row that belongs to the first segment of its tile.
    steps: Vec<(Step, usize)>,
    /// The launches that combine the partial results of hubs.
    combining: Vec<Step>,
    /// The vertices, and the rows with the extra ones.
    vertices: usize,
    rows: usize,
    pub arcs: usize,
}

impl Segments {
    /// The rows that a block needs for `arcs`, with those for partial results.
    pub fn rows(device: &dyn Device, arcs: &Adjacency, words: usize) -> usize {
        let usual = segment_arcs(device, 0, words);
        let degrees =
            (0..arcs.vertices() as u32).map(|v| arcs.degree(v)).filter(|&degree| degree > usual);
        arcs.vertices()
            + degrees
                .map(|degree| degree.div_ceil(segment_arcs(device, degree, words)))
                .sum::<usize>()
    }

    /// About the bytes that `arcs` take on a device.
    pub fn bytes(arcs: &Adjacency, words: usize) -> u64 {
        Tiler::bytes(arcs.vertices(), arcs.arcs(), 1 + words)
    }

    /// The most lanes that keep a launch short: it reads up to a tile, of some 8 MiB, for each.
    pub fn widest(arcs: &Adjacency, words: usize) -> usize {
        ((LAUNCH_BYTES / Self::bytes(arcs, words).clamp(1, 8 << 20)) as usize).min(1024)
    }

    /// Uploads `arcs`, with lengths of so many `words`.
    pub fn new(device: &dyn Device, arcs: &Adjacency, words: usize) -> Result<Self> {
        let (n, usual) = (arcs.vertices(), segment_arcs(device, 0, words));
        let (hubs, others): (Vec<u32>, Vec<u32>) =
            (0..n as u32).partition(|&v| arcs.degree(v) > usual);
        let (mut tiler, mut list) = (Tiler::new(device, 1 + words), Vec::new());
        let encode = |list: &mut Vec<u32>, arcs: &mut dyn Iterator<Item = (u32, i64)>| {
            list.clear();
            for (end, length) in arcs {
                list.push(end);
                push_length(list, length, words);
            }
        };

        // The hubs come first, so that the extra rows follow the numbers of their segments.
        let (mut rows, mut extra_rows) = (n, Vec::new());
        for &hub in &hubs {
            encode(&mut list, &mut arcs.weighted(hub));
            let segments = list.chunks((1 + words) * segment_arcs(device, arcs.degree(hub), words));
            extra_rows.push(rows as u32..(rows + segments.len()) as u32);
            rows += segments.len();
            segments.into_iter().try_for_each(|segment| tiler.push(hub | PARTIAL, segment))?;
        }
        for v in others {
            encode(&mut list, &mut arcs.weighted(v));
            tiler.push(v, &list)?;
        }
        let first_extra_row = |next: &mut usize, step: Step| {
            Some((step, std::mem::replace(next, *next + step.segments)))
        };
        let steps = tiler.steps().into_iter().scan(n, first_extra_row).collect();

        // Each hub then takes its extra rows over arcs of length 0.
        for (&hub, extra) in hubs.iter().zip(extra_rows) {
            encode(&mut list, &mut extra.map(|row| (row, 0)));
            tiler.push(hub, &list)?;
        }
        let combining = tiler.steps();
        Ok(Self { tiles: tiler.finish()?, steps, combining, vertices: n, rows, arcs: arcs.arcs() })
    }

    /// The bytes of a launch in which every thread only looks at its own row.
    pub fn visit_bytes(&self, lanes: Lanes) -> usize {
        Lanes { words: 1, ..lanes }.bytes(4 * self.rows, self.rows)
    }

    /// The further bytes when every thread reads its arcs, and the distances at their other ends.
    pub fn scan_bytes(&self, lanes: Lanes) -> usize {
        lanes.bytes((1 + lanes.words) * self.arcs, self.arcs)
    }

    /// Records `kernel` over all segments, and over the hubs again if it has a `combine` parameter.
    /// `params` and `buffers` are its own, after those that all such kernels share.
    ///
    /// Submissions are sized as if every arc were read. The caller counts the bytes that are.
    pub fn record<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        kernel: &'static Kernel,
        lanes: Lanes,
        params: &[usize],
        buffers: &[&'a Buffer],
    ) -> Result<()> {
        let combines = kernel.params.contains(&"combine");
        let mut launch = |step: Step, partials: usize, combine: usize| {
            let Tile { rows, starts, arcs } = &self.tiles[step.tile];
            let shared = &[step.first, partials, combine][..2 + usize::from(combines)];
            let bytes = lanes.bytes(2 * step.arcs, step.arcs + step.segments)
                + lanes.scattered_bytes(step.segments);
            let buffers = [&[rows, starts, arcs], buffers].concat();
            queue.launch_at_most(
                kernel,
                step.segments * lanes.count,
                bytes,
                &lanes.params(&[shared, params].concat()),
                &buffers,
            )
        };
        self.steps.iter().try_for_each(|&(step, partials)| launch(step, partials, 0))?;
        if combines {
            self.combining.iter().try_for_each(|&step| launch(step, 0, 1))?;
        }
        Ok(())
    }

    /// Finds the distances from the sources of `block`, over these incoming arcs. The block has room
    /// for twice the rows, and ends with the result in both halves.
    pub fn bellman_ford<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        block: &'a DistanceBlock,
        lanes: Lanes,
        rounds: &'a Rounds,
    ) -> Result<()> {
        block.init(queue, lanes, &block.distances)?;
        let half = self.rows * lanes.count;
        let changing = rounds.run(queue, self.vertices, |queue, round| {
            let [read, written] = if round.number % 2 == 0 { [0, half] } else { [half, 0] };
            self.record(
                queue,
                &LANES_RELAX,
                lanes,
                &[read, written, round.flag],
                &[&rounds.changed, &block.distances],
            )
        })?;
        queue.count_bytes(
            (changing + 1)
                * (self.visit_bytes(lanes) + self.scan_bytes(lanes) + lanes.bytes(0, self.rows)),
        );
        Ok(())
    }
}
