//! Degree-1 reduction: prunes the trees that hang from an undirected graph.
//!
//! Every path out of such a tree passes its root, the vertex that it hangs from. So the root can
//! stand for the whole tree, as source and as target, weighted by the tree's size: its
//! *multiplicity*. The scores within the tree follow in closed form from the sizes of its subtrees.
//! This removes a third of the vertices of many road networks and social graphs.

use super::dependency::{Counted, Dependency};
use crate::graph::{Components, Graph};
use crate::paths::multi_source::DistanceStats;

/// A pruned vertex, which hung from `parent` by an edge of `length`.
struct Leaf {
    vertex: usize,
    parent: usize,
    length: u64,
}

/// The result of degree-1 reduction.
pub struct PrunedTrees {
    /// Children before their parents.
    leaves: Vec<Leaf>,
    /// The vertices that are left, ascending.
    pub kept: Vec<u32>,
    /// The size of each vertex's subtree, itself included.
    pub multiplicities: Vec<u32>,
    /// The greatest distance from each vertex within its subtree.
    pub heights: Vec<u64>,
}

impl PrunedTrees {
    /// Prunes nothing from a graph of `n` vertices.
    pub fn bare(n: usize) -> Self {
        Self {
            leaves: Vec::new(),
            kept: (0..n as u32).collect(),
            multiplicities: vec![1; n],
            heights: vec![0; n],
        }
    }

    /// Removes all leaves in rounds until none is left, but keeps both ends of a component's last
    /// edge. The result does not depend on the vertex ids, so it has every symmetry of the graph.
    pub fn new(graph: &Graph) -> Self {
        let (arcs, mut trees) = (graph.outgoing(), Self::bare(graph.vertices()));
        let mut degrees: Vec<usize> = trees.kept.iter().map(|&v| arcs.degree(v)).collect();
        let mut gone = vec![false; degrees.len()];
        let mut round: Vec<usize> = (0..degrees.len()).filter(|&v| degrees[v] == 1).collect();
        while !round.is_empty() {
            let hanging = round.drain(..).filter(|&v| degrees[v] == 1).filter_map(|vertex| {
                let (parent, length) =
                    arcs.weighted(vertex as u32).find(|&(u, _)| !gone[u as usize])?;
                (degrees[parent as usize] > 1).then_some(Leaf {
                    vertex,
                    parent: parent as usize,
                    length: length as u64,
                })
            });
            for leaf in hanging.collect::<Vec<_>>() {
                let Leaf { vertex, parent, length } = leaf;
                (gone[vertex], degrees[vertex]) = (true, 0);
                degrees[parent] -= 1;
                round.extend((degrees[parent] == 1).then_some(parent));
                trees.multiplicities[parent] += trees.multiplicities[vertex];
                trees.heights[parent] = trees.heights[parent].max(trees.heights[vertex] + length);
                trees.leaves.push(leaf);
            }
        }
        trees.kept.retain(|&v| !gone[v as usize]);
        trees
    }

    /// Turns the scores of the reduced graph into those of the whole `graph`.
    ///
    /// On entry, `counted` has what the pairs from different trees add to the kept vertices and
    /// edges, as inner parts of paths between roots. `paths` has, for each root, the number of
    /// shortest paths from it to the vertices of other trees. `edges` gives the numbers of the
    /// edges of an arc and of its reverse.
    pub fn expand_scores(
        &self,
        graph: &Graph,
        counted: &mut Counted,
        mut paths: Vec<f64>,
        edges: impl Fn(usize, usize) -> Vec<usize>,
    ) {
        if self.leaves.is_empty() {
            return;
        }
        let components = Components::new(graph);
        let size = |v: usize| components.sizes[components.of[v] as usize];
        let multiplicity = |v: usize| f64::from(self.multiplicities[v]);
        // Unordered pairs, which the caller counts from both ends.
        let both = |betweenness: f64, stress: f64| Dependency {
            sums: [2.0 * betweenness, 2.0 * stress],
            ..Dependency::default()
        };
        // Parents first. Paths from a vertex's subtree cross the edge to its parent. They pass
        // through the parent if they go on to a sibling's subtree, or beyond the parent's own.
        for &Leaf { vertex, parent, .. } in self.leaves.iter().rev() {
            let (own, siblings) =
                (multiplicity(vertex), multiplicity(parent) - 1.0 - multiplicity(vertex));
            let beyond = f64::from(size(parent)) - multiplicity(parent);
            counted.vertices[parent] +=
                both(own * (beyond + siblings / 2.0), own * (paths[parent] + siblings / 2.0));
            paths[vertex] = paths[parent] + siblings + 1.0;
            let dependency = both(own * (f64::from(size(vertex)) - own), own * paths[vertex]);
            edges(vertex, parent)
                .into_iter()
                .for_each(|edge| counted.edges[edge] += dependency.times(0.5));
        }
        if !counted.reach.is_empty() {
            self.expand_distance_stats(&components, &mut counted.reach);
        }
    }

    /// Does the same for distance statistics. On entry, a root's `reach` has its distance to each
    /// other root, times that one's multiplicity, and its greatest distance into those roots'
    /// trees.
    fn expand_distance_stats(&self, components: &Components, reach: &mut [DistanceStats]) {
        let mut depths = vec![0u128; components.count()];
        // For each vertex, its two greatest distances in different directions.
        let mut tops: Vec<[u64; 2]> = reach.iter().map(|reach| [reach.greatest, 0]).collect();
        let mut offer = |v: usize, length: u64| {
            let [first, second] = tops[v];
            tops[v] = [first.max(length), second.max(first.min(length))];
            tops[v]
        };
        // Bottom up: sum the depths of each component's pruned vertices.
        for &Leaf { vertex, parent, length } in &self.leaves {
            depths[components.of[vertex] as usize] +=
                u128::from(length) * u128::from(self.multiplicities[vertex]);
            offer(parent, self.heights[vertex] + length);
        }
        let size = |v: usize| components.sizes[components.of[v] as usize];
        let whole = |v: usize, sum, greatest| DistanceStats {
            pairs: u64::from(size(v)) - 1,
            sum,
            greatest,
            harmonic: 0.0,
        };
        // Every root's sum of distances lacks exactly those depths.
        for root in self.kept.iter().map(|&v| v as usize) {
            reach[root] = whole(
                root,
                reach[root].sum + depths[components.of[root] as usize],
                offer(root, 0)[0],
            );
        }
        // Top down: a step from parent to child brings the child's subtree nearer by `length`, and
        // all other vertices farther.
        for &Leaf { vertex, parent, length } in self.leaves.iter().rev() {
            let [first, second] = offer(parent, 0);
            let upward =
                length + if first == self.heights[vertex] + length { second } else { first };
            let [all, nearer] = [size(vertex), self.multiplicities[vertex]]
                .map(|count| u128::from(count) * u128::from(length));
            reach[vertex] =
                whole(vertex, reach[parent].sum + all - 2 * nearer, offer(vertex, upward)[0]);
        }
    }
}
