//! A graph with a g-fold symmetry, stored as a voltage graph over the cyclic group.
//!
//! The n vertices are g *copies* of n/g *base* vertices. Only copy 0 of each base keeps an
//! adjacency list. An entry (b, c) in the list of base a is an arc with *voltage* c: it joins copy
//! i of a to copy i + c of b, modulo g, for every i. Every change applies to an edge's whole orbit
//! under the [`Group`]. No change allocates.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::group::{Group, gcd};

/// One copy of one base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    pub base: u32,
    pub copy: u32,
}

impl Vertex {
    /// Copy 0 of `base`.
    pub fn first(base: usize) -> Self {
        Self { base: base as u32, copy: 0 }
    }
}

/// A row of `degree` slots for each base. A free slot holds the row's own vertex.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct VoltageGraph {
    pub bases: usize,
    pub group: Group,
    pub degree: usize,
    slots: Vec<Vertex>,
}

/// The slots that some changes overwrote, so that they can be taken back.
pub(super) struct UndoLog {
    entries: Vec<(usize, Vertex)>,
    /// The slots that the changes filled, less those that they freed.
    pub filled: isize,
}

impl UndoLog {
    /// Room for the changes of one move in the graph `voltages`.
    pub fn new(voltages: &VoltageGraph) -> Self {
        Self { entries: Vec::with_capacity(12 * voltages.group.twists), filled: 0 }
    }

    /// Makes the changes so far final.
    pub fn clear(&mut self) -> &mut Self {
        self.entries.clear();
        self.filled = 0;
        self
    }
}

impl VoltageGraph {
    /// A graph with no edges.
    pub fn new(order: usize, degree: usize, group: Group) -> Self {
        let bases = order / group.copies;
        let slots = (0..bases * degree).map(|slot| Vertex::first(slot / degree)).collect();
        Self { bases, group, degree, slots }
    }

    pub fn order(&self) -> usize {
        self.bases * self.group.copies
    }

    /// All rows, end to end.
    pub fn slots(&self) -> &[Vertex] {
        &self.slots
    }

    /// Takes the edges of `other`, which has the same shape.
    pub fn copy_from(&mut self, other: &Self) {
        self.slots.copy_from_slice(&other.slots);
    }

    /// The vertex with this number. The symmetry adds n/g to a number.
    pub fn vertex(&self, number: u32) -> Vertex {
        Vertex { base: number % self.bases as u32, copy: number / self.bases as u32 }
    }

    pub fn number(&self, v: Vertex) -> u32 {
        v.copy * self.bases as u32 + v.base
    }

    /// `v`, `steps` copies onward. There are at most g steps.
    #[inline]
    pub fn shifted(&self, v: Vertex, steps: u32) -> Vertex {
        let copy = v.copy + steps;
        Vertex { copy: copy.min(copy.wrapping_sub(self.group.copies as u32)), ..v }
    }

    /// The image of `v` under the twist.
    #[inline]
    fn twisted(&self, v: Vertex) -> Vertex {
        let Group { copies, twists, factor } = self.group;
        let base = v.base + self.bases as u32 / twists as u32;
        let copy = u64::from(v.copy) * factor as u64 % copies as u64;
        Vertex { base: base.min(base.wrapping_sub(self.bases as u32)), copy: copy as u32 }
    }

    /// What `v`'s slot number `slot` holds: a neighbour, or `v` if it is free.
    #[inline]
    pub fn follow(&self, v: Vertex, slot: usize) -> Vertex {
        self.shifted(self.slots[v.base as usize * self.degree + slot], v.copy)
    }

    pub fn neighbours(&self, v: Vertex) -> impl Iterator<Item = Vertex> {
        (0..self.degree).map(move |slot| self.follow(v, slot)).filter(move |&u| u != v)
    }

