//! A table of costs from sites to clients, as a graph in which no path has more than one arc.
//!
//! Each source becomes a *site* and each target a *client*, and the sites come first. A label on
//! both sides is two vertices. So every job can treat the table as any directed graph.

use super::ReadReport;
use super::limits::push;
use crate::Result;
use crate::graph::{Coordinates, EdgeList, Labels};

/// The sides on which each of n labels is listed, be it at an infinite cost.
pub(super) struct Sides {
    /// For the n sites, and then for the n clients.
    is_listed: Vec<bool>,
    has_own_costs: bool,
}

impl Sides {
    /// Adds n to every target of `ends`, so that a label's cost to itself is no loop.
    pub fn split(n: usize, ends: &mut [[u32; 2]]) -> Self {
        let mut sides = Self { is_listed: vec![false; 2 * n], has_own_costs: false };
        for [source, target] in ends {
            sides.has_own_costs |= source == target;
            *target += n as u32;
            sides.is_listed[*source as usize] = true;
            sides.is_listed[*target as usize] = true;
        }
        sides
    }

    /// Completes `list`, whose ends were split, and numbers its sites and clients. The costs of the
    /// edges that `is_mutual` picks hold both ways.
    pub fn finish(
        mut self,
        list: &mut EdgeList,
        is_mutual: impl Fn(usize) -> bool,
        coordinates: Option<&mut Coordinates>,
        reading: &mut ReadReport,
    ) -> Result<()> {
        let (n, listed) = (list.labels.len() as u32, list.ends.len());
        let weights = list.weights.get_or_insert_with(|| vec![1; listed]);
        for edge in (0..listed).filter(|&edge| is_mutual(edge)) {
            let ([source, target], weight) = (list.ends[edge], weights[edge]);
            self.is_listed[(target - n) as usize] = true;
            self.is_listed[(source + n) as usize] = true;
            if target - n != source {
                push(&mut list.ends, [target - n, source + n])?;
                push(weights, weight)?;
            }
        }
        if list.ends.len() > listed {
            reading.notes.push("the costs have no direction, so each holds both ways".into());
        }

        let (is_site, is_client) = self.is_listed.split_at_mut(n as usize);
        let shared: Vec<u32> =
            (0..n).filter(|&v| is_site[v as usize] && is_client[v as usize]).collect();
        if !self.has_own_costs && !shared.is_empty() {
            list.ends.extend(shared.iter().map(|&v| [v, v + n]));
            weights.resize(list.ends.len(), 0);
            let note = "a site serves the client with its own label at no cost";
            if is_site == is_client {
                reading.notes.push(note.into());
            } else {
                reading
                    .warnings
                    .push(format!("{note}; list those costs if they are not one place"));
            }
        }
        // A vertex with no cost at all is a client that no site reaches.
        is_client.iter_mut().zip(&*is_site).for_each(|(is_client, is_site)| *is_client |= !is_site);
        reading.table_sites = Some(is_site.iter().filter(|&&is_site| is_site).count());

        let (mut numbers, mut kept) = (vec![0; self.is_listed.len()], Vec::new());
        for v in (0..2 * n).filter(|&v| self.is_listed[v as usize]) {
            numbers[v as usize] = kept.len() as u32;
            kept.push(v % n);
        }
        list.ends.iter_mut().flatten().for_each(|end| *end = numbers[*end as usize]);
        (list.labels, list.directed) = (list.labels.select(&kept), true);
        if let Some(coordinates) = coordinates {
            *coordinates = selected(coordinates, &kept);
        }
        reading.direction = "from each site to each client, by --cost-table".into();
        reading.kept = Some(kept);
        Ok(())
    }
}

/// The places that `read` finds for `labels`. Those of a table are `kept` from its distinct labels,
/// which is what a file of coordinates knows.
pub(super) fn placed(
    labels: &Labels,
    kept: Option<&[u32]>,
    read: impl FnOnce(&Labels) -> Result<Coordinates>,
) -> Result<Coordinates> {
    let Some(kept) = kept else { return read(labels) };
    let mut distinct: Vec<u32> = (0..kept.len() as u32).collect();
    distinct.sort_by_key(|&v| kept[v as usize]);
    distinct.dedup_by_key(|v| kept[*v as usize]);
    read(&labels.select(&distinct)).map(|all| selected(&all, kept))
}

fn selected(all: &Coordinates, kept: &[u32]) -> Coordinates {
    Coordinates::new(kept.iter().map(|&v| all.points[v as usize]).collect(), all.geographic)
}
