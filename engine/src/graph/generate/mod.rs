//! Generated graphs: `gen:regular,n=65536,d=6` and its kin.
//!
//! A specification and a seed give the same graph on every machine and thread count.

mod kronecker;
mod regular;
mod spec;

pub use kronecker::Kronecker;

use crate::Result;
use crate::graph::{Coordinates, EdgeList, Graph, MAX_DISTANCE, MAX_VERTICES};
use crate::util::memory;
use crate::util::random::Random;
use spec::Spec;

/// What a graph's name starts with when it is a generator.
pub const PREFIX: &str = "gen:";

/// The independent random streams of one seed. Edge blocks count up from `Edges`.
#[derive(Clone, Copy)]
enum RandomStream {
    Topology,
    Labels,
    Weights,
    Edges,
}

/// Generates the undirected graph that `spec` names, such as `gen:grid,w=256,h=256`.
pub fn generate(spec: &str, seed: u64) -> Result<Graph> {
    let mut spec = Spec::parse(spec)?;
    let max_weight = spec.optional::<u64>("max-weight")?;
    let shape = GraphKind::parse(&mut spec)?;
    spec.finish()?;

    let (n, edges) = shape.size();
    if n == 0 || n > MAX_VERTICES as u128 {
        return Err(spec.error(format!("it would have {n} vertices; ask for 1 to {MAX_VERTICES}")));
    }
    let heaviest = MAX_DISTANCE / n as u64;
    if max_weight.is_some_and(|weight| weight == 0 || weight > heaviest) {
        return Err(spec.error(format!("max-weight must be from 1 to {heaviest}")));
    }
    let bytes = 32 * n + edges * if max_weight.is_some() { 40 } else { 16 };
    memory::require(
        bytes.try_into().unwrap_or(u64::MAX),
        format_args!("a graph of {n} vertices and {edges} edges"),
    )?;

    let mut list = EdgeList::numbered(n as usize, shape.edges(seed));
    if let Some(max_weight) = max_weight {
        let mut random = Random::new(seed, RandomStream::Weights as u64);
        // The copies of an edge follow each other and share a weight, which keeps the symmetry.
        let copies = if let GraphKind::Regular { copies, .. } = shape { copies } else { 1 };
        let draws = std::iter::repeat_with(|| 1 + random.below(max_weight) as i64);
        let weights = draws.flat_map(|weight| std::iter::repeat_n(weight, copies));
        list.weights = Some(weights.take(list.ends.len()).collect());
    }
    let (mut graph, _) = list.build()?;
    if let GraphKind::Grid { width, .. } = shape {
        let points =
            (0..graph.vertices()).map(|v| [(v % width) as f64, (v / width) as f64]).collect();
        graph.set_coordinates(Coordinates { points, geographic: false });
    }
    Ok(graph)
}

enum GraphKind {
    Regular { n: usize, degree: usize, copies: usize },
    Kronecker(Kronecker),
    Grid { width: usize, height: usize },
}

impl GraphKind {
    fn parse(spec: &mut Spec<'_>) -> Result<Self> {
        let shape = match spec.kind {
            "regular" | "symmetric" => {
                let (n, degree) = (spec.required("n")?, spec.required("d")?);
                let copies = if spec.kind == "symmetric" { spec.required("g")? } else { 1 };
                regular::check(n, degree, copies).map(|()| Self::Regular { n, degree, copies })
            }
            "kronecker" => Kronecker::graph500(spec.required("scale")?).map(Self::Kronecker),
            "rmat" => {
                let [a, b, c] = [("a", 0.55), ("b", 0.1), ("c", 0.1)]
                    .map(|(key, default)| spec.optional(key).map(|value| value.unwrap_or(default)));
                Kronecker::new(spec.required("scale")?, 8, [a?, b?, c?]).map(Self::Kronecker)
            }
            "grid" => Ok(Self::Grid { width: spec.required("w")?, height: spec.required("h")? }),
            _ => Err("there is no such generator; use regular, symmetric, kronecker, rmat or grid"
                .into()),
        };
        shape.map_err(|cause| spec.error(cause))
    }

    /// The number of vertices, and a bound on the number of edges.
    fn size(&self) -> (u128, u128) {
        match *self {
            Self::Regular { n, degree, .. } => (n as u128, n as u128 * degree as u128 / 2),
            Self::Kronecker(ref model) => (model.vertices().into(), model.edges().into()),
            Self::Grid { width, height } => {
                let n = width as u128 * height as u128;
                (n, n.saturating_mul(2))
            }
        }
    }

    fn edges(&self, seed: u64) -> Vec<[u32; 2]> {
        match *self {
            Self::Regular { n, degree, copies } => regular::edges(
                n,
                degree,
                copies,
                &mut Random::new(seed, RandomStream::Topology as u64),
            ),
            Self::Kronecker(ref model) => model.edge_list(seed),
            Self::Grid { width, height } => {
                let n = width * height;
                let across = (0..n).filter(|v| (v + 1) % width != 0).map(|v| [v, v + 1]);
                let down = (0..n - width).map(|v| [v, v + width]);
                across.chain(down).map(|edge| edge.map(|v| v as u32)).collect()
            }
        }
    }
}
