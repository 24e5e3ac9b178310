//! Which format a file is in. What the content proves outranks the name; the name outranks what
//! the content only suggests.

use std::path::Path;

use super::input::Text;
use super::parse::{dimacs, matrix_market, neighbours, table};
use super::{Format, ReadOptions};
use crate::{Error, Result};

/// Refuses bytes that are not text, and names them where it can.
pub(super) fn refuse_binary(magic: &[u8]) -> Result<()> {
    let known: [(&[u8], &str); 8] = [
        (b"ARROW1\0", "it is an Arrow or Feather table; save it as Parquet or CSV"),
        (b"PAR1\x15", "it is a Parquet table; export it as CSV"),
        (b"PK\x03\x04", "it is a workbook; save the sheet as CSV"),
        (b"\xd0\xcf\x11\xe0", "it is an old or encrypted workbook; save the sheet as CSV or .xlsx"),
        (b"7z\xbc\xaf", "it is a 7z archive; unpack it first"),
        (b"Rar!\x1a", "it is a RAR archive; unpack it first"),
        (b"%PDF-", "it is a PDF document, not a graph file"),
        (super::binary::MAGIC, "it is a farness binary graph; drop --format"),
    ];
    match known.iter().find(|(start, _)| magic.starts_with(start)) {
        Some((_, refusal)) => Err(Error::Input((*refusal).into())),
        None => Ok(()),
    }
}

/// The format of `text`, from a file whose lower-case name is `name`.
pub(super) fn format(text: &Text<'_>, name: &str, options: &ReadOptions) -> Result<Format> {
    let head = text.head();
    if head.trim().is_empty() && text.head_is_all() {
        return Err(Error::Input("it is empty".into()));
    }
    let is_control = |byte: &u8| matches!(byte, 0..=8 | 14..=26 | 28..=31);
    let has_many =
        head.bytes().take(1024).filter(is_control).count() > 4 + head.len().min(1024) / 32;
    // Labels may hold anything, so UTF-8 under a first line of plain text is text.
    let first = head.lines().next().unwrap_or_default();
    if has_many && (text.encoding().is_some() || first.as_bytes().iter().any(is_control)) {
        return Err(Error::Input("it is binary data, not a graph file in a known format".into()));
    }
    if let Some(format) = options.format {
        return Ok(format);
    }
    if let Some(format) = proven(head)? {
        return Ok(format);
    }
    // Some programs give the name of a workbook to plain text.
    let is_binary =
        |format: &Format| matches!(format, Format::Workbook | Format::Parquet | Format::Npy);
    let named = Format::of_extension(Path::new(name)).filter(|format| !is_binary(format));
    let is_all = text.head_is_all();
    Ok(match named {
        Some(Format::Farness) => {
            return Err(Error::Input("it does not start as a farness binary graph does".into()));
        }
        Some(format @ (Format::Csv | Format::Tsv)) => {
            let lists_neighbours =
                || options.columns.is_none() && neighbours::is_adjacency_list(head, is_all);
            table::special_format(text, format, options)
                .unwrap_or_else(|| if lists_neighbours() { Format::AdjacencyList } else { format })
        }
        Some(format) if format != Format::EdgeList => format,
        _ if options.columns.is_some() => Format::EdgeList,
        _ if name.ends_with(".lgl") => return Err(unread("a list of neighbours in LGL's form")),
        _ if name.ends_with(".tgf") => return Err(unread("in the Trivial Graph Format")),
        _ if head.starts_with("nodedef>") => return Err(unread("in GUESS's format, GDF")),
        _ if head.starts_with("LEDA.GRAPH") => return Err(unread("in LEDA's format")),
        _ if is_or_library(head, name.starts_with("pmed")) => Format::OrLibrary,
        _ if is_metis(head, is_all) => Format::Metis,
        _ if dimacs::is_bare_arcs(head) => Format::Dimacs,
        _ if matrix_market::starts_with_sizes(text) => Format::MatrixMarket,
        _ => match table::special_format(text, Format::EdgeList, options) {
            Some(format) => format,
            None if neighbours::is_adjacency_list(head, is_all) => Format::AdjacencyList,
            None => Format::EdgeList,
        },
    })
}

