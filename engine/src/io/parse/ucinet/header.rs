//! The phrases of a DL file before `DATA:`.

use crate::io::input::Text;
use crate::io::limits::{check_promise, push};
use crate::util::text::quoted;
use crate::{Error, Result};

/// How the data are laid out.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum DataFormat {
    #[default]
    FullMatrix,
    UpperHalf,
    LowerHalf,
    /// `ROW COLUMN [VALUE]` on each line.
    EdgeList,
    /// `ROW COLUMN COLUMN ...` on each line.
    NodeList,
    /// `COUNT COLUMN COLUMN ...` on the line of each row in turn.
    CountedNodeList,
}

/// What the header says. Pairs are for the rows, then for the columns.
#[derive(Default)]
pub(super) struct Header {
    pub size: [usize; 2],
    pub format: DataFormat,
    /// Whether the format is one for rows and columns that are different vertices.
    pub two_mode: bool,
    pub lacks_diagonal: bool,
    pub labels: [Vec<String>; 2],
    /// Whether the labels stand among the data.
    pub embedded: [bool; 2],
    pub matrices: usize,
    pub matrix_labels: Vec<String>,
    /// What follows `DATA:` on its line.
    pub rest: String,
}

/// The words of a line. Blanks, commas and `=` separate them, except in quotes.
pub(super) fn words(mut line: &str) -> impl Iterator<Item = &str> {
    let separates = |c: char| c.is_whitespace() || matches!(c, ',' | '=');
    std::iter::from_fn(move || {
        line = line.trim_start_matches(separates);
        let word;
        (word, line) = match line.strip_prefix('"') {
            Some(inside) => inside.split_once('"').unwrap_or((inside, "")),
            None if line.is_empty() => return None,
            None => line.split_at(line.find(separates).unwrap_or(line.len())),
        };
        Some(word)
    })
}

impl Header {
    pub fn read(text: &mut Text<'_>) -> Result<Self> {
        let (mut header, mut all) = (Self { matrices: 1, ..Self::default() }, Vec::new());
        loop {
            let Some(line) = text.next_line()? else {
                return Err(Error::Input(
                    "DL needs a line `DATA:`; add it, or use --format".into(),
                ));
            };
            let lower = line.text.to_ascii_lowercase();
            let is_keyword = |&(at, _): &(usize, &str)| {
                !lower[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_')
                    && (lower[at + 4..].trim_start().starts_with(':') || lower.trim() == "data")
            };
            let end = lower.match_indices("data").find(is_keyword).map(|(at, _)| at);
            for word in words(&line.text[..end.unwrap_or(lower.len())]) {
                // No blank need follow the colon.
                let cut = word.get(..7).is_some_and(|it| it.eq_ignore_ascii_case("labels:"));
                let parts = if cut { [&word[..7], &word[7..]] } else { [word, ""] };
                parts
                    .iter()
                    .filter(|it| !matches!(**it, "" | ":"))
                    .try_for_each(|it| push(&mut all, it.to_string()))?;
            }
            if let Some(at) = end {
                header.rest = line.text[at + 4..].trim_start().trim_start_matches(':').into();
                break;
            }
        }
        header.interpret(&all)?;
        if header.size.contains(&0) {
            return Err(Error::Input(
                "DL needs `N=`, or `NR=` and `NC=`; add it, or use --format".into(),
            ));
        }
        check_promise((header.size[0] as u64).saturating_add(header.size[1] as u64) / 2, 0)?;
        Ok(header)
    }

    fn interpret(&mut self, mut words: &[String]) -> Result<()> {
        let keyword = |word: &String| word.trim_end_matches(':').to_ascii_lowercase();
        // What the next `LABELS` are for.
        let mut owner = String::new();
        while let [word, rest @ ..] = words {
            words = rest;
            match &*keyword(word) {
                "dl" | "format" | "diagonal" | "present" => {}
                "absent" => self.lacks_diagonal = true,
                key @ ("n" | "nr" | "nc" | "nm") => {
                    let Some(count) = words.first().and_then(|word| word.parse().ok()) else {
                        return Err(Error::Input(format!(
                            "DL has a count after {}; add it",
                            quoted(word)
                        )));
                    };
                    words = &words[1..];
                    match key {
                        "n" => self.size = [count; 2],
                        "nm" => self.matrices = count,
                        _ => self.size[usize::from(key == "nc")] = count,
                    }
                }
                key @ ("row" | "col" | "column" | "matrix" | "level") => owner = key.into(),
                "labels" | "lab" => {
                    let owner = std::mem::take(&mut owner);
                    let axes = [!owner.starts_with("col"), owner != "row"];
                    let is_for_matrices = matches!(&*owner, "matrix" | "level");
                    if words.first().is_some_and(|word| keyword(word) == "embedded") {
                        words = &words[1..];
                        (0..2).for_each(|k| self.embedded[k] |= axes[k] && !is_for_matrices);
                        continue;
                    }
                    let most = if is_for_matrices {
                        self.matrices
                    } else {
                        self.size[usize::from(!axes[0])]
                    };
                    let starts_phrase = |at: &usize| {
                        let [this, next] =
                            [*at, at + 1].map(|at| words.get(at).map(keyword).unwrap_or_default());
                        let is_owner =
                            matches!(&*this, "row" | "col" | "column" | "matrix" | "level");
                        this == "labels" || this == "format" || (is_owner && next == "labels")
                    };
                    let most = most.min(words.len());
                    let labels;
                    (labels, words) = words.split_at((0..most).find(starts_phrase).unwrap_or(most));
                    if is_for_matrices {
                        self.matrix_labels = labels.to_vec();
                    } else {
                        (0..2).filter(|&k| axes[k]).for_each(|k| self.labels[k] = labels.to_vec());
                    }
                }
                name => {
                    self.two_mode = name.ends_with('2');
                    self.format = DataFormat::named(name).ok_or_else(|| {
                        Error::Input(format!(
                            "{} is not a DL phrase that can be read; check the number of labels, \
                             or export a full matrix or an edge list",
                            quoted(word)
                        ))
                    })?;
                }
            }
        }
        Ok(())
    }
}

impl DataFormat {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "fullmatrix" | "full" | "fm" => Self::FullMatrix,
            "upperhalf" | "uh" => Self::UpperHalf,
            "lowerhalf" | "lh" => Self::LowerHalf,
            "edgelist" | "edgelist1" | "edgelist2" | "el1" | "el2" => Self::EdgeList,
            "nodelist" | "nodelist1" | "nodelist2" | "nl1" | "nl2" => Self::NodeList,
            "nodelist1b" => Self::CountedNodeList,
            _ => return None,
        })
    }
}
