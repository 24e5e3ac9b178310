//! Pajek: `*Vertices N` with optional lines `ID "NAME" X Y`, then sections of `*Arcs` and `*Edges`
//! (`U V [WEIGHT]`), `*Arcslist` and `*Edgeslist` (`U V V ...`) or a `*Matrix`. Of a project file,
//! the first network is read. A heading such as `*Arcs :2 "likes"`, or `2:` before a line, names
//! a relation.

use super::declared::choose_labels;
use super::numbered::{counts, expected, vertex};
use super::relations::Relations;
use crate::graph::{Coordinates, Labels};
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::decimal::{Number, is_zero};
use crate::io::input::{Line, Text};
use crate::io::limits::{check_count, check_promise, push};
use crate::io::names::Strings;
use crate::io::{ReadOptions, ReadReport};
use crate::util::memory;
use crate::util::text::quoted;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Vertices,
    Pairs {
        arcs: bool,
    },
    Lists {
        arcs: bool,
    },
    Matrix,
    /// A partition, a vector or the like, which has its own `*Vertices` line.
    Other,
}

#[derive(Default)]
struct Network {
    n: u64,
    /// In a two-mode network, the number of vertices of the first mode.
    first_mode: Option<u64>,
    /// For each vertex line, the vertex and its coordinates. Its name is in `names`.
    described: Vec<(u32, [f64; 2])>,
    names: Strings,
    edges: Edges,
    arcs: Vec<bool>,
    /// The values that the current matrix has had.
    cells: usize,
    relations: Relations,
    /// The number of the current section's relation.
    relation: u64,
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let mut network = Network::default();
    let mut section = None;
    let (mut has_begun, mut has_links) = (false, false);
    while let Some(line) = text.next_line()? {
        let line = Line { text: line.text.trim(), ..line };
        if line.text.is_empty() || line.text.starts_with(['%', '#']) {
            continue;
        }
        let unexpected = || line.error(expected("*Vertices N", "Pajek", line.text));
        let Some(heading) = line.text.strip_prefix('*') else {
            network.read(section.ok_or_else(unexpected)?, line, options)?;
            continue;
        };
        network.end(section)?;
        let mut words = heading.split_ascii_whitespace();
        section = match (&*words.next().unwrap_or_default().to_ascii_lowercase(), section) {
            ("network", _) if !has_begun => None,
            ("network", _) => {
                reading.notes.push("only the file's first network was read".into());
                section = None;
                break;
            }
            ("vertices", None) => {
                (network.n, network.first_mode) = match counts(words).as_deref() {
                    Some(&[n]) => (n, None),
                    Some(&[n, first]) if first <= n => (n, Some(first)),
                    _ => return Err(unexpected()),
                };
                check_promise(network.n, 0)?;
                has_begun = true;
                Some(Section::Vertices)
            }
            ("partition" | "vector" | "permutation" | "cluster" | "hierarchy", _)
            | ("vertices", Some(Section::Other)) => Some(Section::Other),
            _ if !has_begun => return Err(unexpected()),
            ("arcs", _) => Some(Section::Pairs { arcs: true }),
            ("edges", _) => Some(Section::Pairs { arcs: false }),
            ("arcslist", _) => Some(Section::Lists { arcs: true }),
            ("edgeslist", _) => Some(Section::Lists { arcs: false }),
            ("matrix", _) => Some(Section::Matrix),
            _ => {
                let heading = quoted(line.text);
                return Err(line.error(format!("{heading} is no Pajek section here; remove it")));
            }
        };
        network.relation = 1;
        if let Some(Section::Pairs { .. } | Section::Lists { .. } | Section::Matrix) = section
            && let Some((_, relation)) = heading.split_once(':')
            && let (number, name) = first_word(relation.trim_start())
            && let Ok(number) = number.parse()
        {
            network.relation = number;
            network.relations.name(number, name.split('"').nth(1).unwrap_or(name));
        }
        has_links |= has_begun && section.is_some_and(|section| section != Section::Vertices);
    }
    network.end(section)?;
    if !has_begun {
        return Err(Error::Input(
            "it holds no Pajek network; choose a .net file, or use --format".into(),
        ));
    }
    if !has_links && !network.described.is_empty() {
        check_count(network.n, network.described.len(), "vertices")?;
    }
    reading.weight = Some("the lines' values".into());
    network.relations.report(options, reading)?;
    network.finish(reading)
}

