//! One parser for each text format. Each turns a [`Text`] into a [`ParsedGraph`].

mod declared;
mod dimacs;
mod gexf;
mod gml;
mod graphml;
mod matrix_market;
mod metis;
mod numbered;
mod or_library;
mod pajek;
mod relations;
pub(super) mod table;
mod tsplib;
mod xml;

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
        Format::Dimacs => dimacs::parse,
        Format::Metis => metis::parse,
        Format::MatrixMarket => matrix_market::parse,
        Format::Pajek => pajek::parse,
        Format::GraphMl => graphml::parse,
        Format::Gml => gml::parse,
        Format::Gexf => gexf::parse,
        Format::OrLibrary => or_library::parse,
        Format::Tsplib => tsplib::parse,
        Format::Farness => unreachable!("the binary graph is not text"),
    };
    parser(text, options, reading)
}
