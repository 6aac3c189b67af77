//! Bytes or query rows in; records and a list of problems out.

use std::path::Path;

use serde::Deserialize;

use crate::domain::{Invalid, Scale};

/// `[columns]`
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct Columns {}

/// `[input]`: how every source is read, unless its own entry says otherwise.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct InputSettings {}

/// `[[source]]`: a file pattern or a database query.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct SourceSettings {}

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {}

impl Settings {
    pub fn new(
        _columns: Columns,
        _input: InputSettings,
        _sources: Vec<SourceSettings>,
        _scale: &Scale,
        _folder: &Path,
    ) -> Result<Self, Invalid> {
        Ok(Self {})
    }
}
