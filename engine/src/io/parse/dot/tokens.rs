//! The tokens of the DOT language.

use std::borrow::Cow;

use crate::Result;
use crate::io::input::at_line;
use crate::util::text::quoted;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A name or a number without quotes, which may be a keyword.
    Word(&'a str),
    /// The content of a string in quotes, or of HTML in angle brackets.
    Text(Cow<'a, str>),
    /// `--` or `->`.
    Link {
        directed: bool,
    },
    /// One of `{ } [ ] = ; , : +`.
    Sign(char),
    End,
}

/// Cuts a text into tokens, and looks one ahead.
pub(super) struct Tokens<'a> {
    rest: &'a str,
    pub next: Token<'a>,
    /// The line of `next`.
    pub line: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str) -> Result<Self> {
        let mut tokens = Self { rest: source, next: Token::End, line: 1 };
        tokens.advance().map(|_| tokens)
    }

    /// Returns the next token, and moves on.
    pub fn advance(&mut self) -> Result<Token<'a>> {
        self.skip_comments()?;
        let token = match self.rest.as_bytes() {
            [] => Token::End,
            [b'-', b'-' | b'>', ..] => Token::Link { directed: self.take(2) == "->" },
            [sign @ (b'{' | b'}' | b'[' | b']' | b'=' | b';' | b',' | b':' | b'+'), ..] => {
                self.take(1);
                Token::Sign(char::from(*sign))
            }
            [b'"', ..] => self.string()?,
            [b'<', ..] => self.html()?,
            _ => self.word()?,
        };
        Ok(std::mem::replace(&mut self.next, token))
    }

    fn take(&mut self, len: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(len);
        self.line += taken.matches('\n').count();
        taken
    }

    fn skip_comments(&mut self) -> Result<()> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let len = if self.rest.starts_with("//") || self.rest.starts_with('#') {
                self.rest.find('\n').unwrap_or(self.rest.len())
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                4 + comment.find("*/").ok_or_else(|| self.unclosed("a comment"))?
            } else {
                return Ok(());
            };
            self.take(len);
        }
    }

    fn word(&mut self) -> Result<Token<'a>> {
        let is_part = |c: char| {
            c.is_ascii_alphanumeric()
                || matches!(c, '_' | '.')
                || (!c.is_ascii() && !c.is_whitespace())
        };
        // A number may have a sign, and some writers give it an exponent, as in `1e-05`.
        let mut len = usize::from(self.rest.starts_with('-'));
        loop {
            len += self.rest[len..].find(|c| !is_part(c)).unwrap_or(self.rest.len() - len);
            let (word, after) = self.rest.split_at(len);
            let has_exponent =
                word.strip_suffix(['e', 'E']).is_some_and(|it| it.parse::<f64>().is_ok());
            if !(has_exponent && matches!(after.as_bytes(), [b'-' | b'+', b'0'..=b'9', ..])) {
                break;
            }
            len += 1;
        }
        if len == 0 || &self.rest[..len] == "-" {
            let line = quoted(self.rest.lines().next().unwrap_or_default());
            return Err(at_line(
                self.line,
                format!("{line} is not DOT; put such a name in quotes"),
            ));
        }
        Ok(Token::Word(self.take(len)))
    }

    /// In a string, a backslash escapes only a quote or a line's end.
    fn string(&mut self) -> Result<Token<'a>> {
        let mut escaped = false;
        let closes = |byte: u8| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        };
        let len =
            self.rest.bytes().skip(1).position(closes).ok_or_else(|| self.unclosed("a quote"))?;
        let inside = &self.take(len + 2)[1..=len];
        Ok(Token::Text(if inside.contains('\\') {
            inside.replace("\\\"", "\"").replace("\\\n", "").into()
        } else {
            inside.into()
        }))
    }

    fn html(&mut self) -> Result<Token<'a>> {
        let mut depth = 0i64;
        let closes = |byte: u8| {
            depth += i64::from(byte == b'<') - i64::from(byte == b'>');
            depth == 0
        };
        let last = self.rest.bytes().position(closes).ok_or_else(|| self.unclosed("a `<`"))?;
        Ok(Token::Text(self.take(last + 1)[1..last].into()))
    }

    fn unclosed(&self, what: &str) -> crate::Error {
        at_line(self.line, format!("{what} is never closed; close it, or download the file again"))
    }
}
