//! Reads a problem file, or a solver's earlier plan.

use std::fs;
use std::path::Path;

use anyhow::{Context, ensure};
use serde::de::DeserializeOwned;

pub fn read<T: DeserializeOwned>(path: &Path, kind: &str) -> anyhow::Result<T> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    // This heeds a byte-order mark: Windows PowerShell redirects output to UTF-16.
    let (text, encoding, damaged) = encoding_rs::UTF_8.decode(&bytes);
    ensure!(!damaged, "cannot read {}: it is not valid {}", path.display(), encoding.name());
    serde_json::from_str(&text).with_context(|| format!("{}: malformed {kind}", path.display()))
}
