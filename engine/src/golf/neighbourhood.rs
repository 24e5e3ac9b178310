//! The search space of a problem under one symmetry: random starting graphs, and 2-opt moves.
//!
//! A 2-opt move replaces the edges u-v and x-y by u-x and v-y, together with all their images under
//! the symmetry. Either edge may be a free slot, which is how unused degree moves about and gets
//! used. Under a symmetry there are two more moves: one changes an edge's voltage, so that it leads
//! to another copy of its end, and one cuts an edge into two of voltage g/2.

use super::group::Group;
use super::problem::Instance;
use super::voltage_graph::{UndoLog, Vertex, VoltageGraph};
use crate::util::random::Random;

/// A problem, with its vertices sorted into the orbits of a symmetry.
pub(super) struct Neighbourhood {
    problem: Instance,
    group: Group,
    /// On a grid, the point of each vertex of a voltage graph, by its number.
    points: Vec<[usize; 2]>,
    /// On a grid, the vertex in each cell.
    vertices: Vec<Vertex>,
}

impl Neighbourhood {
    pub fn new(problem: Instance, group: Group) -> Self {
        let copies = group.copies;
        let (mut points, mut vertices) = (Vec::new(), Vec::new());
        if let Some((lattice, _)) = problem.grid {
            let cycle = |cell| {
                std::iter::successors(Some(cell), |&it| Some(lattice.turn(it, copies))).take(copies)
            };
            (points, vertices) =
                (vec![[0; 2]; problem.order], vec![Vertex::first(0); problem.order]);
            let firsts = (0..problem.order as u32).filter(|&cell| cycle(cell).all(|it| it >= cell));
            for (base, first) in (0..).zip(firsts) {
                for (copy, cell) in (0..).zip(cycle(first)) {
                    points[copy * (problem.order / copies) + base] = lattice.point(cell);
                    vertices[cell as usize] = Vertex { base: base as u32, copy: copy as u32 };
                }
            }
        }
        Self { problem, group, points, vertices }
    }

    /// The edges of `voltages`, under the problem's numbers.
    pub fn edges(&self, voltages: &VoltageGraph) -> Vec<[u32; 2]> {
        let cell = |v: u32| self.problem.grid.map_or(v, |(it, _)| it.cell(self.points[v as usize]));
        voltages.edges().map(|ends| ends.map(cell)).collect()
    }

    /// The voltage graph of as many of `edges` as fit, with their images.
    pub fn voltages(&self, edges: impl IntoIterator<Item = [u32; 2]>) -> VoltageGraph {
        let mut voltages = VoltageGraph::new(self.problem.order, self.problem.degree, self.group);
        let mut undo_log = UndoLog::new(&voltages);
        for ends in edges {
            let [u, v] = ends.map(|v| self.vertex(&voltages, v));
            voltages.connect(u, v, undo_log.clear());
        }
        voltages
    }

    /// Whether all `edges` are in `voltages`.
    pub fn holds(&self, voltages: &VoltageGraph, edges: &[[u32; 2]]) -> bool {
        edges
            .iter()
            .all(|&[u, v]| voltages.leads(self.vertex(voltages, u), self.vertex(voltages, v)))
    }

    /// The vertex that the problem numbers `v`.
    fn vertex(&self, voltages: &VoltageGraph, v: u32) -> Vertex {
        self.vertices.get(v as usize).copied().unwrap_or(voltages.vertex(v))
    }

    /// A random connected graph. A rotation or a twist may allow none.
    pub fn draw(&self, random: &mut Random) -> Option<VoltageGraph> {
        const ATTEMPTS: usize = 40;
        let n = self.problem.order as u32;
        // A path through all vertices: a ring, or back and forth across the grid.
        let step = |at: u32| {
            let Some((lattice, _)) = self.problem.grid else { return at % n };
            let [x, y] = lattice.point(at);
            lattice.cell([x, if x % 2 == 0 { y } else { lattice.height - 1 - y }])
        };
        let steps = if self.problem.grid.is_some() { n - 1 } else { n };
        (0..ATTEMPTS).find_map(|attempt| {
            // On a grid the path wastes length, so it is no first choice. Under a rotation or a
            // twist it crosses its own images, and may not fit.
            let has_path = attempt == if self.problem.grid.is_some() { 3 } else { 0 };
            let steps = if has_path && self.group.twists == 1 { steps } else { 0 };
            let mut voltages = self.voltages((0..steps).map(|at| [at, at + 1].map(step)));
            self.fill(&mut voltages, random);
            voltages.is_connected().then_some(voltages)
        })
    }

