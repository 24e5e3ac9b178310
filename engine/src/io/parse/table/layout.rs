//! From the head of a table to its layout: where the rows start and what each column holds.

use super::fields::{Separator, is_dictionary};
use super::header::{
    count_lines, find_header, find_underlined, has_asked_names, name_row_numbers, title_lines,
};
use super::names::{first_numbers_rows, likely_ends, possible_ends};
use super::preamble::{Preamble, is_blank, is_comment};
use super::sample::{Row, Sample, records};
use crate::io::escape::trim;
use crate::io::{Format, ReadOptions, ReadReport};
use crate::util::text::quoted;
use crate::{Error, Result};

/// The rows that the layout is told from.
const SAMPLE: usize = 40;

/// How to read the rows.
pub(super) struct Layout {
    pub separator: Separator,
    /// The number of the first line that may be an edge.
    pub start: usize,
    pub preamble: Preamble,
    /// The header's line, if it is not a comment.
    pub header: Option<String>,
    /// A line `N M` above the rows, and its number.
    pub counts: Option<([u64; 2], usize)>,
    /// The most cells that a row may have.
    pub width: usize,
    pub ends: [usize; 2],
    pub weight: Weight,
    /// Gephi's column that says `Directed` or `Undirected`.
    pub direction: Option<usize>,
    /// Whether a row such as `#rust,#go` is an edge, not a comment.
    pub hashtags: bool,
    /// Whether only later rows can tell that the first is not a header.
    pub doubtful: bool,
}

/// Where a row has its weight.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weight {
    None,
    Column(usize),
    /// In NetworkX's dictionary after the ends.
    Dictionary,
}

impl Layout {
    pub fn new(head: &str, options: &ReadOptions, reading: &mut ReadReport) -> Result<Self> {
        let lines = || records(head).filter(|(_, text)| !is_blank(text));
        let is_hint = |text: &str| text.len() <= 6 && text.to_ascii_lowercase().starts_with("sep=");
        let is_remark = |text: &str| is_comment(text) || is_hint(text);
        let comments = || lines().take_while(|(_, text)| is_remark(text));
        let preamble = Preamble::new(comments().map(|(_, text)| text));

        let content: Vec<_> = lines().filter(|(_, text)| !is_remark(text)).take(SAMPLE).collect();
        let texts: Vec<_> = content.iter().map(|&(_, text)| text).collect();
        let separator = Separator::of(&texts, reading.format == Some(Format::Csv));
        let row = |(line, text)| Row { line, text, cells: separator.cells(text) };
        let mut all: Vec<_> = content.into_iter().map(row).collect();
        name_row_numbers(&mut all);

        let commented = comments().last().and_then(|(_, text)| {
            let text = trim(text).trim_start_matches(['#', '%', '/']);
            [separator, Separator::Blanks].into_iter().map(|it| it.cells(text)).find(|names| {
                (likely_ends(names).is_some() || has_asked_names(names, options))
                    && all.first().is_none_or(|row| row.cells.len() == names.len())
            })
        });
        let is_settled = commented.is_some() || preamble.konect.is_some();
        let is_complete = is_settled && preamble.edges.is_some();
        let underlined = find_underlined(&all).filter(|_| !is_settled);
        let header =
            underlined.or_else(|| find_header(&all, options, is_settled).filter(|_| !is_complete));
        let counts = count_lines(&all).filter(|_| header.is_none());
        let first = match (header, counts) {
            (Some(header), _) => header + 1 + usize::from(underlined.is_some()),
            (None, Some((_, lines))) => lines,
            (None, None) => title_lines(&all),
        };
        let above = header.unwrap_or(if counts.is_some() { 0 } else { first });
        if above > 0 {
            reading.notes.push(format!("the title {} was skipped", quoted(all[0].text)));
        }
        let names = header.map(|index| &all[index].cells[..]).or(commented.as_deref());
        let sample = Sample { names, rows: &all[first..] };

        let last_comment = comments().last().map_or(0, |(line, _)| line);
        let has_text = !(sample.is_mostly_numeric(0) && sample.is_mostly_numeric(1));
        let mut layout = Self {
            separator,
            start: 1 + first.checked_sub(1).map_or(last_comment, |last| all[last].last_line()),
            preamble,
            header: header.map(|index| all[index].text.into()),
            counts: counts.map(|(counts, _)| (counts, all[0].line)),
            width: names.or(sample.rows.first().map(|row| &row.cells[..])).map_or(2, <[_]>::len),
            ends: [0, 1],
            weight: Weight::None,
            direction: sample.direction(),
            hashtags: header.is_some() && has_text && separator != Separator::Blanks,
            doubtful: names.is_none() && has_text && options.columns.is_none(),
        };
        layout.choose_columns(&sample, options, reading)?;
        layout.report(&sample, header.map(|index| all[index].line), reading);
        Ok(layout)
    }

