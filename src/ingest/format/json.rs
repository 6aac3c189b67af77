//! JSON Lines, GeoJSON, and lists of objects. Each object is a row.

use std::cell::Cell as Shared;
use std::collections::HashMap;
use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::ingest::limits::{CELL_BYTES, COLUMNS, NESTING, ROW_BYTES, mebibytes};
use crate::ingest::problems::{Problems, ReadError, refuse};
use crate::ingest::record::Origin;
use crate::ingest::table::{Cell, Table};

/// The members of a document that may hold its rows.
const LISTS: [&str; 4] = ["features", "data", "rows", "records"];

/// A header such as `[Section],[Date]` is not JSON.
pub fn is_json(sample: &str) -> bool {
    let text = sample.trim_start();
    text.starts_with('{') || text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', '[', ']']))
}

pub fn read(text: impl Read, sample: &str, problems: &mut Problems) -> Result<(String, Table), ReadError> {
    let mut rows = Rows { table: Table::new(), columns: HashMap::new(), header: Vec::new(), problems };
    let form = if is_lines(sample) {
        rows.read_lines(BufReader::new(text))?;
        "JSON Lines"
    } else {
        rows.read_document(BufReader::new(text))?;
        "JSON"
    };
    rows.table.header = Some(rows.header).filter(|header| !header.is_empty());
    Ok((form.into(), rows.table))
}

/// Whether the text starts with a line that is one row, or with two lines that look like rows.
fn is_lines(sample: &str) -> bool {
    let mut lines = sample.lines().filter(|line| !line.trim().is_empty());
    let (first, second) = (lines.next().unwrap_or_default().trim(), lines.next().unwrap_or_default());
    let holds_rows = |(key, value): &(String, &RawValue)| LISTS.contains(&key.as_str()) && value.get().starts_with('[');
    match serde_json::from_str::<Members>(first) {
        Ok(members) => !members.0.iter().any(holds_rows),
        Err(_) => {
            first.starts_with('{')
                && !first.ends_with('[')
                && !first.contains("\"features\"")
                && second.starts_with('{')
        }
    }
}

struct Rows<'p> {
    table: Table,
    columns: HashMap<String, usize>,
    header: Vec<String>,
    problems: &'p mut Problems,
}

impl Rows<'_> {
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
            Ok(members) => members.flattened(),
            Err(error) => {
                let reason = format!("the row is not a JSON object (at character {})", error.column());
                self.problems.reject(Origin { table: 0, line: line as u32 }, None, reason);
                return Ok(());
            }
        };
        let mut cells: Vec<(String, bool)> = vec![Default::default(); self.header.len()];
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
        self.table.push(line, cells.iter().map(|(text, typed)| Cell { text, typed: *typed }))
    }
}

/// A number keeps its own spelling, so that an id of 381.10 is not 381.1.
fn cell(json: &str) -> (String, bool) {
    match json.as_bytes() {
        b"null" => Default::default(),
        [b'"', ..] => (serde_json::from_str(json).unwrap_or_else(|_| json.into()), false),
        [b'{' | b'[', ..] if json.len() > CELL_BYTES => (json.split_whitespace().collect(), false),
        _ => (json.into(), true),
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
struct List<'a, 'p> {
    rows: &'a mut Rows<'p>,
    progress: &'a Progress,
    failure: &'a mut Option<ReadError>,
}

impl<'de> DeserializeSeed<'de> for List<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for List<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of objects")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut list = Some(self);
        while let Some(key) = map.next_key::<String>()? {
            match list.take_if(|_| LISTS.contains(&key.as_str())) {
                Some(list) => map.next_value_seed(list)?,
                None => map.next_value::<IgnoredAny>().map(drop)?,
            }
        }
        list.map_or(Ok(()), |_| Err(de::Error::missing_field("features")))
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
