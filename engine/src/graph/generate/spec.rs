//! The text of a generator: a kind, then `key=value` pairs.

use std::fmt::Display;
use std::str::FromStr;

use crate::{Error, Result};

/// A specification whose pairs are taken one by one, so that leftovers can be rejected.
pub(super) struct Spec<'a> {
    text: &'a str,
    pub kind: &'a str,
    pairs: Vec<(&'a str, &'a str)>,
    known: Vec<&'static str>,
}

impl<'a> Spec<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let mut parts = text.strip_prefix(super::PREFIX).unwrap_or(text).split(',').map(str::trim);
        let mut spec = Self {
            text,
            kind: parts.next().unwrap_or_default(),
            pairs: Vec::new(),
            known: Vec::new(),
        };
        for part in parts {
            let Some((key, value)) = part.split_once('=') else {
                return Err(spec
                    .error(format!("write {part:?} as key=value, as in gen:regular,n=1000,d=4")));
            };
            if spec.pairs.iter().any(|&(seen, _)| seen == key) {
                return Err(spec.error(format!("{key} is given twice; keep one")));
            }
            spec.pairs.push((key, value));
        }
        Ok(spec)
    }

    pub fn optional<T: FromStr>(&mut self, key: &'static str) -> Result<Option<T>> {
        self.known.push(key);
        let parse = |&(_, value): &(&str, &str)| {
            value.parse().map_err(|_| {
                self.error(format!("{key} cannot be {value:?}; give a plain positive number"))
            })
        };
        self.pairs.iter().find(|pair| pair.0 == key).map(parse).transpose()
    }

    pub fn required<T: FromStr>(&mut self, key: &'static str) -> Result<T> {
        self.optional(key)?
            .ok_or_else(|| self.error(format!("{key} is missing; add ,{key}=NUMBER")))
    }

    /// Rejects any key that was not asked for.
    pub fn finish(&self) -> Result<()> {
        match self.pairs.iter().find(|(key, _)| !self.known.contains(key)) {
            Some((key, _)) => Err(self.error(format!(
                "{} has no {key:?}; it takes {}",
                self.kind,
                self.known.join(", ")
            ))),
            None => Ok(()),
        }
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::Usage(format!("{}: {cause}", self.text.escape_debug()))
    }
}
