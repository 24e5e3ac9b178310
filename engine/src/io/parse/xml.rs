//! XML as a stream of opening and closing elements. No document type or outside entity is read.

use std::borrow::Cow;
use std::fmt::Display;
use std::io;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::io::input::{Text, at_line};
use crate::io::limits::{MAX_DEPTH, reserve_text};
use crate::util::text::{quoted, terminal};
use crate::{Error, Result};

/// An opening tag.
pub(in crate::io) struct Element<'a> {
    /// The name, without a namespace prefix.
    pub name: &'a str,
    pub line: usize,
    attributes: Vec<(&'a str, Cow<'a, str>)>,
}

impl<'a> Element<'a> {
    fn new(tag: &'a BytesStart<'a>, line: usize) -> Result<Self> {
        let attributes = tag.attributes().map(|attribute| {
            let attribute = attribute.map_err(|cause| malformed(line, cause))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            Ok((attribute.key.into_inner(), value.map_err(|cause| malformed(line, cause))?))
        });
        let attributes = attributes.collect::<Result<_>>()?;
        Ok(Self { name: tag.local_name().into_inner(), line, attributes })
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.values().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// Every attribute's name and value.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes.iter().map(|(name, value)| (*name, &**value))
    }

    /// The source and the target of an edge.
    pub fn ends(&self) -> [Option<String>; 2] {
        ["source", "target"].map(|end| self.get(end).map(str::to_owned))
    }

    /// Whether the attribute `name`, if there is one, says "directed".
    pub fn direction(&self, name: &str) -> Result<Option<bool>> {
        let meaning = |value: &str| match &*value.trim().to_ascii_lowercase() {
            "directed" | "true" | "1" => Ok(true),
            "undirected" | "mutual" | "double" | "mixed" | "false" | "0" => Ok(false),
            _ => Err(at_line(self.line, format!("{name} cannot be {}; correct it", quoted(value)))),
        };
        self.get(name).map(meaning).transpose()
    }
}

/// What a format does with the elements.
pub(in crate::io) trait Visitor {
    /// Returns whether to look inside; if not, the element is not closed either.
    fn open(&mut self, element: &Element<'_>) -> Result<bool>;

    /// `content` is the text since the last tag that was not skipped.
    fn close(&mut self, name: &str, content: &str) -> Result<()>;
}

/// Visits a document whose outermost element is `root`.
pub(in crate::io) fn walk(
    text: &mut Text<'_>,
    root: &str,
    visitor: &mut impl Visitor,
) -> Result<()> {
    let mut reader = Reader::from_reader(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut content) = (Vec::new(), String::new());
    // `skipped` is the depth of the element that the visitor does not look into.
    let (mut depth, mut skipped) = (0, None);
    loop {
        buffer.clear();
        reader.get_mut().start_token();
        let line = reader.get_mut().line_number();
        let event = reader.read_event_into(&mut buffer).map_err(|error| match error {
            quick_xml::Error::Io(error) => own_error(error),
            other => malformed(line, other),
        })?;
        let piece = match &event {
            Event::Start(tag) => {
                depth += 1;
                if depth > MAX_DEPTH {
                    return Err(at_line(line, format!("elements nest more than {MAX_DEPTH} deep")));
                }
                if depth == 1 && tag.local_name().into_inner() != root {
                    return Err(at_line(line, format!("this is not <{root}>; drop --format")));
                }
                if skipped.is_none() && !visitor.open(&Element::new(tag, line)?)? {
                    skipped = Some(depth);
                }
                if skipped.is_none() {
                    content.clear();
                }
                continue;
            }
            Event::End(tag) => {
                if skipped.is_none() {
                    visitor.close(tag.local_name().into_inner(), &content)?;
                    content.clear();
                }
                skipped.take_if(|&mut skipped| skipped == depth);
                depth -= 1;
                continue;
            }
            Event::Eof if depth == 0 => return Ok(()),
            Event::Eof => {
                return Err(at_line(line, "the file is cut off; download or export it again"));
            }
            _ if skipped.is_some() => continue,
            Event::Text(piece) => Cow::Borrowed(&**piece),
            Event::CData(piece) => Cow::Borrowed(&**piece),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &**name);
                let resolved = quick_xml::escape::unescape(&reference);
                Cow::Owned(resolved.map_err(|cause| malformed(line, cause))?.into_owned())
            }
            _ => continue,
        };
        reserve_text(&mut content, piece.len())?;
        content.push_str(&piece);
    }
}

/// Recovers the error that [`Text`] wrapped.
fn own_error(error: std::sync::Arc<io::Error>) -> Error {
    let error = std::sync::Arc::try_unwrap(error).unwrap_or_else(io::Error::other);
    crate::io::input::read_error(error)
}

fn malformed(line: usize, cause: impl Display) -> Error {
    let cause: String = cause.to_string().chars().take(200).collect();
    at_line(
        line,
        format!("the XML is malformed or cut off ({}); export it again", terminal(&cause)),
    )
}