impl Network {
    fn read(&mut self, section: Section, line: Line<'_>, options: &ReadOptions) -> Result<()> {
        let locate = |cause| line.error(cause);
        let mut words = line.text.split_ascii_whitespace();
        // A minus sign before a vertex only changes how Pajek draws the line.
        let n = self.n;
        let end = |word: Option<&str>| {
            vertex(word.map(|it| it.trim_start_matches('-')), n).map_err(locate)
        };
        match section {
            Section::Vertices => self.describe(line)?,
            Section::Pairs { arcs } => {
                // `2: U V` puts the line in relation 2.
                let mut relation = self.relation;
                if let Some(number) = words.clone().next().and_then(|word| word.strip_suffix(':')) {
                    relation = number.parse().unwrap_or(relation);
                    words.next();
                }
                // What follows the ends may be a drawing option, such as `c Blue`, or a time.
                let is_option = |word: &str| {
                    word.starts_with(|c: char| c.is_alphabetic() || c == '[')
                        && word.parse::<f64>().is_err()
                };
                let ends = [end(words.next())?, end(words.next())?];
                let weight = match words.next() {
                    Some(word) if !is_option(word) => options.length(word).map_err(locate)?,
                    _ => None,
                };
                if self.relations.admits(relation, options) {
                    self.link(ends, weight, arcs)?;
                }
            }
            Section::Lists { arcs } => {
                let u = end(words.next())?;
                if self.relations.admits(self.relation, options) {
                    for word in words {
                        self.link([u, end(Some(word))?], None, arcs)?;
                    }
                }
            }
            Section::Matrix => {
                let [rows, columns] = self.matrix_size();
                let is_wanted = self.relations.admits(self.relation, options);
                for word in words {
                    let cell = self.cells as u64;
                    self.cells += 1;
                    if is_wanted && !is_zero(word) && cell < rows * columns {
                        let ends = [cell / columns, self.n - columns + cell % columns];
                        let weight = options.length(word).map_err(locate)?;
                        self.link(ends.map(|v| v as u32), weight, self.first_mode.is_none())?;
                    }
                }
            }
            Section::Other => {}
        }
        Ok(())
    }

    fn link(&mut self, ends: [u32; 2], weight: Option<Number>, arc: bool) -> Result<()> {
        self.edges.push(ends, weight)?;
        push(&mut self.arcs, arc)
    }

    fn describe(&mut self, line: Line<'_>) -> Result<()> {
        let (id, rest) = first_word(line.text);
        let v = vertex(Some(id), self.n).map_err(|cause| line.error(cause))?;
        let (name, rest) = match rest.strip_prefix('"') {
            Some(inside) => until_quote(inside).ok_or_else(|| {
                line.error("the name's quote is not closed; close it, or download the file again")
            })?,
            None => first_word(rest),
        };
        let mut numbers = rest.split_ascii_whitespace().map_while(|word| word.parse::<f64>().ok());
        let place = [(); 2].map(|()| numbers.next().filter(|x| x.is_finite()).unwrap_or(f64::NAN));
        self.names.push(&quick_xml::escape::unescape(name).unwrap_or(name.into()))?;
        push(&mut self.described, (v, place))
    }

    fn matrix_size(&self) -> [u64; 2] {
        self.first_mode.map_or([self.n; 2], |first| [first, self.n - first])
    }

    fn end(&mut self, section: Option<Section>) -> Result<()> {
        let [rows, columns] = self.matrix_size();
        let declared = if section == Some(Section::Matrix) { rows * columns } else { 0 };
        check_count(declared, std::mem::take(&mut self.cells), "matrix values")
    }

    fn finish(self, reading: &mut ReadReport) -> Result<ParsedGraph> {
        let n = self.n as usize;
        let ids = Labels::counting(1, n);
        let mut parsed = ParsedGraph::new(ids, self.edges, Direction::Each(self.arcs));
        if self.described.is_empty() {
            return Ok(parsed);
        }
        memory::require(32 * self.n, "the vertices' names and places")?;
        let (mut names, mut points) = (vec![""; n], vec![[f64::NAN; 2]; n]);
        for (index, &(v, place)) in self.described.iter().enumerate() {
            (names[v as usize], points[v as usize]) = (self.names.get(index), place);
        }
        choose_labels(&mut parsed, names.into_iter(), reading)?;
        // Some writers give every vertex the same point for want of a layout.
        let mut known = points.iter().filter(|point| !point[1].is_nan());
        if known.next().is_some_and(|first| known.any(|point| point != first)) {
            parsed.coordinates = Some(Coordinates { points, geographic: false });
        }
        Ok(parsed)
    }
}

/// A name and what follows its closing quote. NetworkX leaves pairs of quotes inside it as they are.
fn until_quote(text: &str) -> Option<(&str, &str)> {
    let mut cuts = text.match_indices('"').map(|(at, _)| (&text[..at], &text[at + 1..]));
    let closes = |(_, rest): &(&str, &str)| rest.is_empty() || rest.starts_with([' ', '\t']);
    cuts.clone().step_by(2).find(closes).or_else(|| cuts.next())
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once([' ', '\t']).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}
