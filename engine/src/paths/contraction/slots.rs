//! Register allocation for PHAST's downward sweep.
//!
//! A vertex's row of distances, one per source, is live only from its own position to that of its
//! last lower neighbour. So the rows share a few *slots*, assigned once, and a sweep stays in the
//! nearest caches however large the graph is.

use super::Hierarchy;

#[derive(Clone, Debug)]
pub struct Slots {
    /// The slot of each position; none for one that leads to no target. A position may get the
    /// slot of a higher neighbour, so it must read all those before it writes its own.
    pub of: Vec<Option<u32>>,
    /// The number of slots.
    pub count: usize,
}

impl Slots {
    /// Assigns slots for a sweep down to the vertices that `is_target` accepts.
    pub fn new(hierarchy: &Hierarchy, is_target: impl Fn(u32) -> bool) -> Self {
        let (down, vertices) = (hierarchy.down(), hierarchy.positions.old());
        // Liveness: the last position that needs each row, if any does.
        let mut last: Vec<_> =
            (0..).zip(vertices).map(|(position, &v)| is_target(v).then_some(position)).collect();
        for position in (0..vertices.len() as u32).rev() {
            if last[position as usize].is_some() {
                for &above in down.neighbours(position) {
                    last[above as usize] = last[above as usize].max(Some(position));
                }
            }
        }
        // Linear scan: free the slots whose last use is here, then take one.
        let (mut of, mut free, mut count) = (vec![None; last.len()], Vec::new(), 0);
        for position in (0..vertices.len() as u32).filter(|&it| last[it as usize].is_some()) {
            let ends_here = |other: &u32| last[*other as usize] == Some(position);
            let spent = down.neighbours(position).iter().copied().filter(ends_here);
            free.extend(spent.filter_map(|above| of[above as usize]));
            let slot = free.pop().unwrap_or(count);
            (of[position as usize], count) = (Some(slot), count.max(slot + 1));
            free.extend(ends_here(&position).then_some(slot));
        }
        Self { of, count: count as usize }
    }
}
