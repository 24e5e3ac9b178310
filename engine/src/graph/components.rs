//! Connected components; on a directed graph, strongly connected ones (Kosaraju's algorithm).

use super::{Adjacency, Graph};

/// A partition of the vertices into components.
#[derive(Clone, Debug)]
pub struct Components {
    /// The component of each vertex. An arc between two components leads to the higher number.
    pub of: Vec<u32>,
    /// The number of vertices in each component.
    pub sizes: Vec<u32>,
}

impl Components {
    /// Finds the components of `graph`, in linear time.
    pub fn new(graph: &Graph) -> Self {
        const UNSEEN: u32 = u32::MAX;
        let n = graph.vertices();
        let roots = if graph.is_directed() {
            latest_finished_first(graph.outgoing())
        } else {
            (0..n as u32).collect()
        };
        let (mut of, mut sizes) = (vec![UNSEEN; n], Vec::new());
        // One slot more than there are vertices: every neighbour is written, and only new ones stay.
        let mut queue = vec![0; n + 1];
        for root in roots {
            if of[root as usize] != UNSEEN {
                continue;
            }
            let component = sizes.len() as u32;
            (of[root as usize], queue[0]) = (component, root);
            let (mut head, mut len) = (0, 1);
            while head < len && len < n {
                for &v in graph.incoming().neighbours(queue[head]) {
                    let seen = &mut of[v as usize];
                    queue[len] = v;
                    len += usize::from(*seen == UNSEEN);
                    *seen = component.min(*seen);
                }
                head += 1;
            }
            sizes.push(len as u32);
        }
        Self { of, sizes }
    }

    /// The number of components.
    pub fn count(&self) -> usize {
        self.sizes.len()
    }

    /// The vertices of the largest component, ascending. A tie goes to the one with the first vertex.
    pub fn largest(&self) -> Vec<u32> {
        let most = self.sizes.iter().max();
        let chosen =
            self.of.iter().find(|&&component| Some(&self.sizes[component as usize]) == most);
        (0..self.of.len() as u32).filter(|&v| Some(&self.of[v as usize]) == chosen).collect()
    }
}

/// The vertices in reverse postorder of a depth-first search.
fn latest_finished_first(arcs: &Adjacency) -> Vec<u32> {
    let mut seen = vec![false; arcs.vertices()];
    let mut finished = Vec::with_capacity(arcs.vertices());
    let mut stack = Vec::new();
    for root in 0..arcs.vertices() as u32 {
        if !std::mem::replace(&mut seen[root as usize], true) {
            stack.push((root, arcs.neighbours(root).iter()));
        }
        while let Some((v, rest)) = stack.last_mut() {
            if let Some(&next) = rest.find(|&&next| !seen[next as usize]) {
                seen[next as usize] = true;
                stack.push((next, arcs.neighbours(next).iter()));
            } else {
                finished.push(*v);
                stack.pop();
            }
        }
    }
    finished.reverse();
    finished
}
