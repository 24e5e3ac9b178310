//! What stands above the edges of a table: a title, a header, or counts.

use std::borrow::Cow;

use super::fields::is_dictionary;
use super::names::{is_number, likely_ends, plain, suggests_length, surely_ends};
use super::sample::{Row, Sample, position};
use crate::io::ReadOptions;

/// The most lines of a title.
const TITLE: usize = 12;

/// R's `write.table` starts each row with its number in quotes, and gives that column no name.
/// This gives it an empty one, as other writers of data frames do.
pub(super) fn name_row_numbers(rows: &mut [Row<'_>]) {
    let [header, below @ ..] = rows else { return };
    let number = |row: &Row<'_>| {
        let fits = row.text.starts_with('"') && row.cells.len() == header.cells.len() + 1;
        fits.then(|| row.cells[0].parse::<u64>().ok())?
    };
    let numbers: Vec<_> = below.iter().map_while(number).collect();
    if header.cells.len() > 1
        && header.text.matches('"').count() == 2 * header.cells.len()
        && numbers.len() == below.len().max(1)
        && numbers.is_sorted_by(|a, b| a < b)
    {
        header.cells.insert(0, "".into());
    }
}

/// The index of a header with a run of dashes under each name, as Markdown and SQL shells print.
pub(super) fn find_underlined(rows: &[Row<'_>]) -> Option<usize> {
    rows.windows(2).take(TITLE).position(|pair| {
        let runs = pair[1].text.split([' ', '\t', '|', '+', ':']).filter(|run| !run.is_empty());
        let names = pair[0].cells.iter().filter(|cell| !cell.is_empty()).count();
        names > 1
            && pair[1].text.contains("--")
            && runs.clone().count() == names
            && runs.flat_map(str::bytes).all(|byte| byte == b'-')
    })
}

/// Whether the first row is `,0,1`: pandas' header for an index and columns without names.
fn is_numbered(rows: &[Row<'_>]) -> bool {
    let [header, first, ..] = rows else { return false };
    let name = |column: usize| column.checked_sub(1).map_or(String::new(), |it| it.to_string());
    header.cells.len() > 2
        && header.cells.iter().enumerate().all(|(column, cell)| *cell == name(column))
        && first.cells.first().is_some_and(|cell| is_number(cell))
}

/// Whether the options name columns, and `row` has them all.
pub(super) fn has_asked_names(row: &[Cow<'_, str>], options: &ReadOptions) -> bool {
    let columns = options.columns.iter().flat_map(|it| it.ends.iter().chain(&it.weight));
    let mut asked = columns.chain(&options.weight).filter(|name| !is_number(name)).peekable();
    asked.peek().is_some() && asked.all(|name| position(row, name).is_some())
}

/// The index of the header. If the columns are already `settled`, it takes a sure one.
pub(super) fn find_header(rows: &[Row<'_>], options: &ReadOptions, settled: bool) -> Option<usize> {
    if is_numbered(rows) {
        return Some(0);
    }
    let width = rows.last()?.cells.len();
    let is_edge = |row: &Row<'_>| {
        row.cells.len() >= width.max(2) && row.cells.iter().any(|cell| is_number(cell))
    };
    let candidates = || rows.iter().take(TITLE).enumerate();
    // Only what is no row of the table can be a title above the header.
    let reachable = |index: usize| {
        let below = Sample { names: None, rows: &rows[index + 1..] };
        let is_title = |row: &Row<'_>| {
            row.cells.len() != rows[index].cells.len()
                || row.cells.iter().skip(1).any(|cell| cell.is_empty())
                || (row.text.contains(", ")
                    && !rows[index..].iter().any(|it| it.text.contains(", ")))
                || (below.is_numeric(0) && below.is_numeric(1) && !is_edge(row))
        };
        rows[..index].iter().all(is_title)
    };
    let is_sure = |row: &Row<'_>| {
        let is_prose = row.cells.len() > width && !row.text.contains([',', ';', '\t', '|']);
        (surely_ends(&row.cells).is_some() && !is_prose) || has_asked_names(&row.cells, options)
    };
    let sure = candidates().filter(|&(index, row)| {
        is_sure(row) && (reachable(index) || has_asked_names(&row.cells, options))
    });
    // A title may itself speak of "from" and "to".
    let sure = sure.min_by_key(|(_, row)| row.cells.len() != width).map(|(index, _)| index);
    if sure.is_some() || settled {
        return sure.filter(|&index| !settled || index == 0);
    }
    let (index, row) = candidates()
        .take_while(|(_, row)| !is_edge(row))
        .filter(|&(index, row)| row.cells.len() >= width.max(2) && reachable(index))
        .filter(|(_, row)| row.cells[1..].iter().any(|cell| !cell.is_empty()))
        .min_by_key(|(_, row)| row.cells.len() != width)?;
    let below = Sample { names: None, rows: &rows[index + 1..] };
    let recurs = |cell: &Cow<'_, str>| below.rows.iter().any(|row| row.cells.contains(cell));
    let stem = |cell: &str| plain(cell).trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let is_kin = |cell: &Cow<'_, str>| {
        let other = below.values(0).next().unwrap_or_default();
        stem(cell) == stem(other) || cell.chars().count().max(other.chars().count()) == 1
    };
    let names_weight =
        row.cells.iter().skip(2).any(|name| suggests_length(name) || plain(name) == "value")
            && (row.cells.len() == width || below.is_filled(row.cells.len() - 1));
    let tops_numbers = below.is_filled(row.cells.len() - 1)
        && (0..row.cells.len()).any(|column| below.is_numeric(column));
    let names_ends = (row.cells.len() == width || surely_ends(&row.cells).is_none())
        && likely_ends(&row.cells).is_some()
        && !is_kin(&row.cells[0]);
    let is_new = !row.cells.iter().take(2).any(recurs) && !below.rows.is_empty();
    let has_dictionary = row.cells.iter().any(|cell| is_dictionary(cell));
    // A sheet that has a title has a header too.
    let is_titled = index > 0 && row.cells.len() == width;
    (!has_dictionary && (names_weight || (is_new && (tops_numbers || names_ends || is_titled))))
        .then_some(index)
}

/// The number of lines of prose above rows of numbers.
pub(super) fn title_lines(rows: &[Row<'_>]) -> usize {
    let is_prose = |row: &&Row<'_>| row.cells.first().is_some_and(|cell| !is_number(cell));
    let prose = rows.iter().take(TITLE).take_while(is_prose).count();
    let below = Sample { names: None, rows: &rows[prose..] };
    let differs = |row: &Row<'_>| row.cells.len() != below.rows[0].cells.len();
    let is_title = below.is_numeric(0) && below.is_numeric(1) && rows[..prose].iter().all(differs);
    if is_title { prose } else { 0 }
}

/// The counts of vertices and edges, on one or two lines that are narrower than the rows.
pub(super) fn count_lines(rows: &[Row<'_>]) -> Option<([u64; 2], usize)> {
    let width = rows.last()?.cells.len();
    let narrow = rows.iter().take_while(|row| row.cells.len() < width);
    let counts = narrow.clone().flat_map(|row| &row.cells).map(|cell| cell.parse().ok());
    let [n, m] = counts.collect::<Option<Vec<u64>>>()?.try_into().ok()?;
    let lines = narrow.count();
    (n > 1 && m >= (rows.len() - lines) as u64).then_some(([n, m], lines))
}
