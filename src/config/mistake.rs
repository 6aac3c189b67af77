//! Says where in the file a setting went wrong, without quoting the line, which may hold a secret.

use std::fmt;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::domain::Invalid;

/// The parser's words for what it expected, and an engineer's.
const PLAIN_WORDS: [(&str, &str); 14] = [
    ("expected newline, `#`", "expected one value to a line, and numbers without commas, such as 1_000_000"),
    ("map, expected a sequence", "one table, expected entries that each have double brackets, [[like this]]"),
    ("must be quoted, expected literal string", "must be in straight quotes, \"like this\""),
    ("unknown field", "unknown setting"),
    ("missing field", "missing setting"),
    ("unknown variant", "unknown choice"),
    ("expected usize", "expected a whole number, 0 or more"),
    ("expected u32", "expected a whole number, 0 or more"),
    ("expected u64", "expected a whole number, 0 or more"),
    ("expected f64", "expected a number"),
    ("expected a boolean", "expected true or false"),
    ("expected a sequence", "expected a list in square brackets"),
    ("expected path string", "expected a path in quotes"),
    ("invalid socket address syntax", "expected an IP address and a port, such as \"127.0.0.1:8750\""),
];

#[derive(Debug, thiserror::Error)]
pub struct Mistake {
    pub line: Option<usize>,
    pub message: String,
}

impl fmt::Display for Mistake {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(line) = self.line {
            write!(formatter, "line {line}: ")?;
        }
        formatter.write_str(&self.message)
    }
}

impl Mistake {
    /// A setting that parses but makes no sense. If the file leaves it out, the line is that of its table.
    pub fn senseless(text: &str, invalid: &Invalid) -> Self {
        let holds = |key: &str| invalid.key.strip_prefix(key).is_some_and(|s| s.is_empty() || s.starts_with('.'));
        let nearest = places(text).into_iter().filter(|place| holds(&place.key)).max_by_key(|place| place.key.len());
        Self { line: nearest.map(|place| line_at(text, place.span.start)), message: invalid.to_string() }
    }

    /// Text that is not TOML, an unknown key, or a value of the wrong type.
    pub fn unreadable(text: &str, error: &toml::de::Error) -> Self {
        let cause = plain(error.message());
        if cause == "missing setting `condition`" {
            let message = "`condition.index` is missing; add a [condition] table with a line such as index = \"pci\"";
            return Self { line: None, message: message.into() };
        }
        let at = error.span().map(|span| span.start);
        let line = at.map(|at| line_at(text, at));
        let places = places(text);
        let around = places.iter().rfind(|place| at.is_some_and(|at| place.span.contains(&at)));
        let on_line = || places.iter().rfind(|place| Some(line_at(text, place.span.start)) == line);
        let message = match around.or_else(on_line) {
            Some(place) => format!("`{}`: {cause}", place.key),
            None => cause,
        };
        Self { line, message }
    }
}

/// A dotted key, and the bytes from its name to the end of its value.
struct Place {
    key: String,
    span: Range<usize>,
}

/// Every key in as much of the text as parses, each before those inside it.
fn places(text: &str) -> Vec<Place> {
    let (root, _) = DeTable::parse_recoverable(text);
    let mut places = Vec::new();
    visit_table(root.get_ref(), "", &mut places);
    places
}

fn visit_table(table: &DeTable, prefix: &str, places: &mut Vec<Place>) {
    for (name, value) in table {
        visit(format!("{prefix}{}", name.get_ref()), name.span().start, value, places);
    }
}

fn visit(key: String, start: usize, value: &Spanned<DeValue>, places: &mut Vec<Place>) {
    places.push(Place { key: key.clone(), span: start.min(value.span().start)..value.span().end });
    match value.get_ref() {
        DeValue::Table(table) => visit_table(table, &format!("{key}."), places),
        DeValue::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                visit(format!("{key}.{index}"), item.span().start, item, places);
            }
        }
        _ => {}
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn plain(message: &str) -> String {
    let mut message = message.trim().to_owned();
    // Text in the wrong place may be a password.
    if let (Some(start), Some(end)) = (message.find("string \""), message.rfind("\", expected")) {
        message.replace_range(start..=end.max(start), "text in quotes");
    }
    if let Some(start) = message.find("expected struct ") {
        message.replace_range(start.., "expected a table of settings");
    }
    PLAIN_WORDS.iter().fold(message, |message, (theirs, ours)| message.replace(theirs, ours))
}
