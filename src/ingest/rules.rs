//! Everything that decides how one source is read.

use std::collections::BTreeMap;

use encoding_rs::Encoding;
use serde::Serialize;

use super::column::{Column, Known};
use super::dates::{self, DateOrder};
use super::digest;
use super::geometry::Crs;
use super::numbers::{self, Decimal};
use super::short_dates::ShortDates;
use super::source::{Columns, Conflicts, Names, SourceSettings, YEAR};
use super::spelling::folded;
use super::status::Status;
use crate::domain::{Invalid, Scale, Surface, within};

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Rules {
    #[serde(skip)]
    pub known: Vec<Known>,
    pub columns: Columns,
    pub constants: BTreeMap<String, String>,
    pub multiply: BTreeMap<String, f64>,
    /// A treatment's name for each code in lower case.
    pub treatments: BTreeMap<String, String>,
    /// The user's own words and codes, by their `word_key`.
    pub statuses: BTreeMap<String, Status>,
    /// The surface of each of the user's codes. Left out of the fingerprint while unset, so that no file is read again
    /// for want of it.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub surfaces: BTreeMap<String, Surface>,
    /// Whether a treatment beside a condition reading is work done that day. None leaves it to the table's form.
    pub work_in_surveys: Option<bool>,
    /// The index's value for each word, by its `rating_key`.
    pub ratings: BTreeMap<String, f64>,
    /// The columns in which a blank repeats the cell above.
    pub fill_down: Vec<String>,
    pub crs: Option<String>,
    pub missing: Vec<String>,
    pub sheet: Option<String>,
    pub encoding: Option<String>,
    pub delimiter: Option<u8>,
    pub decimal: Option<Decimal>,
    pub date_order: Option<DateOrder>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub short_dates: Option<ShortDates>,
    pub conflicts: Conflicts,
    /// Concerns the store alone, so a change to it is no reason to read a file again.
    #[serde(skip)]
    pub replace: Option<bool>,
}

impl Rules {
    pub(super) fn new(known: Vec<Known>) -> Self {
        Self { known, ..Self::default() }
    }

    /// The configured index.
    pub(super) fn index(&self) -> &Known {
        &self.known[0]
    }

    /// Differs between any two sets of rules that could read a file differently.
    pub fn fingerprint(&self) -> String {
        let mut text = serde_json::to_string(&(self, &self.index().name, self.index().range)).unwrap_or_default();
        for measure in self.known.iter().filter(|known| known.column.measure_date().is_some()) {
            text += &format!("{} {:?}", measure.name, measure.range);
        }
        digest(text.as_bytes()).unwrap_or_default()
    }

    pub(super) fn with_columns(mut self, columns: &Columns, place: &str) -> Result<Self, Invalid> {
        for (name, names) in columns {
            let key = format!("{place}.{name}");
            // A mapping for another index or measure may stay in the file, ready for a change.
            if Scale::built_in(name).or(Scale::distress(name)).is_some()
                && self.known.iter().all(|known| &known.name != name)
            {
                continue;
            }
            let known = self.find(name, &key)?;
            let yearly = names.all().iter().any(|name| name.contains(YEAR));
            if yearly && !known.column.is_observed() {
                return Err(Invalid::new(
                    key,
                    "cannot have {year}: only the index, the measures, aadt and esal come by year",
                ));
            }
            if names.all().iter().any(|name| folded(name).is_empty()) {
                return Err(Invalid::new(key, "needs a name with a letter or digit; [] turns the column off"));
            }
            if let Names::Joined { join, .. } = names
                && (join.len() < 2 || known.range.is_some())
            {
                return Err(Invalid::new(key, "can join only two or more columns, into an id, a text or a date"));
            }
            self.columns.insert(name.clone(), names.clone());
        }
        Ok(self)
    }

