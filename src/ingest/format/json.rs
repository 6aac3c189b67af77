//! JSON Lines, GeoJSON, Esri JSON and lists of objects. Each object is a row.

use std::cell::Cell as Shared;
use std::collections::HashMap;
use std::fmt;
use std::io::{self, BufRead, Read};

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::document::Document;
use crate::ingest::dates::Epoch;
use crate::ingest::geometry::crs_named_by;
use crate::ingest::limits::{CELL_BYTES, COLUMNS, NESTING, ROW_BYTES, mebibytes};
use crate::ingest::problems::{Problems, ReadError, refuse};
use crate::ingest::record::Origin;
use crate::ingest::table::{OwnedCell, Table};

/// The members of a document that may hold its rows.
const LISTS: [&str; 4] = ["features", "data", "rows", "records"];
/// Those that give their coordinate system, or say that there are more.
const ABOUT_ROWS: [&str; 4] = ["crs", "spatialReference", "exceededTransferLimit", "properties"];

/// A header such as `[Section],[Date]` is not JSON.
pub fn is_json(sample: &str) -> bool {
    let text = sample.trim_start();
    text.starts_with('{') || text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', '[', ']']))
}

pub fn read(text: impl BufRead, sample: &str) -> Result<Document, ReadError> {
    let mut rows = Rows::new(true);
    if is_lines(sample) {
        rows.read_lines(text)?;
        return Ok(rows.finish("JSON Lines"));
    }
    rows.read_document(text)?;
    Ok(rows.finish("JSON"))
}

/// A query's columns are what it says they are, even one named `attributes`.
pub fn read_query(text: impl BufRead) -> Result<Document, ReadError> {
    let mut rows = Rows::new(false);
    rows.read_lines(text)?;
    Ok(rows.finish("query"))
}

/// Whether the text starts with a line that is one row, or with two lines that look like rows.
fn is_lines(sample: &str) -> bool {
    let mut lines = sample.lines().filter(|line| !line.trim().is_empty());
    let (first, second) = (lines.next().unwrap_or_default().trim(), lines.next().unwrap_or_default());
    let holds_rows = |(key, value): &(String, &RawValue)| {
        let items = value.get().strip_prefix('[').map(str::trim_start);
        LISTS.contains(&key.as_str()) && items.is_some_and(|items| items.starts_with(['{', ']']))
    };
    match serde_json::from_str::<Members>(first) {
        Ok(members) => {
            let is_collection = members.0.iter().any(|member| member.0 == "features" && holds_rows(member));
            !is_collection && (second.starts_with('{') || !members.0.iter().any(holds_rows))
        }
        Err(_) => {
            first.starts_with('{')
                && !first.ends_with('[')
                && !first.contains("\"features\"")
                && second.starts_with('{')
        }
    }
}

struct Rows {
    table: Table,
    columns: HashMap<String, usize>,
    header: Vec<String>,
    problems: Problems,
    /// Whether a row may be a feature, with its columns inside one of its members.
    flattens: bool,
    is_partial: bool,
}

impl Rows {
    fn new(flattens: bool) -> Self {
        let (columns, header, problems) = Default::default();
        Self { table: Table::new(), columns, header, problems, flattens, is_partial: false }
    }

    fn finish(mut self, form: &str) -> Document {
        self.table.header = Some(self.header).filter(|header| !header.is_empty());
        if self.is_partial {
            self.problems.note(
                "it is one page of a longer reply (exceededTransferLimit), so it withdraws nothing; fetch the other \
                 pages too"
                    .into(),
            );
        }
        Document { is_partial: self.is_partial, ..Document::new(form, vec![self.table], self.problems) }
    }

    /// A member of the document beside its rows.
    fn heed(&mut self, key: &str, value: &serde_json::Value) {
        match key {
            "crs" | "spatialReference" => self.table.crs = crs_named_by(value),
            "properties" => self.is_partial |= value["exceededTransferLimit"] == true,
            _ => self.is_partial |= *value == true,
        }
    }

    fn read_lines(&mut self, mut text: impl BufRead) -> Result<(), ReadError> {
        let mut bytes = Vec::new();
        for line in 1.. {
            bytes.clear();
            match (&mut text).take(ROW_BYTES).read_until(b'\n', &mut bytes)? as u64 {
                0 => break,
                ROW_BYTES => return refuse(too_long(line)),
                _ if bytes.trim_ascii().is_empty() => continue,
                _ => {}
            }
            let mut nesting = Nesting::default();
            if !bytes.iter().all(|&byte| nesting.allows(byte)) {
                return refuse(too_deep(line));
            }
            self.push(line, &String::from_utf8_lossy(&bytes))?;
        }
        Ok(())
    }

    fn read_document(&mut self, text: impl Read) -> Result<(), ReadError> {
        let progress = Progress { line: Shared::new(1), row_bytes: Shared::new(0) };
        let guard = Guard { text, progress: &progress, nesting: Nesting::default() };
        let (mut parser, mut failure) = (serde_json::Deserializer::from_reader(guard), None);
        let list = List { rows: self, progress: &progress, failure: &mut failure };
        let parsed = list.deserialize(&mut parser).and_then(|()| parser.end());
        match (failure, parsed) {
            (Some(error), _) => Err(error),
            (None, Ok(())) => Ok(()),
            (None, Err(error)) => match error.io_error_kind() {
                Some(io::ErrorKind::InvalidData) => refuse(io::Error::from(error).to_string()),
                Some(_) => Err(ReadError::Io(error.into())),
                None => refuse(format!("it is not valid JSON with a list of rows or features: {error}")),
            },
        }
    }

