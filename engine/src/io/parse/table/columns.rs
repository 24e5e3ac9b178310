//! Which columns hold the ends and the weight, where no option or format says.

use super::ends::{
    first_numbers_rows, loosely_named_ends, names_relation, possible_ends, split_edge_name,
};
use super::sample::Sample;
use crate::Result;
use crate::io::decimal::{Number, integer};
use crate::io::roles::{
    FEW, Role, counts_rows, is_in, is_mended_blank, is_number, plain, suggests_length,
    suggests_measure,
};
use crate::io::warnings::many_zeros;
use crate::io::{ReadOptions, ReadReport, WeightsAre};
use crate::util::text::quoted;

impl Sample<'_> {
    /// The columns that hold anything but a data frame's row numbers, of the first `width`.
    pub fn filled(&self, width: usize) -> Vec<usize> {
        let mut filled: Vec<usize> = (0..width).filter(|&column| self.is_filled(column)).collect();
        // A frame that was saved and loaded twice has two such columns.
        while filled.len() > 2 && self.numbers_rows(filled[0]) {
            filled.remove(0);
        }
        filled
    }

    /// Whether the column has a name that programs give to row numbers, and so cannot be an end.
    fn numbers_rows(&self, column: usize) -> bool {
        let Some(name) = self.name(column).map(plain) else { return false };
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_paired = || possible_ends(self.names.unwrap_or_default()).concat().contains(&column);
        is_in("unnamed fid ogcfid gid oid objectid rowid rownum rownames indexlevel", stem)
            || self.name(column).is_some_and(is_mended_blank)
            || (stem == "x" && self.role(column) == Role::Identifier && !is_paired())
    }

    fn role(&self, column: usize) -> Role {
        let role = |name| Role::of_column(name, &self.column(column));
        self.name(column).map_or(Role::Unknown, role)
    }

    /// The columns of the ends: by their names, else by their places.
    pub fn default_ends(
        &self,
        filled: &[usize],
        options: &ReadOptions,
        reading: &mut ReadReport,
    ) -> Result<[usize; 2]> {
        self.refuse_notations()?;
        let name = |column: usize| self.name(column).unwrap_or_default();
        if let [ends, ref others @ ..] = self.names.map(possible_ends).unwrap_or_default()[..] {
            if let Some(other) = others.first() {
                let [source, target] = other.map(|column| quoted(name(column)));
                let note =
                    format!("{source} and {target} could be the ends too; --columns chooses");
                reading.notes.push(note);
            }
            // Triples lead from head to tail, unlike the arcs of graph theory.
            let has_relation = self.names.is_some_and(|it| it.iter().any(|it| names_relation(it)));
            let is_triple = name(ends[0]).eq_ignore_ascii_case("tail") && ends[1] < ends[0];
            return Ok(if is_triple && has_relation { [ends[1], ends[0]] } else { ends });
        }
        let holds_both = |&column: &usize| {
            is_in("name sharedname", &plain(name(column)))
                && !self.rows.is_empty()
                && self.values(column).all(|cell| split_edge_name(cell).is_some())
        };
        if let Some(column) = filled.iter().copied().find(holds_both) {
            return Ok([column; 2]);
        }
        let is_no_weight = |&column: &usize| options.rank(name(column)).is_none();
        let ends = match filled.iter().copied().filter(is_no_weight).collect::<Vec<_>>()[..] {
            [] | [_] => Some([0, 1]),
            [source, target] => Some([source, target]),
            [first, second, third] if names_relation(name(second)) => Some([first, third]),
            [first, second, third] if filled.len() == 3 => {
                let numbered = first_numbers_rows([first, second, third].map(name));
                let by_name = numbered.map(|it| if it { [second, third] } else { [first, second] });
                if by_name == Some([second, third]) {
                    by_name
                } else {
                    self.ends_by_values([first, second, third], reading).or(by_name)
                }
            }
            [first, second, third, fourth] if self.names.is_none() && self.is_numeric(fourth) => {
                self.ends_by_values([first, second, third], reading).or_else(|| {
                    Role::of_values(&self.column(fourth)).filter(|&role| role == Role::Time)?;
                    let note = format!("column {} holds times, and was skipped", fourth + 1);
                    reading.notes.push(note);
                    Some([first, second])
                })
            }
            _ => self.ends_among_many(filled, reading),
        };
        ends.ok_or_else(|| self.ambiguity(filled.len()))
    }

    /// The ends in a wide table whose header has no pair of names for them: the columns that speak
    /// of a source and a target, else the only two columns of text that share their labels.
    fn ends_among_many(&self, filled: &[usize], reading: &mut ReadReport) -> Option<[usize; 2]> {
        /// More columns of text than this are not compared pair by pair.
        const MOST: usize = 16;
        if let Some(ends) = loosely_named_ends(self.names?) {
            return Some(ends);
        }
        let is_text = |column: &usize| !self.is_mostly_numeric(*column);
        let texts: Vec<usize> = filled.iter().copied().filter(is_text).take(MOST + 1).collect();
        let pairs = texts.iter().flat_map(|&u| texts.iter().map(move |&v| [u, v]));
        let mut pairs = pairs.filter(|&[u, v]| u < v && self.share_labels([u, v]));
        let ends = pairs.next().filter(|_| texts.len() <= MOST && pairs.next().is_none())?;
        let [source, target] = ends.map(|column| self.title(column));
        reading.warnings.push(format!(
            "the columns {source} and {target} were taken for the ends, as they share their \
             labels; --columns chooses"
        ));
        Some(ends)
    }

    /// The ends among three columns, if the values show that they are not the first two.
    fn ends_by_values(&self, columns: [usize; 3], reading: &mut ReadReport) -> Option<[usize; 2]> {
        let [first, second, third] = columns.map(|column| self.distinct(column));
        let [one, two, three] = columns.map(|column| column + 1);
        let is_text = |column: usize| !self.values(column).any(is_amount);
        let closes_chains = !first.is_disjoint(&third);
        let ends_in_text = is_text(columns[2])
            || (!self.values(columns[2]).any(is_weight)
                && (closes_chains || !second.is_disjoint(&third)));

        // A time or a category may stand before the ends.
        let values = self.column(columns[0]);
        if self.role(columns[2]) == Role::Unknown && self.share_labels([columns[1], columns[2]]) {
            let is_apart = ends_in_text || 2 * first.intersection(&second).count() < second.len();
            if is_apart && matches!(self.role(columns[0]), Role::Time | Role::Category) {
                return Some([columns[1], columns[2]]);
            }
            if first.is_disjoint(&second) && Role::of_values(&values) == Some(Role::Time) {
                reading.warnings.push(format!(
                    "column {one} looks like dates or Unix times, but was read as an end; if it \
                     is no vertex, use --columns {two},{three}"
                ));
                return None;
            }
        }
        if counts_rows(&values) && !second.is_disjoint(&third) {
            if ends_in_text {
                reading.notes.push(format!("column {one} numbers the rows, and was skipped"));
                return Some([columns[1], columns[2]]);
            }
            // The first column of a path or a tree counts too, but there the second repeats it.
            let shared = |other| second.intersection(other).count();
            let is_whole = self.values(columns[2]).all(|cell| integer(cell).is_some());
            let is_path = self.values(columns[1]).zip(values.iter().skip(1)).all(|(v, u)| v == *u);
            if values.len() >= FEW && is_whole && !is_path && 2 * shared(&third) > second.len() {
                reading.warnings.push(format!(
                    "column {one} counts the rows, but was read as an end; if it is no vertex, use \
                     --columns {two},{three}"
                ));
            }
            return None;
        }

        // A relation is never a vertex. It stands between columns that share labels, or it recurs.
        let is_relation = second.is_disjoint(&first)
            && second.is_disjoint(&third)
            && (closes_chains || (is_text(columns[1]) && 2 * second.len() <= third.len()));
        if is_relation && ends_in_text {
            reading.warnings.push(format!(
                "column {two} was taken for a relation between the ends, as with --columns \
                 {one},{three}; if it is an end, use --columns {one},{two}"
            ));
            return Some([columns[0], columns[2]]);
        }
        if is_relation && is_text(columns[1]) && self.is_numeric(columns[0]) && closes_chains {
            reading.warnings.push(format!(
                "column {two} was read as an end; if it is a relation between the ends, use \
                 --columns {one},{three}"
            ));
        }
        None
    }

    /// The column with a weight's name, else the only one of `others` that may be a length.
    pub fn default_weight(
        &self,
        others: &[usize],
        options: &ReadOptions,
        reading: &mut ReadReport,
    ) -> Option<usize> {
        if self.names.is_none() {
            return others.first().copied();
        }
        let rank = |&column: &usize| Some((options.rank(self.name(column)?)?, column));
        if let Some((_, column)) = others.iter().filter_map(rank).min() {
            return Some(column);
        }

        // One slip in a column of numbers is an error to report, not a reason to ignore them all.
        let name = |column: usize| self.name(column).unwrap_or_default();
        let has_amounts = |&column: &usize| {
            let has_digit = |cell: &str| cell.contains(|c: char| c.is_ascii_digit());
            let is_length = suggests_length(name(column));
            self.values(column).any(|cell| is_amount(cell) || (is_length && has_digit(cell)))
        };
        let numeric: Vec<usize> = others.iter().copied().filter(has_amounts).collect();
        let wants_strength = options.weights_are.is_some_and(|it| it != WeightsAre::Lengths);
        let with_role = |wanted: &dyn Fn(Role) -> bool| -> Vec<usize> {
            numeric.iter().copied().filter(|&column| wanted(self.role(column))).collect()
        };
        if wants_strength && let [column] = with_role(&|role| role == Role::Strength)[..] {
            return Some(column);
        }
        if options.cost_table
            && let [column] = with_role(&|role| role == Role::Length)[..]
        {
            return Some(column);
        }
        if let [column] = with_role(&|role| role.other_than_length().is_none())[..]
            && (others.len() == 1
                || wants_strength
                || self.role(column) == Role::Length
                || (suggests_measure(name(column))
                    && others.iter().all(|&it| it == column || self.role(it) == Role::Identifier)))
            && self.values(column).any(is_weight)
        {
            return Some(column);
        }

        if options.unweighted || numeric.is_empty() {
            return None;
        }
        let names: Vec<_> = numeric.iter().take(8).map(|&column| quoted(name(column))).collect();
        let names = names.join(", ");
        reading.notes.push(format!("no weights were read; --weight can name one of {names}"));
        if let [column] = numeric[..]
            && let Some(content) = self.role(column).other_than_length()
        {
            reading
                .notes
                .push(format!("hops are counted, as {names} holds {content}, not lengths"));
        }
        None
    }

    /// A warning if the values of a weight column that no option chose hint at another role.
    pub fn doubt_weight(&self, column: usize, options: &ReadOptions) -> Option<String> {
        if options.unweighted || options.weights_are.is_some() || self.role(column) == Role::Length
        {
            return None;
        }
        let content = Role::of_values(&self.column(column))?.other_than_length()?;
        Some(format!(
            "column {} was read as lengths, but looks like {content}; use --unweighted to count \
             hops, or --weights-are lengths if they are",
            self.title(column)
        ))
    }

    /// A warning if `--unweighted` makes edges of a melted matrix's zeros.
    pub fn doubt_zeros(&self, column: usize, ends: [usize; 2]) -> Option<String> {
        let pairs = self.rows.iter().filter(|row| row.cells.get(ends[0]) != row.cells.get(ends[1]));
        let weights = pairs.filter_map(|row| Number::parse(row.cells.get(column)?));
        let zeros = weights.clone().filter(|weight| weight.mantissa == 0).count();
        let warning = many_zeros(zeros, weights.count(), usize::MAX)?;
        Some(format!("in the first rows, {warning}"))
    }
}

fn is_weight(cell: &str) -> bool {
    is_number(cell) || Number::parse_unusual(cell).is_some()
}

/// Whether a cell is a number, or one with a slip or a unit in it.
fn is_amount(cell: &str) -> bool {
    is_weight(cell) || cell.starts_with(|c: char| c.is_ascii_digit())
}
