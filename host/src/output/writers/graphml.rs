//! The graph as GraphML, with the columns of a result as attributes.

use std::path::Path;

use farness_engine::io::{self, Attribute, Attributes, Writer};

use crate::Result;
use crate::output::table::{Column, Subject, Table, Values};
use crate::runtime::atomic_file::AtomicFile;

/// Each of `tables` has a row for every vertex, or for every edge.
pub fn write(tables: &[Table<'_>], path: &Path) -> Result<()> {
    let graph = &tables[0].graph.inner;
    let attribute = |column: &Column<'_>| {
        let values = match &column.values {
            Values::Counts(all) => {
                io::Values::Integers(all.iter().map(|&count| count as i64).collect())
            }
            Values::Decimals(all) => io::Values::Decimals(all.to_vec()),
            Values::Flags(all) => io::Values::Flags(all.to_vec()),
            others => io::Values::Reals(others.to_f64(graph.scale())?),
        };
        Some(Attribute::new(&*column.name, values))
    };
    let about = |subject: Subject| {
        let tables = tables.iter().filter(|table| table.subject() == subject);
        tables.flat_map(|table| table.keys_and_values().1).filter_map(attribute).collect()
    };
    let attributes = Attributes { vertices: about(Subject::Vertex), edges: about(Subject::Edge) };
    let mut file = AtomicFile::create(path)?;
    Writer::graphml(graph, attributes).write(&mut file).map_err(|cause| file.error(cause))?;
    file.commit()
}
