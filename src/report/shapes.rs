//! Sections' geometry, and that of whole projects.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::store::Store;

/// Geometry by section id.
#[derive(Default)]
pub struct Shapes(HashMap<String, String>);

impl Shapes {
    pub fn read(store: &Store) -> anyhow::Result<Self> {
        Ok(Self(store.geometries()?.into_iter().collect()))
    }

    /// As GeoJSON.
    pub fn get(&self, id: &str) -> Option<&str> {
        self.0.get(id).map(String::as_str)
    }

    pub(super) fn take(&mut self, id: &str) -> Option<String> {
        self.0.remove(id)
    }

    /// One shape for each group of sections that has any: a `MultiLineString` if all are lines.
    pub(super) fn joined<'a>(&self, groups: impl Iterator<Item = (&'a str, &'a [&'a str])>) -> anyhow::Result<Self> {
        let mut joined = HashMap::new();
        for (id, sections) in groups {
            let shapes = sections.iter().filter_map(|&section| self.0.get(section));
            let shapes: Vec<Value> = shapes.map(|text| serde_json::from_str(text)).collect::<Result<_, _>>()?;
            let lines = |shape: &Value| match shape["type"].as_str()? {
                "LineString" => Some(vec![shape["coordinates"].clone()]),
                "MultiLineString" => shape["coordinates"].as_array().cloned(),
                _ => None,
            };
            let shape = match shapes.iter().map(lines).collect::<Option<Vec<_>>>() {
                _ if shapes.is_empty() => continue,
                Some(lines) => json!({"type": "MultiLineString", "coordinates": lines.concat()}),
                None => json!({"type": "GeometryCollection", "geometries": shapes}),
            };
            joined.insert(id.to_owned(), shape.to_string());
        }
        Ok(Self(joined))
    }
}
