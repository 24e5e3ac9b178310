//! What a caller can say about a map.

use std::fmt;
use std::str::FromStr;

use crate::graph::geometry::Point;
use crate::{Error, Result};

/// Who travels on an OpenStreetMap extract, which settles the ways that are open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// By car.
    #[default]
    Drive,
    /// On foot.
    Walk,
    /// By bicycle.
    Bike,
    /// OSMnx's `drive` network.
    OsmnxDrive,
    /// OSMnx's `walk` network.
    OsmnxWalk,
    /// OSMnx's `bike` network.
    OsmnxBike,
}

const PROFILES: [(Profile, &str); 6] = [
    (Profile::Drive, "drive"),
    (Profile::Walk, "walk"),
    (Profile::Bike, "bike"),
    (Profile::OsmnxDrive, "osmnx-drive"),
    (Profile::OsmnxWalk, "osmnx-walk"),
    (Profile::OsmnxBike, "osmnx-bike"),
];

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(PROFILES[*self as usize].1)
    }
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        PROFILES.iter().find(|entry| entry.1 == text).map(|entry| entry.0).ok_or_else(|| {
            let names = PROFILES.map(|entry| entry.1).join(", ");
            Error::Usage(format!("{text:?} is not a profile; use one of {names}"))
        })
    }
}

/// Where the lines of a layer are joined. Each choice includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Join {
    /// Where their ends lie within a centimetre.
    Ends,
    /// Where an end touches a line midway.
    Touching,
    /// Where they cross.
    Crossing,
}

impl FromStr for Join {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "ends" => Ok(Self::Ends),
            "touching" => Ok(Self::Touching),
            "crossing" => Ok(Self::Crossing),
            _ => Err(Error::Usage(format!(
                "lines cannot be joined at {text:?}; use ends, touching or crossing"
            ))),
        }
    }
}

/// The part of a map to read, in degrees. It parses from `WEST,SOUTH,EAST,NORTH`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoundingBox([f64; 4]);

impl BoundingBox {
    /// The box with these edges. It spans the 180th meridian if `west` is greater than `east`.
    pub fn new(west: f64, south: f64, east: f64, north: f64) -> Result<Self> {
        let spans_little = west < east || west - east > 180.0;
        if spans_little && south < north && west.is_finite() && east.is_finite() {
            return Ok(Self([west, south, east, north]));
        }
        Err(Error::Usage(format!(
            "the box {west},{south},{east},{north} is empty; write WEST,SOUTH,EAST,NORTH"
        )))
    }

    pub(super) fn contains(self, [x, y]: Point) -> bool {
        let [west, south, east, north] = self.0;
        let is_between = if west < east { west <= x && x <= east } else { west <= x || x <= east };
        is_between && south <= y && y <= north
    }
}

impl FromStr for BoundingBox {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let edges: Option<Vec<f64>> = text.split(',').map(|it| it.trim().parse().ok()).collect();
        match edges.as_deref() {
            Some(&[west, south, east, north]) => Self::new(west, south, east, north),
            _ => Err(Error::Usage(format!(
                "{text:?} is not four numbers; write WEST,SOUTH,EAST,NORTH in degrees"
            ))),
        }
    }
}
