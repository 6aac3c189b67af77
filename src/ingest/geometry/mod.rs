//! A section's shape, from any notation and coordinate system, kept as GeoJSON in longitude and latitude.

mod crs;
mod notation;
mod shape;

use std::cell::RefCell;
use std::collections::HashMap;

pub use crs::Crs;
pub use notation::{crs_named_by, hex};
pub use shape::{Kind, Ring, Shape};

/// Why a shape is left out.
#[derive(Debug, PartialEq)]
pub enum Fault {
    /// Of this one shape.
    Own(&'static str),
    /// Of its coordinate system, and so of all the others too.
    Shared(String),
}

/// Reads the shapes of one table.
#[derive(Default)]
pub struct Reader {
    /// The user's word, which outranks the file's.
    configured: Option<String>,
    of_table: Option<String>,
    known: RefCell<HashMap<String, Result<Crs, String>>>,
}

impl Reader {
    pub fn new(configured: Option<String>, of_table: Option<String>) -> Self {
        Self { configured, of_table, known: RefCell::default() }
    }

    /// The shape, unless it is empty, and any doubt about where it lies.
    pub fn read(&self, text: &str) -> Result<Option<(Shape, Option<&'static str>)>, Fault> {
        const FIX: &str = "give its EPSG code under [input] or its [[source]], as in crs = \"EPSG:2249\"";
        let not_a_shape = Fault::Own("the geometry is not a point, line or polygon in a known form, so it is left out");
        let (mut shape, own) = notation::parse(text).ok_or(not_a_shape)?;
        if shape.positions().next().is_none() {
            return Ok(None);
        }
        let Some(name) = self.configured.as_ref().or(own.as_ref()).or(self.of_table.as_ref()) else {
            let unnamed = format!("the geometry is not in degrees and names no projection, so there is no map; {FIX}");
            return if shape.is_in_degrees() { Ok(Some((shape, None))) } else { Err(Fault::Shared(unnamed)) };
        };
        let mut known = self.known.borrow_mut();
        if !known.contains_key(name) {
            known.insert(name.clone(), Crs::named(name));
        }
        let crs = known[name].as_ref().map_err(|why| Fault::Shared(format!("{why}, so there is no map; {FIX}")))?;
        let all_placed = shape.positions_mut().all(|xy| crs.to_degrees(*xy).map(|placed| *xy = placed).is_some());
        if !all_placed || !shape.is_in_degrees() {
            return Err(Fault::Shared(format!("some geometry lies outside its projection, and is left out; {FIX}")));
        }
        Ok(Some((shape, crs.doubt)))
    }
}

/// Of a shape as [`Shape::geojson`] writes it.
pub fn is_line(geojson: &str) -> bool {
    geojson.contains("LineString")
}

/// The two ends of a line as [`Shape::geojson`] writes it. Of several lines, they are the loose ends furthest apart.
pub fn line_ends(geojson: &str) -> Option<[[f64; 2]; 2]> {
    if geojson.contains("MultiLineString") {
        return notation::parse(geojson)?.0.furthest_ends();
    }
    // Every cycle reads every line, so the positions between the ends are not parsed.
    let (start, end) = (geojson.find("[[").filter(|_| is_line(geojson))? + 2, geojson.rfind("]]")?);
    let positions = geojson.get(start..end)?;
    let position = |text: &str| {
        let (x, y) = text.split_once(',')?;
        Some([x.parse().ok()?, y.parse().ok()?])
    };
    Some([position(positions.split(']').next()?)?, position(positions.rsplit('[').next()?)?])
}

/// One shape that holds all these lines.
pub fn multiline<'a>(lines: impl IntoIterator<Item = &'a str>) -> Shape {
    let rings = lines.into_iter().filter_map(notation::parse).flat_map(|(line, _)| line.parts).flatten();
    Shape { kind: Kind::MultiLineString, parts: vec![rings.collect()] }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Shape, Fault> {
        Reader::default().read(text).map(|found| found.unwrap().0)
    }

    #[test]
    fn every_notation_gives_the_same_geojson() {
        let numbers: Vec<u8> = [-71.5_f64, 42.25, -71.0, 42.5].into_iter().flat_map(f64::to_le_bytes).collect();
        let notations = [
            "SRID=4326;LINESTRING Z (-71.5 42.25 9, -71 42.5 9)".into(),
            "LINESTRING(-71.5 42.25 9,-71 42.5 9)".into(),
            r#"{"coordinates": [[-71.5, 42.25, 9], [-71, 42.5, 9]], "type": "LineString"}"#.into(),
            r#"{"hasM": true, "paths": [[[-71.5, 42.25, null], [-71, 42.5, 3]]]}"#.into(),
            format!("0102000020E610000002000000{}", hex(&numbers)),
            format!("47500001E6100000010200000002000000{}", hex(&numbers)),
        ];
        for text in notations {
            let line = r#"{"type":"LineString","coordinates":[[-71.5,42.25],[-71.0,42.5]]}"#;
            assert_eq!(read(&text).unwrap().geojson(), line, "{text}");
        }
    }

    #[test]
    fn a_line_has_two_ends_however_it_is_drawn() {
        let ends = |text| line_ends(&read(text).unwrap().geojson());
        assert_eq!(ends("LINESTRING (1 2, 3 4, -5 6.5)"), Some([[1.0, 2.0], [-5.0, 6.5]]));
        assert_eq!(ends("MULTILINESTRING ((3 4, 5 5, 5 6), (3 4, 1 2))"), Some([[5.0, 6.0], [1.0, 2.0]]));
        assert_eq!([ends("POINT (1 2)"), ends("POLYGON ((0 0, 1 0, 1 1, 0 0))")], [None, None]);
    }

    #[test]
    fn shapes_that_cannot_be_placed_or_read_are_left_out() {
        for text in ["LINESTRING (511656 6204078, 511698 6204063)", "SRID=999999;POINT (1 2)"] {
            assert!(matches!(read(text), Err(Fault::Shared(why)) if why.contains("crs = ")), "{text}");
        }
        let nested = "GEOMETRYCOLLECTION(".repeat(20_000);
        for text in [r#"{"type":"LineString","coordinates":[1,2]}"#, "01020000", "0102000000FFFFFF7F", &nested] {
            assert!(matches!(read(text), Err(Fault::Own(_))));
        }
    }

    #[test]
    fn web_mercator_follows_its_formula_and_a_degree_of_latitude_is_111_km() {
        let (longitude, latitude) = (-71.1_f64.to_radians(), 42.4_f64.to_radians());
        let [x, y] = [longitude, (std::f64::consts::FRAC_PI_4 + latitude / 2.0).tan().ln()].map(|v| 6_378_137.0 * v);
        let point = read(&format!(r#"{{"x": {x}, "y": {y}, "spatialReference": {{"wkid": 102100}}}}"#));
        assert_eq!(point.unwrap().parts, [[[[-71.1, 42.4]]]]);
        assert!((read("LINESTRING (7 44.5, 7 45.5)").unwrap().length_km().unwrap() - 111.132).abs() < 0.002);
    }
}
