//! A picture as one web page that needs no network.
//!
//! A map goes into `page.html` as JSON, which `page.js` draws on a canvas. The user's text reaches
//! the page only as JSON strings and `textContent`, so it is never taken for markup.

use std::collections::HashMap;

use farness_engine::graph::{Labels, Unit};

use super::map::{Map, on_grid, unit};
use crate::Graph;
use crate::output::json::{Json, object};
use crate::output::report::real;
use crate::output::table::{Cell, Column, Subject, Table};

/// The grid along the longer side of a map: about five centimetres for a large city.
const STEPS: f64 = 1e6;

/// What the page shows on hover.
#[derive(Clone, Debug, Default)]
pub struct Details {
    labels: Labels,
    tables: Vec<TextTable>,
}

/// The values of a result as text, with the vertex or the edge that each row is about.
#[derive(Clone, Debug)]
struct TextTable {
    keys: Vec<Vec<u32>>,
    columns: Json,
}

impl Details {
    pub fn new(graph: &Graph, tables: &[Table<'_>]) -> Self {
        let text_table = |table: &Table<'_>| {
            let (keys, values) = table.keys_and_values();
            let column = |column: &Column<'_>| {
                let cells = (0..table.rows()).map(|row| text(table.cell(column, row)));
                let unit = match (&*column.name, unit(graph)) {
                    ("distance" | "weight", Some(Unit::Seconds)) => " s",
                    ("distance" | "weight", Some(Unit::Metres)) => " m",
                    ("snap_distance", _) if graph.coordinates().is_some_and(|it| it.geographic) => {
                        " m"
                    }
                    _ => "",
                };
                // One string is parsed, and held, much more cheaply than many.
                object! {"name": &*column.name, "unit": unit, "cells": cells.collect::<Vec<_>>().join("\n")}
            };
            TextTable {
                keys: (0..keys.len()).map(|key| table.vertices(key).to_vec()).collect(),
                columns: values.iter().map(column).collect(),
            }
        };
        let placed = tables.iter().filter(|table| table.subject() != Subject::Other);
        Self { labels: graph.inner.labels().clone(), tables: placed.map(text_table).collect() }
    }
}

fn text(cell: Cell<'_>) -> String {
    match cell {
        Cell::Label(label) => label.to_string().replace('\n', " "),
        Cell::Count(count) => count.to_string(),
        Cell::Exact(exact) => exact.to_string(),
        Cell::Real(number) => real(number),
        Cell::Flag(flag) => flag.to_string(),
        Cell::Infinite => "unreachable".into(),
        Cell::Missing => String::new(),
    }
}

/// The page of a chart.
pub fn of_svg(svg: &str) -> String {
    format!("<!doctype html>\n<meta charset=\"utf-8\">\n<title>farness</title>\n{svg}")
}

/// The page of a map.
pub fn of_map(map: &Map, details: &Details) -> String {
    // `<` could end the script element, or open a comment in it.
    let data = data(map, details).to_string().replace('<', "\\u003c");
    let (head, tail) =
        include_str!("page.html").split_once("{data}").expect("the page has a place for it");
    [head, &data, &tail.replace("{script}", include_str!("page.js"))].concat()
}

/// What `page.js` reads.
fn data(map: &Map, details: &Details) -> Json {
    let strokes = map.strokes();
    let lines = || strokes.iter().flat_map(|stroke| &stroke.lines);

    // Each shape is its number of points, and then the step to each from the point before.
    let (mut steps, mut pen) = (Vec::new(), [0, 0]);
    for shape in lines().map(|&line| map.shape(line, STEPS)) {
        steps.push(shape.len() as i32);
        for point in shape {
            steps.extend([point[0] - pen[0], point[1] - pen[1]]);
            pen = point;
        }
    }

    // A row belongs to a vertex, or to the line that shows its edge.
    let identity = |[u, v]: [u32; 2], street: Option<usize>| street.ok_or([u.min(v), u.max(v)]);
    let line_of: HashMap<_, usize> =
        lines().map(|line| identity(line.ends, line.street)).zip(0..).collect();
    let table = |table: &TextTable| match &table.keys[..] {
        [sources, targets] => {
            let line = |(&u, &v): (&u32, &u32)| {
                line_of.get(&identity([u, v], map.index.get(u, v))).copied()
            };
            let owners = Json::from_iter(sources.iter().zip(targets).map(line));
            object! {"lines": owners, "sources": sources.clone(), "columns": table.columns.clone()}
        }
        keys => object! {"vertices": keys[0].clone(), "columns": table.columns.clone()},
    };

    let texts = |labels: &Labels| Json::from_iter(labels.iter().map(|label| label.to_string()));
    let of_street =
        |value: &dyn Fn(usize) -> Json| Json::from_iter(lines().map(|line| line.street.map(value)));
    let disc = |v: u32, colour: String, text: &str| {
        let [at, foot] = [map.position(v), map.foot(v)].map(|it| integers(on_grid(it, STEPS)));
        object! {"vertex": v, "at": at, "foot": foot, "colour": colour, "text": text}
    };
    let Map { streets, .. } = map;
    object! {
        "title": &*map.title,
        "credit": map.credit,
        "size": integers(on_grid(map.size, STEPS)),
        "ground": map.ground / STEPS,
        "inMetres": map.in_metres,
        "legend": Json::from_iter(map.legend.iter().map(|(colour, text)| object! {"colour": colour.to_string(), "text": &**text})),
        "strokes": Json::from_iter(strokes.iter().map(|it| object! {"colour": it.colour.to_string(), "width": it.width, "lines": it.lines.len()})),
        "steps": integers(steps),
        "ends": Json::from_iter(lines().flat_map(|line| line.street.map_or(line.ends, |it| streets.all[it].ends))),
        "features": of_street(&|street| streets.all[street].feature.into()),
        "lengths": of_street(&|street| ((10.0 * streets.all[street].length).round() / 10.0).into()),
        "ids": texts(&streets.source.ids),
        "names": texts(&streets.source.names),
        "labels": texts(&details.labels),
        "tables": Json::from_iter(details.tables.iter().map(table)),
        "markRadius": map.mark_radius(),
        "dotRadius": map.dot_radius(),
        "dots": Json::from_iter(map.dots().into_iter().map(|(v, colour)| disc(v, colour.to_string(), ""))),
        "marks": Json::from_iter(map.marks.iter().map(|it| disc(it.vertex, it.colour.to_string(), &it.text))),
    }
}

fn integers(values: impl IntoIterator<Item = i32>) -> Json {
    values.into_iter().map(|value| Json::Integer(value.into())).collect()
}
