//! The rectangle of points that a grid graph lives on. Graph Golf's files name a point `x,y`.

use serde::Serialize;

use crate::graph::{Graph, Label, Labels};
use crate::{Error, Result};

/// The points from 0,0 up to a width and a height. The point x,y is *cell* number `x · height + y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Lattice {
    pub width: usize,
    pub height: usize,
}

impl Lattice {
    /// If every label of `graph` is a point: the rectangle around them, and each vertex's cell.
    /// It is an error if they do not fill it.
    pub fn of(graph: &Graph) -> Result<Option<(Self, Vec<u32>)>> {
        let point = |label| {
            let Label::Text(text) = label else { return None };
            let (x, y) = text.split_once(',')?;
            Some([x.parse::<i32>().ok()?, y.parse().ok()?])
        };
        let points: Option<Vec<_>> = graph.labels().iter().map(point).collect();
        let Some(points) = points.filter(|points| !points.is_empty()) else { return Ok(None) };
        let least = [0, 1].map(|axis| points.iter().map(|p| p[axis]).fold(i32::MAX, i32::min));
        let place = |p: &[i32; 2]| [0, 1].map(|axis| p[axis].abs_diff(least[axis]) as usize);
        let [width, height] =
            [0, 1].map(|axis| points.iter().map(|p| place(p)[axis] + 1).fold(0, usize::max));
        let lattice = Self { width, height };
        if width.checked_mul(height) == Some(points.len()) {
            let cells: Vec<_> = points.iter().map(|p| lattice.cell(place(p))).collect();
            let mut seen = vec![false; cells.len()];
            if cells.iter().all(|&cell| !std::mem::replace(&mut seen[cell as usize], true)) {
                return Ok(Some((lattice, cells)));
            }
        }
        Err(Error::Input(format!(
            "the {} points do not fill their {width} × {height} grid; give every point an edge",
            points.len()
        )))
    }

    /// The number of points.
    pub fn cells(self) -> usize {
        self.width * self.height
    }

    pub fn cell(self, [x, y]: [usize; 2]) -> u32 {
        (x * self.height + y) as u32
    }

    pub fn point(self, cell: u32) -> [usize; 2] {
        [cell as usize / self.height, cell as usize % self.height]
    }

    /// The Manhattan distance between two cells.
    pub fn distance(self, a: u32, b: u32) -> usize {
        let ([ax, ay], [bx, by]) = (self.point(a), self.point(b));
        ax.abs_diff(bx) + ay.abs_diff(by)
    }

    /// The name of each cell.
    pub fn labels(self) -> Labels {
        let points = (0..self.cells() as u32).map(|cell| self.point(cell));
        Labels::from_text(points.map(|[x, y]| format!("{x},{y}")))
    }

    /// Whether a turn by 360°/`order` maps the lattice to itself, in cycles of that length. A point
    /// at the center would be a shorter cycle.
    pub fn can_turn(self, order: usize) -> bool {
        self.cells().is_multiple_of(order)
            && (order <= 2 || (order == 4 && self.width == self.height))
    }

    /// Where such a turn takes `cell`.
    pub fn turn(self, cell: u32, order: usize) -> u32 {
        let [x, y] = self.point(cell);
        self.cell(match order {
            2 => [self.width - 1 - x, self.height - 1 - y],
            4 => [y, self.width - 1 - x],
            _ => [x, y],
        })
    }

    /// How many points lie within `radius` of `cell`, itself included.
    pub fn ball(self, cell: u32, radius: usize) -> usize {
        let [left, down] = self.point(cell);
        let (right, up) = (self.width - 1 - left, self.height - 1 - down);
        // A quarter of the diamond is a triangle. Two borders each cut a smaller one off it.
        let triangle =
            |cut: usize| radius.saturating_sub(cut) * (radius.saturating_sub(cut) + 1) / 2;
        let quarter = |(ahead, aside): (usize, usize)| {
            triangle(0) + triangle(ahead + aside + 1) - triangle(ahead) - triangle(aside + 1)
        };
        1 + [(right, up), (up, left), (left, down), (down, right)]
            .map(quarter)
            .iter()
            .sum::<usize>()
    }
}
