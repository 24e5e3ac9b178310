//! One parser for each text format. Each turns a [`Text`] into a [`ParsedGraph`].

mod declared;
pub(super) mod dense;
pub(super) mod dimacs;
mod dot;
mod gexf;
mod gml;
mod graphml;
mod json;
pub(super) mod matrix_market;
mod metis;
pub(super) mod neighbours;
mod numbered;
mod or_library;
mod pajek;
mod relations;
pub(super) mod table;
mod tsplib;
mod ucinet;
mod xgmml;
pub(super) mod xml;

use super::assemble::ParsedGraph;
use super::input::Text;
use super::{Format, ReadOptions, ReadReport};
use crate::Result;

pub(super) fn parse(
    format: Format,
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let parser = match format {
        Format::EdgeList | Format::Csv | Format::Tsv | Format::Cedge => table::parse,
        Format::Workbook | Format::Parquet => table::parse,
        Format::Matrix => table::matrix::parse,
        Format::Neo4j => table::neo4j::parse,
        Format::AdjacencyList => neighbours::parse_adjacency_list,
        Format::Sif => neighbours::parse_sif,
        Format::Json => json::parse,
        Format::Xgmml => xgmml::parse,
        Format::Dot => dot::parse,
        Format::Ucinet => ucinet::parse,
        Format::Dimacs => dimacs::parse,
        Format::Metis => metis::parse,
        Format::MatrixMarket => matrix_market::parse,
        Format::Pajek => pajek::parse,
        Format::GraphMl => graphml::parse,
        Format::Gml => gml::parse,
        Format::Gexf => gexf::parse,
        Format::OrLibrary => or_library::parse,
        Format::Tsplib => tsplib::parse,
        _ => unreachable!("{format} has a reader of its own"),
    };
    parser(text, options, reading)
}
