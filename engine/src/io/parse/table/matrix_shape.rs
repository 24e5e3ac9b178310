//! Whether a table is a matrix, and where it has its labels.

use std::borrow::Cow;

use hashbrown::HashSet;

use super::ends::{likely_ends, surely_ends};
use super::fields::Separator;
use super::head::Head;
use super::sample::Row;
use crate::io::decimal::{Number, integer, is_zero};
use crate::io::parse::dense::{is_missing, truth_value};
use crate::io::roles::{ascends, counts_rows, is_number, plain};

/// A square of numbers with no more rows than this may as well be an edge list.
const AMBIGUOUS: usize = 3;

/// A square of numbers with more rows than this is no edge list by chance.
const EVIDENT: usize = 8;

/// What is wrong with a table that has no [`MatrixShape`].
pub(super) const MISSHAPEN: &str =
    "its rows do not have one number per column, with labels only above and on the left";

/// The layout of a matrix.
pub(super) struct MatrixShape {
    /// The number of the line of its first row of entries.
    pub start: usize,
    pub columns: usize,
    /// The labels above the columns.
    pub names: Option<Vec<String>>,
    pub row_labels: RowLabels,
}

/// What stands before the entries of each row.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RowLabels {
    /// Nothing. Row k is the vertex of column k.
    None,
    /// A row number, to be ignored.
    Numbers,
    /// The label of the vertex of column k, in row k.
    InOrder,
    /// The label of one of the columns, in any order.
    OfColumns,
    /// A label that need not be a column's, as in a table of costs from sites to clients.
    Apart,
}

/// Rows that may be those of a matrix of `n` columns, each after `skip` cells.
struct Body<'a> {
    rows: &'a [Row<'a>],
    skip: usize,
    n: usize,
    head: &'a Head<'a>,
}

impl MatrixShape {
    /// The shape of the matrix that `head` starts. Unless it `is_told` to be one, the evidence must
    /// rule out an edge list.
    pub fn of(head: &Head<'_>, is_told: bool) -> Option<Self> {
        if let Some(shape) = Self::of_lower_triangle(head) {
            return Some(shape);
        }
        // A title, or a line with the number of rows, is much narrower than what follows it.
        let is_title = |pair: &[Row<'_>]| {
            let [width, next] = [0, 1].map(|k| pair[k].cells.len());
            let counts = width == 2 && integer(&pair[0].cells[0]) == Some(next as i64);
            let is_text = !pair[0].cells.iter().all(|cell| is_entry(cell));
            width == 1 || (width + 1 < next && (is_text || counts))
        };
        let rows =
            &head.rows[head.rows.windows(2).take(12).take_while(|it| is_title(it)).count()..];
        let (first, below) = rows.split_first().filter(|(first, _)| !first.cells.is_empty())?;
        let width = first.cells.len();
        let shape = |body: &Body<'_>, names: Option<&[Cow<'_, str>]>, row_labels| {
            Some(Self {
                start: body.rows.first()?.line,
                columns: body.n,
                names: names.map(|names| names.iter().map(|name| name.to_string()).collect()),
                row_labels,
            })
        };

        // Labels on both sides. R leaves out the corner, where others have a word or an empty cell.
        let lacks_corner = below.iter().any(|row| row.cells.len() > width);
        let names = first.cells.get(usize::from(!lacks_corner)..)?;
        let body = Body { rows: below, skip: 1, n: names.len(), head };
        let corner = &*first.cells[0];
        if (lacks_corner || !(is_number(corner) || body.continues(first))) && body.holds_entries() {
            let labels: Vec<&str> = below.iter().map(|row| &*row.cells[0]).collect();
            let known: HashSet<&str> = names.iter().map(|name| &**name).collect();
            let are_distinct = labels.iter().collect::<HashSet<_>>().len() == labels.len();
            let are_numbers = labels.iter().all(|label| is_number(label));
            let is_sure = is_told || if are_numbers { body.is_matrix() } else { labels.len() > 1 };
            let is_edge_table = !is_told && likely_ends(&first.cells).is_some();
            if are_distinct && is_sure && labels.iter().all(|label| known.contains(label)) {
                return shape(&body, Some(names), RowLabels::OfColumns);
            }
            let are_in_order = labels.iter().zip(names).all(|(a, b)| are_alike(a, b));
            if are_distinct && is_sure && body.is_square() && are_in_order {
                return shape(&body, Some(names), RowLabels::InOrder);
            }
            if counts_rows(&labels) && body.is_matrix() && surely_ends(names).is_none() {
                return shape(&body, Some(names), RowLabels::Numbers);
            }
            let has_blank_corner = lacks_corner || corner.is_empty();
            let shared = labels.iter().filter(|label| known.contains(*label)).count();
            let is_evident = (has_blank_corner || 2 * shared > labels.len())
                && body.n > AMBIGUOUS
                && !are_numbers
                && !is_edge_table;
            let heads_rows = has_blank_corner || !are_numbers || below.len() != width;
            let has_names =
                !names.iter().all(|name| is_entry(name)) || has_blank_corner || are_numbers;
            if are_distinct && (is_evident || (is_told && heads_rows && has_names)) {
                return shape(&body, Some(names), RowLabels::Apart);
            }
        }

