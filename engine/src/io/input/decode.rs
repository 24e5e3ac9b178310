//! From bytes in any encoding, with any line ends, to UTF-8 with line feeds.
//!
//! A byte-order mark or an XML declaration settles the encoding. Otherwise the text is UTF-8 until
//! a byte says that it is not; then the code page is guessed, and the report says so.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::read_error;
use crate::{Error, Result};

/// The bytes read at a time: a block that stays in one core's cache while it is parsed.
pub(super) const CHUNK: usize = 1 << 18;

pub(super) struct Decoder<'a> {
    input: &'a mut dyn Read,
    /// Bytes read but not yet decoded.
    raw: Vec<u8>,
    /// Absent while the text is UTF-8.
    other: Option<encoding_rs::Decoder>,
    /// Whether the text has shown itself to be UTF-8, by a mark or by characters beyond ASCII.
    proven_utf8: bool,
    after_return: bool,
    pub done: bool,
    /// What the report says about the encoding.
    pub remark: Option<String>,
}

impl<'a> Decoder<'a> {
    /// `magic` is the start of `input`.
    pub fn new(input: &'a mut dyn Read, magic: &[u8]) -> Result<Self> {
        if magic.starts_with(b"\xff\xfe\0\0") || magic.starts_with(b"\0\0\xfe\xff") {
            return Err(Error::Input("it is UTF-32 text; save it as UTF-8".into()));
        }
        let (marked, mark) = Encoding::for_bom(magic).unzip();
        input.read_exact(&mut [0; 3][..mark.unwrap_or(0)]).map_err(read_error)?;
        let other = marked.or_else(|| evident(magic)).filter(|&encoding| encoding != UTF_8);
        Ok(Self {
            input,
            raw: Vec::new(),
            other: other.map(Encoding::new_decoder_without_bom_handling),
            proven_utf8: marked == Some(UTF_8),
            after_return: false,
            done: false,
            remark: other.map(|encoding| encoding.name().to_owned()),
        })
    }

    /// Appends the next chunk, which grows to at most three times [`CHUNK`].
    pub fn read_into(&mut self, text: &mut String) -> Result<()> {
        self.raw.reserve(CHUNK);
        let read = self.input.take(CHUNK as u64).read_to_end(&mut self.raw).map_err(read_error)?;
        self.done = read < CHUNK;
        let start = text.len();
        if self.other.is_none() {
            self.take_utf8(text);
        }
        if let Some(decoder) = &mut self.other {
            text.reserve(decoder.max_utf8_buffer_length(self.raw.len()).expect("a small chunk"));
            let (_, _, replaced) = decoder.decode_to_string(&self.raw, text, self.done);
            self.raw.clear();
            // Replacement characters could make two labels one.
            if replaced {
                let name = decoder.encoding().name();
                return Err(Error::Input(format!(
                    "it is neither UTF-8 nor whole {name} text; save it again as UTF-8"
                )));
            }
        }
        self.unify_line_ends(text, start);
        Ok(())
    }

    /// Moves `raw` to `text`, or leaves it and chooses a code page.
    fn take_utf8(&mut self, text: &mut String) {
        // A character may straddle two chunks, so the last one waits.
        let last = self.raw.iter().rev().take(4).position(|&byte| byte >= 0xc0);
        let whole = self.raw.len() - last.filter(|_| !self.done).map_or(0, |back| back + 1);
        let bytes = &self.raw[..whole];
        if let Ok(valid) = str::from_utf8(bytes) {
            self.proven_utf8 = self.proven_utf8 || !valid.is_ascii();
            text.push_str(valid);
        } else if self.proven_utf8 || mostly_utf8(bytes) {
            self.proven_utf8 = true;
            self.remark = Some("UTF-8 with stray bytes, read as windows-1252".into());
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
        } else {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&self.raw, self.done);
            let guess = detector.guess(None, Utf8Detection::Deny);
            let name = guess.name();
            self.remark = Some(format!("{name} by guess (save as UTF-8 if labels look wrong)"));
            self.other = Some(guess.new_decoder_without_bom_handling());
            return;
        }
        self.raw.drain(..whole);
    }

    fn unify_line_ends(&mut self, text: &mut String, start: usize) {
        if !self.after_return && memchr::memchr(b'\r', &text.as_bytes()[start..]).is_none() {
            return;
        }
        let fresh = text.split_off(start);
        let feed = |at: usize| usize::from(fresh.as_bytes().get(at) == Some(&b'\n'));
        let mut from = if self.after_return { feed(0) } else { 0 };
        for at in memchr::memchr_iter(b'\r', fresh.as_bytes()) {
            text.push_str(&fresh[from..at]);
            text.push('\n');
            from = at + 1 + feed(at + 1);
        }
        text.push_str(&fresh[from..]);
        self.after_return = fresh.ends_with('\r');
    }
}

/// UTF-16 without a mark, or what an XML declaration names.
fn evident(magic: &[u8]) -> Option<&'static Encoding> {
    match magic {
        [1..=127, 0, 1..=127, 0, 1..=127, 0, ..] => return Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, 0, 1..=127, ..] => return Some(UTF_16BE),
        _ => {}
    }
    let declaration = magic.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let value = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = value.split(|byte| b"\"'".contains(byte)).nth(1)?;
    // A declaration that reads as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label).filter(|encoding| encoding.is_ascii_compatible())
}

/// Whether well-formed characters beyond ASCII are at least as many as the malformed ones.
fn mostly_utf8(bytes: &[u8]) -> bool {
    let balance = |chunk: std::str::Utf8Chunk<'_>| {
        let good = chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        good as isize - isize::from(!chunk.invalid().is_empty())
    };
    bytes.utf8_chunks().map(balance).sum::<isize>() >= 0
}
