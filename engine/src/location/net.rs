//! An r-net: some of the clients, such that every other is within a radius r of one of them.

use crate::graph::Graph;
use crate::paths::bounded::BoundedDijkstra;
use crate::paths::sequential::UNREACHED;

/// Clients in groups, each round its *representative*.
pub struct Net {
    pub representatives: Vec<u32>,
    /// For each client, its group and its distance to that group's representative.
    pub members: Vec<(u32, u64)>,
}

impl Net {
    /// Every client by itself.
    pub fn of_all(clients: &[u32]) -> Self {
        let members = (0..clients.len() as u32).map(|group| (group, 0)).collect();
        Self { representatives: clients.to_vec(), members }
    }

    /// Each of `clients` in turn starts a group, unless it is within `radius` of an earlier one.
    pub fn new(graph: &Graph, clients: &[u32], radius: u64) -> Self {
        let mut search = BoundedDijkstra::new(graph.vertices());
        let (mut groups, mut representatives) = (vec![0; graph.vertices()], Vec::new());
        for &client in clients {
            if search.distance(client) == UNREACHED {
                let group = representatives.len() as u32;
                search.add_source(graph.incoming(), client, radius, |v, _| {
                    groups[v as usize] = group
                });
                representatives.push(client);
            }
        }
        let members = clients.iter().map(|&v| (groups[v as usize], search.distance(v))).collect();
        Self { representatives, members }
    }

    /// A net of about `groups`, or more. It shrinks `radius` until it gets there.
    pub fn of_about(graph: &Graph, clients: &[u32], groups: usize, radius: &mut u64) -> Self {
        while *radius > 0 && 2 * groups < clients.len() {
            let net = Self::new(graph, clients, *radius);
            if 3 * net.representatives.len() >= 2 * groups {
                return net;
            }
            *radius -= radius.div_ceil(3);
        }
        Self::of_all(clients)
    }
}
