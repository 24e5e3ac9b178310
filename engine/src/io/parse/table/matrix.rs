//! Adjacency and distance matrices as text, with labels above, beside, on both sides or nowhere.

use super::decimal_separator::DecimalSeparators;
use super::footer::{is_footnote, is_total, is_total_word};
use super::head::Head;
use super::matrix_shape::{MISSHAPEN, MatrixShape, RowLabels, is_whole_row};
use super::records::for_each_row;
use crate::graph::Labels;
use crate::io::assemble::{Direction, ParsedGraph};
use crate::io::decimal::Number;
use crate::io::escape::{trim, unguarded};
use crate::io::input::Text;
use crate::io::names::{Key, Names};
use crate::io::parse::dense::DenseMatrix;
use crate::io::{ReadOptions, ReadReport};
use crate::util::text::{counted, quoted};
use crate::{Error, Result};

pub(in crate::io) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let head = Head::new(text, reading.format);
    let separator = head.separator;
    let shape = MatrixShape::of(&head, false).or_else(|| MatrixShape::of(&head, true));
    let Some(mut shape) = shape else {
        return Err(Error::Input(format!("{MISSHAPEN}; correct them, or drop --format")));
    };
    if let Some(units) = &head.units {
        reading.notes.push(format!("the row of units {} was skipped", quoted(units.text)));
    }
    // A pivot table closes with a column of sums, which pandas calls `All`.
    let is_margin = |label: &str| label == "All" || is_total_word(label);
    let margin = shape.names.as_mut().and_then(|names| names.pop_if(|name| is_margin(name)));
    if let Some(name) = &margin {
        shape.columns -= 1;
        reading.notes.push(format!("the column of totals {} was skipped", quoted(name)));
    }
    if shape.is_ambiguous() && options.format.is_none() {
        let warning =
            "the three rows were read as a matrix; if they are edges, use --columns 1,2,3";
        reading.warnings.push(warning.into());
    }
    let MatrixShape { start, columns: n, row_labels, .. } = shape;

    // The columns are the first vertices. Where each row names its own, the rows' spelling holds.
    let mut names = Names::default();
    if row_labels != RowLabels::InOrder {
        for (column, name) in (0..).zip(shape.names.iter().flatten()) {
            if names.number(&Key::new(unguarded(name)))? != column {
                let name = quoted(name);
                return Err(Error::Input(format!("two columns have the label {name}; rename one")));
            }
        }
    }

    let (mut matrix, mut separators) = (DenseMatrix::new(options), DecimalSeparators::default());
    let mut rows = 0;
    for_each_row(text, separator, start, |cells, line| {
        let (label, entries) = match cells.split_first() {
            Some((label, entries)) if row_labels != RowLabels::None => (unguarded(label), entries),
            _ => ("", &cells[..]),
        };
        let entries = if margin.is_some() { &entries[..n.min(entries.len())] } else { entries };
        let is_full = row_labels != RowLabels::Apart && rows == n;
        let is_stray =
            || row_labels != RowLabels::InOrder && names.find(&Key::new(label)).is_none();
        let sums_up =
            margin.as_deref() == Some(label) || (is_total(cells) && (is_full || is_stray()));
        if sums_up || is_footnote(cells) {
            let what = if sums_up { "total" } else { "footnote" };
            reading.notes.push(format!("the {what} on line {} was skipped", line.number));
            return Ok(());
        }
        if is_full {
            return Err(
                line.error(format!("the matrix has more rows than its {n} columns; correct it"))
            );
        }
        if !is_whole_row(line.text, separator, entries.len(), rows, n) {
            let found = counted(entries.len(), "value");
            return Err(line.error(format!("the row has {found} for {n} columns; correct it")));
        }
        let u = match row_labels {
            RowLabels::None | RowLabels::Numbers => Some(rows as u32),
            RowLabels::InOrder => {
                Some(names.number(&Key::new(label))?).filter(|&u| u as usize == rows)
            }
            RowLabels::OfColumns => names.find(&Key::new(label)),
            RowLabels::Apart => Some(names.number(&Key::new(label))?),
        };
        let stray = || {
            line.error(format!("the label {} has no column of its own; correct it", quoted(label)))
        };
        let u = u.ok_or_else(stray)?;
        rows += 1;
        for (v, cell) in (0..).zip(entries) {
            let cell = trim(cell);
            let number = if cell == "0" {
                Some(Number::whole(0))
            } else {
                separators.read(cell, line.number)
            };
            matrix.set([u, v], number, cell, |cause| line.error(cause))?;
        }
        Ok(())
    })?;
    separators.settle(separator, reading)?;

    let (edges, direction) = if row_labels == RowLabels::Apart {
        reading.notes.push(format!(
            "the {rows} rows and the {n} columns are vertices apart, unless they share a label"
        ));
        if names.len() < rows + n && names.len() > n && options.directed.is_none() {
            reading.warnings.push(format!(
                "some rows have a column of their own and some, such as {}, do not; spell the \
                 labels alike, or say which is meant with --directed or --undirected",
                quoted(names.get(n as u32))
            ));
        }
        (matrix.finish(reading), Direction::Unsaid)
    } else if rows == n {
        matrix.finish_square(reading)
    } else {
        return Err(Error::Input(format!(
            "the matrix has {n} columns but {}, so it seems cut off; export it again",
            counted(rows, "row")
        )));
    };
    let labels = if names.len() == 0 { Labels::counting(0, n) } else { names.into_labels()? };
    Ok(ParsedGraph::new(labels, edges, direction))
}
