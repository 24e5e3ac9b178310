//! The CSV of Neo4j's `apoc.export.csv`: rows of nodes, which have an `_id`, and rows of
//! relationships, which have a `_start` and an `_end`, under one header.

use super::head::Head;
use super::records::for_each_row;
use crate::io::assemble::ParsedGraph;
use crate::io::input::Text;
use crate::io::parse::declared::{Declared, Link, Node};
use crate::io::{ReadOptions, ReadReport};
use crate::{Error, Result};

/// The columns `_id`, `_start` and `_end`, if the table has them.
pub(super) fn key_columns(head: &Head<'_>) -> Option<[usize; 3]> {
    let column = |name: &str| head.rows.first()?.cells.iter().position(|cell| cell == name);
    Some([column("_id")?, column("_start")?, column("_end")?])
}

pub(in crate::io) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let head = Head::new(text, reading.format);
    let Some([id, start, end]) = key_columns(&head) else {
        let cause = "Neo4j's export has the columns _id, _start and _end";
        return Err(Error::Input(format!("{cause}, and this table does not; drop --format")));
    };
    let names: Vec<String> = head.rows[0].cells.iter().map(|name| name.to_string()).collect();
    let (separator, first) = (head.separator, head.rows[0].last_line() + 1);

    let mut declared = Declared::default();
    for_each_row(text, separator, first, |cells, line| {
        let cell = |column: usize| cells.get(column).filter(|cell| !cell.is_empty());
        let properties = names
            .iter()
            .zip(cells)
            .filter(|(name, value)| !name.starts_with('_') && !value.is_empty());
        let ends = [start, end].map(|column| cell(column).map(|cell| cell.to_string()));
        if ends == [None, None] {
            let mut node = Node::new(cell(id).map_or("", |id| id), line.number);
            properties.for_each(|(name, value)| node.set(name, value));
            return declared.node(node);
        }
        let attributes =
            properties.map(|(name, value)| (name.clone(), value.to_string())).collect();
        declared.link(&Link { ends, line: line.number, directed: None, attributes }, options)
    })?;
    declared.declare_missing()?;
    declared.finish(true, reading)
}
