//! The names of the vertices, stored as compactly as they allow.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A name for each vertex.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Labels {
    /// `count` consecutive integers.
    Counting {
        /// The label of vertex 0.
        first: i64,
        /// The number of vertices.
        count: usize,
    },
    /// Any integers.
    Integers(Vec<i64>),
    /// Any text.
    Text {
        /// All labels, end to end.
        text: String,
        /// Where each label ends in `text`.
        ends: Vec<usize>,
    },
}

/// One vertex's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label<'a> {
    /// A whole number.
    Integer(i64),
    /// Anything else.
    Text(&'a str),
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

impl Default for Labels {
    fn default() -> Self {
        Self::counting(0, 0)
    }
}

impl Labels {
    /// The labels `first`, `first + 1`, and so on.
    pub fn counting(first: i64, count: usize) -> Self {
        Self::Counting { first, count }
    }

    /// The given names, in order.
    pub fn from_text(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut text = String::new();
        let append = |name: &str, text: &mut String| {
            text.push_str(name);
            text.len()
        };
        let ends = names.into_iter().map(|name| append(name.as_ref(), &mut text)).collect();
        Self::Text { text, ends }
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        match self {
            Self::Counting { count, .. } => *count,
            Self::Integers(numbers) => numbers.len(),
            Self::Text { ends, .. } => ends.len(),
        }
    }

    /// Whether there are no vertices.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The name of vertex `v`.
    pub fn get(&self, v: u32) -> Label<'_> {
        let v = v as usize;
        match self {
            Self::Counting { first, .. } => Label::Integer(first + v as i64),
            Self::Integers(numbers) => Label::Integer(numbers[v]),
            Self::Text { text, ends } => {
                Label::Text(&text[v.checked_sub(1).map_or(0, |before| ends[before])..ends[v]])
            }
        }
    }

    /// Every name, in vertex order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Label<'_>> {
        (0..self.len() as u32).map(|v| self.get(v))
    }

    /// These names, and then `others`.
    pub fn followed_by(&self, others: &Self) -> Self {
        let all = || self.iter().chain(others.iter());
        let integer = |label| if let Label::Integer(number) = label { Some(number) } else { None };
        let text = || Self::from_text(all().map(|label| label.to_string()));
        all().map(integer).collect::<Option<_>>().map_or_else(text, Self::Integers)
    }

    /// Whether the parts of labels that came from outside fit together.
    pub(crate) fn is_valid(&self) -> bool {
        match self {
            Self::Counting { first, count } => {
                *count <= u32::MAX as usize && first.checked_add(*count as i64 - 1).is_some()
            }
            Self::Integers(_) => true,
            Self::Text { text, ends } => {
                ends.is_sorted() && ends.iter().all(|&end| text.is_char_boundary(end))
            }
        }
    }

    /// The names of the vertices `kept`, in that order.
    pub fn select(&self, kept: &[u32]) -> Self {
        match self {
            Self::Counting { first, .. } => {
                Self::Integers(kept.iter().map(|&v| first + i64::from(v)).collect())
            }
            Self::Integers(numbers) => {
                Self::Integers(kept.iter().map(|&v| numbers[v as usize]).collect())
            }
            Self::Text { .. } => Self::from_text(kept.iter().map(|&v| self.get(v).to_string())),
        }
    }
}