    /// Adds random edges while they fit. Those that were there stay.
    pub fn fill(&self, voltages: &mut VoltageGraph, random: &mut Random) {
        /// This many rounds in a row that add nothing are the end.
        const PATIENCE: usize = 64;
        let (kept, mut undo_log, mut idle) = (voltages.clone(), UndoLog::new(voltages), 0);
        let bases = (0..voltages.bases).map(Vertex::first);
        let spare = |u| std::iter::repeat_n(u, kept.degree - kept.neighbours(u).count());
        let mut open: Vec<_> = bases.flat_map(spare).collect();
        while !open.is_empty() && idle < PATIENCE {
            idle += 1;
            for index in 0..open.len() {
                let u = open[index];
                let x = match self.problem.grid {
                    // Long edges are the better ones, as long as they are easy to find.
                    Some(_) => (0..if idle <= 1 { 4 } else { 1 })
                        .map(|_| self.partner(voltages, u, random))
                        .max_by_key(|&x| self.length(voltages, u, x))
                        .unwrap_or(u),
                    None => voltages.shifted(open[random.index(open.len())], self.any_copy(random)),
                };
                if voltages.connect(u, x, undo_log.clear()) {
                    idle = 0;
                } else if idle > PATIENCE / 4 && voltages.leads(u, u) {
                    // No partner has room, so take the place of a neighbour of some vertex.
                    let x = self.partner(voltages, u, random);
                    let y = voltages.follow(x, random.index(voltages.degree));
                    if !kept.leads(x, y)
                        && voltages.disconnect(x, y, &mut undo_log)
                        && voltages.connect(u, x, &mut undo_log)
                        && undo_log.filled >= 0
                    {
                        open[index] = Vertex { copy: 0, ..y };
                    } else {
                        voltages.undo(&mut undo_log);
                    }
                }
            }
            open.retain(|&u| voltages.leads(u, u));
        }
    }

    fn any_copy(&self, random: &mut Random) -> u32 {
        random.index(self.group.copies) as u32
    }

    /// A random vertex that an edge from `u` may lead to, or `u`.
    #[inline]
    fn partner(&self, voltages: &VoltageGraph, u: Vertex, random: &mut Random) -> Vertex {
        let Some((lattice, length)) = self.problem.grid else {
            return Vertex {
                base: random.index(voltages.bases) as u32,
                copy: self.any_copy(random),
            };
        };
        let [x, y] = self.points[voltages.number(u) as usize];
        let mut near = |at: usize, side: usize| {
            let least = at.saturating_sub(length);
            least + random.index(side.min(at + length + 1) - least)
        };
        loop {
            let point = [near(x, lattice.width), near(y, lattice.height)];
            if x.abs_diff(point[0]) + y.abs_diff(point[1]) <= length {
                return self.vertices[lattice.cell(point) as usize];
            }
        }
    }

    /// On a grid, the Manhattan distance from `u` to `v`.
    #[inline]
    fn length(&self, voltages: &VoltageGraph, u: Vertex, v: Vertex) -> usize {
        let [[ux, uy], [vx, vy]] = [u, v].map(|it| self.points[voltages.number(it) as usize]);
        ux.abs_diff(vx) + uy.abs_diff(vy)
    }

    /// Whether an edge from `u` to `v` is short enough.
    #[inline]
    fn allows(&self, voltages: &VoltageGraph, u: Vertex, v: Vertex) -> bool {
        self.problem.grid.is_none_or(|(_, most)| self.length(voltages, u, v) <= most)
    }

    /// Tries a random move, and says whether it was legal. If so, `undo_log` can take it back.
    #[inline]
    pub fn try_move(
        &self,
        voltages: &mut VoltageGraph,
        random: &mut Random,
        undo_log: &mut UndoLog,
    ) -> bool {
        // Draw an edge u-v and a new neighbour x for u: u's opposite copy, another copy of v, or,
        // for 2-opt, an end of a second edge x-y.
        let u = Vertex::first(random.index(voltages.bases));
        let v = voltages.follow(u, random.index(voltages.degree));
        let halfway =
            if self.group.copies.is_multiple_of(2) { self.group.copies as u32 / 2 } else { 0 };
        let (x, y) = match random.index(32) {
            0 if halfway > 0 => (voltages.shifted(u, halfway), None),
            1..16 if self.group.copies > 4 => (voltages.shifted(v, self.any_copy(random)), None),
            _ => {
                let x = self.partner(voltages, u, random);
                (x, Some(voltages.follow(x, random.index(voltages.degree))).filter(|&y| y != x))
            }
        };
        let second = y.filter(|_| v != u);
        let is_short =
            self.allows(voltages, u, x) && second.is_none_or(|y| self.allows(voltages, v, y));
        if x == u || !is_short || voltages.leads(u, x) {
            return false;
        }
        // Make the move. An end that is left with a free slot tries its opposite copy. The move
        // stands only if no edge is lost in total.
        voltages.disconnect(u, v, undo_log.clear());
        y.map(|y| voltages.disconnect(x, y, undo_log));
        if voltages.connect(u, x, undo_log) {
            second.map(|y| voltages.connect(v, y, undo_log));
            for end in [Some(v), y].into_iter().flatten() {
                let opposite = voltages.shifted(end, halfway);
                let may_be_free = undo_log.filled < 0 || second.is_none();
                if may_be_free && self.allows(voltages, end, opposite) {
                    voltages.connect(end, opposite, undo_log);
                }
            }
            if undo_log.filled >= 0 {
                return true;
            }
        }
        voltages.undo(undo_log);
        false
    }
}
