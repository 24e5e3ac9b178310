//! Slow answers that are plainly right. Nothing here uses the engine.

use crate::Case;

/// `[u][v]` is a length from u to v, if there is one.
pub type Matrix = Vec<Vec<Option<u128>>>;

/// The lightest edge between each two distinct vertices.
pub fn edges(case: &Case) -> Matrix {
    let mut lengths: Matrix = vec![vec![None; case.n]; case.n];
    for &(u, v, weight) in case.edges.iter().filter(|(u, v, _)| u != v) {
        for (from, to) in [(u, v), (v, u)].into_iter().take(if case.directed { 1 } else { 2 }) {
            let known = &mut lengths[from as usize][to as usize];
            *known = Some(known.unwrap_or(u128::MAX).min(weight as u128));
        }
    }
    lengths
}

/// Floyd and Warshall's method.
fn closure(mut lengths: Matrix) -> Matrix {
    (0..lengths.len()).for_each(|v| lengths[v][v] = Some(0));
    for via in 0..lengths.len() {
        let onward = lengths[via].clone();
        for row in &mut lengths {
            let Some(first) = row[via] else { continue };
            for (known, second) in row.iter_mut().zip(&onward) {
                *known = second.map(|second| first + second).into_iter().chain(*known).min();
            }
        }
    }
    lengths
}

/// The distance between each two vertices.
pub fn distances(case: &Case) -> Matrix {
    closure(edges(case))
}

/// The finite distances between distinct vertices.
pub fn finite(distances: &Matrix) -> Vec<u128> {
    let others = |(u, row): (usize, &Vec<_>)| [&row[..u], &row[u + 1..]].concat();
    distances.iter().enumerate().flat_map(others).flatten().collect()
}

/// For each vertex, the first vertex that it reaches and is reached from.
pub fn components(distances: &Matrix) -> Vec<usize> {
    let together = |u: usize, v: usize| distances[u][v].is_some() && distances[v][u].is_some();
    (0..distances.len()).map(|v| (0..v).find(|&u| together(u, v)).unwrap_or(v)).collect()
}

/// Shortest paths, with an edge of length zero taken as infinitesimally long.
pub struct Paths {
    lengths: Matrix,
    distances: Matrix,
    /// `[u][v]` is the number of shortest paths from u to v.
    counts: Vec<Vec<f64>>,
}

impl Paths {
    /// Counts all of them.
    pub fn new(case: &Case) -> Self {
        let stretch = |row: Vec<Option<u128>>| {
            row.into_iter().map(|edge| edge.map(|length| (length << 32).max(1))).collect()
        };
        let lengths: Matrix = edges(case).into_iter().map(stretch).collect();
        let mut paths = Self {
            distances: closure(lengths.clone()),
            lengths,
            counts: vec![vec![0.0; case.n]; case.n],
        };
        for source in 0..case.n {
            let mut nearest: Vec<usize> = (0..case.n).collect();
            nearest.sort_by_key(|&v| paths.distances[source][v]);
            for v in nearest {
                let before: f64 = paths
                    .predecessors(source, v)
                    .iter()
                    .map(|&u| paths.counts[source][u as usize])
                    .sum();
                paths.counts[source][v] = if v == source { 1.0 } else { before };
            }
        }
        paths
    }

    /// The vertices just before `target` on the shortest paths from `source`.
    pub fn predecessors(&self, source: usize, target: usize) -> Vec<u32> {
        let leads = |&u: &usize| {
            self.is_on(
                source,
                [self.distances[source][u], self.lengths[u][target], Some(0)],
                target,
            )
        };
        (0..self.counts.len()).filter(leads).map(|u| u as u32).collect()
    }

    fn is_on(&self, source: usize, legs: [Option<u128>; 3], target: usize) -> bool {
        legs.into_iter()
            .sum::<Option<u128>>()
            .is_some_and(|length| Some(length) == self.distances[source][target])
    }

    /// Betweenness and stress over ordered pairs: of the arc `u` to `v`, or of vertex `u` if they are one.
    pub fn through(&self, u: usize, v: usize) -> [f64; 2] {
        let n = self.counts.len();
        let pairs = (0..n * n).map(|pair| (pair / n, pair % n, 1.0));
        self.through_for(
            pairs.filter(|&(source, target, _)| u != v || (source != u && target != u)),
            u,
            v,
        )
    }

    /// The same over some `pairs`, each a source, a target and a weight. A path counts for its ends.
    pub fn through_for(
        &self,
        pairs: impl Iterator<Item = (usize, usize, f64)>,
        u: usize,
        v: usize,
    ) -> [f64; 2] {
        let (middle, mut scores) = (if u == v { Some(0) } else { self.lengths[u][v] }, [0.0; 2]);
        for (source, target, weight) in pairs {
            if self.is_on(
                source,
                [self.distances[source][u], middle, self.distances[v][target]],
                target,
            ) {
                let paths = weight * self.counts[source][u] * self.counts[v][target];
                scores = [scores[0] + paths / self.counts[source][target], scores[1] + paths];
            }
        }
        scores
    }
}
