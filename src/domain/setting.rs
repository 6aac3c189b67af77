//! How any module refuses one of its settings.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// A setting that parses but makes no sense. The configuration loader adds the line.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("`{key}` {message}")]
pub struct Invalid {
    /// The dotted path from the top of the file, such as `plan.horizon` or `treatment.2.cost`.
    pub key: String,
    /// What is allowed, worded to follow the key.
    pub message: String,
}

impl Invalid {
    pub fn new(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self { key: key.into(), message: message.into() }
    }
}

/// Refuses a value outside `range`, and so NaN too. `unit` may be empty.
pub fn within<T: PartialOrd + Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
    unit: &str,
) -> Result<(), Invalid> {
    if range.contains(&value) {
        return Ok(());
    }
    let allowed = format!("{} to {} {unit}", range.start(), range.end());
    Err(Invalid::new(key, format!("is {value}; it must be from {}", allowed.trim_end())))
}
