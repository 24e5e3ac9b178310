//! From the head of a table to its layout: where the rows start and what each column holds.

use super::direction::DirectionColumns;
use super::ends::{Certainty, id_space};
use super::fields::{Separator, is_dictionary};
use super::head::Head;
use super::header::{count_lines, find_header, find_underlined, is_unlikely_edge, title_lines};
use super::matrix_shape::{MISSHAPEN, MatrixShape, is_nearly_matrix};
use super::preamble::Preamble;
use super::sample::Sample;
use crate::io::input::Text;
use crate::io::{Format, ReadOptions, ReadReport};
use crate::util::text::quoted;
use crate::{Error, Result};

/// The advice on a first row that may be pandas' header for columns without names.
pub(super) const IF_NUMBERED: &str = "if it numbers the columns, as pandas does, put # before it";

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
    /// One column twice, if it holds both ends as Cytoscape's names of edges do.
    pub ends: [usize; 2],
    pub weight: Weight,
    /// The name of the weight's column, if it has one.
    pub weight_name: Option<String>,
    pub direction: Option<DirectionColumns>,
    /// What goes before each end's label, where the two columns number different sets of vertices.
    pub sides: Option<[String; 2]>,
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
    pub fn new(text: &Text<'_>, options: &ReadOptions, reading: &mut ReadReport) -> Result<Self> {
        let head = Head::new(text, reading.format);
        let (separator, all) = (head.separator, head.first_rows());
        let preamble = Preamble::new(head.comments.iter().map(|&(_, text)| text));

        // Find what stands above the edges.
        let commented = head.commented_names(options);
        let is_settled = commented.is_some() || preamble.konect.is_some();
        let is_complete = is_settled && preamble.edges.is_some();
        let underlined = find_underlined(all).filter(|_| !is_settled);
        let above_units =
            head.units.as_ref().and_then(|units| all.iter().rposition(|row| row.line < units.line));
        let header = match underlined.or(above_units) {
            _ if reading.format == Some(Format::Parquet) => Some(0),
            None if !is_complete => find_header(all, options, is_settled),
            found => found,
        };
        let is_guessed = header.is_none()
            && !is_settled
            && preamble.edges.is_none()
            && is_unlikely_edge(&head.rows);
        let header = header.or(is_guessed.then_some(0));
        let counts = count_lines(all).filter(|_| header.is_none());
        let first = match (header, counts) {
            (Some(header), _) => header + 1 + usize::from(underlined.is_some()),
            (None, Some((_, lines))) => lines,
            (None, None) => title_lines(all),
        };
        let above = header.unwrap_or(if counts.is_some() { 0 } else { first });
        if above > 0 {
            reading.notes.push(format!("the title {} was skipped", quoted(all[0].text)));
        }
        let names = header.map(|index| &all[index].cells[..]).or(commented.as_deref());
        let sample = Sample { names, rows: &head.rows[first..] };
        let mut last_above = match first.checked_sub(1) {
            Some(last) => all[last].last_line(),
            None => head.comments.last().map_or(0, |&(line, _)| line),
        };
        if let Some(units) = &head.units {
            reading.notes.push(format!("the row of units {} was skipped", quoted(units.text)));
            last_above = last_above.max(units.last_line());
        }
        let remarks = head.comments.len() - usize::from(commented.is_some());
        if header.is_none() {
            reading.warnings.extend(head.doubt_comments(&head.comments[..remarks]));
        }

        // Tell what the columns hold.
        let has_text = !(sample.is_mostly_numeric(0) && sample.is_mostly_numeric(1));
        if names.is_none() && all.len() > 3 && all[0].text == "0,1,2" {
            let note = format!("the first row, \"0,1,2\", was read as an edge; {IF_NUMBERED}");
            reading.notes.push(note);
        }
        let mut layout = Self {
            separator,
            start: 1 + last_above,
            preamble,
            header: header.map(|index| all[index].text.into()),
            counts: counts.map(|(counts, _)| (counts, all[0].line)),
            width: names.or(sample.rows.first().map(|row| &row.cells[..])).map_or(2, <[_]>::len),
            ends: [0, 1],
            weight: Weight::None,
            weight_name: None,
            direction: None,
            sides: None,
            hashtags: header.is_some() && has_text && separator != Separator::Blanks,
            doubtful: names.is_none() && has_text && options.columns.is_none(),
        };
        layout.choose_columns(&sample, options, reading).map_err(|error| match error {
            Error::Input(cause) if options.columns.is_none() && options.weight.is_none() => {
                Error::Input(with_advice_for_matrix(cause, &head))
            }
            other => other,
        })?;
        // In a sheet, a cell beyond the header is a remark. In text it may be half of a label.
        if names.is_some() && reading.format == Some(Format::Workbook) {
            layout.width = usize::MAX;
        }
        if let Some(row) = header.map(|index| &all[index]) {
            let is_fair =
                has_text && row.cells.len() == 2 && Certainty::of(&row.cells) == Certainty::Fair;
            if options.columns.is_none() && (is_fair || is_guessed) {
                reading.warnings.push(format!(
                    "the first row, {}, was read as a header; if it is an edge, put a header with \
                     source and target above it",
                    quoted(row.text)
                ));
            }
        }
        layout.report(&sample, header.map(|index| all[index].line), reading);
        Ok(layout)
    }

    fn choose_columns(
        &mut self,
        sample: &Sample<'_>,
        options: &ReadOptions,
        reading: &mut ReadReport,
    ) -> Result<()> {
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
            let mut others = sample.filled(self.width);
            self.ends = sample.default_ends(&others, options, reading)?;
            let ways_back = DirectionColumns::cost_pairs(sample).into_iter().map(|pair| pair[1]);
            let taken: Vec<usize> =
                ways_back.chain(DirectionColumns::one_way(sample)).chain(self.ends).collect();
            // Without a header, only what follows the ends can be a weight.
            others.retain(|column| {
                !taken.contains(column) && (sample.names.is_some() || *column > self.ends[1])
            });
            weight = if options.weight.is_some() {
                None
            } else {
                sample.default_weight(&others, options, reading)
            };
            reading.warnings.extend(weight.and_then(|column| sample.doubt_weight(column, options)));
        }
        if let Some(name) = &options.weight {
            weight = Some(sample.find(name)?);
        }
        if options.unweighted && sample.names.is_none() {
            self.width = self.width.max(3);
        }
        if options.unweighted && !options.drop_zeros {
            reading
                .warnings
                .extend(weight.and_then(|column| sample.doubt_zeros(column, self.ends)));
        }
        self.weight = weight.map_or(Weight::None, Weight::Column);
        self.weight_name = weight.and_then(|column| sample.name(column)).map(String::from);
        self.direction = DirectionColumns::find(sample, weight, options, reading);
        let spaces = self.ends.map(|column| id_space(sample.names?.get(column)?));
        self.sides = match (self.preamble.konect, spaces) {
            (Some(konect), _) if konect.bipartite => Some(["L", "R"].map(String::from)),
            (_, [Some(one), Some(other)]) if one != other => {
                Some([one, other].map(|it| format!("{it}:")))
            }
            _ => None,
        };
        Ok(())
    }

    fn report(&self, sample: &Sample<'_>, header: Option<usize>, reading: &mut ReadReport) {
        let title = |column: usize| sample.title(column);
        let Preamble { konect, snap, .. } = self.preamble;
        let origin = konect.map(|_| "KONECT header").or(snap.then_some("SNAP header"));
        reading.details.extend(origin.map(String::from));
        let usual = match reading.format {
            Some(Format::Csv | Format::Workbook | Format::Parquet) => "commas",
            Some(Format::Tsv) => "tabs",
            _ => "blanks",
        };
        if self.separator.name() != usual {
            reading.details.push(format!("separated by {}", self.separator.name()));
        }
        reading.details.extend(header.map(|line| format!("header on line {line}")));
        if self.ends[0] == self.ends[1] {
            reading.details.push(format!("both ends in column {}", title(self.ends[0])));
        } else if header.is_some() || self.ends != [0, 1] {
            let [source, target] = self.ends.map(title);
            reading.details.push(format!("ends in columns {source} and {target}"));
        }
        if let Weight::Column(column) = self.weight {
            reading.weight = Some(format!("column {}", title(column)));
        }
    }
}

/// The complaint about a table whose columns name no ends, if it may be a matrix.
fn with_advice_for_matrix(cause: String, head: &Head<'_>) -> String {
    if MatrixShape::of(head, true).is_some_and(|shape| shape.is_whole(head)) {
        format!("{cause}, or use --format matrix if it is one")
    } else if is_nearly_matrix(head) {
        format!("it seems to be a matrix, but {MISSHAPEN}; correct it")
    } else {
        cause
    }
}