    fn choose_columns(
        &mut self,
        sample: &Sample<'_>,
        options: &ReadOptions,
        reading: &mut ReadReport,
    ) -> Result<()> {
        let filled: Vec<usize> =
            (0..self.width).filter(|&column| sample.is_filled(column)).collect();
        let has_dictionary = sample.names.is_none()
            && sample
                .rows
                .first()
                .and_then(|row| row.cells.last())
                .is_some_and(|it| is_dictionary(it));
        let mut weight;
        if let Some(columns) = &options.columns {
            self.ends = [sample.find(&columns.ends[0])?, sample.find(&columns.ends[1])?];
            weight = columns.weight.as_ref().map(|name| sample.find(name)).transpose()?;
            if self.ends[0] == self.ends[1] || weight.is_some_and(|it| self.ends.contains(&it)) {
                return Err(Error::Usage("--columns names one column twice; correct it".into()));
            }
            self.width = if sample.names.is_some() { self.width } else { usize::MAX };
        } else if let Some(konect) = self.preamble.konect {
            weight = (konect.weighted && self.width > 2).then_some(2);
            self.width = 4;
        } else if reading.format == Some(Format::Cedge) && self.width == 4 {
            (self.ends, weight) = ([1, 2], Some(3));
        } else if has_dictionary {
            (self.weight, self.width) = (Weight::Dictionary, 3);
            return Ok(());
        } else {
            self.ends = default_ends(sample, &filled, options, reading)?;
            weight = sample.default_weight(&filled, self.ends, options, reading);
        }
        if let Some(name) = &options.weight {
            weight = Some(sample.find(name)?);
        }
        if options.unweighted && sample.names.is_none() {
            self.width = self.width.max(3);
        }
        self.weight = weight.filter(|_| !options.unweighted).map_or(Weight::None, Weight::Column);
        Ok(())
    }

    fn report(&self, sample: &Sample<'_>, header: Option<usize>, reading: &mut ReadReport) {
        let title = |column: usize| sample.name(column).map_or((column + 1).to_string(), quoted);
        let Preamble { konect, snap, .. } = self.preamble;
        let origin = konect.map(|_| "KONECT header").or(snap.then_some("SNAP header"));
        reading.details.extend(origin.map(String::from));
        let usual = match reading.format {
            Some(Format::Csv) => "commas",
            Some(Format::Tsv) => "tabs",
            _ => "blanks",
        };
        if self.separator.name() != usual {
            reading.details.push(format!("separated by {}", self.separator.name()));
        }
        reading.details.extend(header.map(|line| format!("header on line {line}")));
        if header.is_some() || self.ends != [0, 1] {
            let [source, target] = self.ends.map(title);
            reading.details.push(format!("ends in columns {source} and {target}"));
        }
        if let Weight::Column(column) = self.weight {
            reading.weight = Some(format!("column {}", title(column)));
        }
    }
}

/// The columns of the ends where no option or format says: by their names, else by their places.
fn default_ends(
    sample: &Sample<'_>,
    filled: &[usize],
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<[usize; 2]> {
    sample.refuse_notations()?;
    let name = |column: usize| sample.name(column).unwrap_or_default();
    if let [ends, ref others @ ..] = sample.names.map(possible_ends).unwrap_or_default()[..] {
        if let Some(other) = others.first() {
            let [source, target] = other.map(|column| quoted(name(column)));
            let note = format!("{source} and {target} could be the ends too; --columns chooses");
            reading.notes.push(note);
        }
        return Ok(ends);
    }
    let is_no_weight = |&column: &usize| options.rank(name(column)).is_none();
    let ends = match filled.iter().copied().filter(is_no_weight).collect::<Vec<_>>()[..] {
        [] | [_] => Some([0, 1]),
        [source, target] => Some([source, target]),
        [first, second, third] if filled.len() == 3 => {
            first_numbers_rows([first, second, third].map(name))
                .map(|numbers| if numbers { [second, third] } else { [first, second] })
        }
        _ => None,
    };
    ends.ok_or_else(|| sample.ambiguity(filled.len()))
}
