//! The Graph Modelling Language: pairs of a key and a value, which is a number, a string in quotes
//! or a list of pairs in brackets. Strings may span lines and hold entities such as `&#233;`.

use super::declared::{Declared, Link, Node};
use crate::io::assemble::ParsedGraph;
use crate::io::input::{Text, at_line};
use crate::io::limits::{MAX_CELL, MAX_DEPTH, push};
use crate::io::{ReadOptions, ReadReport};
use crate::util::text::quoted;
use crate::{Error, Result};

/// What an open list describes.
#[derive(Clone, Copy, PartialEq)]
enum List {
    Graph,
    Node,
    /// A node's `graphics`, which may place it.
    Graphics,
    Edge,
    Other,
}

struct Parser<'a> {
    options: &'a ReadOptions,
    declared: Declared,
    open: Vec<List>,
    /// The key that waits for its value.
    key: Option<String>,
    graphs: usize,
    directed: Option<bool>,
    /// The nodes so far that had no id, which an isolated one needs not.
    nameless: usize,
    node: Node,
    link: Link,
    line: usize,
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let mut parser = Parser {
        options,
        declared: Declared::default(),
        open: Vec::new(),
        key: None,
        graphs: 0,
        directed: None,
        nameless: 0,
        node: Node::new("", 0),
        link: Link::default(),
        line: 0,
    };
    let mut string = None;
    while let Some(line) = text.next_line()? {
        parser.line = line.number;
        parser.scan(line.text, &mut string)?;
    }
    if string.is_some() || !parser.open.is_empty() {
        return Err(parser.error("a list or a string is still open; the file seems cut off"));
    }
    match parser.graphs {
        0 => return Err(Error::Input("GML needs a `graph [`; add it, or use --format".into())),
        1 => {}
        _ => reading.notes.push("only the file's first graph was read".into()),
    }
    parser.declared.finish(parser.directed.unwrap_or(false), reading)
}

impl Parser<'_> {
    fn error(&self, cause: impl std::fmt::Display) -> Error {
        at_line(self.line, cause)
    }

    /// Reads one line. `string` is the start of a string that is still open.
    fn scan(&mut self, mut rest: &str, string: &mut Option<String>) -> Result<()> {
        loop {
            if let Some(start) = string {
                let Some((end, after)) = rest.split_once('"') else {
                    if start.len() + rest.len() > MAX_CELL {
                        return Err(self.error("a string never ends; close its quote"));
                    }
                    start.extend([rest, "\n"]);
                    return Ok(());
                };
                start.push_str(end);
                self.value(&unescaped(start))?;
                (*string, rest) = (None, after);
            }
            rest = rest.trim_start();
            let mut len = 1;
            match rest.chars().next() {
                None | Some('#') => return Ok(()),
                Some('"') => *string = Some(String::new()),
                Some('[') => self.open_list()?,
                Some(']') => self.close_list()?,
                Some(_) => {
                    let ends = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"');
                    len = rest.find(ends).unwrap_or(rest.len());
                    self.word(&rest[..len])?;
                }
            }
            rest = &rest[len..];
        }
    }

    fn word(&mut self, word: &str) -> Result<()> {
        if self.key.is_some() || !word.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            // An integer may have a sign and leading zeros.
            let plain =
                word.starts_with(['+', '-', '0']).then(|| word.parse::<i64>().ok()).flatten();
            return self.value(plain.map(|it| it.to_string()).as_deref().unwrap_or(word));
        }
        self.key = Some(word.into());
        Ok(())
    }

    fn take_key(&mut self, value: &str) -> Result<String> {
        self.key.take().ok_or_else(|| {
            let value = quoted(value);
            self.error(format!("GML has a key here, not {value}; correct it, or use --format"))
        })
    }

    fn value(&mut self, value: &str) -> Result<()> {
        let key = self.take_key(value)?;
        let is = |name: &str| key.eq_ignore_ascii_case(name);
        // Case matters in a key, so `Source` stands for `source` only where that is missing.
        let gives = |name: &str, is_missing: bool| key == name || (is_missing && is(name));
        let [no_source, no_target] = self.link.ends.each_ref().map(Option::is_none);
        match self.open.last() {
            Some(List::Graph) if gives("directed", self.directed.is_none()) => {
                let fault = || format!("directed is 0 or 1, not {}; correct it", quoted(value));
                self.directed = Some(truth(value).ok_or_else(|| self.error(fault()))?);
            }
            Some(List::Node) if gives("id", self.node.id.is_empty()) => self.node.id = value.into(),
            Some(List::Node) => self.node.set(&key, value),
            Some(List::Graphics) if is("x") || is("y") => self.node.set(&key, value),
            Some(List::Edge) if gives("source", no_source) => {
                self.link.ends[0] = Some(value.into())
            }
            Some(List::Edge) if gives("target", no_target) => {
                self.link.ends[1] = Some(value.into())
            }
            Some(List::Edge) if !is("id") && !is("key") => {
                push(&mut self.link.attributes, (key, value.into()))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn open_list(&mut self) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            return Err(self.error(format!("lists nest more than {MAX_DEPTH} deep")));
        }
        let key = self.take_key("[")?.to_ascii_lowercase();
        let list = match (self.open.last(), &*key) {
            (None, "graph") => {
                self.graphs += 1;
                if self.graphs == 1 { List::Graph } else { List::Other }
            }
            (Some(List::Graph), "node") => {
                self.node = Node::new("", self.line);
                List::Node
            }
            (Some(List::Graph), "edge") => {
                self.link = Link { line: self.line, ..Link::default() };
                List::Edge
            }
            (Some(List::Node), "graphics") | (Some(List::Graphics), "center") => List::Graphics,
            _ => List::Other,
        };
        self.open.push(list);
        Ok(())
    }

    fn close_list(&mut self) -> Result<()> {
        if let Some(key) = &self.key {
            return Err(self.error(format!("the key {} has no value; give it one", quoted(key))));
        }
        match self.open.pop() {
            None => Err(self.error("this `]` closes no list; remove it")),
            Some(List::Node) => {
                if self.node.id.is_empty() {
                    self.nameless += 1;
                    self.node.id = format!("without id {}", self.nameless);
                }
                self.declared.node(std::mem::replace(&mut self.node, Node::new("", 0)))
            }
            Some(List::Edge) => {
                // Gephi says so of each edge in a mixed graph.
                let own = self.link.attributes.iter().find(|(key, _)| key == "directed");
                self.link.directed = own.and_then(|(_, value)| truth(value));
                self.declared.link(&self.link, self.options)
            }
            Some(_) => Ok(()),
        }
    }
}

fn truth(value: &str) -> Option<bool> {
    match &*value.to_ascii_lowercase() {
        "1" | "true" => Some(true),
        "0" | "false" => Some(false),
        _ => None,
    }
}

/// The names of the characters from U+00A0 to U+00FF, which GML takes from HTML.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg \
    macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 \
    iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave \
    Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc \
    Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc \
    euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave \
    uacute ucirc uuml yacute thorn yuml";

/// `text` with each entity replaced. An `&` that starts none stays.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let resolved = piece.split_once(';').and_then(|(name, rest)| {
            let latin = ('\u{a0}'..).zip(LATIN_1.split(' ')).find(|entry| entry.1 == name);
            let other =
                || Some(quick_xml::escape::unescape(&format!("&{name};")).ok()?.into_owned());
            Some(latin.map(|entry| entry.0.to_string()).or_else(other)? + rest)
        });
        plain += &resolved.unwrap_or_else(|| format!("&{piece}"));
    }
    plain
}
