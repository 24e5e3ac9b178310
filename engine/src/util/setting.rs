//! The options that messages name, as data.
//!
//! Errors, notes and warnings are plain strings, and often name the option that would cure them.
//! They spell it as the command line does: `--device cpu`. [`respell`] finds each such mention, so
//! that another front end can write `device="cpu"`. Text in double quotes is the user's own, and is
//! never taken for an option.

use std::fmt;

/// Every option that a message may name, with the words that may follow it as its value. A number,
/// or a placeholder in capitals, may follow any option. A test holds this table to the sources.
const SETTINGS: &[(&str, &[&str])] = &[
    ("algorithm", &["auto", "two-level"]),
    ("bbox", &[]),
    ("candidates", &[]),
    ("chains", &[]),
    ("checkpoint", &[]),
    ("clients", &[]),
    ("columns", &[]),
    ("coordinates", &[]),
    ("cost-table", &[]),
    ("crs", &[]),
    ("degree", &[]),
    ("demand", &[]),
    ("device", &["cpu", "cuda", "wgpu"]),
    ("directed", &[]),
    ("drop-zeros", &[]),
    ("edges", &[]),
    ("endpoints", &[]),
    ("error", &[]),
    ("force-gpus", &[]),
    ("format", &["adjlist", "csv", "dimacs", "edgelist", "matrix", "metis", "mtx", "pmed", "tsv"]),
    ("from", &[]),
    ("gpus", &[]),
    ("height", &[]),
    ("inside", &[]),
    ("job", &["summary"]),
    ("join", &["crossing", "ends", "touching"]),
    ("json", &[]),
    ("largest-component", &[]),
    ("layer", &[]),
    ("length", &[]),
    ("memory", &[]),
    ("method", &["voronoi"]),
    ("metrics", &[]),
    ("nearest", &[]),
    ("order", &[]),
    ("p", &[]),
    ("paths", &[]),
    ("plot", &[]),
    ("points-crs", &[]),
    ("profile", &[]),
    ("radius", &[]),
    ("ranks", &[]),
    ("sample", &[]),
    ("scale", &[]),
    ("seed", &[]),
    ("simulate", &[]),
    ("snap", &["street", "vertex"]),
    ("speed", &[]),
    ("split", &["auto", "rows"]),
    ("starts", &[]),
    ("symmetry", &["auto", "none"]),
    ("threads", &[]),
    ("time-limit", &[]),
    ("to", &[]),
    ("undirected", &[]),
    ("unweighted", &[]),
    ("weight", &["length", "time"]),
    ("weights-are", &["lengths", "probabilities", "strengths"]),
    ("width", &[]),
];

/// An option that a message names. It displays as the command line spells it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// Its name on the command line, without the dashes: `largest-component`.
    pub name: &'static str,
    /// The value that the message suggests, such as `cpu` or `1,3`, or a placeholder such as `FILE`.
    pub value: Option<String>,
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.name.len() == 1 { "-" } else { "--" }, self.name)?;
        self.value.iter().try_for_each(|value| write!(f, " {value}"))
    }
}

impl Setting {
    /// The option that `text` starts with.
    fn parse(text: &str) -> Option<Self> {
        let flag = text.split(|c: char| !c.is_ascii_lowercase() && c != '-').next()?;
        let dashes = if flag.len() == 2 { "-" } else { "--" };
        let &(name, words) =
            SETTINGS.iter().find(|entry| Some(entry.0) == flag.strip_prefix(dashes))?;
        let next = text[flag.len()..]
            .strip_prefix(' ')
            .and_then(|rest| rest.split([' ', ';', ')', '`']).next());
        let is_value = |word: &&str| {
            words.contains(word)
                || word.starts_with(|c: char| c.is_ascii_digit())
                || word.len() > 1 && !word.contains(|c: char| c.is_lowercase() || c == '"')
        };
        let value = next.map(|word| word.trim_end_matches([',', '.'])).filter(is_value);
        Some(Self { name, value: value.map(String::from) })
    }
}

/// `message`, with each option that it names written as `spell` has it.
pub fn respell(message: &str, mut spell: impl FnMut(&Setting) -> String) -> String {
    let (mut spelled, mut rest, mut in_quotes) = (String::new(), message, false);
    while let Some(next) = rest.chars().next() {
        let starts_word = spelled.is_empty() || spelled.ends_with([' ', '(', '`']);
        if next == '-'
            && starts_word
            && !in_quotes
            && let Some(setting) = Setting::parse(rest)
        {
            rest = &rest[setting.to_string().len()..];
            spelled += &spell(&setting);
        } else {
            in_quotes ^= next == '"';
            rest = &rest[next.len_utf8()..];
            spelled.push(next);
        }
    }
    spelled
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_found_with_their_values_but_not_in_the_users_text() {
        let keyword = |it: &Setting| format!("<{}={}>", it.name, it.value.as_deref().unwrap_or(""));
        let message = "\"a --weight\" in x--to (--directed reads arcs); give -p 3, --columns 1,3, \
                       --device cpu, --coordinates FILE or --bind-to none";
        let expected = "\"a --weight\" in x--to (<directed=> reads arcs); give <p=3>, <columns=1,3>, \
                        <device=cpu>, <coordinates=FILE> or --bind-to none";
        assert_eq!(respell(message, keyword), expected);
        assert_eq!(respell(message, Setting::to_string), message);
    }
}
