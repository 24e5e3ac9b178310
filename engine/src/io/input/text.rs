//! Decoded text with line numbers: a look at its head, then lines, bytes or parallel blocks.

use std::fmt::Display;
use std::io::{self, BufRead, Read};

use rayon::prelude::*;

use super::decode::{CHUNK, Decoder};
use crate::io::limits::{MAX_LINE, reserve_text};
use crate::util::text::Bytes;
use crate::{Error, Result};

pub(in crate::io) struct Text<'a> {
    decoder: Decoder<'a>,
    buffer: String,
    /// How much of `buffer` has been handed out.
    used: usize,
    /// The number of the first line that has not been handed out in full.
    line: usize,
    /// The bytes handed out through [`BufRead`] since [`Self::start_token`].
    token: usize,
}

/// Whole lines, for one thread to parse.
pub(in crate::io) struct Block {
    pub text: String,
    /// The number of the first.
    pub line: usize,
}

/// One line, without its end.
#[derive(Clone, Copy)]
pub(in crate::io) struct Line<'a> {
    pub text: &'a str,
    pub number: usize,
}

impl Line<'_> {
    pub fn error(&self, cause: impl Display) -> Error {
        at_line(self.number, cause)
    }
}

pub(in crate::io) fn at_line(number: usize, cause: impl Display) -> Error {
    Error::Input(format!("line {number}: {cause}"))
}

impl Block {
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.text
            .split_terminator('\n')
            .zip(self.line..)
            .map(|(text, number)| Line { text, number })
    }
}

impl<'a> Text<'a> {
    /// Reads a head that is long enough to tell the format by. `magic` is the start of `bytes`.
    pub fn new(bytes: &'a mut dyn Read, magic: &[u8]) -> Result<Self> {
        const LINES: usize = 100;
        let decoder = Decoder::new(bytes, magic)?;
        let mut text = Self { decoder, buffer: String::new(), used: 0, line: 1, token: 0 };
        let has_content = |head: &str| {
            let remark = |line: &str| line.starts_with(['#', '%']) || line.starts_with("c ");
            head.lines().filter(|line| !line.is_empty() && !remark(line)).nth(LINES).is_some()
        };
        while text.fill()? && text.buffer.len() < 16 * CHUNK && !has_content(&text.buffer) {}
        Ok(text)
    }

    /// The next lines, without using them up.
    pub fn head(&self) -> &str {
        let rest = &self.buffer[self.used..];
        rest.rfind('\n').filter(|_| !self.decoder.done).map_or(rest, |end| &rest[..=end])
    }

    /// Whether [`Self::head`] is all that is left.
    pub fn head_is_all(&self) -> bool {
        self.decoder.done
    }

    /// What the report should say about the encoding.
    pub fn encoding(&self) -> Option<String> {
        self.decoder.remark.clone()
    }

    /// The number of the line that reading has reached.
    pub fn line_number(&self) -> usize {
        self.line
    }

    /// Decodes one more chunk, unless the input has ended.
    fn fill(&mut self) -> Result<bool> {
        if self.decoder.done {
            return Ok(false);
        }
        self.buffer.drain(..std::mem::take(&mut self.used));
        if self.buffer.len() > CHUNK {
            reserve_text(&mut self.buffer, 4 * CHUNK)?;
        }
        self.decoder.read_into(&mut self.buffer)?;
        // DOS ended a text file with Control-Z.
        if self.decoder.done && self.buffer.ends_with('\x1a') {
            self.buffer.pop();
        }
        Ok(true)
    }

    fn too_long(&self) -> Error {
        let limit = Bytes(MAX_LINE as u64);
        at_line(self.line, format!("it is longer than the limit of {limit}; is this a graph file?"))
    }

    /// Makes the next line whole and returns its length, with its end. It is 0 after the last.
    fn complete_line(&mut self) -> Result<usize> {
        let mut searched = 0;
        loop {
            let rest = &self.buffer.as_bytes()[self.used..];
            if let Some(end) = memchr::memchr(b'\n', &rest[searched..]) {
                return Ok(searched + end + 1);
            }
            // The last byte may be a Control-Z that the next fill takes back.
            searched = rest.len().saturating_sub(1);
            if searched >= MAX_LINE {
                return Err(self.too_long());
            }
            if !self.fill()? {
                return Ok(self.buffer.len() - self.used);
            }
        }
    }

