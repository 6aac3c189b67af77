//! Points, lines and polygons.

use serde_json::{Value, json};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Point,
    MultiPoint,
    LineString,
    MultiLineString,
    Polygon,
    MultiPolygon,
}

impl Kind {
    pub const ALL: [Self; 6] =
        [Self::Point, Self::MultiPoint, Self::LineString, Self::MultiLineString, Self::Polygon, Self::MultiPolygon];

    /// How many lists hold a position in its GeoJSON.
    pub fn depth(self) -> usize {
        match self {
            Self::Point => 0,
            Self::MultiPoint | Self::LineString => 1,
            Self::MultiLineString | Self::Polygon => 2,
            Self::MultiPolygon => 3,
        }
    }
}

/// A line, the outline of a polygon or of a hole in it, or some points.
pub type Ring = Vec<[f64; 2]>;

#[derive(Debug, Clone, PartialEq)]
pub struct Shape {
    pub kind: Kind,
    /// Nested as a MultiPolygon is. The simpler kinds have one list at each level that they lack.
    pub parts: Vec<Vec<Ring>>,
}

/// WGS 84.
const EQUATORIAL_RADIUS_KM: f64 = 6_378.137;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;

impl Shape {
    pub fn positions(&self) -> impl Iterator<Item = &[f64; 2]> {
        self.parts.iter().flatten().flatten()
    }

    pub fn positions_mut(&mut self) -> impl Iterator<Item = &mut [f64; 2]> {
        self.parts.iter_mut().flatten().flatten()
    }

    pub fn is_in_degrees(&self) -> bool {
        self.positions().all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0)
    }

    pub fn geojson(&self) -> String {
        let outer =
            |lists: Value, _| if let Value::Array(mut lists) = lists { lists.pop().unwrap_or_default() } else { lists };
        let coordinates = (self.kind.depth()..3).fold(json!(self.parts), outer);
        json!({ "type": format!("{:?}", self.kind), "coordinates": coordinates }).to_string()
    }

    /// Of the ends of its lines that meet no other, the two that are furthest apart, in the order drawn.
    pub fn furthest_ends(&self) -> Option<[[f64; 2]; 2]> {
        const MOST_LINES: usize = 200;
        let lines = self.parts.iter().flatten();
        let ends: Vec<[f64; 2]> = lines.filter_map(|line| Some([*line.first()?, *line.last()?])).flatten().collect();
        if ends.len() > 2 * MOST_LINES {
            return None;
        }
        let loose: Vec<_> = ends.iter().filter(|&end| ends.iter().filter(|&other| other == end).count() == 1).collect();
        let pairs = loose.iter().enumerate().flat_map(|(i, &&a)| loose[i + 1..].iter().map(move |&&b| [a, b]));
        let apart = |[a, b]: &[[f64; 2]; 2]| ((a[0] - b[0]) * a[1].to_radians().cos()).hypot(a[1] - b[1]);
        pairs.max_by(|a, b| apart(a).total_cmp(&apart(b)))
    }

    /// Of a line in degrees, by the ellipsoid's curvature at the middle of each step.
    pub fn length_km(&self) -> Option<f64> {
        let step = |ends: &[[f64; 2]]| {
            let latitude = f64::midpoint(ends[0][1], ends[1][1]).to_radians();
            let bulge = 1.0 - ECCENTRICITY_SQUARED * latitude.sin().powi(2);
            let east = ((ends[1][0] - ends[0][0] + 180.0).rem_euclid(360.0) - 180.0).to_radians() * latitude.cos();
            let north = (ends[1][1] - ends[0][1]).to_radians() * (1.0 - ECCENTRICITY_SQUARED) / bulge;
            EQUATORIAL_RADIUS_KM / bulge.sqrt() * east.hypot(north)
        };
        let km: f64 = self.parts.iter().flatten().flat_map(|line| line.windows(2)).map(step).sum();
        (matches!(self.kind, Kind::LineString | Kind::MultiLineString) && km > 0.0).then_some((km * 1e6).round() / 1e6)
    }
}
