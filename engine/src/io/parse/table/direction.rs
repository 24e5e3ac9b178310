//! The columns that give each row a direction.

use super::sample::Sample;
use crate::io::roles::{is_in, plain};
use crate::io::{ReadOptions, ReadReport};

/// Where a table says which way its rows lead.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DirectionColumns {
    /// Gephi's `Type`: `Directed` or `Undirected`.
    Type(usize),
    /// OpenStreetMap's `oneway`.
    OneWay {
        column: usize,
        /// Whether `F`, `T` and `B` mean "from", "to" and "both", not "false" and "true".
        lettered: bool,
    },
    /// pgRouting's `cost` and `reverse_cost`. A negative cost closes that direction.
    Costs { forward: usize, backward: usize },
}

/// Which way a row leads.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    Forward,
    Backward,
    Both,
}

impl DirectionColumns {
    /// Every pair of a column and its reverse, such as `cost_s` and `reverse_cost_s`.
    pub fn cost_pairs(sample: &Sample<'_>) -> Vec<[usize; 2]> {
        let names: Vec<String> =
            sample.names.unwrap_or_default().iter().take(256).map(|name| plain(name)).collect();
        let forward_of = |name: &String| {
            let affixes = ["reverse", "rev", "backward", "back"];
            let stems =
                affixes.iter().flat_map(|it| [name.strip_prefix(it), name.strip_suffix(it)]);
            let mut stems = stems.flatten().chain((name == "rcost").then_some("cost"));
            stems.find_map(|stem| names.iter().position(|it| !stem.is_empty() && it == stem))
        };
        let pairs = names.iter().enumerate().filter_map(|(at, name)| Some([forward_of(name)?, at]));
        pairs.filter(|pair| pair.iter().all(|&column| sample.is_mostly_numeric(column))).collect()
    }

    /// The column that says whether a street is one-way.
    pub fn one_way(sample: &Sample<'_>) -> Option<usize> {
        sample.names?.iter().position(|name| is_in("oneway isoneway", &plain(name)))
    }

    /// The columns that give direction to edges whose weight is in the column `weight`.
    pub fn find(
        sample: &Sample<'_>,
        weight: Option<usize>,
        options: &ReadOptions,
        reading: &mut ReadReport,
    ) -> Option<Self> {
        let pairs = Self::cost_pairs(sample);
        let own = pairs.iter().find(|pair| Some(pair[0]) == weight);
        let other = pairs.iter().find(|pair| Some(pair[1]) != weight);
        if let Some(&[forward, backward]) = own.or(other) {
            reading.details.push(format!("the way back in column {}", sample.title(backward)));
            return Some(Self::Costs { forward, backward });
        }
        if options.directed != Some(false)
            && let Some(column) = Self::one_way(sample)
        {
            let has = |letter: &str| sample.values(column).any(|cell| cell == letter);
            let title = sample.title(column);
            if has("F") && !has("B") {
                reading.warnings.push(format!(
                    "F in column {title} was read as false, and T as true; if they mean from and \
                     to, write yes and -1"
                ));
            }
            reading.details.push(format!("one-way edges by column {title}"));
            return Some(Self::OneWay { column, lettered: has("B") });
        }
        let column = sample.names?.iter().position(|name| plain(name) == "type")?;
        sample.values(column).next().and_then(Way::of_type).map(|_| Self::Type(column))
    }
}

impl Way {
    /// What a cell of Gephi's `Type` column says.
    pub fn of_type(cell: &str) -> Option<Self> {
        let is = |word: &str| cell.eq_ignore_ascii_case(word);
        if is("directed") {
            Some(Self::Forward)
        } else {
            (is("undirected") || is("mutual")).then_some(Self::Both)
        }
    }

    /// What a cell of a `oneway` column says.
    pub fn of_one_way(cell: &str, lettered: bool) -> Option<Self> {
        match cell.to_ascii_lowercase().trim_end_matches(".0") {
            "f" if lettered => Some(Self::Forward),
            "t" if lettered => Some(Self::Backward),
            "yes" | "y" | "true" | "t" | "1" | "ft" | "forward" => Some(Self::Forward),
            "-1" | "reverse" | "reversed" | "tf" | "backward" => Some(Self::Backward),
            "" | "no" | "n" | "false" | "f" | "0" | "2" | "b" | "both" | "unknown" | "na"
            | "nan" | "null" | "none" | "reversible" | "alternating" => Some(Self::Both),
            _ => None,
        }
    }
}
