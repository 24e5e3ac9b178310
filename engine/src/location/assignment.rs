//! What every location job ends in: centers, and for each vertex the nearest of them.

use super::demands::Demands;
use super::voronoi::partition::{Partition, VoronoiLabel};
use crate::graph::{Decimal, Graph, Scale};
use crate::paths::sequential;
use crate::runtime::job::Runner;
use crate::{Error, Result};

/// A center, and the clients to which it is the nearest. In a cover, only those within the radius.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The center.
    pub center: u32,
    /// The number of its clients.
    pub clients: usize,
    /// Their total demand.
    pub demand: Decimal,
    /// The sum of their demands times their distances.
    pub cost: Decimal,
    /// The distance of the farthest; 0 if there is none.
    pub radius: Decimal,
}

/// The nearest center of each vertex.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    centers: Vec<u32>,
    labels: Vec<VoronoiLabel>,
    scale: Scale,
}

impl Assignment {
    /// Regions are numbered by their `centers` in vertex order.
    pub fn new(graph: &Graph, mut centers: Vec<u32>) -> Self {
        centers.sort_unstable();
        let mut partition = Partition::empty(graph);
        partition.move_to(graph, &centers);
        Self { centers, labels: partition.labels, scale: graph.scale() }
    }

    /// The region of `vertex` and its distance, unless no center reaches it.
    pub fn of(&self, vertex: u32) -> Option<(usize, Decimal)> {
        let label =
            self.labels.get(vertex as usize).filter(|&&label| label != VoronoiLabel::NONE)?;
        Some((label.region as usize, self.scale.of(label.distance)))
    }

    /// The distance of `vertex` in the graph's units.
    pub fn distance(&self, vertex: u32) -> u64 {
        self.labels[vertex as usize].distance
    }

    /// The center nearest to `vertex`, if any reaches it.
    pub fn center(&self, vertex: u32) -> Option<u32> {
        self.of(vertex).map(|(region, _)| self.centers[region])
    }

    /// Each center with those of its `clients` that are `within` a distance.
    pub fn regions(&self, clients: &[u32], demands: &Demands, within: u64) -> Vec<Region> {
        #[derive(Clone, Default)]
        struct Sums {
            clients: usize,
            demand: u128,
            cost: u128,
            radius: u64,
        }
        let mut all = vec![Sums::default(); self.centers.len()];
        for &v in clients {
            let VoronoiLabel { distance, region, .. } = self.labels[v as usize];
            if let Some(sums) = all.get_mut(region as usize).filter(|_| distance <= within) {
                sums.clients += 1;
                sums.demand += u128::from(demands.of(v));
                sums.cost += u128::from(demands.of(v)) * u128::from(distance);
                sums.radius = sums.radius.max(distance);
            }
        }
        let region = |(&center, sums): (&u32, Sums)| Region {
            center,
            clients: sums.clients,
            demand: demands.decimal(sums.demand, Scale::WHOLE),
            cost: demands.decimal(sums.cost, self.scale),
            radius: self.scale.of(sums.radius),
        };
        self.centers.iter().zip(all).map(region).collect()
    }

    /// Checks it by a serial reference search from each center.
    pub fn verify(&self, graph: &Graph, runner: &dyn Runner) -> Result<()> {
        for (region, &center) in (0..).zip(&self.centers) {
            runner.stop().check()?;
            let distances = sequential::distances(graph.outgoing(), center);
            for (distance, label) in distances.into_iter().zip(&self.labels) {
                if distance < label.distance || label.region == region && distance != label.distance
                {
                    let [found, claimed] = [distance, label.distance].map(|it| self.scale.of(it));
                    return Err(Error::wrong(format_args!("a distance of {found}, not {claimed}")));
                }
            }
        }
        Ok(())
    }
}
