//! Rows of cleaned cells, whatever format they came in. A table is read more than
//! once, and moves to a temporary file when it grows, so that memory stays bounded.

use std::io::{BufRead, BufReader, BufWriter, Seek, Write};
use std::ops::ControlFlow;

use tempfile::SpooledTempFile;
use unicode_normalization::UnicodeNormalization;

use super::dates::Epoch;
use super::limits::{CELL_BYTES, COLUMNS, ROWS, mebibytes};
use super::problems::{ReadError, refuse};

const IN_MEMORY: usize = 4 << 20;
// Cleaning takes every control character out of a cell, which frees these to frame it.
const SEPARATOR: char = '\x1f';
const TYPED: char = '\x01';
const MERGED: char = '\x02';
const SHOWN_AS: char = '\x03';

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Cell<'a> {
    pub text: &'a str,
    /// The source held a number, not text, so its point is a decimal point.
    pub typed: bool,
    /// A number as its sheet shows it, such as `00-201`, if that is how an id would be written. Otherwise empty.
    pub shown: &'a str,
    /// It repeats the cell above, with which it is merged.
    pub merged: bool,
}

impl<'a> Cell<'a> {
    pub fn text(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    pub fn as_shown(self) -> &'a str {
        if self.shown.is_empty() { self.text } else { self.shown }
    }

    fn unframed(framed: &'a str) -> Self {
        if !framed.starts_with([MERGED, TYPED]) {
            return Self::text(framed);
        }
        let (rest, merged) = framed.strip_prefix(MERGED).map_or((framed, false), |rest| (rest, true));
        let (rest, typed) = rest.strip_prefix(TYPED).map_or((rest, false), |rest| (rest, true));
        let (text, shown) = rest.split_once(SHOWN_AS).unwrap_or((rest, ""));
        Self { text, typed, shown, merged }
    }
}

/// A `Cell` that a format is still gathering.
#[derive(Debug, Clone, Default)]
pub struct OwnedCell {
    pub text: String,
    pub typed: bool,
    pub shown: String,
    pub merged: bool,
}

impl OwnedCell {
    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn number(number: f64) -> Self {
        Self { typed: true, ..Self::text(number.to_string()) }
    }

    pub fn borrowed(&self) -> Cell<'_> {
        Cell { text: &self.text, typed: self.typed, shown: &self.shown, merged: self.merged }
    }
}

impl From<Cell<'_>> for OwnedCell {
    fn from(Cell { text, typed, shown, merged }: Cell) -> Self {
        Self { text: text.into(), typed, shown: shown.into(), merged }
    }
}

pub struct Row<'a> {
    pub line: u32,
    pub cells: Vec<Cell<'a>>,
}

impl<'a> Row<'a> {
    pub fn cell(&self, index: usize) -> Cell<'a> {
        self.cells.get(index).copied().unwrap_or_default()
    }
}

pub struct Table {
    /// The name of its sheet, its layer, or its member of an archive.
    pub sheet: Option<String>,
    /// Known where the format names each value, as JSON does. Otherwise it is among the rows.
    pub header: Option<Vec<String>>,
    /// Of delimited text.
    pub delimiter: Option<u8>,
    /// The coordinate system of its shapes, as a code or WKT.
    pub crs: Option<String>,
    /// What a number in a column of dates counts from.
    pub epoch: Epoch,
    rows: u64,
    spool: BufWriter<SpooledTempFile>,
    scratch: String,
}

impl Table {
    pub fn new() -> Self {
        let spool = BufWriter::new(SpooledTempFile::new(IN_MEMORY));
        let (sheet, header, delimiter, crs, epoch, scratch) = Default::default();
        Self { sheet, header, delimiter, crs, epoch, rows: 0, spool, scratch }
    }

    pub fn push_owned(&mut self, line: u64, cells: &[OwnedCell]) -> Result<(), ReadError> {
        self.push(line, cells.iter().map(OwnedCell::borrowed))
    }

    /// Adds a row, unless it is blank.
    pub fn push<'a>(&mut self, line: u64, cells: impl Iterator<Item = Cell<'a>>) -> Result<(), ReadError> {
        self.scratch.clear();
        let mut blank = true;
        for (index, cell) in cells.enumerate() {
            if index >= COLUMNS && cell.text.is_empty() {
                continue;
            } else if index >= COLUMNS {
                return refuse(format!("line {line} has more than the limit of {COLUMNS} columns"));
            } else if cell.text.len() > CELL_BYTES {
                return refuse(format!("line {line} has a cell over the limit of {}", mebibytes(CELL_BYTES as u64)));
            }
            self.scratch.push(SEPARATOR);
            self.scratch.extend(cell.merged.then_some(MERGED));
            self.scratch.extend(cell.typed.then_some(TYPED));
            let start = self.scratch.len();
            clean(cell.text, &mut self.scratch);
            blank &= self.scratch.len() == start;
            if cell.typed && !cell.shown.is_empty() {
                self.scratch.push(SHOWN_AS);
                clean(cell.shown, &mut self.scratch);
            }
        }
        self.rows += 1;
        if self.rows > ROWS {
            return refuse(format!("it has more than the limit of {ROWS} rows; split it"));
        }
        if !blank {
            writeln!(self.spool, "{line}{}", self.scratch)?;
        }
        Ok(())
    }

    /// Visits the rows from the first.
    pub fn each(&mut self, mut visit: impl FnMut(&Row) -> Result<ControlFlow<()>, ReadError>) -> Result<(), ReadError> {
        self.spool.rewind()?;
        let mut reader = BufReader::new(self.spool.get_mut());
        let (mut text, mut width) = (String::new(), 0);
        while reader.read_line(&mut text)? > 0 {
            let mut parts = text.trim_end_matches('\n').split(SEPARATOR);
            let line = parts.next().and_then(|line| line.parse().ok()).unwrap_or(u32::MAX);
            let mut cells = Vec::with_capacity(width);
            cells.extend(parts.map(Cell::unframed));
            width = cells.len();
            if visit(&Row { line, cells })?.is_break() {
                break;
            }
            text.clear();
        }
        Ok(())
    }
}

/// Trims the text, and spells its spaces and accents one way, so that equal ids are equal bytes.
fn clean(text: &str, out: &mut String) {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return out.push_str(text.trim_ascii());
    }
    let visible = |c: &char| !matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}');
    let spaced = |c: char| if c.is_whitespace() || c.is_control() { ' ' } else { c };
    out.push_str(text.chars().filter(visible).map(spaced).nfc().collect::<String>().trim());
}
