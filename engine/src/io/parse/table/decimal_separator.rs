//! Decimal commas. `1,234` is a little over one in Berlin and over a thousand in Boston, so a
//! comma is accepted only where the whole file shows what it means.

use super::fields::{SEMICOLON, Separator};
use crate::Result;
use crate::io::ReadReport;
use crate::io::decimal::Number;
use crate::io::input::at_line;
use crate::util::text::quoted;

/// The decimal separators that the weights have had.
#[derive(Default)]
pub(super) struct DecimalSeparators {
    point: Option<SeparatorSeen>,
    comma: Option<SeparatorSeen>,
}

#[derive(Clone)]
struct SeparatorSeen {
    /// The first weight with the mark, and its line.
    text: String,
    line: usize,
    /// Whether in any weight the mark cannot have grouped thousands.
    decimal: bool,
}

impl DecimalSeparators {
    /// Reads a number with either mark. The other may group thousands before it.
    pub fn read(&mut self, text: &str, line: usize) -> Option<Number> {
        let Some(at) = text.rfind(['.', ',']) else {
            return Number::parse(text).or_else(|| Number::parse(&ungrouped(text, ' ')?));
        };
        let (whole, fraction) = (&text[..at], &text[at + 1..]);
        let is_point = text.as_bytes()[at] == b'.';
        if is_point && let Some(number) = Number::parse(text) {
            self.see(is_point, text, line, !may_group(whole, fraction));
            return Some(number);
        }
        if text.contains(['x', 'X', '#']) {
            return None;
        }
        let digits = ungrouped(whole, if is_point { ',' } else { '.' })?;
        self.see(is_point, text, line, digits != whole || !may_group(whole, fraction));
        Number::parse(&format!("{digits}.{fraction}"))
    }

    /// Whether another weight with a point would tell nothing new.
    #[inline]
    pub fn knows_points(&self) -> bool {
        self.point.as_ref().is_some_and(|seen| seen.decimal)
    }

    fn see(&mut self, is_point: bool, text: &str, line: usize, decimal: bool) {
        let seen = if is_point { &mut self.point } else { &mut self.comma };
        seen.get_or_insert_with(|| SeparatorSeen { text: text.into(), line, decimal }).decimal |=
            decimal;
    }

    pub fn append(&mut self, later: &Self) {
        for (is_point, seen) in [(true, &later.point), (false, &later.comma)] {
            if let Some(seen) = seen {
                self.see(is_point, &seen.text, seen.line, seen.decimal);
            }
        }
    }

    /// Refuses marks that leave a doubt, and reports the others.
    pub fn settle(&self, separator: Separator, reading: &mut ReadReport) -> Result<()> {
        let doubt = |seen: &SeparatorSeen, why: &str| {
            let text = quoted(&seen.text);
            let cure = "write all weights with a decimal point and no thousands separator";
            Err(at_line(seen.line, format!("the weight {text} {why}; {cure}")))
        };
        match (&self.point, &self.comma) {
            (Some(point), Some(comma)) => {
                let first = if point.decimal { comma } else { point };
                if point.decimal && comma.decimal {
                    return doubt(comma, &format!("has a comma, but line {} a point", point.line));
                }
                return doubt(first, "may hold thousands or decimals");
            }
            (None, Some(comma)) if !comma.decimal && separator != SEMICOLON => {
                return doubt(comma, "may hold thousands or decimals");
            }
            (None, Some(_)) => reading.details.push("decimal commas".into()),
            (Some(point), None) if !point.decimal && separator == SEMICOLON => {
                let text = quoted(&point.text);
                reading.notes.push(format!("the point in {text} was read as a decimal point"));
            }
            _ => {}
        }
        Ok(())
    }
}

fn may_group(whole: &str, fraction: &str) -> bool {
    let whole = whole.trim_start_matches(['-', '+']);
    (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
}

/// `whole` without the `mark`s, spaces or apostrophes between its thousands.
fn ungrouped(whole: &str, mark: char) -> Option<String> {
    let groups = || whole.split([mark, ' ', '\'', '\u{a0}', '\u{202f}']);
    groups().skip(1).all(|group| group.len() == 3).then(|| groups().collect())
}
