//! What stands above the edges of a table: a title, a header, units or counts.

use std::borrow::Cow;

use super::ends::{Certainty, likely_ends, names_relation, names_vertices, surely_ends};
use super::fields::is_dictionary;
use super::sample::{Row, Sample, position};
use crate::io::ReadOptions;
use crate::io::decimal::integer;
use crate::io::roles::{FEW, counts_rows, is_in, is_number, plain, suggests_length};

/// The most lines of a title.
const TITLE: usize = 12;

/// R's `write.table` starts each row with its number, and gives that column no name. This gives it
/// an empty one, as other writers of data frames do.
pub(super) fn name_row_numbers(rows: &mut [Row<'_>]) {
    let [header, below @ ..] = rows else { return };
    let width = header.cells.len();
    if width < 2 || below.is_empty() || below.iter().any(|row| row.cells.len() != width + 1) {
        return;
    }
    let firsts: Vec<&str> = below.iter().map(|row| &*row.cells[0]).collect();
    let numbers: Vec<u64> = firsts.iter().map_while(|cell| cell.parse().ok()).collect();
    let is_quoted = header.text.matches('"').count() == 2 * width
        && below.iter().all(|row| row.text.starts_with('"'))
        && numbers.len() == below.len()
        && numbers.is_sorted_by(|a, b| a < b);
    // Without quotes, the rows could be those of a path whose weight has no name.
    let is_path = below.windows(2).all(|pair| pair[0].cells[1] == pair[1].cells[0]);
    let is_evident = counts_rows(&firsts)
        && Certainty::of(&header.cells) == Certainty::High
        && (!is_number(&below[0].cells[1]) || (below.len() >= FEW && !is_path));
    if is_quoted || is_evident {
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
            // A data frame's index has no name.
            && (names..=names + 1).contains(&runs.clone().count())
            && runs.flat_map(str::bytes).all(|byte| byte == b'-')
    })
}

