//! CSV and its kin.

use std::collections::BTreeMap;
use std::io::{self, Read};

use csv::StringRecord;

use crate::ingest::limits::{ROW_BYTES, mebibytes};
use crate::ingest::problems::{ReadError, refuse};
use crate::ingest::table::{Cell, Table};

/// Commas also turn up in numbers and names, so on a tie any of the later ones wins.
const DELIMITERS: [(u8, &str); 4] = [(b',', "commas"), (b'|', "pipes"), (b';', "semicolons"), (b'\t', "tabs")];

/// Follows the text, and so ends up inside a cell only if that cell's quote is never closed.
const END_MARK: &str = "\n\x1a\x1a\n";

pub fn read(text: impl Read, sample: &str, configured: Option<u8>) -> Result<(String, Table), ReadError> {
    let declared = match sample.lines().next().unwrap_or_default().trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] if delimiter.is_ascii() => Some(*delimiter),
        _ => None,
    };
    let (delimiter, width) = match configured.or(declared) {
        Some(delimiter) => (delimiter, usual_width(sample, delimiter).1),
        None => sniff(sample),
    };
    let mut table = Table::new();
    table.delimiter = Some(delimiter);
    let mut reader = reader(text.chain(END_MARK.as_bytes()).take(ROW_BYTES), delimiter);
    let mut record = StringRecord::new();
    loop {
        let (first_line, more) = (reader.position().line(), reader.read_record(&mut record));
        if reader.get_ref().limit() == 0 {
            let limit = mebibytes(ROW_BYTES);
            return refuse(format!("line {first_line} is over the limit of {limit} for a row, or leaves a quote open"));
        } else if !more.map_err(io::Error::from)? {
            break;
        }
        reader.get_mut().set_limit(ROW_BYTES);
        // The reader's own start of a record counts the blank lines before it.
        let breaks = record.as_slice().bytes().filter(|&byte| byte == b'\n').count() as u64;
        let line = reader.position().line().saturating_sub(1 + breaks);
        if breaks > 0 && record.iter().any(|cell| swallows_rows(cell, delimiter, width)) {
            let line = line + u64::from(record.as_slice().ends_with(END_MARK));
            return refuse(format!("a quote opened on line {line} is not closed, and takes in the rows after it"));
        }
        table.push(line, rejoined(&record, delimiter).iter().map(|cell| Cell::text(unwrapped(cell))))?;
    }
    let name = DELIMITERS.iter().find(|(known, _)| *known == delimiter).map(|(_, name)| name.to_string());
    Ok((format!("text with {}", name.unwrap_or_else(|| char::from(delimiter).into())), table))
}

fn reader<R: Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text)
}

/// The delimiter that splits the most rows into one number of cells, and that number.
fn sniff(sample: &str) -> (u8, usize) {
    let present = DELIMITERS.iter().filter(|(delimiter, _)| sample.as_bytes().contains(delimiter));
    let best =
        present.map(|&(delimiter, _)| (delimiter, usual_width(sample, delimiter))).max_by_key(|(_, (rows, _))| *rows);
    best.map_or((b',', 1), |(delimiter, (_, width))| (delimiter, width))
}

/// How many rows have the commonest width over one, and that width.
fn usual_width(sample: &str, delimiter: u8) -> (usize, usize) {
    let mut rows: BTreeMap<usize, usize> = BTreeMap::new();
    for record in reader(sample.as_bytes(), delimiter).byte_records().take(200).flatten().filter(|r| r.len() > 1) {
        *rows.entry(record.len()).or_default() += 1;
    }
    rows.into_iter().map(|(width, rows)| (rows, width)).max().unwrap_or((0, 1))
}

/// A note may run over several lines, but its lines do not have the shape of rows.
fn swallows_rows(cell: &str, delimiter: u8, width: usize) -> bool {
    let is_row = |line: &&str| line.bytes().filter(|&byte| byte == delimiter).count() + 1 == width;
    let later: Vec<&str> = cell.split('\n').skip(1).collect();
    let rows = later.iter().copied().filter(is_row).count();
    cell.ends_with(END_MARK) || (width > 2 && rows > 0 && rows + 1 >= later.len() && (rows > 1 || later.len() > 1))
}

/// After `, ` a quote is not at the start of its cell, so the reader splits what it encloses.
fn rejoined(record: &StringRecord, delimiter: u8) -> std::borrow::Cow<'_, StringRecord> {
    let opens = |cell: &str| cell.starts_with(' ') && cell.trim_start().starts_with('"');
    if !record.iter().any(opens) {
        return std::borrow::Cow::Borrowed(record);
    }
    let (mut cells, mut joined) = (record.iter(), StringRecord::new());
    while let Some(cell) = cells.next() {
        let (mut whole, mut quotes) = (cell.to_owned(), cell.matches('"').count());
        while let Some(more) = (opens(cell) && quotes % 2 == 1).then(|| cells.next()).flatten() {
            quotes += more.matches('"').count();
            whole.push(char::from(delimiter));
            whole.push_str(more);
        }
        match whole.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| opens(cell)) {
            Some(inner) => joined.push_field(&inner.replace("\"\"", "\"")),
            None => joined.push_field(&whole),
        }
    }
    std::borrow::Cow::Owned(joined)
}

/// Exports write `="0101"` to keep a spreadsheet from dropping the zero.
fn unwrapped(cell: &str) -> &str {
    cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}