        // Labels on one side, or none.
        let fits = |body: &Body<'_>| body.holds_entries() && (is_told || body.is_matrix());
        let body = Body { rows: below, skip: 0, n: width, head };
        let cells: Vec<&str> = first.cells.iter().map(|cell| &**cell).collect();
        let is_header = !cells.iter().any(|cell| is_entry(cell))
            || (cells.iter().collect::<HashSet<_>>().len() == width
                && width > AMBIGUOUS
                && body.is_square()
                && body.has_no_loops());
        if is_header && fits(&body) && (is_told || surely_ends(&first.cells).is_none()) {
            return shape(&body, Some(&first.cells), RowLabels::None);
        }
        let skip = usize::from(!is_entry(&first.cells[0]));
        let widest = rows.iter().map(|row| row.cells.len()).fold(width, usize::max);
        let has_gaps = cells.contains(&"");
        let body = Body { rows, skip, n: if has_gaps { widest } else { width } - skip, head };
        let is_clear =
            body.n > AMBIGUOUS || (body.n == AMBIGUOUS && (skip == 1 || body.is_symmetric()));
        if fits(&body) && (is_told || is_clear) {
            return shape(
                &body,
                None,
                if skip == 1 { RowLabels::InOrder } else { RowLabels::None },
            );
        }
        None
    }

    /// The shape of a triangle with no labels above it, as PHYLIP has: each row is one longer than
    /// the last. Its size is known only if `head` holds it all.
    fn of_lower_triangle(head: &Head<'_>) -> Option<Self> {
        let count = head.rows.len().checked_sub(1)?.to_string();
        let rows = &head.rows[usize::from(head.rows[0].cells == [count.as_str()])..];
        let first = rows.first()?;
        let skip = usize::from(!is_entry(first.cells.first()?));
        let diagonal = first.cells.len() - skip;
        let fits = |(k, row): (usize, &Row<'_>)| {
            row.cells.len() == skip + k + diagonal
                && row.cells[skip..].iter().all(|cell| is_entry(cell))
                && (diagonal == 0 || (diagonal == 1 && is_zero(&row.cells[skip + k])))
        };
        let row_labels = if skip == 1 { RowLabels::InOrder } else { RowLabels::None };
        (head.is_all && rows.len() > AMBIGUOUS && rows.iter().enumerate().all(fits))
            .then_some(Self { start: first.line, columns: rows.len(), names: None, row_labels })
    }

    /// Whether it has as many rows as it needs.
    pub fn is_whole(&self, head: &Head<'_>) -> bool {
        let rows = head.rows.iter().filter(|row| row.line >= self.start).count();
        self.row_labels == RowLabels::Apart || rows == self.columns
    }

    /// Whether it is a bare square so small that it would also do as an edge list.
    pub fn is_ambiguous(&self) -> bool {
        self.columns <= AMBIGUOUS && self.names.is_none() && self.row_labels == RowLabels::None
    }
}

/// Whether `head` is a large table of numbers that is about as long as it is wide.
pub(super) fn is_nearly_matrix(head: &Head<'_>) -> bool {
    let Some(row) = head.rows.iter().max_by_key(|row| row.cells.len()) else { return false };
    let (width, numbers) = (row.cells.len(), row.cells.iter().filter(|it| is_entry(it)).count());
    head.is_all && width > EVIDENT && numbers + 2 >= width && head.rows.len().abs_diff(width) <= 2
}