    /// These rules, with what one entry of the configuration changes.
    pub(super) fn with(self, entry: &SourceSettings, place: &str) -> Result<Self, Invalid> {
        let mut rules = self.with_columns(&entry.columns, &format!("{place}.columns"))?;
        rules.date_order = entry.date_order.or(rules.date_order);
        rules.short_dates = entry.short_dates.or(rules.short_dates);
        rules.decimal = entry.decimal.or(rules.decimal);
        rules.conflicts = entry.conflicts.unwrap_or(rules.conflicts);
        rules.replace = entry.replace.or(rules.replace);
        rules.work_in_surveys = entry.work_in_surveys.or(rules.work_in_surveys);
        rules.sheet = entry.sheet.clone().or(rules.sheet);
        for (name, value) in &entry.constants {
            let text = rules.constant(name, value, &format!("{place}.constants.{name}"))?;
            rules.constants.insert(name.clone(), text);
        }
        for (name, &factor) in &entry.multiply {
            let key = format!("{place}.multiply.{name}");
            rules.find(name, &key)?.range.ok_or_else(|| Invalid::new(&key, "is not a column of numbers"))?;
            within(&key, factor, 1e-9..=1e9, "")?;
            rules.multiply.insert(name.clone(), factor);
        }
        for (name, codes) in &entry.treatments {
            for code in codes {
                let code = scalar(code, &format!("{place}.treatments.{name}"))?;
                rules.treatments.insert(code.to_lowercase(), name.clone());
            }
        }
        if let Some(codes) = &entry.missing {
            let key = format!("{place}.missing");
            rules.missing = codes.iter().map(|code| scalar(code, &key)).collect::<Result<_, _>>()?;
        }
        for name in entry.fill_down.iter().flatten() {
            rules.find(name, &format!("{place}.fill_down.{name}"))?;
        }
        rules.fill_down = entry.fill_down.clone().unwrap_or(rules.fill_down);
        if let Some(crs) = &entry.crs {
            let (key, name) = (format!("{place}.crs"), scalar(crs, &format!("{place}.crs"))?);
            Crs::named(&name).map_err(|why| Invalid::new(key, format!("must be such as \"EPSG:2249\": {why}")))?;
            rules.crs = Some(name);
        }
        rules
            .with_ratings(entry, place)?
            .with_statuses(entry, place)?
            .with_surfaces(entry, place)?
            .with_text_format(entry, place)
    }

    fn with_ratings(mut self, entry: &SourceSettings, place: &str) -> Result<Self, Invalid> {
        let [low, high] = self.index().range.unwrap_or_default();
        for (word, &value) in &entry.ratings {
            within(&format!("{place}.ratings.{word}"), value, low..=high, "")?;
            self.ratings.insert(rating_key(word), value);
        }
        Ok(self)
    }

    /// The value of a rating in words.
    pub(super) fn rating(&self, text: &str) -> Option<f64> {
        self.ratings.get(&(!self.ratings.is_empty()).then(|| rating_key(text))?).copied()
    }

    fn with_statuses(mut self, entry: &SourceSettings, place: &str) -> Result<Self, Invalid> {
        let (key, mut listed) = (format!("{place}.statuses"), BTreeMap::new());
        for (&status, words) in &entry.statuses {
            for word in words {
                let word = scalar(word, &key)?;
                if listed.insert(word_key(&word), status).is_some_and(|other| other != status) {
                    return Err(Invalid::new(key, format!("lists \"{word}\" under two statuses")));
                }
            }
        }
        self.statuses.extend(listed);
        Ok(self)
    }

    /// What a status cell means, by the user's words or else the usual ones.
    pub(super) fn status(&self, text: &str) -> Option<Status> {
        let word = word_key(text);
        self.statuses.get(&word).copied().or_else(|| Status::usual(&word))
    }

