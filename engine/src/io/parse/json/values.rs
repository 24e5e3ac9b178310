//! JSON values as raw text, taken apart only as far as they are needed. So numbers keep every digit,
//! whichever features of `serde_json` are on.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::io::limits::{MAX_DEPTH, check_room};
use crate::{Error, Result};

/// The members of an object, in order.
#[derive(Default)]
pub(super) struct Object<'a>(pub Vec<(String, &'a RawValue)>);

impl<'a> Object<'a> {
    /// Empty if `raw` is no object.
    pub fn of(raw: &'a RawValue) -> Self {
        if raw.get().starts_with('{') {
            serde_json::from_str(raw.get()).unwrap_or_default()
        } else {
            Self::default()
        }
    }

    /// The members of a node or a link, with those of the objects that hold its attributes. A link
    /// may also be a list: its source, its target and perhaps its weight or its attributes.
    pub fn flattened(raw: &'a RawValue) -> Self {
        let mut fields = Self::of(raw);
        for holder in ["data", "attributes", "metadata", "properties", "position"] {
            let inner = fields.get(&[holder]).map(Self::of);
            fields.0.extend(inner.unwrap_or_default().0);
        }
        let mut list = items(raw).unwrap_or_default();
        let has_ends = list.len() > 2;
        let attributes = list.pop_if(|last| has_ends && last.get().starts_with('{'));
        if list.len() <= 3 {
            let third = if attributes.is_some() { "key" } else { "weight" };
            fields.0.extend(["source", "target", third].map(String::from).into_iter().zip(list));
            fields.0.extend(attributes.map(Self::of).unwrap_or_default().0);
        }
        fields
    }

    /// The value of the first of `keys` that it has, if need be in another letter case.
    pub fn get(&self, keys: &[&str]) -> Option<&'a RawValue> {
        let find = |matches: fn(&str, &str) -> bool| {
            keys.iter().find_map(|key| self.0.iter().find(|member| matches(&member.0, key)))
        };
        find(|name, key| name == key).or_else(|| find(str::eq_ignore_ascii_case)).map(|it| it.1)
    }

    pub fn text(&self, keys: &[&str]) -> Option<String> {
        self.get(keys).and_then(end)
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        self.get(&[key])?.get().parse().ok()
    }

    pub fn scalars(&self) -> impl Iterator<Item = (&str, String)> {
        self.0.iter().filter_map(|(name, raw)| Some((&**name, scalar(raw)?)))
    }
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// The items of an array; none if `raw` is no array.
pub(super) fn items(raw: &RawValue) -> Result<Vec<&RawValue>> {
    if !raw.get().starts_with('[') {
        return Ok(Vec::new());
    }
    check_room(48 * memchr::memchr_iter(b',', raw.get().as_bytes()).count())?;
    Ok(serde_json::from_str(raw.get()).unwrap_or_default())
}

/// The text of a string, a number or a flag.
pub(super) fn scalar(raw: &RawValue) -> Option<String> {
    match raw.get().as_bytes().first()? {
        b'"' => serde_json::from_str(raw.get()).ok(),
        b'{' | b'[' | b'n' => None,
        _ => Some(raw.get().into()),
    }
}

/// A node's id, which may be a tuple. After a layout, d3 puts the whole node in its place.
pub(super) fn end(raw: &RawValue) -> Option<String> {
    match raw.get().as_bytes().first()? {
        b'{' => Object::of(raw).text(&["id", "name"]),
        b'[' => {
            let parts: Option<Vec<String>> = items(raw).ok()?.into_iter().map(end).collect();
            Some(format!("({})", parts?.join(", ")))
        }
        _ => scalar(raw),
    }
}

/// `source` with quotes around the `NaN` and `Infinity` that Python writes. Refuses deep nesting.
pub(super) fn standardised(source: &str) -> Result<String> {
    check_room(source.len())?;
    let (mut standard, mut copied) = (String::with_capacity(source.len()), 0);
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    for (at, byte) in source.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' if in_string => escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string || at < copied => {}
            b'[' | b'{' if depth == MAX_DEPTH => {
                return Err(Error::Input(format!(
                    "lists and objects nest more than {MAX_DEPTH} deep"
                )));
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'N' | b'I' | b'-' => {
                let is_here = |word: &&str| source[at..].starts_with(*word);
                if let Some(word) = ["NaN", "Infinity", "-Infinity"].into_iter().find(is_here) {
                    standard.extend([&source[copied..at], "\"", word, "\""]);
                    copied = at + word.len();
                }
            }
            _ => {}
        }
    }
    Ok(standard + &source[copied..])
}

/// Finds the lines of values. It is quickest when they come in the document's order.
pub(super) struct LineCounter<'a> {
    source: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, offset: 0, line: 1 }
    }

    pub fn line_of(&mut self, raw: &RawValue) -> usize {
        let offset = raw.get().as_ptr().addr() - self.source.as_ptr().addr();
        if offset < self.offset {
            (self.offset, self.line) = (0, 1);
        }
        self.line +=
            memchr::memchr_iter(b'\n', &self.source.as_bytes()[self.offset..offset]).count();
        self.offset = offset;
        self.line
    }
}
