//! What people call the columns of an edge table.

use std::borrow::Cow;

use crate::io::decimal::Number;

/// Names for the two ends that no one gives to two vertices.
const SURE: [(&str, &[&str]); 5] = [
    ("source", &["target", "destination", "dest"]),
    ("from", &["to"]),
    ("src", &["dst", "dest", "tgt", "trg", "target"]),
    ("origin", &["destination", "dest"]),
    ("sender", &["receiver", "recipient"]),
];

/// Names for the two ends that vertices have too.
const LIKELY: [(&str, &[&str]); 10] = [
    ("u", &["v"]),
    ("i", &["j"]),
    ("start", &["end"]),
    ("tail", &["head"]),
    ("init", &["term"]),
    ("parent", &["child"]),
    ("node1", &["node2"]),
    ("vertex1", &["vertex2"]),
    ("name1", &["name2"]),
    ("id1", &["id2"]),
];

/// Numeric columns that are no lengths.
const NOT_LENGTHS: [&str; 12] = [
    "id",
    "edgeid",
    "key",
    "index",
    "timestamp",
    "unixts",
    "date",
    "year",
    "sign",
    "type",
    "label",
    "layer",
];

/// `From_Node ID` as `fromnodeid`.
pub(in crate::io) fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn is_number(cell: &str) -> bool {
    Number::parse(&cell.replacen(',', ".", 1)).is_some()
}

pub(super) fn may_be_length(name: &str) -> bool {
    !NOT_LENGTHS.contains(&&*plain(name))
}

/// Whether a word of `name` speaks of a length, as in `Distance (km)`.
pub(super) fn suggests_length(name: &str) -> bool {
    const WORDS: [&str; 8] =
        ["weight", "length", "distance", "dist", "cost", "km", "miles", "minutes"];
    name.split(|c: char| !c.is_alphabetic()).any(|word| WORDS.contains(&&*word.to_lowercase()))
}

/// Whether the first of three columns numbers the rows, in which case the others are the ends.
/// `None` if the names leave it open, as `id,left,right` does.
pub(super) fn first_numbers_rows(names: [&str; 3]) -> Option<bool> {
    let [first, second, third] = names.map(plain);
    let are_twins = [('1', '2'), ('a', 'b')].into_iter().any(|(one, other)| {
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

/// The columns of the ends, if `row` can only be a header.
pub(super) fn surely_ends(row: &[Cow<'_, str>]) -> Option<[usize; 2]> {
    find_pairs(row, &SURE).first().copied()
}

/// The columns of the ends, given that `row` is a header.
pub(super) fn likely_ends(row: &[Cow<'_, str>]) -> Option<[usize; 2]> {
    possible_ends(row).first().copied()
}

/// The pairs of columns in a header that could be the ends, from the likeliest on.
pub(super) fn possible_ends(row: &[Cow<'_, str>]) -> Vec<[usize; 2]> {
    [find_pairs(row, &SURE), find_pairs(row, &LIKELY)].concat()
}

/// Finds names that differ only as a pair does, such as `from_stop` and `to_stop`. Bare names come
/// first, then ids, then the shortest, and then the nearest to each other.
fn find_pairs(row: &[Cow<'_, str>], pairs: &[(&str, &[&str])]) -> Vec<[usize; 2]> {
    if row.len() <= 3 && row.iter().any(|cell| is_number(cell)) {
        return Vec::new();
    }
    let names: Vec<String> = row.iter().take(256).map(|name| plain(name)).collect();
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

/// Whether a `name` says when or where an end is: by its last word, or by the `rest` of its letters,
/// such as the `date` of `StartDate`. Only a long word cannot be the tail of another.
fn is_measure(name: &str, rest: &str) -> bool {
    const SHORT: [&str; 12] =
        ["date", "time", "year", "day", "hour", "at", "lat", "lon", "lng", "long", "x", "y"];
    const LONG: [&str; 4] = ["datetime", "timestamp", "latitude", "longitude"];
    let last = name.rsplit(|c: char| !c.is_alphanumeric()).next().map(plain).unwrap_or_default();
    SHORT.contains(&rest) || SHORT.contains(&&*last) || LONG.iter().any(|it| rest.ends_with(it))
}
