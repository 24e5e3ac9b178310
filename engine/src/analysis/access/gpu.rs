//! Opportunities on a device: the distances of a block of sources in their neighbourhood, and then
//! one launch per radius that sums them for each origin.

use super::decay::{Decay, Impedance};
use super::problem::Problem;
use crate::Result;
use crate::graph::{EdgeList, Scale};
use crate::paths::local::gpu::{Block, Blocks, CHUNK, State, words_of};
use crate::paths::local::{LocalSearch, Sums, SumsBuilder};
use crate::paths::multi_source::LANES_SELF_TEST;
use crate::runtime::device::kernels::{RADIUS_TOTALS, wide_float};
use crate::runtime::device::{Device, Queue, SelfTest};
use crate::runtime::job::{Sum, Worker, WorkerContext};

/// Workers for the sums of `problem`.
pub fn workers<'a>(
    device: &'a dyn Device,
    memory: u64,
    search: &'a LocalSearch,
    problem: &'a Problem,
) -> Result<Vec<Worker<'a, Sums<f64>>>> {
    Blocks::workers(device, memory, search, State { shared_bytes: 16, ..State::default() }, || {
        let mut sums = SumsBuilder::new(search.graph.vertices(), problem.impedances.len());
        move |blocks: &mut Blocks<'a>, mut sources: &[u32], context: &mut WorkerContext| {
            while let Some(block) = blocks.next(&mut sources)? {
                add_block(device, context, problem, &block, &mut sums)?;
            }
            Ok(sums.take())
        }
    })
}

fn add_block(
    device: &dyn Device,
    context: &mut WorkerContext,
    problem: &Problem,
    block: &Block<'_>,
    sums: &mut SumsBuilder<f64>,
) -> Result<()> {
    let (found, Block { near, lanes, .. }) = (block.distances(device, context)?, block);
    let upload = |numbers: &mut dyn Iterator<Item = f64>| {
        device.holding(&numbers.map(wide_float::from_f64).collect::<Vec<_>>())
    };
    let opportunities =
        upload(&mut near.vertices.iter().map(|&v| problem.opportunities[v as usize]))?;
    for (column, impedance) in problem.impedances.iter().enumerate() {
        // The origins are the lanes and the destinations the rows, or backward the other way round.
        let (by_lane, by_row) =
            ((lanes.count, 1), (near.size_within(impedance.limit), lanes.count));
        let ((origins, origin_stride), (len, stride)) =
            if problem.is_backward { (by_row, by_lane) } else { (by_lane, by_row) };
        let mut chunks = vec![[0u32; 2]; origins * len.div_ceil(CHUNK)];
        let (polynomial, totals) = (impedance.polynomial(), device.allocate(2 * chunks.len())?);
        let coefficients = upload(&mut polynomial.iter().copied())?;
        let [low, high] = words_of(impedance.limit);
        let params = [
            lanes.words - 1,
            origins,
            origin_stride,
            len,
            stride,
            CHUNK,
            low,
            high,
            polynomial.len(),
        ];
        let bytes = if problem.is_backward {
            lanes.scattered_bytes(origins)
        } else {
            lanes.bytes(len, len)
        };
        let buffers = [&found.distances, &opportunities, &coefficients, &totals];
        let queue = &mut Queue::new(device, context);
        queue.launch(&RADIUS_TOTALS, chunks.len(), bytes, &params.map(|it| it as u32), &buffers)?;
        queue.read(&totals, 0, &mut chunks)?;
        for (&v, &total) in near.vertices[..origins].iter().cycle().zip(&chunks) {
            if problem.is_origin[v as usize] {
                sums.row(v as usize)[column] += wide_float::to_f64(total);
            }
        }
    }
    Ok(())
}

/// A path of four vertices with each decay, in both widths and both directions; and then the kernels
/// for distances.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "opportunities within a radius",
    kernels: &[&RADIUS_TOTALS],
    run: |device| {
        for (unit, is_backward) in [(1, false), (3_000_000_000, true)] {
            let weights = Some(vec![unit as i64; 3]);
            let list = EdgeList { weights, ..EdgeList::numbered(4, vec![[0, 1], [1, 2], [2, 3]]) };
            let search = LocalSearch::from_all(&list.build()?.0, 2 * unit)?;
            let impedances = [Decay::None, Decay::Linear, Decay::Exponential]
                .map(|decay| Impedance::new(2.0 * unit as f64, decay, Scale::WHOLE, u64::MAX));
            let problem = Problem {
                opportunities: vec![1.0, 2.0, 4.0, 8.0],
                is_origin: vec![true; 4],
                impedances: impedances.into_iter().collect::<Result<_>>()?,
                is_backward,
            };
            let (mut sums, mut workers) =
                (Sums::default(), workers(device, 1 << 20, &search, &problem)?);
            sums.add((workers[0].run)(0..4, &mut WorkerContext::default())?);
            let known = [7.0, 2.0, 1.0 + 2.0 * f64::exp(-0.5) + 4.0 * f64::exp(-1.0)];
            if !(0..3).all(|column| (sums.get(0, column) - known[column]).abs() < 1e-6) {
                return Ok(false);
            }
        }
        (LANES_SELF_TEST.run)(device)
    },
};
