//! Builds a [`Graph`] from an edge list: a counting sort into CSR rows, then each row is sorted and
//! its repeats are merged.
//!
//! An undirected edge is sorted once, under its lower end. Listing it at its upper end as well then
//! needs no more sorting. Weights and targets move in turn, and each array is freed as soon as it
//! has been read, so the peak is about 16 bytes per edge, or 30 with weights.

use std::ops::Range;

use rayon::prelude::*;

use super::adjacency::bands;
use super::sorter::{Sorter, prefix_sums};
use super::{Adjacency, Graph, Labels, MAX_VERTICES, Scale};
use crate::util::memory;
use crate::{Error, Result};

/// Which of several edges between the same two vertices stays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Repeats {
    /// The one of least weight.
    #[default]
    Lightest,
    /// The one that the list has last.
    Last,
}

/// Edges as they were listed, loops and repeats included.
#[derive(Clone, Debug, Default)]
pub struct EdgeList {
    /// The vertices. Every end is below `labels.len()`.
    pub labels: Labels,
    /// `[source, target]` for each edge.
    pub ends: Vec<[u32; 2]>,
    /// A weight for each edge, in units of `scale`.
    pub weights: Option<Vec<i64>>,
    /// What one unit of weight stands for.
    pub scale: Scale,
    /// Whether the edges are arcs.
    pub directed: bool,
    /// How repeated edges merge.
    pub repeats: Repeats,
}

/// The listed edges that a graph does not hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dropped {
    /// Edges from a vertex to itself.
    pub self_loops: usize,
    /// Edges that repeat another.
    pub repeats: usize,
}

impl EdgeList {
    /// Undirected, unweighted edges on the vertices `0..n`.
    pub fn numbered(n: usize, ends: Vec<[u32; 2]>) -> Self {
        Self { labels: Labels::counting(0, n), ends, ..Self::default() }
    }

    /// Builds the graph, and counts what it leaves out.
    pub fn build(self) -> Result<(Graph, Dropped)> {
        let (n, listed) = (self.labels.len(), self.ends.len());
        if n > MAX_VERTICES {
            return Err(Error::Input(format!(
                "{n} vertices are more than the limit of {MAX_VERTICES}"
            )));
        }
        let edge_bytes = match (self.weights.is_some(), self.directed) {
            (false, _) => 8,
            (true, true) => 14,
            (true, false) => 16,
        };
        memory::require(
            32 * n as u64 + edge_bytes * listed as u64,
            format_args!("a graph of {n} vertices and {listed} edges"),
        )?;

        let Self { labels, scale, directed, repeats, ends, weights } = self;
        let arc = |&[u, v]: &[u32; 2]| {
            (u != v).then_some(if directed { (u, v) } else { (u.min(v), u.max(v)) })
        };
        let arcs = |piece: Range<usize>| ends[piece].iter().map(arc);
        let sorter = Sorter::new((listed, n), |piece| arcs(piece).flatten().map(|it| it.0), |_| 0);
        let weights = weights.map(|all| {
            let weighed = |(arc, &weight): (Option<(u32, u32)>, _)| Some((arc?.0, weight));
            sorter.sort(|piece| arcs(piece.clone()).zip(&all[piece]).filter_map(weighed), |_| &[])
        });
        let targets = sorter.sort(|piece| arcs(piece).flatten(), |_| &[]);
        let offsets = sorter.into_offsets();
        drop(ends);

        let self_loops = listed - targets.len();
        let rows = merge_repeats(offsets, targets, weights, repeats);
        let outgoing = if directed { rows } else { rows.with_both_ends() };
        let graph = Graph::from_adjacency(outgoing, directed, labels, scale);
        let dropped = Dropped { self_loops, repeats: listed - self_loops - graph.edges() };
        Ok((graph, dropped))
    }
}

