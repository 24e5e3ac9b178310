//! Scores as a table, as GeoJSON or as GraphML. Estimates come with a standard error each, and
//! with a column `exact` that says `false`.

use std::path::Path;

use farness_engine::analysis::centrality::{Centrality, Scores};
use farness_engine::graph::Graph;
use farness_engine::io::{Attribute, Attributes, Format, Values, Writer};
use farness_engine::{Error, Result};

use crate::output::{AtomicFile, Cell, Features, Table};

fn is_graphml(path: &Path) -> bool {
    Format::of_extension(path) == Some(Format::GraphMl)
}

/// Finds out, before the work, whether `path` can be written.
pub fn check(path: &Path, graph: &Graph) -> Result<()> {
    match path {
        _ if is_graphml(path) => AtomicFile::create(path).map(drop),
        _ if Features::suits(path) => Features::create(path, graph).map(drop),
        _ => Table::create(path, &["vertex"]).map(drop).map_err(|error| match error {
            Error::Usage(cause) => Error::Usage(format!("{cause}, or in .graphml or .geojson")),
            error => error,
        }),
    }
}

fn attributes(all: &Centrality) -> Attributes {
    let reals = |name: &str, values: &[f64]| Attribute::new(name, Values::Reals(values.to_vec()));
    let counted = |stress: &Scores, betweenness: &Scores| {
        let estimates = stress.errors.len().max(betweenness.errors.len());
        vec![
            reals("stress", &stress.values),
            reals("betweenness", &betweenness.values),
            reals("stress_error", &stress.errors),
            reals("betweenness_error", &betweenness.errors),
            Attribute::new("exact", Values::Flags(vec![false; estimates])),
        ]
    };
    let mut vertices = vec![
        Attribute::new(
            "reached",
            Values::Integers(all.reached.iter().map(|&count| count.into()).collect()),
        ),
        Attribute::new("farness", Values::Decimals(all.farness.clone())),
        reals("closeness", &all.closeness),
        Attribute::new("eccentricity", Values::Decimals(all.eccentricity.clone())),
        reals("graph", &all.graph),
    ];
    vertices.extend(counted(&all.stress, &all.betweenness));
    vertices.push(reals("harmonic", &all.harmonic));
    let computed = |list: Vec<Attribute>| {
        list.into_iter().filter(|it| cell(&it.values, 0).is_some()).collect()
    };
    Attributes {
        vertices: computed(vertices),
        edges: computed(counted(&all.edge_stress, &all.edge_betweenness)),
    }
}

fn cell(values: &Values, place: usize) -> Option<Cell<'_>> {
    match values {
        Values::Integers(all) => all.get(place).map(|&count| Cell::Count(count as u64)),
        Values::Decimals(all) => all.get(place).copied().map(Cell::Exact),
        Values::Reals(all) => all.get(place).copied().map(Cell::Real),
        Values::Flags(all) => all.get(place).copied().map(Cell::Flag),
    }
}

/// Writes the scores of the vertices, or of the `edges`. GraphML holds both.
pub fn write(path: &Path, graph: &Graph, scores: &Centrality, edges: bool) -> Result<()> {
    let attributes = attributes(scores);
    if is_graphml(path) {
        let mut file = AtomicFile::create(path)?;
        Writer::graphml(graph, attributes).write(&mut file).map_err(|cause| file.error(cause))?;
        return file.commit();
    }
    let (keys, values, subjects): (&[&str], _, Vec<[u32; 2]>) = match edges {
        true => (
            &["source", "target"],
            &attributes.edges,
            graph.edge_list().map(|(u, v, _)| [u, v]).collect(),
        ),
        false => (
            &["vertex"],
            &attributes.vertices,
            (0..graph.vertices() as u32).map(|v| [v; 2]).collect(),
        ),
    };
    let columns: Vec<&str> =
        keys.iter().copied().chain(values.iter().map(|it| it.name.as_str())).collect();
    let mut rows = subjects.iter().enumerate().map(|(place, subject)| {
        let subject = &subject[..keys.len()];
        let labels = subject.iter().map(|&v| Cell::Label(graph.labels().get(v)));
        (
            subject,
            labels
                .chain(values.iter().filter_map(|it| cell(&it.values, place)))
                .collect::<Vec<_>>(),
        )
    });
    if Features::suits(path) {
        let mut features = Features::create(path, graph)?;
        rows.try_for_each(|(subject, cells)| features.add(subject, &columns, &cells))?;
        return features.finish();
    }
    let mut table = Table::create(path, &columns)?;
    rows.try_for_each(|(_, cells)| table.row(&cells))?;
    table.finish()
}
