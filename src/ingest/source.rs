//! `[columns]`, `[input]` and `[[source]]` as the user writes them.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::dates::DateOrder;
use super::numbers::Decimal;
use super::short_dates::ShortDates;
use super::status::Status;
use crate::domain::Invalid;

/// `[columns]`: for each of pavecast's names, the name in the agency's files.
pub type Columns = BTreeMap<String, Names>;

/// `[input]`: how every source is read, unless its own entry says otherwise.
pub type InputSettings = SourceSettings;

/// `[[source]]`: a file pattern or a database query, and how to read what it gives.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SourceSettings {
    pub files: Option<String>,
    pub ignore: bool,

    pub name: Option<String>,
    pub postgres: Option<String>,
    pub odbc: Option<String>,
    pub sqlite: Option<String>,
    pub query: Option<String>,
    pub poll_seconds: Option<f64>,
    pub timeout_seconds: Option<f64>,
    pub password_env: Option<String>,
    pub password_file: Option<String>,
    pub ca_file: Option<String>,
    /// Parsed only to be refused, in words that do not repeat it.
    pub password: Option<toml::Value>,

    pub columns: Columns,
    pub constants: BTreeMap<String, toml::Value>,
    pub multiply: BTreeMap<String, f64>,
    pub treatments: BTreeMap<String, Vec<toml::Value>>,
    pub statuses: BTreeMap<Status, Vec<toml::Value>>,
    /// `"hpms"`, or the codes of each surface.
    pub surfaces: Option<toml::Value>,
    pub ratings: BTreeMap<String, f64>,
    pub fill_down: Option<Vec<String>>,
    pub crs: Option<toml::Value>,
    pub work_in_surveys: Option<bool>,
    pub missing: Option<Vec<toml::Value>>,
    pub sheet: Option<String>,
    pub encoding: Option<String>,
    pub delimiter: Option<char>,
    pub decimal: Option<Decimal>,
    pub date_order: Option<DateOrder>,
    pub short_dates: Option<ShortDates>,
    pub conflicts: Option<Conflicts>,
    pub replace: Option<bool>,
}

impl SourceSettings {
    /// Refuses the first of `keys` that is set.
    pub(super) fn forbid(&self, place: &str, keys: &[&str], message: &str) -> Result<(), Invalid> {
        let values = serde_json::to_value(self).unwrap_or_default();
        match keys.iter().find(|&&key| !values[key].is_null() && values[key] != false) {
            Some(key) => Err(Invalid::new(format!("{place}.{key}"), message)),
            None => Ok(()),
        }
    }
}

/// Stands for the year in the name of a column that is repeated for each.
pub const YEAR: &str = "{year}";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "expected a column's name, a list of names, or { join = [names] }")]
pub enum Names {
    One(String),
    /// Whichever the file has. An empty list turns the column off.
    Any(Vec<String>),
    Joined {
        join: Vec<String>,
        with: Option<String>,
    },
}

/// As TOML.
impl fmt::Display for Names {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let list = |names: &[String]| toml::Value::from(names.to_vec());
        match self {
            Self::One(name) => write!(out, "{}", toml::Value::from(name.as_str())),
            Self::Any(names) => write!(out, "{}", list(names)),
            Self::Joined { join, with: None } => write!(out, "{{ join = {} }}", list(join)),
            Self::Joined { join, with: Some(with) } => {
                write!(out, "{{ join = {}, with = {} }}", list(join), toml::Value::from(with.as_str()))
            }
        }
    }
}

impl Names {
    pub fn all(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Any(names) | Self::Joined { join: names, .. } => names,
        }
    }
}

/// Which value holds where rows of one source disagree.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Conflicts {
    #[default]
    Last,
    First,
    Mean,
}
