//! Rows of cleaned cells, whatever format they came in. A table is read more than
//! once, and moves to a temporary file when it grows, so that memory stays bounded.

use std::io::{BufRead, BufReader, BufWriter, Seek, Write};
use std::ops::ControlFlow;

use tempfile::SpooledTempFile;
use unicode_normalization::UnicodeNormalization;

use super::limits::{CELL_BYTES, COLUMNS, ROWS, mebibytes};
use super::problems::{ReadError, refuse};

const IN_MEMORY: usize = 4 << 20;
// Cleaning takes every control character out of a cell, which frees these to frame it.
const SEPARATOR: char = '\x1f';
const TYPED: char = '\x01';

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Cell<'a> {
    pub text: &'a str,
    /// The source held a number, not text, so its point is a decimal point.
    pub typed: bool,
}

impl<'a> Cell<'a> {
    pub fn text(text: &'a str) -> Self {
        Self { text, typed: false }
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
    pub sheet: Option<String>,
    /// Known where the format names each value, as JSON does. Otherwise it is among the rows.
    pub header: Option<Vec<String>>,
    /// Of delimited text.
    pub delimiter: Option<u8>,
    rows: u64,
    spool: BufWriter<SpooledTempFile>,
    scratch: String,
}

impl Table {
    pub fn new() -> Self {
        let spool = BufWriter::new(SpooledTempFile::new(IN_MEMORY));
        Self { sheet: None, header: None, delimiter: None, rows: 0, spool, scratch: String::new() }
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
            self.scratch.extend(cell.typed.then_some(TYPED));
            let start = self.scratch.len();
            clean(cell.text, &mut self.scratch);
            blank &= self.scratch.len() == start;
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
            cells.extend(parts.map(|p| p.strip_prefix(TYPED).map_or(Cell::text(p), |text| Cell { text, typed: true })));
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