    pub fn next_line(&mut self) -> Result<Option<Line<'_>>> {
        let len = self.complete_line()?;
        let text = self.buffer[self.used..][..len].trim_end_matches('\n');
        self.used += len;
        self.line += 1;
        Ok((len > 0).then_some(Line { text, number: self.line - 1 }))
    }

    /// All the rest, for a format whose parts do not end with lines.
    pub fn read_rest(&mut self) -> Result<String> {
        while self.fill()? {}
        self.buffer.drain(..std::mem::take(&mut self.used));
        Ok(std::mem::take(&mut self.buffer))
    }

    /// Passes over blank lines and comments, and parses the line after them.
    pub fn first_line<T>(
        &mut self,
        comment: &[char],
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T> {
        while let Some(line) = self.next_line()? {
            let text = line.text.trim();
            if !text.is_empty() && !text.starts_with(comment) {
                return parse(text).map_err(|cause| line.error(cause));
            }
        }
        Err(Error::Input("it ends before its header; download or copy it again".into()))
    }

    fn next_block(&mut self) -> Result<Option<Block>> {
        if self.complete_line()? == 0 {
            return Ok(None);
        }
        let end = self.used + self.head().len();
        let rest = self.buffer[end..].to_owned();
        let mut text = std::mem::replace(&mut self.buffer, rest);
        text.truncate(end);
        text.drain(..std::mem::take(&mut self.used));
        let line = self.line;
        self.line += memchr::memchr_iter(b'\n', text.as_bytes()).count();
        Ok(Some(Block { text, line }))
    }

    /// Parses the rest in blocks on all threads, and merges the results in the file's order.
    /// Meanwhile this thread merges the batch before and reads the batch after.
    pub fn in_parallel<T: Send>(
        &mut self,
        parse: impl Fn(&Block) -> T + Sync,
        mut merge: impl FnMut(Block, T) -> Result<()>,
    ) -> Result<()> {
        let mut merge_all = |parsed: Vec<(T, Block)>| {
            parsed.into_iter().try_for_each(|(it, block)| merge(block, it))
        };
        let parse = |block| (parse(&block), block);
        if self.head_is_all() {
            return merge_all(self.next_block()?.map(parse).into_iter().collect());
        }
        let size = (4 * rayon::current_num_threads()).min(128);
        let (mut batch, mut parsed) = (Vec::new(), Vec::new());
        // A thread's first allocation may reserve much address space, so let that happen now.
        rayon::broadcast(|_| drop(std::hint::black_box(Box::new(0))));
        loop {
            crate::util::memory::require_headroom((12 * size * CHUNK) as u64, "parsing the file")?;
            let (current, before) = (std::mem::take(&mut batch), std::mem::take(&mut parsed));
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| parsed = current.into_par_iter().map(parse).collect());
                merge_all(before)?;
                let blocks = std::iter::from_fn(|| self.next_block().transpose());
                blocks.take(size).try_for_each(|block| block.map(|block| batch.push(block)))
            })?;
            if batch.is_empty() {
                return merge_all(parsed);
            }
        }
    }

    /// For a reader of bytes, the line limit counts from here.
    pub fn start_token(&mut self) {
        self.token = 0;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(bytes)?;
        self.consume(len);
        Ok(len)
    }
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.token > MAX_LINE {
            return Err(io::Error::other(self.too_long()));
        }
        while self.used == self.buffer.len() && self.fill().map_err(io::Error::other)? {
            // The reader gathers the token in a buffer that doubles.
            crate::util::memory::require(2 * self.token as u64, "one element")
                .map_err(io::Error::other)?;
        }
        Ok(&self.buffer.as_bytes()[self.used..])
    }

    fn consume(&mut self, len: usize) {
        let bytes = &self.buffer.as_bytes()[self.used..][..len];
        self.line += memchr::memchr_iter(b'\n', bytes).count();
        self.used += len;
        self.token += len;
    }
}
