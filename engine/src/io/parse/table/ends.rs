//! What people call the two columns that hold an edge's ends.

use std::borrow::Cow;

use crate::io::roles::{Role, is_in, is_number, plain, suggests_length, words};

/// Names for the two ends that no one gives to two vertices.
const SURE: [(&str, &[&str]); 5] = [
    ("source", &["target", "destination", "dest"]),
    ("from", &["to"]),
    ("src", &["dst", "dest", "tgt", "trg", "target"]),
    ("origin", &["destination", "dest"]),
    ("sender", &["receiver", "recipient"]),
];

/// Names for the two ends that vertices have too.
const LIKELY: [(&str, &[&str]); 13] = [
    ("u", &["v"]),
    ("i", &["j"]),
    ("start", &["end"]),
    ("tail", &["head"]),
    ("init", &["term"]),
    ("fnode", &["tnode"]),
    ("anode", &["bnode"]),
    ("parent", &["child"]),
    ("subject", &["object"]),
    ("node1", &["node2"]),
    ("vertex1", &["vertex2"]),
    ("name1", &["name2"]),
    ("id1", &["id2"]),
];

/// The words that tell paired names apart, as in `gene1` and `gene2`.
const MARKERS: [[&str; 2]; 4] = [["1", "2"], ["a", "b"], ["i", "j"], ["pre", "post"]];

/// What paired names call a vertex, and what programs call a column that has no name.
const NOUNS: &str = "v x var col column field node vertex name id label gene protein interactor \
    participant symbol station stop city town place airport country user person actor author \
    character hero player team member word term item entity drug species site point region";

/// What else people call the two ends, or their parts in a tie.
const PARTS: &str = "source target from to origin destination left right first second ego alter \
    friend neighbor neighbour follower followee followed following citing cited caller callee \
    tf regulator bait prey predator host parasite plant pollinator ligand receptor disease \
    manager employee buyer seller supplier customer importer exporter lender borrower winner \
    loser home away coauthor movie film paper product page level von nach quelle ziel origen \
    origem origine destino destinazione van naar fra til";

/// Words in paired names that describe an end but do not name it.
const DESCRIPTIONS: &str = "organism taxid tax type role alias aliases synonyms alt sex age";

/// Whether the first of three columns numbers the rows, in which case the others are the ends.
/// `None` if the names leave it open, as `id,left,right` does.
pub(super) fn first_numbers_rows(names: [&str; 3]) -> Option<bool> {
    let [first, second, third] = names.map(plain);
    let are_twins = MARKERS[..2].iter().any(|[one, other]| {
        second.strip_suffix(one).is_some_and(|stem| third.strip_suffix(other) == Some(stem))
    });
    match &*first {
        _ if is_number(&second) => Some(false),
        "edge" | "edgeid" | "link" | "linkid" | "index" | "no" => Some(true),
        "id" if are_twins => Some(true),
        "id" => suggests_length(names[2]).then_some(false),
        _ => (!are_twins).then_some(false),
    }
}

/// Whether `cell` is more like the name of a column of vertices than like a vertex: `follower`,
/// `user_id`, `V0` or `B`.
pub(super) fn names_vertices(cell: &str) -> bool {
    let mut words = words(cell);
    words.retain(|word| !is_number(word));
    let is_known = |word: &String| word.len() == 1 || is_in(NOUNS, word) || is_in(PARTS, word);
    match &words[..] {
        [] => false,
        [_, .., last] if is_in("id name", last) => true,
        _ => words.iter().all(is_known),
    }
}

