//! What may stand below the edges of a table: totals and footnotes.

use std::borrow::Cow;

use crate::io::decimal::integer;
use crate::io::roles::{is_in, plain, words};

const TOTALS: &str =
    "total totals grandtotal subtotal sum summe gesamt totale totaal somme suma 合计 合計";

/// Whether `cell` is a word such as `Total`.
pub(super) fn is_total_word(cell: &str) -> bool {
    // This is asked of every row of text, and the first byte rules out nearly all.
    matches!(cell.as_bytes(), [b't' | b'T' | b's' | b'S' | b'g' | b'G' | 0xe5, _, _, ..])
        && cell.len() < 16
        && is_in(TOTALS, &plain(cell))
}

/// Whether a row sums up those above it: a word such as `Total`, and nothing else but numbers. A
/// row that cannot be an edge, as it has a gap, may say more: `Total length` or `Average`.
pub(super) fn is_total(cells: &[Cow<'_, str>]) -> bool {
    let mut filled = cells.iter().filter(|cell| !matches!(&***cell, "" | "-" | "All"));
    let Some(label) = filled.next() else { return false };
    let is_number_like = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
    if !filled.all(|cell| is_number_like(cell) || is_total_word(cell)) {
        return false;
    }
    if cells.iter().take(3).any(|cell| cell.is_empty()) {
        return words(label).iter().any(|word| is_in(TOTALS, word) || is_in("average mean", word));
    }
    // `Total 7 2.5` is a whole edge.
    is_total_word(label) && !(cells.len() == 3 && integer(&cells[1]).is_some())
}

/// Whether a row is one cell of prose: `Source: ...`, or the `(24 rows)` of an SQL shell.
pub(super) fn is_footnote(cells: &[Cow<'_, str>]) -> bool {
    let [text] = cells else { return false };
    let opens = |(word, _): (&str, &str)| is_in("source sources note notes quelle", &plain(word));
    text.split_once(": ").is_some_and(opens) || (text.starts_with('(') && text.ends_with(" rows)"))
}
