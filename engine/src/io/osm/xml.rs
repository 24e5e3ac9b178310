//! OpenStreetMap's XML, with its elements in any order, as editors and Overpass write it.

use std::str::FromStr;

use super::extract::{Extract, Pass};
use super::profile::Tags;
use crate::graph::geometry::Point;
use crate::io::input::{Text, at_line};
use crate::io::limits::push;
use crate::io::parse::xml::{Element, Visitor, walk};
use crate::util::text::quoted;
use crate::{Error, Result};

pub(super) fn scan(text: &mut Text<'_>, pass: Pass<'_>) -> Result<Extract> {
    let mut scanner = Scanner { pass, extract: Extract::default(), way: None };
    walk(text, "osm", &mut scanner).map(|()| scanner.extract)
}

struct Scanner<'a> {
    pass: Pass<'a>,
    extract: Extract,
    way: Option<OpenWay>,
}

/// A way whose end has not been read yet.
#[derive(Default)]
struct OpenWay {
    id: i64,
    nodes: Vec<i64>,
    tags: Vec<(String, String)>,
    /// The places that Overpass's `out geom` puts on the way itself.
    places: Vec<(i64, Point)>,
}

fn number<T: FromStr>(element: &Element<'_>, name: &str) -> Result<T> {
    let text = element.get(name).unwrap_or_default();
    text.trim().parse().map_err(|_| {
        let fault = format!("the {name} of a <{}> is {}; correct it", element.name, quoted(text));
        at_line(element.line, fault)
    })
}

fn place(element: &Element<'_>) -> Result<Option<Point>> {
    if element.get("lon").is_none() && element.get("lat").is_none() {
        return Ok(None);
    }
    Ok(Some([number(element, "lon")?, number(element, "lat")?]))
}

impl Visitor for Scanner<'_> {
    fn open(&mut self, element: &Element<'_>) -> Result<bool> {
        if element.get("action") == Some("delete") || element.get("visible") == Some("false") {
            return Ok(false);
        }
        match (element.name, &mut self.way) {
            ("osm" | "remark", None) => return Ok(true),
            ("way", None) if matches!(self.pass, Pass::Roads { .. }) => {
                self.way = Some(OpenWay { id: number(element, "id")?, ..OpenWay::default() });
                return Ok(true);
            }
            ("node", None) => {
                if let Some(place) = place(element)? {
                    self.extract.node(self.pass, number(element, "id")?, place)?;
                }
            }
            ("nd", Some(way)) => {
                let id = number(element, "ref")?;
                push(&mut way.nodes, id)?;
                place(element)?.map_or(Ok(()), |place| push(&mut way.places, (id, place)))?;
            }
            ("tag", Some(way)) => {
                let [key, value] = ["k", "v"].map(|name| element.get(name).unwrap_or_default());
                push(&mut way.tags, (key.into(), value.into()))?;
            }
            _ => {}
        }
        Ok(false)
    }

    fn close(&mut self, name: &str, content: &str) -> Result<()> {
        if name == "remark" && content.contains("runtime error") {
            return Err(Error::Input(format!(
                "Overpass cut it short with {}; download a smaller area",
                quoted(content.trim())
            )));
        }
        if let (Some(way), Pass::Roads { profile, .. }) = (self.way.take(), self.pass) {
            let tags: Vec<_> = way.tags.iter().map(|(key, value)| (&**key, &**value)).collect();
            if self.extract.way(profile, way.id, Tags(&tags), way.nodes.into_iter())? {
                way.places.into_iter().try_for_each(|node| push(&mut self.extract.nodes, node))?;
            }
        }
        Ok(())
    }
}