/// The only two columns with a word for a source and one for a target, in names that differ in
/// more than that: `Station from (A)` and `Station to (B)`.
pub(super) fn loosely_named_ends(row: &[Cow<'_, str>]) -> Option<[usize; 2]> {
    let only = |list: &str| {
        let has_word = |name: &str| words(name).iter().any(|word| is_in(list, word));
        let mut found =
            (0..row.len()).filter(|&at| has_word(&row[at]) && !is_measure(&row[at], ""));
        found.next().filter(|_| found.next().is_none())
    };
    Some([only("from source origin")?, only("to target destination")?]).filter(|[u, v]| u != v)
}

/// The ends in the name that Cytoscape gives an edge: `SOURCE (RELATION) TARGET`.
pub(super) fn split_edge_name(name: &str) -> Option<[&str; 2]> {
    let (source, rest) = name.split_once(" (")?;
    let (_, target) = rest.split_once(") ")?;
    (!target.contains(") ")).then_some([source, target])
}

/// Whether `name` is that of the middle column in triples: source, relation, target.
pub(super) fn names_relation(name: &str) -> bool {
    const RELATIONS: &str = "relation relationship rel predicate interaction interactiontype \
        relationtype relationshiptype edgetype type verb";
    is_in(RELATIONS, &plain(name))
}

/// The columns of the ends, if `row` can only be a header.
pub(in crate::io) fn surely_ends(row: &[Cow<'_, str>]) -> Option<[usize; 2]> {
    find_pairs(row, &SURE).first().copied()
}

/// The columns of the ends, given that `row` is a header.
pub(super) fn likely_ends(row: &[Cow<'_, str>]) -> Option<[usize; 2]> {
    possible_ends(row).first().copied()
}

/// The pairs of columns in a header that could be the ends, from the likeliest on.
pub(super) fn possible_ends(row: &[Cow<'_, str>]) -> Vec<[usize; 2]> {
    let named = [find_pairs(row, &SURE), find_pairs(row, &LIKELY)].concat();
    if named.is_empty() { find_twins(row) } else { named }
}

/// How sure it is that a row with [`likely_ends`] is a header, when nothing else says so.
#[derive(PartialEq)]
pub(super) enum Certainty {
    /// `u,v` or `gene1,gene2`.
    High,
    /// `Hall1,Hall2`.
    Fair,
    /// `BRCA1,BRCA2` or `a1,a2`.
    Low,
}

impl Certainty {
    pub fn of(row: &[Cow<'_, str>]) -> Self {
        let Some([source, _]) = likely_ends(row) else { return Self::Low };
        let name = &row[source];
        if find_twins(row).is_empty()
            || !find_pairs(row, &SURE).is_empty()
            || !find_pairs(row, &LIKELY).is_empty()
            || twin_words(name).iter().any(|word| is_in(NOUNS, word))
        {
            Self::High
        } else if name.chars().filter(|c| c.is_lowercase()).count() > 2 {
            Self::Fair
        } else {
            Self::Low
        }
    }
}

/// Finds names that differ only as a pair does, such as `from_stop` and `to_stop`. Bare names come
/// first, then ids, then the shortest, and then the nearest to each other.
fn find_pairs(row: &[Cow<'_, str>], pairs: &[(&str, &[&str])]) -> Vec<[usize; 2]> {
    if row.len() <= 3 && row.iter().any(|cell| is_number(cell)) {
        return Vec::new();
    }
    let names: Vec<String> = row.iter().take(256).map(|name| plain(untyped(name))).collect();
    let mut found = Vec::new();
    for (source, name) in names.iter().enumerate() {
        for &(first, seconds) in pairs {
            let around = [
                name.strip_prefix(first).map(|after| ("", after)),
                name.strip_suffix(first).map(|before| (before, "")),
            ];
            for (before, after) in around.into_iter().flatten() {
                let extra = [before, after].concat();
                let is_partner = |other: &String| {
                    let middle = other.strip_prefix(before).and_then(|it| it.strip_suffix(after));
                    middle.is_some_and(|middle| seconds.contains(&middle))
                };
                // `source1` and `target1` are vertices, and so are `ua` and `va`.
                let is_vertex = first.len() == 1 || name.contains(|c: char| c.is_ascii_digit());
                if (extra.is_empty() || !is_vertex)
                    && !is_measure(&row[source], &extra)
                    && let Some(target) = names.iter().position(is_partner)
                {
                    let rank = (!extra.is_empty(), !extra.ends_with("id"), extra.len());
                    found.push((rank, source.abs_diff(target), [source, target]));
                }
            }
        }
    }
    found.sort_unstable();
    found.dedup();
    found.into_iter().map(|(.., ends)| ends).collect()
}

/// Finds names that differ in one marker, such as `Interactor A` and `Interactor B`. Ids come
/// first, then the leftmost.
fn find_twins(row: &[Cow<'_, str>]) -> Vec<[usize; 2]> {
    if row.len() <= 3 && row.iter().any(|cell| is_number(cell)) {
        return Vec::new();
    }
    let names: Vec<Vec<String>> = row.iter().take(256).map(|name| twin_words(name)).collect();
    let mut found = Vec::new();
    for (source, name) in names.iter().enumerate().filter(|(_, name)| name.len() > 1) {
        for (at, word) in name.iter().enumerate() {
            let Some([_, second]) = MARKERS.iter().find(|pair| pair[0] == word) else { continue };
            let with = |at: usize, word: &str| {
                let mut wanted = name.clone();
                wanted[at] = word.into();
                names.iter().position(|other| *other == wanted)
            };
            let Some(target) = with(at, second) else { continue };
            let stem = [&name[..at], &name[at + 1..]].concat().join(" ");
            // `V1` to `V4` do not say which two are the ends, and `x1` beside `y1` is a coordinate.
            let is_series = with(at, "4").or(with(at, "d")).is_some();
            let is_place = if stem == "x" { with(0, "y").is_some() } else { is_measure(&stem, "") };
            let is_amount = matches!(Role::of_name(&stem), Role::Length | Role::Strength);
            let describes = name.iter().any(|word| is_in(DESCRIPTIONS, word));
            if !(is_series || is_place || is_amount || describes) {
                found.push((!name.iter().any(|word| word == "id"), [source, target]));
            }
        }
    }
    found.sort_unstable();
    found.into_iter().map(|(_, ends)| ends).collect()
}

/// The words of a name, with a marker cut from a known noun, as in `genea`.
fn twin_words(name: &str) -> Vec<String> {
    let words = words(name);
    if let [word] = &words[..]
        && let Some(noun) = word.strip_suffix(['a', 'b'])
        && noun.len() > 1
        && is_in(NOUNS, noun)
    {
        return vec![noun.into(), word[noun.len()..].into()];
    }
    words
}

/// A name without what Neo4j's import tool adds to it: `km:float` is `km`, and
/// `film:END_ID(Movie)` is `:END_ID`.
pub(super) fn untyped(name: &str) -> &str {
    if let Some(end) = [":START_ID", ":END_ID"].into_iter().find(|end| name.contains(end)) {
        return end;
    }
    match name.rsplit_once(':') {
        Some((name, kind)) if is_in("int long short float double", &kind.to_lowercase()) => name,
        _ => name,
    }
}

/// The `Movie` of Neo4j's `:END_ID(Movie)`. Equal ids in two such spaces are different vertices.
pub(super) fn id_space(name: &str) -> Option<&str> {
    let (_, space) = name.split_once(":START_ID(").or_else(|| name.split_once(":END_ID("))?;
    space.strip_suffix(')')
}

/// Whether a `name` says when or where an end is: by its last word, or by the `rest` of its letters,
/// such as the `date` of `StartDate`. Only a long word cannot be the tail of another.
fn is_measure(name: &str, rest: &str) -> bool {
    const SHORT: &str = "date time year day hour at lat lon lng long x y";
    const LONG: [&str; 4] = ["datetime", "timestamp", "latitude", "longitude"];
    let last = name.rsplit(|c: char| !c.is_alphanumeric()).next().map(plain).unwrap_or_default();
    is_in(SHORT, rest)
        || is_in(SHORT, &last)
        || LONG.iter().any(|it| rest.ends_with(it) || last == *it)
}
