//! A label stays text wherever it goes: in XML and SVG, and in a spreadsheet.

use std::borrow::Cow;

use super::decimal::Number;
use crate::graph::Decimal;
use crate::util::text::replace;

/// Text for an XML or SVG element or attribute. What XML cannot hold is spelled as `\u{1b}`.
pub fn xml(text: &str) -> Cow<'_, str> {
    replace(text, |c| match c {
        '&' => Some("&amp;".into()),
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '"' => Some("&quot;".into()),
        '\'' | '\t' | '\n' | '\r' => Some(format!("&#{};", u32::from(c))),
        _ => (!fits_xml(c)).then(|| c.escape_default().to_string()),
    })
}

/// Whether XML 1.0 has this character.
pub(super) fn fits_xml(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// A label as a cell of a CSV or TSV file: in quotes where it needs them, and behind an
/// apostrophe where a spreadsheet would take it for a formula. A negative number stays a number.
pub fn cell(text: &str) -> Cow<'_, str> {
    if is_formula(text) {
        return in_quotes(&format!("'{text}")).into();
    }
    let breaks = |c: char| matches!(c, ',' | ';' | '|' | '"' | '{') || c.is_control();
    let bare =
        !text.contains(breaks) && !text.starts_with(['#', '%', '`', '/']) && trim(text) == text;
    if bare { text.into() } else { in_quotes(text).into() }
}

/// Appends `number` as it prints, without the cost of formatting.
#[inline]
pub fn push_decimal(out: &mut Vec<u8>, number: Decimal) {
    let (Ok(units), Ok(places)) = (u64::try_from(number.units()), number.decimals().try_into())
    else {
        return out.extend(number.to_string().as_bytes());
    };
    let mut digits = itoa::Buffer::new();
    let digits = digits.format(units).as_bytes();
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
    out.extend(if whole.is_empty() { b"0" } else { whole });
    if let Some(last) = fraction.iter().rposition(|&digit| digit != b'0') {
        out.push(b'.');
        out.resize(out.len() + places - fraction.len(), b'0');
        out.extend(&fraction[..=last]);
    }
}

/// Undoes the apostrophe of [`cell`].
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(text)
}

/// Apostrophes in front are passed over, so that guarding can be undone.
fn is_formula(text: &str) -> bool {
    let text = text.trim_start_matches(['\'', ' ']);
    text.starts_with(['=', '+', '-', '@', '\t', '\r']) && Number::parse(text).is_none()
}

/// `text` in quotes, as RFC 4180 has them.
pub fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// Removes the padding that editors and exports leave around a value.
#[inline]
pub(super) fn trim(text: &str) -> &str {
    if let [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] = text.as_bytes() {
        return text;
    }
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_stay_text() {
        assert_eq!(xml("<a b=\"&\">\n\0"), r"&lt;a b=&quot;&amp;&quot;&gt;&#10;\u{0}");
    }

    #[test]
    fn decimals_are_pushed_as_they_print() {
        for units in [0, 7, -70, 1200, 1203, i128::MAX] {
            for decimals in -2..7 {
                let (number, mut out) = (crate::graph::Scale { decimals }.of(units), Vec::new());
                push_decimal(&mut out, number);
                assert_eq!(String::from_utf8(out).unwrap(), number.to_string());
            }
        }
    }

    #[test]
    fn formulas_are_guarded_and_numbers_are_not() {
        let cases = [
            ("=1+1", "\"'=1+1\""),
            (" @x", "\"' @x\""),
            ("-2+3", "\"'-2+3\""),
            ("'=1", "\"''=1\""),
            ("-2.5", "-2.5"),
            ("'tis", "'tis"),
            ("a,\"b\"", "\"a,\"\"b\"\"\""),
        ];
        for (label, written) in cases {
            assert_eq!(cell(label), written);
        }
        assert_eq!(["'=1", "''=1", "'tis", "'-2"].map(unguarded), ["=1", "'=1", "'tis", "'-2"]);
    }
}