impl Body<'_> {
    /// Whether `first` is one more row of entries, not of labels. A symmetric matrix with `inf` or
    /// nothing on its diagonal has the same numbers above and beside it, as labels would be.
    fn continues(&self, first: &Row<'_>) -> bool {
        let cells: Vec<&str> = first.cells.iter().map(|cell| &**cell).collect();
        // Numbers as labels are likelier if they are sorted, or if only they have no gaps.
        let has_gaps = || (1..self.rows.len()).any(|u| (0..u).any(|v| self.cell(u, v).is_empty()));
        let are_labels = || !cells[1..].contains(&"") && (ascends(&cells[1..]) || has_gaps());
        cells.iter().all(|cell| is_entry(cell))
            && (0..self.rows.len()).all(|k| self.cell(k, k) == cells[0])
            && !(cells[0].is_empty() && are_labels())
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].cells.get(self.skip + column).map_or("", |cell| cell)
    }

    fn holds_entries(&self) -> bool {
        let fits = |(k, row): (usize, &Row<'_>)| {
            let Some(entries) = row.cells.get(self.skip..) else { return false };
            // One slip in a wide row is an error to report, not a reason to see no matrix.
            let slips = entries.iter().filter(|cell| !is_entry(cell)).count();
            let is_labelled = self.skip == 1 && !is_entry(&row.cells[0]);
            slips <= usize::from(self.n > AMBIGUOUS && (k > 1 || is_labelled))
                && is_whole_row(row.text, self.head.separator, entries.len(), k, self.n)
        };
        // A column of text is no slip.
        let is_text = |v: usize| (0..self.rows.len().min(2)).all(|k| !is_entry(self.cell(k, v)));
        self.n > 1
            && !self.rows.is_empty()
            && self.rows.iter().enumerate().all(fits)
            && !(0..self.n).any(is_text)
    }

    fn is_square(&self) -> bool {
        self.rows.len() == self.n || (!self.head.is_all && self.rows.len() < self.n)
    }

    fn has_no_loops(&self) -> bool {
        let is_infinite = |cell: &str| Number::parse_unusual(cell) == Some(Number::INFINITE);
        let mut diagonal = (0..self.rows.len()).map(|k| self.cell(k, k));
        diagonal.all(|cell| is_zero(cell) || is_missing(cell) || is_infinite(cell))
    }

    fn is_symmetric(&self) -> bool {
        (0..self.rows.len()).all(|u| (0..u).all(|v| self.cell(u, v) == self.cell(v, u)))
    }

    /// Whether the numbers alone show a matrix.
    fn is_matrix(&self) -> bool {
        let is_bit =
            |cell: &Cow<'_, str>| is_zero(cell) || Number::parse(cell) == Some(Number::whole(1));
        let is_binary = || self.rows.iter().all(|row| row.cells[self.skip..].iter().all(is_bit));
        self.is_square()
            && match self.n {
                ..AMBIGUOUS => self.skip == 1 && self.has_no_loops(),
                AMBIGUOUS => self.has_no_loops(),
                n => n > EVIDENT || self.has_no_loops() || self.is_symmetric() || is_binary(),
            }
    }
}

/// Whether row `k` with so many `entries` has all `n` columns, the last perhaps empty, or else
/// belongs to a lower triangle.
pub(super) fn is_whole_row(
    text: &str,
    separator: Separator,
    entries: usize,
    k: usize,
    n: usize,
) -> bool {
    let has_empty_cells = || match separator {
        Separator::Byte(byte) => text.bytes().filter(|&it| it == byte).count() + 1 >= n,
        Separator::Blanks => false,
    };
    entries == n || (entries < n && (entries == k || entries == k + 1 || has_empty_cells()))
}

fn is_entry(cell: &str) -> bool {
    is_number(cell)
        || is_missing(cell)
        || Number::parse_unusual(cell).or(truth_value(cell)).is_some()
}

/// Whether a column's `name` is a row's `label` as R would mend it: `X7` for `7`, `A.B` for `A B`.
fn are_alike(label: &str, name: &str) -> bool {
    let (label, name) = (plain(label), plain(name));
    name == label || name.strip_prefix(['x', 'v']) == Some(&label)
}