    /// An entry's codes take the place of the general ones, since two lists of numbers do not mix.
    fn with_surfaces(mut self, entry: &SourceSettings, place: &str) -> Result<Self, Invalid> {
        let key = format!("{place}.surfaces");
        let invalid = || {
            let message = "must be \"hpms\", or list the codes of asphalt, jointed, crcp, gravel or brick, as in { asphalt = [1, 2] }";
            Invalid::new(&key, message)
        };
        match &entry.surfaces {
            None => {}
            Some(toml::Value::String(word)) if word.eq_ignore_ascii_case("hpms") => {
                self.surfaces = Surface::HPMS.map(|(code, surface)| (code.to_string(), surface)).into();
            }
            Some(lists) => {
                self.surfaces.clear();
                for (name, codes) in lists.as_table().ok_or_else(invalid)? {
                    let (surface, codes) = Surface::named_in(name).zip(codes.as_array()).ok_or_else(invalid)?;
                    for code in codes {
                        let code = scalar(code, &key)?;
                        if self.surfaces.insert(word_key(&code), surface).is_some_and(|other| other != surface) {
                            return Err(Invalid::new(key, format!("lists \"{code}\" under two surfaces")));
                        }
                    }
                }
            }
        }
        Ok(self)
    }

    /// What a surface cell means, by HPMS's codes if its column is federal, by the user's, or in a usual spelling.
    pub(super) fn surface(&self, text: &str, is_federal: bool) -> Option<Surface> {
        let (word, number) = (word_key(text), numbers::plain(text));
        match number {
            Some(code) if is_federal => Surface::coded(code),
            _ => self.surfaces.get(&word).copied().or_else(|| Surface::spelt(&word)),
        }
    }

    fn with_text_format(mut self, entry: &SourceSettings, place: &str) -> Result<Self, Invalid> {
        if let Some(label) = &entry.encoding {
            let message = "must name an encoding, such as utf-8, utf-16le, windows-1250 or shift_jis";
            let encoding = Encoding::for_label_no_replacement(label.as_bytes());
            let encoding = encoding.ok_or_else(|| Invalid::new(format!("{place}.encoding"), message))?;
            self.encoding = Some(encoding.name().into());
        }
        if let Some(delimiter) = entry.delimiter {
            if !(delimiter == '\t' || delimiter.is_ascii_punctuation()) || delimiter == '"' {
                return Err(Invalid::new(format!("{place}.delimiter"), "must be a tab or a punctuation mark"));
            }
            self.delimiter = Some(delimiter as u8);
        }
        Ok(self)
    }

    fn constant(&self, name: &str, value: &toml::Value, key: &str) -> Result<String, Invalid> {
        let (known, text) = (self.find(name, key)?, scalar(value, key)?);
        if known.column.is_date() && known.column != Column::Retired && !dates::is_plain(&text) {
            return Err(Invalid::new(key, "must be a year, or a date such as 2018-06-30"));
        }
        if let Some([low, high]) = known.range {
            let number = numbers::plain(&text).ok_or_else(|| Invalid::new(key, "must be a number"))?;
            within(key, number, low..=high, "")?;
        }
        Ok(text)
    }

    fn find(&self, name: &str, key: &str) -> Result<&Known, Invalid> {
        self.known.iter().find(|known| known.name == name).ok_or_else(|| {
            let names: Vec<&str> = self.known.iter().map(|known| known.name.as_str()).collect();
            Invalid::new(key, format!("is not one of pavecast's columns, which are {}", names.join(", ")))
        })
    }
}

/// A code such as `-1` or `?` would lose its meaning if it were folded.
fn word_key(text: &str) -> String {
    match numbers::plain(text) {
        Some(number) => number.to_string(),
        None => Some(folded(text)).filter(|word| !word.is_empty()).unwrap_or_else(|| text.into()),
    }
}

/// `B+` and `B-` are not `B`, nor is 3.5 the code 35.
fn rating_key(text: &str) -> String {
    let sign = text.trim_end().chars().last().filter(|c| "+-".contains(*c));
    word_key(text).chars().chain(sign).collect()
}

fn scalar(value: &toml::Value, key: &str) -> Result<String, Invalid> {
    match value {
        toml::Value::String(text) => Ok(text.trim().into()),
        toml::Value::Datetime(date) => Ok(date.to_string()),
        toml::Value::Array(_) | toml::Value::Table(_) => Err(Invalid::new(key, "takes texts, numbers or dates")),
        other => Ok(other.to_string()),
    }
}
