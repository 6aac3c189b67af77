//! Laying JSON values out flat, for tables, CSV and comparison.

use serde::Serialize;
use serde_json::{Value, json};

/// The name that JSON gives to a variant, such as `no_money`.
pub fn code(variant: impl Serialize) -> String {
    plain(&json!(variant))
}

/// A value as one field of a table holds it.
pub fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

/// Each value that holds no other, under its dotted path.
pub fn leaves(value: &Value) -> Vec<(String, Value)> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(list) => list.iter().enumerate().map(|(place, child)| (place.to_string(), child)).collect(),
        leaf => return vec![(String::new(), leaf.clone())],
    };
    let under = |(key, child): (String, &Value)| {
        let join = move |path: String| if path.is_empty() { key.clone() } else { format!("{key}.{path}") };
        leaves(child).into_iter().map(move |(path, leaf)| (join(path), leaf))
    };
    children.into_iter().flat_map(under).collect()
}