    /// Every edge once, by vertex numbers.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> {
        let from = move |u| self.neighbours(self.vertex(u)).map(move |v| [u, self.number(v)]);
        (0..self.order() as u32).flat_map(from).filter(|[u, v]| u < v)
    }

    /// Whether the bases are connected, and the cycles among them lead to every copy.
    pub fn is_connected(&self) -> bool {
        let (mut copy_of, mut step) = (vec![None; self.bases], self.group.copies);
        let mut pending = vec![Vertex::first(0)];
        copy_of[0] = Some(0);
        while let Some(u) = pending.pop() {
            for v in self.neighbours(u) {
                match copy_of[v.base as usize] {
                    Some(copy) => step = gcd(step, v.copy.abs_diff(copy) as usize),
                    None => {
                        copy_of[v.base as usize] = Some(v.copy);
                        pending.push(v);
                    }
                }
            }
        }
        step == 1 && copy_of.iter().all(Option::is_some)
    }

    /// What a slot of `from` holds if it leads to `to`.
    #[inline]
    fn entry(&self, from: Vertex, to: Vertex) -> Vertex {
        self.shifted(to, self.group.copies as u32 - from.copy)
    }

    #[inline]
    fn find(&self, from: Vertex, to: Vertex) -> Option<usize> {
        let (start, entry) = (from.base as usize * self.degree, self.entry(from, to));
        let row = &self.slots[start..start + self.degree];
        row.iter().position(|&held| held == entry).map(|slot| start + slot)
    }

    /// Whether there is an edge from `u` to `v`; or, if they are the same, a free slot.
    #[inline]
    pub fn leads(&self, u: Vertex, v: Vertex) -> bool {
        self.find(u, v).is_some()
    }

    /// Makes the slot of `from` that leads to `old` lead to `new`, if there is one.
    #[inline]
    fn redirect(&mut self, from: Vertex, [old, new]: [Vertex; 2], undo_log: &mut UndoLog) -> bool {
        let Some(slot) = self.find(from, old) else { return false };
        undo_log.entries.push((slot, self.slots[slot]));
        undo_log.filled += if old == from { 1 } else { -1 };
        self.slots[slot] = self.entry(from, new);
        true
    }

    /// Calls `change` with both directions of u-v and of its twists, until it returns false.
    #[inline]
    fn each_arc(
        &mut self,
        [mut u, mut v]: [Vertex; 2],
        mut change: impl FnMut(&mut Self, Vertex, Vertex) -> bool,
    ) -> bool {
        (0..self.group.twists).all(|twist| {
            if twist > 0 {
                (u, v) = (self.twisted(u), self.twisted(v));
            }
            change(self, u, v) && change(self, v, u)
        })
    }

    /// Adds the orbit of the edge u-v, unless it is a loop, is there already, or finds no room.
    #[inline]
    pub fn connect(&mut self, u: Vertex, v: Vertex, undo_log: &mut UndoLog) -> bool {
        let (mark, filled) = (undo_log.entries.len(), undo_log.filled);
        // A symmetry may reverse an edge. It is then its own reverse, and takes one slot.
        let add = |it: &mut Self, u, v| it.leads(u, v) || it.redirect(u, [u, v], undo_log);
        let done = u != v && !self.leads(u, v) && self.each_arc([u, v], add);
        if !done {
            undo_log.entries.drain(mark..).for_each(|(slot, old)| self.slots[slot] = old);
            undo_log.filled = filled;
        }
        done
    }

    /// Removes the orbit of the edge u-v, if it is there.
    #[inline]
    pub fn disconnect(&mut self, u: Vertex, v: Vertex, undo_log: &mut UndoLog) -> bool {
        let filled = undo_log.filled;
        let remove = |it: &mut Self, u, v| {
            it.redirect(u, [v, u], undo_log);
            true
        };
        if u != v {
            self.each_arc([u, v], remove);
        }
        undo_log.filled < filled
    }

    /// Undoes all the changes in `undo_log`.
    #[inline]
    pub fn undo(&mut self, undo_log: &mut UndoLog) {
        undo_log.entries.iter().rev().for_each(|&(slot, old)| self.slots[slot] = old);
        undo_log.clear();
    }
}
