//! Geometries, and their well-known binary in the ISO and the PostGIS dialect.

use crate::graph::geometry::Point;

/// The shape of a feature, without heights or measures.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Geometry {
    Empty,
    Point(Point),
    /// A line, or the parts of a multi-line.
    Lines(Vec<Vec<Point>>),
    /// Something of no use to us, by its name in the plural.
    Other(&'static str),
}

impl Geometry {
    /// What a multi-geometry or a collection of `parts` amounts to.
    pub fn of_parts(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::Empty, |whole, part| match (whole, part) {
            (Self::Empty, only) | (only, Self::Empty) => only,
            (Self::Lines(mut lines), Self::Lines(more)) => {
                lines.extend(more);
                Self::Lines(lines)
            }
            (lines @ Self::Lines(_), _) | (_, lines @ Self::Lines(_)) => lines,
            (other @ Self::Other(_), _) | (_, other @ Self::Other(_)) => other,
            (Self::Point(_), Self::Point(_)) => Self::Other("multipoints"),
        })
    }

    /// What it is, in the plural.
    pub fn kind(&self) -> Option<&'static str> {
        match self {
            Self::Empty => None,
            Self::Point(_) => Some("points"),
            Self::Lines(_) => Some("lines"),
            Self::Other(kind) => Some(kind),
        }
    }
}

/// The geometry in `bytes`, unless they are damaged.
pub(super) fn parse(mut bytes: &[u8]) -> Option<Geometry> {
    if bytes.is_empty() { Some(Geometry::Empty) } else { geometry(&mut bytes, 0) }
}

fn geometry(bytes: &mut &[u8], depth: usize) -> Option<Geometry> {
    const MAX_DEPTH: usize = 8;
    let [order] = take(bytes, true)?;
    let is_little = order == 1;
    let word = |bytes: &mut &[u8]| take(bytes, is_little).map(u32::from_le_bytes);

    // ISO counts Z and M in the thousands. PostGIS flags them, and an SRID, in the top three bits.
    let code = word(bytes)?;
    let (iso, flags) = (code & 0x1fff_ffff, code >> 29);
    let extra_axes = (iso / 1000).count_ones() + (flags >> 1).count_ones();
    if flags & 1 == 1 {
        word(bytes)?;
    }
    let point = |bytes: &mut &[u8]| {
        let mut value = || take(bytes, is_little).map(f64::from_le_bytes);
        let point = [value()?, value()?];
        (0..extra_axes).try_for_each(|_| value().map(drop)).map(|()| point)
    };
    let points =
        |bytes: &mut &[u8]| (0..word(bytes)?).map(|_| point(bytes)).collect::<Option<Vec<_>>>();
    Some(match iso % 1000 {
        1 => point(bytes)
            .map(|it| if it[0].is_nan() { Geometry::Empty } else { Geometry::Point(it) })?,
        2 => Geometry::Lines(vec![points(bytes)?]),
        3 => (0..word(bytes)?)
            .try_for_each(|_| points(bytes).map(drop))
            .map(|()| Geometry::Other("polygons"))?,
        8 => points(bytes).map(|_| Geometry::Other(CURVES))?,
        // Collections, compound curves and multi-curves all list their parts.
        kind @ (4..=7 | 9..=12) if depth < MAX_DEPTH => {
            let parts = (0..word(bytes)?).map(|_| geometry(bytes, depth + 1));
            let parts: Vec<_> = parts.collect::<Option<_>>()?;
            match kind {
                10 | 12 => Geometry::Other("polygons"),
                _ if parts.contains(&Geometry::Other(CURVES)) => Geometry::Other(CURVES),
                _ => Geometry::of_parts(parts),
            }
        }
        _ => return None,
    })
}

/// The kind of a geometry with arcs of circles in it.
pub(super) const CURVES: &str = "curves";

/// The next bytes, in little-endian order.
fn take<const N: usize>(bytes: &mut &[u8], is_little: bool) -> Option<[u8; N]> {
    let (&(mut first), rest) = bytes.split_first_chunk::<N>()?;
    *bytes = rest;
    if !is_little {
        first.reverse();
    }
    Some(first)
}
