//! UCINET's DL: a header of phrases such as `N=5` and `LABELS:`, then after `DATA:` one or more
//! matrices, in full, in half, or as lists of their cells.
//!
//! A listed tie is an arc, and a value of 0 is no tie. Each matrix is a relation. In two-mode data
//! the rows and the columns are different vertices.

mod header;

use super::declared::choose_labels;
use super::dense::DenseMatrix;
use super::numbered::{end_of_line, vertex};
use super::relations::Relations;
use crate::graph::Labels;
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::decimal::{Number, is_zero};
use crate::io::input::{Line, Text};
use crate::io::limits::{check_promise, check_room};
use crate::io::names::{Key, Names};
use crate::io::{ReadOptions, ReadReport};
use crate::util::text::quoted;
use crate::{Error, Result};
use header::{DataFormat, Header, words};

struct Data<'a> {
    header: &'a Header,
    options: &'a ReadOptions,
    two_mode: bool,
    /// The labels of the rows, and in two-mode data those of the columns.
    names: [Names; 2],
    relations: Relations,
    /// The current matrix, from 0.
    matrix: usize,
    /// The current row of that matrix, and how many of its words have been read.
    row: usize,
    word: usize,
    /// The vertices of the current row and of the columns, where labels among the data give them.
    row_vertex: u32,
    column_vertices: Vec<u32>,
    cells: DenseMatrix<'a>,
    ties: Edges,
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let header = Header::read(text)?;
    let [rows, columns] = header.size;
    let labels_differ =
        header.labels.iter().all(|it| !it.is_empty()) && header.labels[0] != header.labels[1];
    let two_mode = header.two_mode || rows != columns || labels_differ;
    let n = rows + if two_mode { columns } else { 0 };
    check_promise(n as u64, 0)?;
    let mut data = Data {
        header: &header,
        options,
        two_mode,
        names: Default::default(),
        relations: Relations::default(),
        matrix: 0,
        row: 0,
        word: 0,
        row_vertex: 0,
        column_vertices: Vec::new(),
        cells: DenseMatrix::new(options),
        ties: Edges::default(),
    };
    (1..).zip(&header.matrix_labels).for_each(|(number, name)| data.relations.name(number, name));
    let mut are_distinct = true;
    for (axis, labels) in header.labels.iter().enumerate() {
        let names = &mut data.names[usize::from(two_mode) * axis];
        labels.iter().try_for_each(|label| names.number(&Key::new(label)).map(drop))?;
        are_distinct &= names.len() >= labels.len();
    }

    data.read(Line { text: &header.rest, number: text.line_number() - 1 })?;
    while let Some(line) = text.next_line()? {
        data.read(line)?;
    }
    let is_dense = data.is_dense();
    if is_dense && data.matrix < header.matrices {
        return Err(Error::Input("the matrix ends early, so the file seems cut off; download it again, or correct the header".into()));
    }
    data.relations.report(options, reading)?;

    let (edges, direction) = match (is_dense, two_mode) {
        (true, false) => data.cells.finish_square(reading),
        (true, true) => (data.cells.finish(reading), Direction::Unsaid),
        (false, false) => (data.ties, Direction::Said { directed: true }),
        (false, true) => (data.ties, Direction::Unsaid),
    };
    reading.weight = Some("the ties' values".into());
    let mut parsed = ParsedGraph::new(Labels::counting(1, n), edges, direction);
    if !are_distinct {
        reading.notes.push("vertices go by their numbers, as labels are repeated".into());
    } else if data.names.iter().any(|names| names.len() > 0) {
        // Labels among the data leave out the isolated vertices.
        check_room(48 * n)?;
        let name = |v: usize| {
            let (names, index) =
                if v < rows { (&data.names[0], v) } else { (&data.names[1], v - rows) };
            if index < names.len() {
                names.get(index as u32).into()
            } else {
                format!("unnamed {}", v + 1)
            }
        };
        let names: Vec<String> = (0..n).map(name).collect();
        choose_labels(&mut parsed, names.iter().map(String::as_str), reading)?;
    }
    Ok(parsed)
}

