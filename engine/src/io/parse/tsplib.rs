//! TSPLIB with `EDGE_WEIGHT_TYPE: EUC_2D`, as the complete graph on its points. Distances are not
//! rounded to whole numbers as for tours: the p-center literature uses them as they are.

use super::declared::{Declared, Node};
use super::numbered::expected;
use crate::io::assemble::{Direction, ParsedGraph};
use crate::io::decimal::Number;
use crate::io::input::Text;
use crate::io::limits::{check_count, check_promise};
use crate::io::{ReadOptions, ReadReport};
use crate::util::memory;
use crate::util::text::quoted;
use crate::{Error, Result};

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let (mut dimension, mut euclidean, mut in_points) = (None, false, false);
    let mut points = Declared::default();
    while let Some(line) = text.next_line()? {
        let content = line.text.trim();
        if content.starts_with(char::is_alphabetic) {
            let (key, value) = content.split_once([':', ' ', '\t']).unwrap_or((content, ""));
            let value = value.trim_start_matches([':', ' ', '\t']);
            in_points = key.eq_ignore_ascii_case("NODE_COORD_SECTION");
            match &*key.to_ascii_uppercase() {
                "EOF" => break,
                "TYPE" if ["HCP", "TOUR"].iter().any(|kind| value.eq_ignore_ascii_case(kind)) => {
                    return Err(
                        line.error(format!("a {value} file holds no distances; choose a TSP file"))
                    );
                }
                "EDGE_DATA_SECTION" => {
                    let cause =
                        "only complete graphs are read from TSPLIB, and this one lists its edges";
                    return Err(line.error(format!("{cause}; write them as an edge list")));
                }
                "DIMENSION" => dimension = value.parse::<u64>().ok(),
                "EDGE_WEIGHT_TYPE" if value.eq_ignore_ascii_case("EUC_2D") => euclidean = true,
                "EDGE_WEIGHT_TYPE" => {
                    let kind = quoted(value);
                    return Err(line.error(format!(
                        "only EUC_2D distances can be read, not {kind}; write them as an edge list"
                    )));
                }
                _ => {}
            }
        } else if in_points && !content.is_empty() {
            let mut words = content.split_ascii_whitespace();
            let mut node = Node::new(words.next().unwrap_or_default(), line.number);
            ["x", "y"].into_iter().zip(words).for_each(|(axis, value)| node.set(axis, value));
            if !node.is_placed() {
                return Err(line.error(expected("ID X Y", "TSPLIB", content)));
            }
            points.node(node)?;
        }
    }
    let (Some(n), true) = (dimension, euclidean) else {
        return Err(Error::Input(
            "TSPLIB needs a DIMENSION and an EDGE_WEIGHT_TYPE; add them, or use --format".into(),
        ));
    };
    let mut parsed = points.finish(false, reading)?;
    check_count(n, parsed.labels.len(), "points")?;
    let pairs = n * n.saturating_sub(1) / 2;
    check_promise(n, pairs)?;
    memory::require(pairs.saturating_mul(36), format_args!("the complete graph on {n} points"))?;

    let points = parsed.coordinates.as_ref().map_or(&[][..], |all| &all.points);
    let decimals = finest_decimals(points)?;
    let unit = 10f64.powi(decimals.into());
    for (u, p) in (0..).zip(points) {
        for (v, q) in (u + 1..).zip(&points[u as usize + 1..]) {
            let units = (((p[0] - q[0]).powi(2) + (p[1] - q[1]).powi(2)).sqrt() * unit).round();
            let length = Number { mantissa: units as i64, exponent: -decimals, rounded: false };
            parsed.edges.push([u, v], (!options.unweighted).then_some(length))?;
        }
    }
    reading.weight = Some(format!("Euclidean distances, to multiples of 1e{}", -decimals));
    Ok(ParsedGraph { direction: Direction::Symmetric, ..parsed })
}

/// The most decimals that an `f64` distance has right, and that leave room for the longest path.
fn finest_decimals(points: &[[f64; 2]]) -> Result<i16> {
    let extent = |axis: usize| {
        let values = || points.iter().map(|point| point[axis]);
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let diagonal = if points.is_empty() { 0.0 } else { extent(0).hypot(extent(1)) };
    if diagonal > 1e100 {
        return Err(Error::Input("the points are more than 1e100 apart; scale them down".into()));
    }
    let most_units = (9e18 / points.len() as f64).min(1e15);
    Ok(if diagonal == 0.0 { 0 } else { (most_units / diagonal).log10().floor().min(100.0) as i16 })
}