fn merge_repeats(
    offsets: Vec<usize>,
    mut targets: Vec<u32>,
    mut weights: Option<Vec<i64>>,
    repeats: Repeats,
) -> Adjacency {
    let offsets = &offsets[..];
    let degrees: Vec<u32> = bands(offsets, &mut targets, weights.as_deref_mut())
        .into_par_iter()
        .flat_map_iter(|mut band| {
            let base = offsets[band.rows.start];
            let mut pairs = Vec::new();
            band.rows.clone().map(move |v| {
                let span = offsets[v] - base..offsets[v + 1] - base;
                let row = &mut band.targets[span.clone()];
                match &mut band.weights {
                    None => merge_row(row) as u32,
                    Some(weights) => {
                        merge_weighted_row(row, &mut weights[span], repeats, &mut pairs) as u32
                    }
                }
            })
        })
        .collect();

    let merged = prefix_sums(degrees.iter().map(|&degree| degree as usize));
    close_gaps(&mut targets, offsets, &merged);
    weights.iter_mut().for_each(|weights| close_gaps(weights, offsets, &merged));
    Adjacency::new(merged, targets, weights)
}

/// Sorts `row`, moves its distinct targets to the front and counts them.
fn merge_row(row: &mut [u32]) -> usize {
    row.sort_unstable();
    let mut len = row.len().min(1);
    for i in 1..row.len() {
        row[len] = row[i];
        len += usize::from(row[len] != row[len - 1]);
    }
    len
}

fn merge_weighted_row(
    row: &mut [u32],
    weights: &mut [i64],
    repeats: Repeats,
    pairs: &mut Vec<(u32, i64)>,
) -> usize {
    pairs.clear();
    pairs.extend(row.iter().copied().zip(weights.iter().copied()).rev());
    match repeats {
        Repeats::Lightest => pairs.sort_unstable(),
        Repeats::Last => pairs.sort_by_key(|&(target, _)| target),
    }
    pairs.dedup_by_key(|&mut (target, _)| target);
    for (slot, &pair) in pairs.iter().enumerate() {
        (row[slot], weights[slot]) = pair;
    }
    pairs.len()
}

/// Moves the front of each row from the `old` offsets to the `new` ones.
fn close_gaps<T: Copy>(items: &mut Vec<T>, old: &[usize], new: &[usize]) {
    if old.last() != new.last() {
        for (&from, to) in old.iter().zip(new.windows(2)) {
            items.copy_within(from..from + to[1] - to[0], to[0]);
        }
        items.truncate(new[new.len() - 1]);
        items.shrink_to_fit();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn repeated(repeats: Repeats, directed: bool) -> (Vec<(u32, u32, i64)>, Dropped) {
        let ends = vec![[0, 2], [1, 1], [2, 0], [0, 1], [0, 2]];
        let weights = Some(vec![9, 1, 2, 4, 7]);
        let (graph, dropped) =
            EdgeList { weights, repeats, directed, ..EdgeList::numbered(4, ends) }.build().unwrap();
        (graph.edge_list().collect(), dropped)
    }

    #[test]
    fn rows_are_those_of_a_sorted_map() {
        let mut random = crate::util::random::Random::new(1, 0);
        let ends: Vec<_> =
            (0..300_000).map(|_| [(); 2].map(|()| random.index(2000) as u32)).collect();
        let weights: Vec<_> = ends.iter().map(|_| random.index(99) as i64).collect();
        let mut arcs = std::collections::BTreeMap::new();
        for (&[u, v], &weight) in ends.iter().zip(&weights).filter(|([u, v], _)| u != v) {
            for arc in [(u, v), (v, u)] {
                arcs.entry(arc).and_modify(|least| *least = weight.min(*least)).or_insert(weight);
            }
        }
        let list = EdgeList { weights: Some(weights), ..EdgeList::numbered(2001, ends) };
        let graph = list.build().unwrap().0;
        let row = |u| graph.outgoing().weighted(u).map(move |(v, weight)| ((u, v), weight));
        assert!((0..2001).flat_map(row).eq(arcs));
    }

    #[test]
    fn loops_go_and_repeats_merge() {
        let dropped = |repeats| Dropped { self_loops: 1, repeats };
        assert_eq!(repeated(Repeats::Lightest, false), (vec![(0, 1, 4), (0, 2, 2)], dropped(2)));
        assert_eq!(repeated(Repeats::Last, false), (vec![(0, 1, 4), (0, 2, 7)], dropped(2)));
        assert_eq!(
            repeated(Repeats::Lightest, true),
            (vec![(0, 1, 4), (0, 2, 7), (2, 0, 2)], dropped(1))
        );
    }
}
