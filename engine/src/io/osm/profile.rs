//! Which ways a profile takes, in which directions, and at what speed.
//!
//! The `osmnx-*` profiles equal OSMnx 2.1's filters. The others start from the same lists, and
//! follow the OpenStreetMap wiki on access tags and on implied one-way streets.

use crate::io::map_options::Profile;
use crate::io::speed;
use crate::io::ways::Travel;

/// A way's tags, as keys and values.
#[derive(Clone, Copy)]
pub(super) struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

impl<'a> Tags<'a> {
    pub fn get(self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }

    fn is(self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Drive,
    Walk,
    Bike,
}

/// The values of `highway` that no profile takes.
const NO_ROAD: &[&str] = &[
    "abandoned",
    "bus_guideway",
    "construction",
    "no",
    "planned",
    "platform",
    "proposed",
    "raceway",
    "razed",
    "rest_area",
    "services",
];

/// The values of an access tag that open a way to those for whom it is not meant.
const OPEN: &[&str] = &["yes", "designated", "permissive"];

impl Mode {
    /// The values of `highway` that are not for it.
    fn barred(self) -> &'static [&'static str] {
        match self {
            Self::Drive => &[
                "bridleway",
                "corridor",
                "cycleway",
                "elevator",
                "escalator",
                "footway",
                "path",
                "pedestrian",
                "service",
                "steps",
                "track",
            ],
            Self::Walk => &["cycleway", "motorway", "motorway_link"],
            Self::Bike => &[
                "corridor",
                "elevator",
                "escalator",
                "footway",
                "motorway",
                "motorway_link",
                "steps",
            ],
        }
    }

    /// Its access tags, the most specific first.
    fn access_keys(self) -> &'static [&'static str] {
        match self {
            Self::Drive => &["motorcar", "motor_vehicle", "vehicle", "access"],
            Self::Walk => &["foot", "access"],
            Self::Bike => &["bicycle", "vehicle", "access"],
        }
    }
}

impl Profile {
    fn mode(self) -> Mode {
        match self {
            Self::Drive | Self::OsmnxDrive => Mode::Drive,
            Self::Walk | Self::OsmnxWalk => Mode::Walk,
            Self::Bike | Self::OsmnxBike => Mode::Bike,
        }
    }

    fn is_osmnx(self) -> bool {
        matches!(self, Self::OsmnxDrive | Self::OsmnxWalk | Self::OsmnxBike)
    }

    /// Whether one-way streets bind it.
    pub(super) fn is_directed(self) -> bool {
        self.mode() != Mode::Walk
    }

    /// Whether it takes a way that has these `tags`, with `highway` among them.
    pub(super) fn takes(self, highway: &str, tags: Tags<'_>) -> bool {
        let mode = self.mode();
        let is_closed = if self.is_osmnx() {
            let mut own =
                mode.access_keys().iter().filter(|&&key| key != "vehicle" && key != "access");
            tags.is("access", &["private"]) || own.any(|key| tags.is(key, &["no"]))
        } else {
            let decisive = mode.access_keys().iter().find_map(|key| tags.get(key));
            matches!(decisive, Some("no" | "private"))
        };
        let is_opened = !self.is_osmnx()
            && match (mode, highway) {
                (Mode::Walk, "cycleway") => tags.is("foot", OPEN),
                (Mode::Bike, "footway") => tags.is("bicycle", OPEN),
                _ => false,
            };
        let is_unfit = match mode {
            Mode::Drive => tags.is(
                "service",
                &["alley", "driveway", "emergency_access", "parking", "parking_aisle"],
            ),
            // Its pavement is mapped as a way of its own.
            Mode::Walk => ["sidewalk", "sidewalk:both", "sidewalk:left", "sidewalk:right"]
                .iter()
                .any(|key| tags.is(key, &["separate"])),
            Mode::Bike => false,
        };
        let is_no_road = NO_ROAD.contains(&highway)
            || tags.is("area", &["yes"])
            || tags.is("service", &["private"]);
        !(is_no_road || is_closed || is_unfit) && (is_opened || !mode.barred().contains(&highway))
    }

    /// The directions in which it may travel along a way that it takes.
    pub(super) fn travel(self, highway: &str, tags: Tags<'_>) -> Travel {
        let said = |key| match tags.get(key)? {
            "-1" | "reverse" | "T" => Some(Travel::Backward),
            "yes" | "true" | "1" | "F" => Some(Travel::Forward),
            "no" | "false" | "0" if !self.is_osmnx() => Some(Travel::Both),
            _ => None,
        };
        let is_implied = tags.is("junction", &["roundabout"])
            || !self.is_osmnx() && (highway == "motorway" || tags.is("junction", &["circular"]));
        let implied = if is_implied { Travel::Forward } else { Travel::Both };
        match self {
            Self::Walk | Self::OsmnxWalk => Travel::Both,
            Self::Bike => said("oneway:bicycle").or_else(|| said("oneway")).unwrap_or(implied),
            _ => said("oneway").unwrap_or(implied),
        }
    }

    /// The km/h at which it travels on every way, unless the way decides.
    pub(super) fn steady_speed(self) -> Option<f64> {
        match self.mode() {
            Mode::Drive => None,
            Mode::Walk => Some(speed::WALKING),
            Mode::Bike => Some(speed::CYCLING),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For each profile in turn: `-` if the way is closed, else `=`, `>` or `<`.
    fn verdicts(tags: &str) -> String {
        let tags: Vec<_> = tags.split(' ').filter_map(|tag| tag.split_once('=')).collect();
        let (highway, tags) = (tags[0].1, Tags(&tags));
        let verdict = |name: &str| match name.parse::<Profile>().unwrap() {
            profile if !profile.takes(highway, tags) => '-',
            profile => ['=', '>', '<'][profile.travel(highway, tags) as usize],
        };
        ["drive", "walk", "bike", "osmnx-drive", "osmnx-walk", "osmnx-bike"]
            .map(verdict)
            .iter()
            .collect()
    }

    #[test]
    fn tags_open_close_and_direct_ways() {
        for (tags, expected) in [
            ("highway=residential", "======"),
            ("highway=residential oneway=-1", "<=<<=<"),
            ("highway=residential oneway=yes oneway:bicycle=no", ">==>=>"),
            ("highway=motorway", ">--=--"),
            ("highway=motorway oneway=no", "=--=--"),
            ("highway=primary junction=circular", ">=>==="),
            ("highway=primary junction=roundabout oneway=no", "===>=>"),
            ("highway=primary access=no", "---==="),
            ("highway=primary access=private motorcar=yes", "=-----"),
            ("highway=primary vehicle=no bicycle=yes", "-====="),
            ("highway=primary motor_vehicle=no motorcar=yes", "===-=="),
            ("highway=primary sidewalk:left=separate", "=-==-="),
            ("highway=cycleway foot=designated", "-==--="),
            ("highway=footway bicycle=yes", "-==-=-"),
            ("highway=pedestrian area=yes", "------"),
            ("highway=construction foot=yes", "------"),
        ] {
            assert_eq!(verdicts(tags), expected, "{tags}");
        }
    }
}