fn unread(kind: &str) -> Error {
    Error::Input(format!("it is {kind}; export the graph as GraphML or as an edge list"))
}

/// A note for an edge list whose first line would do as well for another format's header.
pub(super) fn doubt(text: &Text<'_>) -> Option<String> {
    let lines =
        text.head().lines().filter(|line| !line.trim().is_empty() && !line.starts_with('%'));
    let rows: Vec<_> = text.head_is_all().then(|| lines.map(counts).collect::<Option<_>>())??;
    let (header, rows) = rows.split_first()?;
    let fit = |n: u64, count: u64| {
        rows.len() as u64 == count
            && rows.iter().all(|row| row.iter().take(2).all(|v| (1..=n).contains(v)))
    };
    let other = match header[..] {
        [n, m] if n > 2 && m == n && fit(n, n) => "metis",
        [n, m, p] if n > 2 && (1..=n).contains(&p) && fit(n, m) => "pmed",
        _ => return None,
    };
    Some(format!("the first line was read as an edge; if it is a header, use --format {other}"))
}

/// The format whose signature `head` bears.
fn proven(head: &str) -> Result<Option<Format>> {
    let lines = || head.lines().map(str::trim).filter(|line| !line.is_empty());
    let content = || lines().filter(|line| !line.starts_with(['#', '%']));
    let first = content().next().unwrap_or_default();
    let refuse = |cause: &str| Err(Error::Input(cause.into()));

    let is_tag = |start: &&str| starts_with(first, start);
    if ["<?xml", "<!", "<graphml", "<graph ", "<gexf", "<html"].iter().any(is_tag) {
        let uncommented =
            head.split("<!--").map(|part| part.split_once("-->").map_or(part, |it| it.1));
        let names = uncommented
            .flat_map(|part| part.split('<'))
            .filter_map(|tag| tag.split([' ', '\t', '\n', '>']).next());
        let root = |tag: &str| match tag.rsplit(':').next() {
            Some("graphml") => Some(Ok(Some(Format::GraphMl))),
            Some("gexf") => Some(Ok(Some(Format::Gexf))),
            Some("graph") => Some(Ok(Some(Format::Xgmml))),
            Some("html" | "HTML") => Some(refuse("it is a web page; download the raw file")),
            _ => None,
        };
        let unknown =
            || refuse("it is XML, but not GraphML, GEXF or XGMML; export it as one of them");
        return names.filter_map(root).next().unwrap_or_else(unknown);
    }
    if matrix_market::banner_line(head).is_some() {
        return Ok(Some(Format::MatrixMarket));
    }
    let objects = [
        "*vertices",
        "*network",
        "*partition",
        "*vector",
        "*permutation",
        "*cluster",
        "*hierarchy",
    ];
    if objects.iter().any(is_tag) {
        return Ok(Some(Format::Pajek));
    }
    let problem = content().find(|line| !line.starts_with(['c', 'C'])).unwrap_or_default();
    match problem.split_ascii_whitespace().take(5).collect::<Vec<_>>()[..] {
        ["p", "aux", "sp", "co", _] => {
            return refuse("it holds coordinates; name the graph, and pass this to --coordinates");
        }
        ["p" | "P", kind, n, _]
            if kind.len() > 1 && n.parse::<u64>().is_ok() && kind.parse::<f64>().is_err() =>
        {
            return Ok(Some(Format::Dimacs));
        }
        _ => {}
    }
    let has_key = |key| {
        content().take(20).any(|line| starts_with(line, key) && line[key.len()..].contains(':'))
    };
    if has_key("DIMENSION") && (has_key("TYPE") || has_key("EDGE_WEIGHT_TYPE")) {
        return Ok(Some(Format::Tsplib));
    }
    if is_dot(head) {
        return Ok(Some(Format::Dot));
    }
    let opening: String =
        content().take(20).flat_map(|line| line.chars().take(200).chain([' '])).collect();
    let opens_graph = |(at, _): (usize, &str)| {
        let before = opening[..at].split_ascii_whitespace().next_back();
        before.is_some_and(|word| word.eq_ignore_ascii_case("graph"))
    };
    let has_gml_key = ["graph", "creator", "version", "comment"].iter().any(is_tag);
    if has_gml_key && opening.match_indices('[').any(opens_graph) {
        return Ok(Some(Format::Gml));
    }
    let squeezed = opening.replace([' ', '\t'], "");
    if ["{\"", "[{", "[["].iter().any(|start| squeezed.starts_with(start)) {
        return Ok(Some(Format::Json));
    }
    let phrases = opening.to_ascii_lowercase().replace([',', '\t'], " ");
    let has_size = ["n=", "nr=", "nc="].iter().any(|size| phrases.replace(' ', "").contains(size));
    if phrases.starts_with("dl ") && (has_size || phrases.contains("data:")) {
        return Ok(Some(Format::Ucinet));
    }
    if first.starts_with("version https://git-lfs") {
        return refuse("it is a Git LFS pointer; fetch the file with git lfs pull");
    }
    Ok(None)
}

