//! The relations of a Pajek or UCINET file: several kinds of tie on one set of vertices.

use std::collections::BTreeMap;

use crate::io::{ReadOptions, ReadReport};
use crate::util::text::quoted;
use crate::{Error, Result};

/// The relations that a file has had so far, by number.
#[derive(Default)]
pub(super) struct Relations(BTreeMap<u64, Relation>);

#[derive(Default)]
struct Relation {
    name: String,
    /// Whether `--layer` wants it, once it has a tie.
    is_wanted: Option<bool>,
}

impl Relations {
    pub fn name(&mut self, number: u64, name: &str) {
        if !name.is_empty() {
            self.0.entry(number).or_default().name = name.into();
        }
    }

    /// Records a tie in the relation `number`, and returns whether to read it.
    pub fn admits(&mut self, number: u64, options: &ReadOptions) -> bool {
        let Relation { name, is_wanted } = self.0.entry(number).or_default();
        let is_this =
            |layer: &String| layer.eq_ignore_ascii_case(name) || layer.parse() == Ok(number);
        *is_wanted.get_or_insert_with(|| options.layer.as_ref().is_none_or(is_this))
    }

    /// Warns if several relations were merged, and refuses a `--layer` that is none of them.
    pub fn report(&self, options: &ReadOptions, reading: &mut ReadReport) -> Result<()> {
        let used = || self.0.iter().filter(|(_, relation)| relation.is_wanted.is_some());
        let title = |(number, Relation { name, .. }): (&u64, &Relation)| {
            if name.is_empty() { number.to_string() } else { quoted(name) }
        };
        let titles = used().take(8).map(title).collect::<Vec<_>>().join(", ");
        match (&options.layer, used().find(|(_, relation)| relation.is_wanted == Some(true))) {
            (Some(_), Some(chosen)) => reading.details.push(format!("relation {}", title(chosen))),
            (Some(layer), None) => {
                let cure = if titles.is_empty() { "drop --layer" } else { "choose one of " };
                let layer = quoted(layer);
                return Err(Error::Input(format!(
                    "no tie is in a relation {layer}; {cure}{titles}"
                )));
            }
            (None, _) if used().count() > 1 => reading.warnings.push(format!(
                "{} relations were merged into one graph; --layer reads one of {titles}",
                used().count()
            )),
            (None, _) => {}
        }
        Ok(())
    }
}
