//! Adjacency and distance matrices as text, with labels above, beside, on both sides or nowhere.

use super::decimal_separator::DecimalSeparators;
use super::head::Head;
use super::header::is_total;
use super::matrix_shape::{MatrixShape, RowLabels, is_whole_row};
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
    let Some(shape) = shape else {
        return Err(Error::Input(
            "its rows are not a matrix's, with one number per column; correct them, or drop --format".into(),
        ));
    };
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
        if row_labels != RowLabels::Apart && rows == n {
            if is_total(cells) {
                reading.notes.push(format!("the total on line {} was skipped", line.number));
                return Ok(());
            }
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
