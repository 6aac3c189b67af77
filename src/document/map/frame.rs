//! Sections' shapes, fitted to the page and written as SVG paths.

use std::collections::HashSet;
use std::fmt::Write;

use serde_json::Value;

use crate::document::chart::WIDTH;

pub type Point = [f64; 2];
pub type Line = Vec<Point>;

const MOST_HEIGHT: f64 = 680.0;
const MARGIN: f64 = 24.0;
const KM_PER_DEGREE: f64 = 111.2;
/// A path counts in these parts of a pixel.
pub const STEPS: f64 = 4.0;
/// A longer path is drawn again more coarsely.
const MOST_PATH_BYTES: usize = 500_000;

/// The lines of any GeoJSON coordinates. A point is a line of no length.
pub fn lines(coordinates: &Value) -> Vec<Line> {
    let point = |value: &Value| Some([value[0].as_f64()?, value[1].as_f64()?]);
    let members = coordinates.as_array().map_or(&[][..], Vec::as_slice);
    match (point(coordinates), members.iter().map(point).collect::<Option<Line>>()) {
        (Some(only), _) => vec![vec![only]],
        (None, Some(line)) => Vec::from_iter((!line.is_empty()).then_some(line)),
        (None, None) => members.iter().flat_map(lines).collect(),
    }
}

/// An equirectangular projection, which is true enough over one agency's roads.
pub struct Frame {
    centre: Point,
    /// Pixels for each degree east and north.
    scale: Point,
    pub height: f64,
}

impl Frame {
    /// Around longitudes and latitudes. A few strays far from the rest would shrink the map to a dot, and are left off.
    pub fn around(points: &[Point]) -> Option<Self> {
        let range = |axis: usize| {
            let mut values: Vec<f64> = points.iter().map(|point| point[axis]).collect();
            values.sort_by(f64::total_cmp);
            let (low, high) = (*values.get(values.len() / 50)?, values[values.len() - 1 - values.len() / 50]);
            let reach = (high - low).max(0.1);
            values.retain(|value| (low - reach..=high + reach).contains(value));
            Some([*values.first()?, *values.last()?])
        };
        let ([west, east], [south, north]) = (range(0)?, range(1)?);
        let centre = [f64::midpoint(west, east), f64::midpoint(south, north)];
        let squeeze = centre[1].to_radians().cos().max(0.01);
        let (across, up) = (((east - west) * squeeze).max(1e-3), (north - south).max(1e-3));
        let scale = ((WIDTH - 2.0 * MARGIN) / across).min((MOST_HEIGHT - 2.0 * MARGIN) / up);
        Some(Self { centre, scale: [scale * squeeze, scale], height: (up * scale + 2.0 * MARGIN).max(160.0).round() })
    }

    pub fn place(&self, [longitude, latitude]: Point) -> Point {
        [
            WIDTH / 2.0 + (longitude - self.centre[0]) * self.scale[0],
            self.height / 2.0 - (latitude - self.centre[1]) * self.scale[1],
        ]
    }

    pub fn holds(&self, [x, y]: Point) -> bool {
        (0.0..WIDTH).contains(&x) && (0.0..self.height).contains(&y)
    }

    pub fn km_per_pixel(&self) -> f64 {
        KM_PER_DEGREE / self.scale[1]
    }
}

/// Placed lines as one path, in `STEPS`.
pub fn path(lines: &[&Line]) -> String {
    let mut tries = [1, 2, 4, 8, 16, 32].into_iter().map(|grid| snapped(lines, grid));
    tries.find(|path| path.len() <= MOST_PATH_BYTES).unwrap_or_else(|| snapped(lines, 64))
}

/// With each point moved to a grid, and no stroke drawn twice, so the size is bounded by the grid's.
fn snapped(lines: &[&Line], grid: i64) -> String {
    let (mut path, mut drawn, mut pen) = (String::new(), HashSet::new(), None);
    for line in lines {
        let mut points: Vec<[i64; 2]> =
            line.iter().map(|point| point.map(|value| (value * STEPS / grid as f64).round() as i64 * grid)).collect();
        points.dedup();
        if let [only] = points[..] {
            points.push(only);
        }
        for pair in points.windows(2).filter(|pair| drawn.insert((pair[0].min(pair[1]), pair[0].max(pair[1])))) {
            let ([x, y], [to_x, to_y]) = (pair[0], pair[1]);
            if pen.replace(pair[1]) != Some(pair[0]) {
                _ = write!(path, "M{x} {y}");
            }
            _ = write!(path, "l{} {}", to_x - x, to_y - y);
        }
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_point_does_not_shrink_the_map() {
        let mut points: Vec<Point> = (0..100).map(|n| [-71.0 + f64::from(n) * 1e-4, 60.0]).collect();
        points.push([0.0, 0.0]);
        let frame = Frame::around(&points).unwrap();
        assert!((frame.place(points[99])[0] - frame.place(points[0])[0] - 632.0).abs() < 1e-6);
        // At 60° a degree east is half of 111.2 km.
        assert!((632.0 * frame.km_per_pixel() - 0.0099 * 55.6).abs() < 1e-6 && !frame.holds(frame.place([0.0, 0.0])));
    }

    #[test]
    fn a_large_network_stays_small() {
        let corner = |n: u32| [f64::from(n % 400) * 1.7, f64::from(n / 400) * 1.7];
        let lines: Vec<Line> = (0..160_000).map(|n| vec![corner(n), corner(n).map(|value| value + 1.0)]).collect();
        let path = path(&lines.iter().collect::<Vec<_>>());
        assert!((10_000..=500_000).contains(&path.len()), "{}", path.len());
    }
}
