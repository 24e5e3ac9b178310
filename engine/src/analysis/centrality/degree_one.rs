//! Folds the trees that hang from an undirected graph into their roots.
//!
//! Every path out of such a tree passes its root. So the root can stand for it, as source and as
//! target, with a *mass* of as many vertices; and the scores within the tree follow from the sizes of
//! its subtrees. That spares a third of the vertices of many road maps and social graphs.

use super::dependency::{Counted, Dependency};
use crate::graph::{Components, Graph};
use crate::paths::multi_source::DistanceStats;

/// A vertex that was folded into its `parent`, at `length` from it.
struct Leaf {
    vertex: usize,
    parent: usize,
    length: u64,
}

/// The trees of a graph.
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
    /// No trees at all.
    pub fn bare(n: usize) -> Self {
        Self {
            leaves: Vec::new(),
            kept: (0..n as u32).collect(),
            multiplicities: vec![1; n],
            heights: vec![0; n],
        }
    }

    /// Strips all leaves at once, again and again, and keeps both ends of a last edge. The result
    /// does not depend on the vertex numbers, so it has every symmetry of the graph.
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

    /// Adds all pairs with an end in a tree's inside to `counted`, which has the pairs between
    /// different roots' trees. `paths` has, for each root, the shortest paths from it to the
    /// vertices of other trees. `edge` numbers the edges of an arc and of its reverse.
    pub fn unfold(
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
            self.unfold_reach(&components, &mut counted.reach);
        }
    }

    /// A root's `reach` has its distance to each other root, once for each vertex of that one's
    /// tree, and its greatest distance into those trees.
    fn unfold_reach(&self, components: &Components, reach: &mut [DistanceStats]) {
        let mut depths = vec![0u128; components.count()];
        // For each vertex, its two greatest distances in different directions.
        let mut tops: Vec<[u64; 2]> = reach.iter().map(|reach| [reach.greatest, 0]).collect();
        let mut offer = |v: usize, length: u64| {
            let [first, second] = tops[v];
            tops[v] = [first.max(length), second.max(first.min(length))];
            tops[v]
        };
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
        for root in self.kept.iter().map(|&v| v as usize) {
            reach[root] = whole(
                root,
                reach[root].sum + depths[components.of[root] as usize],
                offer(root, 0)[0],
            );
        }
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
