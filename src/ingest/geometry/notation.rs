//! The ways in which a shape is written: GeoJSON, Esri JSON, WKT, and WKB in hexadecimal as PostGIS and GeoPackage have it.

use geozero::error::{GeozeroError, Result as Processed};
use geozero::{GeomProcessor, GeozeroGeometry, wkb};
use serde_json::Value;

use super::shape::{Kind, Ring, Shape};

/// The shape without its heights and measures, and the coordinate system if it names one.
pub fn parse(text: &str) -> Option<(Shape, Option<String>)> {
    if text.starts_with('{') {
        from_json(&serde_json::from_str(text).ok()?)
    } else if let Some(bytes) = from_hex(text) {
        from_wkb(&bytes)
    } else {
        from_wkt(text)
    }
}

/// From GeoJSON's `crs` or Esri's `spatialReference`.
pub fn crs_named_by(member: &Value) -> Option<String> {
    let code =
        [&member["latestWkid"], &member["wkid"], &member["properties"]["code"]].into_iter().find_map(Value::as_u64);
    let name = [&member["properties"]["name"], &member["wkt"], member].into_iter().find_map(Value::as_str);
    code.map(|code| format!("EPSG:{code}")).or(name.map(String::from))
}

pub fn hex(bytes: &[u8]) -> String {
    let digit = |half: u8| char::from(b"0123456789ABCDEF"[usize::from(half)]);
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digits = text.trim_start_matches("\\x").trim_start_matches("0x").as_bytes();
    let half = |digit: Option<&u8>| char::from(*digit?).to_digit(16);
    digits.chunks(2).map(|pair| Some((16 * half(pair.first())? + half(pair.get(1))?) as u8)).collect()
}

fn from_json(json: &Value) -> Option<(Shape, Option<String>)> {
    let esri = [("paths", Kind::MultiLineString), ("rings", Kind::Polygon), ("points", Kind::MultiPoint)];
    let point = json.get("x").map(|x| Value::from([x.clone(), json["y"].clone()]));
    let (kind, coordinates) = match (json["type"].as_str(), &point) {
        (Some(name), _) if json.get("coordinates").is_some() => {
            (Kind::ALL.into_iter().find(|kind| format!("{kind:?}").eq_ignore_ascii_case(name))?, &json["coordinates"])
        }
        (_, Some(point)) => (Kind::Point, point),
        _ => esri.into_iter().find_map(|(member, kind)| Some((kind, json.get(member)?)))?,
    };
    let position = |xy: &Value| Some([xy[0].as_f64()?, xy[1].as_f64()?]);
    let ring = |list: &Value| list.as_array()?.iter().map(position).collect::<Option<Ring>>();
    let rings = |list: &Value| list.as_array()?.iter().map(ring).collect::<Option<Vec<Ring>>>();
    let parts = match kind.depth() {
        0 => vec![vec![vec![position(coordinates)?]]],
        1 => vec![vec![ring(coordinates)?]],
        2 => vec![rings(coordinates)?],
        _ => coordinates.as_array()?.iter().map(rings).collect::<Option<_>>()?,
    };
    let is_one_path = json.get("paths").is_some() && parts[0].len() == 1;
    let crs = crs_named_by(&json["crs"]).or_else(|| crs_named_by(&json["spatialReference"]));
    Some((Shape { kind: if is_one_path { Kind::LineString } else { kind }, parts }, crs))
}

fn from_wkb(mut bytes: &[u8]) -> Option<(Shape, Option<String>)> {
    let mut gatherer = Gatherer::default();
    if bytes.starts_with(b"GP") {
        wkb::process_gpkg_geom(&mut bytes, &mut gatherer).ok()?;
        // Its number is the package's own, which need not be EPSG's.
        gatherer.srid = None;
    } else if bytes.get(1..5).is_some_and(|kind| (kind[0] | kind[3]) & 0xe0 != 0 && kind[1] | kind[2] == 0) {
        wkb::process_ewkb_geom(&mut bytes, &mut gatherer).ok()?;
    } else {
        wkb::process_wkb_geom(&mut bytes, &mut gatherer).ok()?;
    }
    gatherer.finish()
}

fn from_wkt(text: &str) -> Option<(Shape, Option<String>)> {
    let (prefix, text) = text.split_once(';').unwrap_or(("", text));
    let (name, body) = text.split_at(text.find('(').unwrap_or(text.len()));
    // The parser recurses through collections without a limit.
    if name.to_uppercase().contains("COLLECTION") {
        return None;
    }
    // PostGIS and SQL Server write heights and measures without the standard's marks for them.
    let numbers = body.trim_start_matches(['(', ' ']).split([',', ')']).next()?.split_whitespace().count();
    let kind = name.split_whitespace().next()?.trim_end_matches(['Z', 'M']);
    let marked = match numbers {
        3 | 4 => format!("{kind} {} {}", &"ZM"[..numbers - 2], body.replace("NULL", "0")),
        _ => text.into(),
    };
    let mut gatherer = Gatherer::default();
    geozero::wkt::Wkt(marked).process_geom(&mut gatherer).ok()?;
    gatherer.srid = prefix.to_uppercase().strip_prefix("SRID=").and_then(|code| code.trim().parse().ok());
    gatherer.finish()
}

#[derive(Default)]
struct Gatherer {
    kind: Option<Kind>,
    parts: Vec<Vec<Ring>>,
    srid: Option<i32>,
}

impl Gatherer {
    fn finish(self) -> Option<(Shape, Option<String>)> {
        let crs = self.srid.filter(|&code| code > 0).map(|code| format!("EPSG:{code}"));
        Some((Shape { kind: self.kind?, parts: self.parts }, crs))
    }

    /// The outermost kind is the shape's.
    fn begin(&mut self, kind: Kind) -> Processed<()> {
        self.kind.get_or_insert(kind);
        if kind == Kind::Polygon || (self.parts.is_empty() && kind != Kind::MultiPolygon) {
            self.parts.push(Vec::new());
        }
        if let Some(rings) = self.parts.last_mut().filter(|_| kind.depth() < 2) {
            rings.push(Ring::new());
        }
        Ok(())
    }
}

fn unsupported() -> Processed<()> {
    Err(GeozeroError::GeometryFormat)
}

impl GeomProcessor for Gatherer {
    fn srid(&mut self, srid: Option<i32>) -> Processed<()> {
        self.srid = self.srid.or(srid);
        Ok(())
    }

    fn xy(&mut self, x: f64, y: f64, _: usize) -> Processed<()> {
        let ring = self.parts.last_mut().and_then(|rings| rings.last_mut()).ok_or(GeozeroError::GeometryFormat)?;
        ring.push([x, y]);
        Ok(())
    }

    fn point_begin(&mut self, _: usize) -> Processed<()> {
        self.begin(Kind::Point)
    }

    fn multipoint_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.begin(Kind::MultiPoint)
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Processed<()> {
        self.begin(Kind::LineString)
    }

    fn multilinestring_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.begin(Kind::MultiLineString)
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Processed<()> {
        self.begin(Kind::Polygon)
    }

    fn multipolygon_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.begin(Kind::MultiPolygon)
    }

    // An arc is drawn through its three points, which is near enough for a map.
    fn circularstring_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.begin(Kind::LineString)
    }

    fn compoundcurve_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.begin(Kind::MultiLineString)
    }

    fn multicurve_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.begin(Kind::MultiLineString)
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        unsupported()
    }

    fn multisurface_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        unsupported()
    }

    fn curvepolygon_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        unsupported()
    }
}
