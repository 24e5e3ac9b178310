//! Looks up vertices by their labels.

use std::collections::HashMap;

use super::Labels;
use crate::util::text::quoted;
use crate::{Error, Result};

impl Labels {
    /// The vertex of each of `names`. The error for an unknown one suggests the nearest labels.
    pub fn find(&self, names: &[impl AsRef<str>]) -> Result<Vec<u32>> {
        let is_text = matches!(self, Self::Text { .. });
        let key = |name: &str| {
            let whole =
                name.split_once('.').filter(|(_, zeros)| zeros.bytes().all(|digit| digit == b'0'));
            match whole.map_or(name, |(whole, _)| whole).parse::<i64>() {
                Ok(number) if !is_text => number.to_string(),
                _ => name.to_owned(),
            }
        };
        let mut found: HashMap<String, Option<u32>> =
            names.iter().map(|name| (key(name.as_ref()), None)).collect();
        if let &Self::Counting { first, count } = self {
            for (name, vertex) in &mut found {
                let offset = name.parse::<i64>().ok().and_then(|number| number.checked_sub(first));
                *vertex =
                    offset.filter(|offset| (0..count as i64).contains(offset)).map(|v| v as u32);
            }
        } else {
            for (v, label) in (0..).zip(self.iter()) {
                found.entry(label.to_string()).and_modify(|vertex| *vertex = vertex.or(Some(v)));
            }
        }
        let vertex = |name: &str| found[&key(name)].ok_or_else(|| self.unknown(name));
        names.iter().map(|name| vertex(name.as_ref())).collect()
    }

    fn unknown(&self, name: &str) -> Error {
        let (lower, number) = (name.to_lowercase(), name.parse::<i64>().ok());
        let gap = |label: &str| match (number, label.parse::<i64>()) {
            (Some(number), Ok(other)) => number.abs_diff(other),
            _ => strsim::levenshtein(&lower, &label.to_lowercase()) as u64,
        };
        let mut nearest: Vec<(u64, u32)> = Vec::new();
        for (v, label) in (0..).zip(self.iter()) {
            nearest.push((gap(&label.to_string()), v));
            nearest.sort_unstable();
            nearest.truncate(3);
        }
        let labels: Vec<_> =
            nearest.iter().map(|&(_, v)| quoted(&self.get(v).to_string())).collect();
        Error::Input(format!(
            "no vertex is called {}; the nearest labels are {}",
            quoted(name),
            labels.join(", ")
        ))
    }
}
