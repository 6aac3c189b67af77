//! What the store feeds in.

use crate::ingest::{Day, Field};

/// A record as it lies in the store. Its value is `number` or `text`.
pub struct Stored<'a> {
    pub section: &'a str,
    pub field: Field,
    pub day: Day,
    pub tag: &'a str,
    pub span: &'a str,
    pub number: f64,
    pub text: &'a str,
    pub import: u32,
    pub line: u32,
    /// The precedence of its import.
    pub order: u32,
    /// The precedence of the newest import that held it.
    pub revision: u32,
}