/// Whether `head` opens, after its comments, with `graph {` or `digraph NAME {`.
fn is_dot(head: &str) -> bool {
    let mut rest = head.trim_start();
    while let Some(end) =
        [("/*", "*/"), ("//", "\n"), ("#", "\n")].iter().find(|it| rest.starts_with(it.0))
    {
        rest = rest.split_once(end.1).map_or("", |(_, after)| after.trim_start());
    }
    if !["graph", "digraph", "strict"].iter().any(|word| starts_with(rest, word)) {
        return false;
    }
    let Some((opening, body)) = rest.split_once('{') else { return false };
    let unquoted = opening.split('"').next().unwrap_or_default().to_ascii_lowercase();
    let words: Vec<&str> = unquoted.split_whitespace().take(4).collect();
    // NetworkX writes an edge from a vertex called `graph` as `graph b {}`.
    matches!(
        words.strip_prefix(&["strict"]).unwrap_or(&words),
        ["graph" | "digraph"] | ["graph" | "digraph", _]
    ) && !unquoted.contains('[')
        && !body.starts_with(['}', '\''])
}

fn starts_with(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|text| text.eq_ignore_ascii_case(start))
}

fn counts(line: &str) -> Option<Vec<u64>> {
    line.split_ascii_whitespace().map(|word| word.parse().ok()).collect()
}

/// `n m p`, then m weighted edges on `1..=n`. As an edge, that first line would lead to a vertex
/// far beyond all others.
fn is_or_library(head: &str, named_so: bool) -> bool {
    let mut rows = head.lines().filter(|line| !line.trim().is_empty()).map(counts);
    let Some(&[n, m, p]) = rows.next().flatten().as_deref() else { return false };
    if named_so || !(1..=n).contains(&p) || m <= n.saturating_add(1) {
        return named_so;
    }
    // Only the last row may be cut short.
    let (mut edges, mut whole) = (0, true);
    let all_fit = rows.all(|row| {
        let Some(row) = row.filter(|row| whole && row.len() <= 3) else { return false };
        (edges, whole) = (edges + 1, row.len() == 3);
        row.iter().take(2).all(|v| (1..=n).contains(v))
    });
    all_fit && (edges == m || ((50..m).contains(&edges) && m / 2 >= n))
}

/// `n m`, then a row for each vertex. Unlike an edge list's, the lines differ in length.
fn is_metis(head: &str, is_all: bool) -> bool {
    let mut rows = head.lines().filter(|line| !line.starts_with('%')).map(counts);
    let Some(header) = rows.next().flatten() else { return false };
    let &[n, m, ref rest @ ..] = &header[..] else { return false };
    let flags = rest.first().copied().unwrap_or(0);
    if rest.len() > 2 || ![0, 1, 10, 11, 100, 101, 110, 111].contains(&flags) {
        return false;
    }
    let (mut vertices, mut numbers, mut ragged) = (0, 0, false);
    for row in rows {
        let Some(row) = row else { return false };
        vertices += 1;
        numbers += row.len() as u64;
        ragged |= !row.is_empty() && row.len() != header.len();
        let out_of_range = flags == 0 && row.iter().any(|v| !(1..=n).contains(v));
        if out_of_range || (vertices > n && !row.is_empty()) || (vertices > 100 && !ragged) {
            return false;
        }
    }
    ragged && (!is_all || flags > 1 || m.checked_mul(2 + 2 * flags) == Some(numbers))
}
