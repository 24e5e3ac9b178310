//! Lengths on the ground, and the plane geometry of segments.

/// `[x, y]`: longitude and latitude in degrees, or a position in a plane.
pub type Point = [f64; 2];

/// The earth's mean radius in metres, as OSMnx has it.
const RADIUS: f64 = 6_371_009.0;

/// The semi-major axis in metres, and the squared eccentricity, of the WGS 84 ellipsoid.
const AXIS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_141_316;

/// A way to measure the distance between two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    /// In a straight line, in the units of the coordinates.
    Plane,
    /// By the haversine formula, in metres.
    Sphere,
    /// On the WGS 84 ellipsoid, in metres. The sphere is up to 0.56% off.
    Ellipsoid,
}

impl Surface {
    /// The ellipsoid for longitudes and latitudes, else the plane.
    pub fn of(geographic: bool) -> Self {
        if geographic { Self::Ellipsoid } else { Self::Plane }
    }

    /// The distance from `a` to `b`.
    pub fn distance(self, a: Point, b: Point) -> f64 {
        let arc = |half_chord: f64| 2.0 * RADIUS * half_chord.min(1.0).asin();
        match self {
            Self::Plane => (a[0] - b[0]).hypot(a[1] - b[1]),
            Self::Sphere => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let cosines = a[1].to_radians().cos() * b[1].to_radians().cos();
                arc((haversine(b[1] - a[1]) + cosines * haversine(b[0] - a[0])).sqrt())
            }
            // The chord is exact. Bending it to the mean radius adds next to nothing on a street.
            Self::Ellipsoid => {
                let (a, b) = (geocentric(a), geocentric(b));
                let squared: f64 = (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum();
                arc(squared.sqrt() / (2.0 * RADIUS))
            }
        }
    }

    /// `point` in a plane: on the globe, Mercator's about `meridian`, in radians. It is conformal, so
    /// what is nearest to a point on the surface is nearest in that plane too, at any latitude.
    pub fn flatten(self, point: Point, meridian: f64) -> Point {
        let e = match self {
            Self::Plane => return point,
            Self::Sphere => 0.0,
            Self::Ellipsoid => ECCENTRICITY_SQUARED.sqrt(),
        };
        let sin = point[1].clamp(-89.99, 89.99).to_radians().sin();
        [wrapped(point[0], meridian).to_radians(), sin.atanh() - e * (e * sin).atanh()]
    }

    /// The length of the line through `points`.
    pub fn length(self, points: &[Point]) -> f64 {
        points.windows(2).map(|ends| self.distance(ends[0], ends[1])).sum()
    }
}

fn geocentric([longitude, latitude]: Point) -> [f64; 3] {
    let (sin, cos) = latitude.to_radians().sin_cos();
    let (east, north) = longitude.to_radians().sin_cos();
    let normal = AXIS / (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt();
    [normal * cos * north, normal * cos * east, normal * (1.0 - ECCENTRICITY_SQUARED) * sin]
}

/// Whether `point` can be a longitude and a latitude.
pub fn is_on_globe(point: Point) -> bool {
    point[0].abs() <= 360.0 && point[1].abs() <= 90.0
}

/// `degrees` of longitude, within half a turn of `meridian`.
pub fn wrapped(degrees: f64, meridian: f64) -> f64 {
    degrees - 360.0 * ((degrees - meridian) / 360.0).round()
}

/// The point a `share` of the way from `a` to `b`.
pub fn between(a: Point, b: Point, share: f64) -> Point {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// The share of the way from `a` to `b` at which that segment is nearest to `point`.
pub fn nearest_share(a: Point, b: Point, point: Point) -> f64 {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let share = ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy);
    if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
}

/// The south-west and north-east corners of the box round those `points` that are finite.
pub fn bounds(points: impl IntoIterator<Item = Point>) -> Option<[Point; 2]> {
    let known = points.into_iter().filter(|point| point.iter().all(|value| value.is_finite()));
    known.map(|point| [point; 2]).reduce(|[low, high], [point, _]| {
        [[0, 1].map(|k| low[k].min(point[k])), [0, 1].map(|k| high[k].max(point[k]))]
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_has_its_known_length() {
        let near = |a: f64, b: f64| (a - b).abs() < 0.1;
        assert!(near(Surface::Ellipsoid.distance([0.0, 0.0], [0.0, 1.0]), 110_574.39));
        assert!(near(Surface::Ellipsoid.distance([179.5, 0.0], [-179.5, 0.0]), 111_319.49));
        assert!(near(Surface::Sphere.distance([7.0, 0.0], [7.0, 1.0]), 111_195.08));
    }
}