impl Data<'_> {
    fn is_dense(&self) -> bool {
        matches!(
            self.header.format,
            DataFormat::FullMatrix | DataFormat::UpperHalf | DataFormat::LowerHalf
        )
    }

    fn read(&mut self, line: Line<'_>) -> Result<()> {
        if self.is_dense() {
            return words(line.text).try_for_each(|word| self.matrix_word(word, line));
        }
        let mut words = words(line.text);
        let source = match words.next() {
            None => return Ok(()),
            Some("!") => {
                (self.matrix, self.row) = (self.matrix + 1, 0);
                return Ok(());
            }
            Some(_) if self.header.format == DataFormat::CountedNodeList => {
                self.row += 1;
                vertex(Some(&self.row.to_string()), self.header.size[0] as u64)
                    .map_err(|it| line.error(it))?
            }
            Some(word) => self.vertex(0, word, line)?,
        };
        let is_wanted = self.relations.admits(self.matrix as u64 + 1, self.options);
        while let Some(word) = words.next() {
            let target = self.vertex(1, word, line)?;
            let value =
                if self.header.format == DataFormat::EdgeList { words.next() } else { None };
            if is_wanted && !value.is_some_and(is_zero) {
                let weight = value.map_or(Ok(None), |value| self.options.length(value));
                self.ties.push([source, target], weight.map_err(|it| line.error(it))?)?;
            }
            if value.is_some() {
                return end_of_line(words).map_err(|it| line.error(it));
            }
        }
        Ok(())
    }

    /// The vertex that `word` names or numbers: a row's if `axis` is 0, and a column's if it is 1.
    fn vertex(&mut self, axis: usize, word: &str, line: Line<'_>) -> Result<u32> {
        let (size, mode) = (self.header.size[axis], usize::from(self.two_mode) * axis);
        let is_dense = self.is_dense();
        let (names, key) = (&mut self.names[mode], Key::new(word));
        let index = if self.header.embedded[axis] {
            // UCINET ignores case, so a row's label need not be spelled as its column's is.
            let may_differ = is_dense && names.len() == size && names.find(&key).is_none();
            let alike = || names.labels.iter().position(|it| it.eq_ignore_ascii_case(word));
            match may_differ.then(alike).flatten() {
                Some(index) => index as u32,
                None => names.number(&key)?,
            }
        } else {
            let numbered = vertex(Some(word), size as u64);
            numbered.or_else(|cause| names.find(&key).ok_or_else(|| line.error(cause)))?
        };
        if index as usize >= size {
            let label = quoted(word);
            return Err(line.error(format!(
                "{label} is one label more than the {size} declared; correct the header"
            )));
        }
        Ok(index + (mode * self.header.size[0]) as u32)
    }

    /// Takes the next word of a full or half matrix, whose rows may wrap.
    fn matrix_word(&mut self, word: &str, line: Line<'_>) -> Result<()> {
        let Header { size: [rows, columns], embedded, .. } = *self.header;
        if self.matrix == self.header.matrices {
            return Err(
                line.error(format!("{} follows the last matrix; correct the header", quoted(word)))
            );
        }
        if embedded[1] && self.column_vertices.len() < columns {
            let v = self.vertex(1, word, line)?;
            self.column_vertices.push(v);
            return Ok(());
        }
        self.skip_finished_rows();
        if embedded[0] && self.word == 0 {
            self.row_vertex = self.vertex(0, word, line)?;
        } else if self.relations.admits(self.matrix as u64 + 1, self.options) {
            let column = self.column(self.word - usize::from(embedded[0]));
            let u = if embedded[0] { self.row_vertex } else { self.row as u32 };
            let by_position = (column + if self.two_mode { rows } else { 0 }) as u32;
            let v = self.column_vertices.get(column).copied().unwrap_or(by_position);
            self.cells.set([u, v], Number::parse(word), word, |cause| line.error(cause))?;
        }
        self.word += 1;
        self.skip_finished_rows();
        if self.row == rows {
            (self.matrix, self.row) = (self.matrix + 1, 0);
            self.column_vertices.clear();
        }
        Ok(())
    }

    /// Moves on from a row that has all its words. A row of a half matrix may have none.
    fn skip_finished_rows(&mut self) {
        let Header { size: [rows, columns], embedded, format, lacks_diagonal, .. } = *self.header;
        let words = |row: usize| {
            let cells = match format {
                DataFormat::UpperHalf => columns.saturating_sub(row),
                DataFormat::LowerHalf => columns.min(row + 1),
                _ => columns,
            };
            cells.saturating_sub(usize::from(lacks_diagonal)) + usize::from(embedded[0])
        };
        while self.row < rows && self.word == words(self.row) {
            (self.row, self.word) = (self.row + 1, 0);
        }
    }

    /// The column of the current row's value number `k`, from 0.
    fn column(&self, k: usize) -> usize {
        let column = if self.header.format == DataFormat::UpperHalf { self.row + k } else { k };
        column + usize::from(self.header.lacks_diagonal && column >= self.row)
    }
}
