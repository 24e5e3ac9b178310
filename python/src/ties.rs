//! The order in which NetworkX's searches settle vertices.
//!
//! It decides the order of their dicts, and which of several shortest paths they return. Given the
//! distances, it follows from a walk over the tight arcs alone, in the order of the graph's dicts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use farness::Row;
use numpy::{IntoPyArray, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::graph::Array;

/// The package's `Adjacency`: arcs in CSR form, with lengths in the graph's units.
#[derive(FromPyObject)]
pub struct Adjacency<'py> {
    offsets: PyReadonlyArray1<'py, i64>,
    heads: PyReadonlyArray1<'py, u32>,
    units: PyReadonlyArray1<'py, u64>,
}

/// The vertices in the order of their settling; for each, the place in that order of the vertex that
/// found it, or for a source its own; and their distances.
///
/// `distances` is consumed: each vertex becomes unreached as it is found. So one array can serve
/// many searches, and each costs only what it reaches.
#[pyfunction]
pub fn settle_order<'py>(
    py: Python<'py>,
    arcs: Adjacency<'py>,
    sources: Vec<u32>,
    mut distances: PyReadwriteArray1<'py, u64>,
) -> PyResult<(Array<'py, u32>, Array<'py, u32>, Array<'py, u64>)> {
    let (offsets, heads) = (arcs.offsets.as_slice()?, arcs.heads.as_slice()?);
    let (units, distances) = (arcs.units.as_slice()?, distances.as_slice_mut()?);
    let (mut order, mut finders, mut settled) = (Vec::new(), Vec::new(), Vec::new());

    // Each vertex that has been found, with its finder. Equal distances settle in this order.
    let mut found: Vec<(u32, u32)> = sources.into_iter().zip(0..).collect();
    found.iter().for_each(|&(source, _)| distances[source as usize] = Row::UNREACHED);
    let mut heap: BinaryHeap<_> = (0..found.len()).map(|turn| Reverse((0, turn))).collect();
    while let Some(Reverse((distance, turn))) = heap.pop() {
        let ((u, finder), place) = (found[turn], order.len() as u32);
        order.push(u);
        finders.push(finder);
        settled.push(distance);
        for arc in offsets[u as usize] as usize..offsets[u as usize + 1] as usize {
            let (v, through) = (heads[arc], distance + units[arc]);
            if distances[v as usize] == through {
                distances[v as usize] = Row::UNREACHED;
                heap.push(Reverse((through, found.len())));
                found.push((v, place));
            }
        }
    }
    Ok((order.into_pyarray(py), finders.into_pyarray(py), settled.into_pyarray(py)))
}