    fn push(&mut self, line: u64, object: &str) -> Result<(), ReadError> {
        let members = match serde_json::from_str::<Members>(object) {
            Ok(members) if self.flattens => {
                if members.0.iter().any(|(key, value)| key == "attributes" && value.get().starts_with('{')) {
                    self.table.epoch = Epoch::UnixMilliseconds;
                }
                members.flattened()
            }
            Ok(members) => members.0,
            Err(error) => {
                let reason = format!("the row is not a JSON object (at character {})", error.column());
                self.problems.reject(Origin { table: 0, line: line as u32 }, None, reason);
                return Ok(());
            }
        };
        let mut cells: Vec<OwnedCell> = vec![Default::default(); self.header.len()];
        for (key, value) in members {
            let index = *self.columns.entry(key).or_insert_with_key(|key| {
                self.header.push(key.chars().map(|c| if c.is_control() { ' ' } else { c }).collect());
                self.header.len() - 1
            });
            if index >= COLUMNS {
                return refuse(format!("by line {line} it has more than the limit of {COLUMNS} columns"));
            }
            cells.resize(self.header.len(), Default::default());
            cells[index] = cell(value.get());
        }
        self.table.push_owned(line, &cells)
    }
}

/// A number keeps its own spelling, so that an id of 381.10 is not 381.1.
fn cell(json: &str) -> OwnedCell {
    match json.as_bytes() {
        b"null" => OwnedCell::default(),
        [b'"', ..] => OwnedCell::text(serde_json::from_str::<String>(json).unwrap_or_else(|_| json.into())),
        [b'{' | b'[', ..] if json.len() > CELL_BYTES => OwnedCell::text(json.split_whitespace().collect::<String>()),
        _ => OwnedCell { typed: true, ..OwnedCell::text(json) },
    }
}

fn too_long(line: u64) -> String {
    format!("line {line} has a row over the limit of {}", mebibytes(ROW_BYTES))
}

fn too_deep(line: u64) -> String {
    format!("line {line} is nested deeper than the limit of {NESTING}")
}

/// An object's members, unparsed and in order.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Members<'a> {
    /// A feature's properties stand beside its other members, and win over them.
    fn flattened(self) -> Vec<(String, &'a RawValue)> {
        let is_inner = |(key, value): &(String, &RawValue)| {
            (key == "properties" || key == "attributes") && value.get().starts_with('{')
        };
        let (inner, mut members): (Vec<_>, Vec<_>) = self.0.into_iter().partition(is_inner);
        members.retain(|(key, value)| key != "type" || value.get() != "\"Feature\"");
        for (_, object) in inner {
            members.extend(serde_json::from_str::<Members>(object.get()).into_iter().flat_map(|inner| inner.0));
        }
        members
    }
}

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// Takes a document's rows one at a time, so that it need not fit in memory.
struct List<'a> {
    rows: &'a mut Rows,
    progress: &'a Progress,
    failure: &'a mut Option<ReadError>,
}

impl<'de> DeserializeSeed<'de> for List<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for List<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of objects")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut found = false;
        while let Some(key) = map.next_key::<String>()? {
            if LISTS.contains(&key.as_str()) && !std::mem::replace(&mut found, true) {
                map.next_value_seed(List { rows: self.rows, progress: self.progress, failure: self.failure })?;
            } else if ABOUT_ROWS.contains(&key.as_str()) {
                self.rows.heed(&key, &map.next_value()?);
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        if found { Ok(()) } else { Err(de::Error::missing_field("features")) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rows: A) -> Result<(), A::Error> {
        let mut count = 0;
        while let Some(row) = rows.next_element::<Box<RawValue>>()? {
            count += 1;
            self.progress.row_bytes.set(0);
            // Where rows share a line, their number in the list serves to find them.
            let line = self.progress.line.get().saturating_sub(row.get().matches('\n').count() as u64).max(count);
            if let Err(error) = self.rows.push(line, row.get()) {
                *self.failure = Some(error);
                return Err(de::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}

struct Progress {
    line: Shared<u64>,
    row_bytes: Shared<u64>,
}

/// Counts lines and enforces the limits on the bytes that the parser takes.
struct Guard<'a, R> {
    text: R,
    progress: &'a Progress,
    nesting: Nesting,
}

impl<R: Read> Read for Guard<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (count, Progress { line, row_bytes }) = (self.text.read(buffer)?, self.progress);
        row_bytes.set(row_bytes.get() + count as u64);
        if row_bytes.get() > ROW_BYTES {
            return Err(io::Error::new(io::ErrorKind::InvalidData, too_long(line.get())));
        }
        for &byte in &buffer[..count] {
            line.set(line.get() + u64::from(byte == b'\n'));
            if !self.nesting.allows(byte) {
                return Err(io::Error::new(io::ErrorKind::InvalidData, too_deep(line.get())));
            }
        }
        Ok(count)
    }
}

#[derive(Default)]
struct Nesting {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl Nesting {
    fn allows(&mut self, byte: u8) -> bool {
        match byte {
            _ if self.escaped => self.escaped = false,
            b'\\' => self.escaped = self.in_string,
            b'"' => self.in_string = !self.in_string,
            b'{' | b'[' if !self.in_string => self.depth += 1,
            b'}' | b']' if !self.in_string => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.depth <= NESTING
    }
}
