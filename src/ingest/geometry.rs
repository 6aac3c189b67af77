//! A section's shape, checked and kept as GeoJSON.

use serde_json::{Value, json};

const NOT_A_SHAPE: &str = "the geometry is not a point, line or polygon in GeoJSON or WKT, so it is left out";
const NOT_DEGREES: &str = "the geometry is not in degrees of longitude and latitude, so it is left out";

/// Each type, with how deep its positions lie in its coordinates.
const TYPES: [(&str, usize); 6] =
    [("Point", 0), ("MultiPoint", 1), ("LineString", 1), ("MultiLineString", 2), ("Polygon", 2), ("MultiPolygon", 3)];

pub fn parse(text: &str) -> Result<String, &'static str> {
    let shape = if text.starts_with('{') { serde_json::from_str(text).ok() } else { from_wkt(text) };
    let shape: Value = shape.ok_or(NOT_A_SHAPE)?;
    let name = shape["type"].as_str().unwrap_or_default();
    let (name, depth) = TYPES.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).ok_or(NOT_A_SHAPE)?;
    Ok(json!({ "type": name, "coordinates": positions(&shape["coordinates"], depth)? }).to_string())
}

/// Keeps longitude and latitude, and drops any height or measure.
fn positions(value: &Value, depth: usize) -> Result<Value, &'static str> {
    let items = value.as_array().filter(|items| !items.is_empty()).ok_or(NOT_A_SHAPE)?;
    if depth > 0 {
        return items.iter().map(|item| positions(item, depth - 1)).collect();
    }
    let (x, y) = value[0].as_f64().zip(value[1].as_f64()).ok_or(NOT_A_SHAPE)?;
    if x.abs() <= 180.0 && y.abs() <= 90.0 { Ok(json!([x, y])) } else { Err(NOT_DEGREES) }
}

/// `LINESTRING (1 2, 3 4)` has the nesting of its GeoJSON, once each position is bracketed.
fn from_wkt(text: &str) -> Option<Value> {
    let (name, body) = text.split_at(text.find('(')?);
    let name = name.rsplit(';').next()?.split_whitespace().next()?;
    let mut list = String::new();
    for piece in body.split_inclusive(['(', ')', ',']) {
        let numbers = piece.trim_end_matches(['(', ')', ',']);
        if !numbers.trim().is_empty() {
            list += &format!("[{}]", numbers.split_whitespace().collect::<Vec<_>>().join(","));
        }
        list += &piece[numbers.len()..].replace('(', "[").replace(')', "]");
    }
    let list: Value = serde_json::from_str(&list).ok()?;
    Some(json!({ "type": name, "coordinates": if name.eq_ignore_ascii_case("point") { &list[0] } else { &list } }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_notations_give_the_same_geojson() {
        let line = r#"{"type":"LineString","coordinates":[[-71.5,42.25],[-71.0,42.5]]}"#;
        assert_eq!(parse("SRID=4326;LINESTRING Z (-71.5 42.25 9, -71 42.5 9)").unwrap(), line);
        assert_eq!(
            parse(r#"{"coordinates": [[-71.5, 42.25, 9], [-71, 42.5, 9]], "type": "LineString"}"#).unwrap(),
            line
        );
    }

    #[test]
    fn projected_and_broken_shapes_are_left_out() {
        assert_eq!(parse("LINESTRING (511656 6204078, 511698 6204063)"), Err(NOT_DEGREES));
        assert_eq!(parse(r#"{"type":"LineString","coordinates":[1,2]}"#), Err(NOT_A_SHAPE));
    }
}
