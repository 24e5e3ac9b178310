//! Random regular graphs, with or without a cyclic symmetry.
//!
//! A circulant graph is randomized by double-edge swaps. Unlike the configuration model, which
//! pairs stubs at random, that never gets stuck, however dense the graph. For a symmetry of order
//! g, such a graph on n/g vertices is lifted as a voltage graph: it is copied g times, and each
//! edge leads a random number of copies onward.

use crate::util::random::Random;

/// Says why there is no such graph, if there is none.
pub(super) fn check(n: usize, degree: usize, copies: usize) -> Result<(), String> {
    if copies == 0 || !n.is_multiple_of(copies) {
        return Err(format!("g = {copies} does not divide n = {n}; choose a divisor"));
    }
    let (base, name) = (n / copies, if copies == 1 { "n" } else { "n/g" });
    if degree >= base {
        return Err(format!("d = {degree} must be below {name} = {base}"));
    }
    if base % 2 == 1 && degree % 2 == 1 {
        return Err(format!(
            "{name} and d are both odd, so one edge would lack an end; make one of them even"
        ));
    }
    Ok(())
}

/// The edges of a graph that passed [`check`]. The copies of an edge follow each other.
pub(super) fn edges(n: usize, degree: usize, copies: usize, random: &mut Random) -> Vec<[u32; 2]> {
    let base = n / copies;
    let mut edges = Vec::with_capacity(n * degree / 2);
    for [u, v] in base_edges(base, degree, random) {
        let onward = random.index(copies);
        let copy = |k: usize| [u + (k * base) as u32, v + ((k + onward) % copies * base) as u32];
        edges.extend((0..copies).map(copy));
    }
    edges
}

fn base_edges(n: usize, degree: usize, random: &mut Random) -> Vec<[u32; 2]> {
    // Swaps mostly fail in a dense graph, and cost more, so scramble its complement.
    let dense = degree > n / 2;
    let table = NeighbourTable::scrambled(n, if dense { n - 1 - degree } else { degree }, random);
    let mut edges = Vec::with_capacity(n * degree / 2);
    for u in 0..n as u32 {
        let mut row = table.row(u).to_vec();
        row.sort_unstable();
        if dense {
            edges.extend(
                (u + 1..n as u32).filter(|v| row.binary_search(v).is_err()).map(|v| [u, v]),
            );
        } else {
            edges.extend(row.into_iter().filter(|&v| u < v).map(|v| [u, v]));
        }
    }
    edges
}

/// The neighbours of every vertex, `degree` to a row.
struct NeighbourTable {
    degree: usize,
    neighbours: Vec<u32>,
}

impl NeighbourTable {
    fn scrambled(n: usize, degree: usize, random: &mut Random) -> Self {
        /// Each sweep offers every edge four swaps, and one is enough to move it anywhere.
        const SWEEPS: usize = 2;
        let steps = || {
            (1..=degree / 2)
                .flat_map(|step| [step, n - step])
                .chain((degree % 2 == 1).then_some(n / 2))
        };
        let neighbours =
            (0..n).flat_map(|v| steps().map(move |step| ((v + step) % n) as u32)).collect();
        let mut table = Self { degree, neighbours };
        let slots = n * degree;
        for slot in (0..SWEEPS).flat_map(|_| 0..slots) {
            table.swap(slot, random.index(slots));
        }
        table
    }

    fn row(&self, v: u32) -> &[u32] {
        &self.neighbours[v as usize * self.degree..][..self.degree]
    }

    /// Turns the edges a-b and c-d in two slots into a-d and c-b, if the graph stays simple.
    fn swap(&mut self, first: usize, second: usize) {
        let (a, b) = ((first / self.degree) as u32, self.neighbours[first]);
        let (c, d) = ((second / self.degree) as u32, self.neighbours[second]);
        if a == d || c == b || self.row(a).contains(&d) || self.row(c).contains(&b) {
            return;
        }
        (self.neighbours[first], self.neighbours[second]) = (d, b);
        for (v, old, new) in [(b, a, c), (d, c, a)] {
            let row = &mut self.neighbours[v as usize * self.degree..][..self.degree];
            row.iter_mut().for_each(|u| *u = if *u == old { new } else { *u });
        }
    }
}
