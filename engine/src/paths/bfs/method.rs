//! The ways to share one search among threads.

use std::fmt;
use std::str::FromStr;

use crate::runtime::device::kernels::GROUP;
use crate::{Error, Result};

/// How threads share one breadth-first search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Traversal {
    /// Direction-optimizing; or two-level, if the size of a group is given.
    #[default]
    Auto,
    /// Each thread takes some of the frontier.
    TopDown,
    /// Each group of threads takes some of the frontier, and its threads take turns along a row.
    TwoLevel,
    /// Top-down, but while the frontier is large the unseen vertices look for it instead.
    DirectionOptimizing,
}

impl Traversal {
    const ALL: [Self; 4] = [Self::Auto, Self::TopDown, Self::TwoLevel, Self::DirectionOptimizing];
}

impl fmt::Display for Traversal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::TopDown => "top-down",
            Self::TwoLevel => "two-level",
            Self::DirectionOptimizing => "direction-optimizing",
        })
    }
}

impl FromStr for Traversal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let names = Self::ALL.map(|traversal| traversal.to_string());
        let found = names.iter().position(|name| name == text).map(|place| Self::ALL[place]);
        found.ok_or_else(|| Error::Usage(format!("use one of {}", names.join(", "))))
    }
}

/// A traversal with every choice made.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    /// Never `Auto`.
    pub traversal: Traversal,
    /// The threads that share a row in a top-down level.
    pub inside: usize,
}

impl Method {
    /// The fastest on most graphs.
    pub const BEST: Self = Self { traversal: Traversal::DirectionOptimizing, inside: 1 };

    /// The size of a two-level group, unless it is given.
    pub(super) const LANES: usize = 2;

    /// Settles `traversal`, for groups of `inside` threads if that is given.
    pub fn new(traversal: Traversal, inside: Option<usize>) -> Result<Self> {
        let refuse = |line: String| Err(Error::Usage(line));
        match (traversal, inside) {
            (_, Some(inside)) if !(1..=GROUP as usize).contains(&inside) => refuse(format!(
                "a group cannot have {inside} threads; give --inside from 1 to {GROUP}"
            )),
            (Traversal::TopDown, Some(2..)) => {
                refuse("top-down has no groups; drop --inside, or use --algorithm two-level".into())
            }
            (Traversal::Auto, None) => Ok(Self::BEST),
            (Traversal::Auto | Traversal::TwoLevel, _) => {
                Ok(Self { traversal: Traversal::TwoLevel, inside: inside.unwrap_or(Self::LANES) })
            }
            _ => Ok(Self { traversal, inside: inside.unwrap_or(1) }),
        }
    }
}