/// Whether the first row is pandas' header for columns without names: `,0,1` with an index, or
/// `0,1` above labels that are not written as it is.
fn is_numbered(rows: &[Row<'_>]) -> bool {
    let [header, below @ ..] = rows else { return false };
    let Some(first) = below.first().and_then(|row| row.cells.first()) else { return false };
    let has_index =
        header.cells.first().is_some_and(|cell| matches!(&*plain(cell), "" | "unnamed0"));
    let names = &header.cells[usize::from(has_index)..];
    if names.len() < 2 || !names.iter().zip(0..).all(|(name, column)| *name == column.to_string()) {
        return false;
    }
    let below = Sample { names: None, rows: below };
    let differs = |column: usize| below.values(column).all(|cell| cell.parse::<i64>().is_err());
    let recurs = (0..2).any(|column| below.values(column).any(|cell| matches!(cell, "0" | "1")));
    if has_index { is_number(first) } else { (differs(0) || differs(1)) && !recurs }
}

/// Whether the first row is a header only by being unlike the rows below it: `ego,alter` above
/// names, pandas' `level_0,level_1,0`, or its `0,1` above numbers that are all far from those.
pub(super) fn is_unlikely_edge(rows: &[Row<'_>]) -> bool {
    let [first, below @ ..] = rows else { return false };
    let (names, below) = (&first.cells, Sample { names: None, rows: below });
    if names.len() < 2 || below.rows.len() < 3 || below.rows[0].cells.len() != names.len() {
        return false;
    }
    let mut labels = below.values(0).chain(below.values(1));
    if names.iter().zip(0..).all(|(name, column)| *name == column.to_string()) {
        let is_far = |label: &str| integer(label).is_some_and(|number| number > 3);
        return first.text.contains(',') && labels.all(is_far);
    }
    let is_name = |cell: &Cow<'_, str>| names_vertices(cell);
    let has_names = match &names[2..] {
        [value] if value == "0" => names[..2].iter().all(|it| it.is_empty() || is_name(it)),
        [] | [_] => names.iter().all(is_name),
        _ => false,
    };
    has_names && !labels.any(names_vertices)
}

/// The index of a row of units, such as `,,km`, between a header and its numbers.
pub(super) fn find_units(rows: &[Row<'_>]) -> Option<usize> {
    const UNITS: &str = "m km cm mm mi ft yd nm nmi meter meters metre metres kilometers \
        kilometres mile miles feet s sec secs seconds ms min mins minutes h hr hrs hours d days \
        kilometer kilometre µm second minute hour eur usd gbp € $ £ % kg t kmh km/h mph m/s ohm \
        float double int";
    let is_unit = |cell: &str| {
        let is_bracketed = cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
        let cell = cell.to_lowercase();
        is_bracketed || is_in(UNITS, cell.trim_start_matches("in ").trim_end_matches('.'))
    };
    (1..rows.len().min(TITLE)).find(|&index| {
        let (header, units) = (&rows[index - 1].cells, &rows[index].cells);
        let below = Sample { names: None, rows: &rows[index + 1..] };
        let is_data = |cell: &Cow<'_, str>| {
            is_number(cell)
                || (!cell.is_empty() && below.rows.iter().any(|row| row.cells.contains(cell)))
        };
        // Between blanks, the empty cells before a unit leave no trace.
        let shift = if units.iter().all(|cell| is_unit(cell)) {
            header.len().saturating_sub(units.len())
        } else {
            0
        };
        // Where the ends are left out, any word is a unit.
        let lacks_ends = units.iter().take(2).all(|cell| matches!(&**cell, "" | "-"))
            && (header.first().is_some_and(|it| it.is_empty()) || likely_ends(header).is_some());
        header.len() >= units.len().max(2)
            && header.iter().skip(1).all(|cell| !cell.is_empty() && !is_number(cell))
            && below.rows.first().is_some_and(|row| row.cells.len() <= header.len())
            && units.iter().enumerate().any(|(at, cell)| {
                (is_unit(cell) || (lacks_ends && !cell.is_empty()))
                    && (below.is_numeric(at) || below.is_numeric(at + shift))
            })
            && !units.iter().any(is_data)
            && likely_ends(units).is_none()
    })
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
    // Paired names are labels if the rows below have their like.
    let is_one_of_many = |cell: &Cow<'_, str>| {
        let mut labels = below.values(0).chain(below.values(1));
        cell.ends_with(|c: char| c.is_ascii_digit())
            && labels.any(|label| stem(label) == stem(cell))
    };
    let is_name = match Certainty::of(&row.cells) {
        Certainty::High => !is_one_of_many(&row.cells[0]),
        Certainty::Fair => {
            !is_one_of_many(&row.cells[0])
                && below.rows.iter().all(|row| Certainty::of(&row.cells) != Certainty::Fair)
        }
        Certainty::Low => false,
    };
    let names_triple = row.cells.len() == 3
        && names_relation(&row.cells[1])
        && below.values(1).all(|cell| cell != row.cells[1]);
    let names_weight =
        row.cells.iter().skip(2).any(|name| suggests_length(name) || plain(name) == "value")
            && (row.cells.len() == width || below.is_filled(row.cells.len() - 1));
    let tops_numbers = below.is_filled(row.cells.len() - 1)
        && (0..row.cells.len()).any(|column| below.is_numeric(column));
    let names_ends = (row.cells.len() == width || surely_ends(&row.cells).is_none())
        && is_name
        && !is_kin(&row.cells[0]);
    let is_new = !row.cells.iter().take(2).any(recurs) && !below.rows.is_empty();
    let has_dictionary = row.cells.iter().any(|cell| is_dictionary(cell));
    // A sheet that has a title has a header too.
    let is_titled = index > 0 && row.cells.len() == width;
    (!has_dictionary
        && (names_weight || (is_new && (tops_numbers || names_ends || names_triple || is_titled))))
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
