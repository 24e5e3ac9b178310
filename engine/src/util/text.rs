//! What messages are made of: sizes, counts, and text from a file that cannot harm a terminal.

use std::borrow::Cow;
use std::fmt;

/// A size that prints in binary units, such as `1.5 GiB`.
#[derive(Clone, Copy, Debug)]
pub struct Bytes(pub u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNITS: [&str; 7] = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
        match self.0.max(1).ilog(1024) {
            0 => write!(f, "{} bytes", self.0),
            k => {
                write!(f, "{:.1} {}", self.0 as f64 / (1u64 << (10 * k)) as f64, UNITS[k as usize])
            }
        }
    }
}

/// `1 edge`, `2 edges`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Text that cannot move the cursor, change colours or reorder the line.
pub fn terminal(text: &str) -> Cow<'_, str> {
    let reorders = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    replace(text, |c| (c.is_control() || reorders(c)).then(|| c.escape_default().to_string()))
}

/// The start of some text from a file, in quotes, for a one-line message.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 80;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("\"{}...\"", terminal(&text[..end])),
        None => format!("\"{}\"", terminal(text)),
    }
}

pub(crate) fn replace(text: &str, substitute: impl Fn(char) -> Option<String>) -> Cow<'_, str> {
    if text.chars().all(|c| substitute(c).is_none()) {
        return text.into();
    }
    text.chars().map(|c| substitute(c).unwrap_or_else(|| c.into())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_cannot_steer_the_terminal() {
        assert_eq!(terminal("é\x1b[2J\n\u{202e}"), r"é\u{1b}[2J\n\u{202e}");
    }

    #[test]
    fn sizes_print_in_binary_units() {
        let printed = [0, 1023, 1536, 3 << 30, u64::MAX].map(|bytes| Bytes(bytes).to_string());
        assert_eq!(printed, ["0 bytes", "1023 bytes", "1.5 KiB", "3.0 GiB", "16.0 EiB"]);
    }
}
