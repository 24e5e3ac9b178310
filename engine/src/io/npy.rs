//! NumPy's `.npy`: a magic string, a version, a Python dictionary that gives the type, the order and
//! the shape, then the values.
//!
//! A square array is a matrix. Otherwise rows of 2 or 3 values are edges, as are the columns of an
//! array with 2 rows.

use std::io::{BufReader, Read};

use super::assemble::{Direction, Edges, ParsedGraph};
use super::decimal::Number;
use super::input::read_error;
use super::interner::LabelledEdges;
use super::limits::{check_promise, push};
use super::parse::dense::DenseMatrix;
use super::weights::Weights;
use super::{ReadOptions, ReadReport};
use crate::graph::Labels;
use crate::util::text::quoted;
use crate::{Error, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// The longest header. NumPy itself refuses one of more than 10,000 bytes.
const MAX_HEADER: u32 = 1 << 16;

struct Array<'a> {
    bytes: BufReader<&'a mut dyn Read>,
    /// `b`, `i`, `u` or `f`.
    kind: u8,
    /// The bytes per value.
    width: usize,
    big_endian: bool,
    by_columns: bool,
    shape: [u64; 2],
}

pub(super) fn parse(
    bytes: &mut dyn Read,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let array = Array::open(bytes)?;
    match array.shape {
        [rows, columns] if rows == columns => matrix(array, options, reading),
        [_, 2 | 3] => edge_list(array, 0, options, reading),
        [2, _] => edge_list(array, 1, options, reading),
        [rows, columns] => Err(Error::Input(format!(
            "the array is {rows} by {columns}; save a square matrix, or rows of 2 or 3 values"
        ))),
    }
}

fn matrix(
    array: Array<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let (n, mut matrix) = (array.shape[0], DenseMatrix::new(options));
    check_promise(n, 0)?;
    array.for_each(|[u, v], text| {
        let locate = |cause| Error::Input(format!("row {u}, column {v}: {cause}"));
        matrix.set([u as u32, v as u32], Number::parse(text), text, locate)
    })?;
    let (edges, direction) = matrix.finish_square(reading);
    Ok(ParsedGraph::new(Labels::counting(0, n as usize), edges, direction))
}

/// Reads an array that has one edge per index along `axis`.
fn edge_list(
    array: Array<'_>,
    axis: usize,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let (mut ends, mut weights) = ([Vec::new(), Vec::new()], Weights::default());
    array.for_each(|index, text| {
        let (edge, field) = (index[axis] as usize, index[1 - axis] as usize);
        let locate = |cause| Error::Input(format!("edge {edge}: {cause}"));
        let Some(ends) = ends.get_mut(field) else {
            return options
                .length(text)
                .map_err(locate)?
                .map_or(Ok(()), |it| weights.set(edge, it));
        };
        let fault =
            || locate(format!("{text} is no vertex; save whole numbers, or a square matrix"));
        push(ends, Number::parse(text).and_then(Number::to_integer).ok_or_else(fault)?)
    })?;
    let (mut edges, mut digits) = (LabelledEdges::default(), [itoa::Buffer::new(); 2]);
    for (&u, &v) in ends[0].iter().zip(&ends[1]) {
        let [source, target] = &mut digits;
        edges.push([source.format(u), target.format(v)])?;
    }
    let (labels, ends) = edges.finish()?;
    reading.details.push(format!("one edge per {}", ["row", "column"][axis]));
    reading.weight = Some("column 3".into());
    Ok(ParsedGraph::new(labels, Edges { ends, weights }, Direction::Unsaid))
}

impl<'a> Array<'a> {
    fn open(bytes: &'a mut dyn Read) -> Result<Self> {
        let damaged =
            || Error::Input("it has no NumPy header; save it again with numpy.save".into());
        let (mut start, mut len) = ([0; 8], [0; 4]);
        bytes.read_exact(&mut start).map_err(read_error)?;
        bytes.read_exact(&mut len[..if start[6] == 1 { 2 } else { 4 }]).map_err(read_error)?;
        let len = u32::from_le_bytes(len);
        if !start.starts_with(MAGIC) || len > MAX_HEADER {
            return Err(damaged());
        }
        let mut header = vec![0; len as usize];
        bytes.read_exact(&mut header).map_err(read_error)?;

        let header = String::from_utf8_lossy(&header).replace('"', "'").replace(' ', "");
        let value =
            |key: &str| header.split_once(&format!("'{key}':")).map(|it| it.1).ok_or_else(damaged);
        let descr = value("descr")?.split('\'').nth(1).ok_or_else(damaged)?;
        let (order, kind, width) = match *descr.as_bytes() {
            [order, kind @ (b'b' | b'i' | b'u'), width @ (b'1' | b'2' | b'4' | b'8')]
            | [order, kind @ b'f', width @ (b'4' | b'8')] => {
                (order, kind, usize::from(width - b'0'))
            }
            _ => {
                let cure = "save it as integers, float32 or float64";
                return Err(Error::Input(format!(
                    "the array has the type {}; {cure}",
                    quoted(descr)
                )));
            }
        };
        let sizes = value("shape")?.trim_start_matches('(').split(')').next().unwrap_or_default();
        let sizes = sizes.split_terminator(',').map(|size| size.trim_end_matches('L').parse().ok());
        let shape =
            sizes.collect::<Option<Vec<u64>>>().ok_or_else(damaged)?.try_into().map_err(|_| {
                Error::Input(
                    "the array does not have two dimensions; save a matrix, or rows of edges"
                        .into(),
                )
            })?;
        let by_columns = value("fortran_order")?.starts_with("True");
        Ok(Self {
            bytes: BufReader::new(bytes),
            kind,
            width,
            big_endian: order == b'>',
            by_columns,
            shape,
        })
    }

    /// Visits each `[row, column]` in the file's order, with the shortest decimal that gives its value.
    fn for_each(mut self, mut visit: impl FnMut([u64; 2], &str) -> Result<()>) -> Result<()> {
        let [rows, columns] = self.shape;
        let (mut floats, mut integers) = (ryu::Buffer::new(), itoa::Buffer::new());
        for k in 0..rows.saturating_mul(columns) {
            let mut value = [0; 8];
            self.bytes.read_exact(&mut value[..self.width]).map_err(read_error)?;
            if self.big_endian {
                value[..self.width].reverse();
            }
            let (bits, unused) = (u64::from_le_bytes(value), 64 - 8 * self.width);
            let text = match (self.kind, self.width) {
                _ if bits == 0 => "0",
                (b'f', 4) => floats.format(f32::from_bits(bits as u32)),
                (b'f', _) => floats.format(f64::from_bits(bits)),
                (b'i', _) => integers.format((bits << unused) as i64 >> unused),
                _ => integers.format(bits),
            };
            visit(
                if self.by_columns { [k % rows, k / rows] } else { [k / columns, k % columns] },
                text,
            )?;
        }
        Ok(())
    }
}
