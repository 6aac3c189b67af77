//! Excel's format from before 2007. The record types are those of [MS-XLS].

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};

use calamine::{Reader, Xls, XlsError, XlsOptions};

use super::binary::{Styles, long, utf16, word};
use super::sheet::{self, Sheet, damaged, protected};
use crate::ingest::limits::WORKBOOK_BYTES;
use crate::ingest::problems::{ReadError, refuse};
use crate::ingest::table::Table;

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const SHEET: u16 = 0x0085;
const NUMBERS: u16 = 0x00bd;
const STYLE: u16 = 0x00e0;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027e;
const FORMAT: u16 = 0x041e;

/// The parser holds each sheet as a dense grid. It may have this many cells, and one for each byte of the file.
const FREE_CELLS: usize = 2_000_000;

pub fn read(file: &mut File, wanted: Option<&str>) -> Result<Vec<Table>, ReadError> {
    let stream = stream(file)?;
    file.rewind()?;
    let mut options = XlsOptions::default();
    options.max_cells = FREE_CELLS + file.metadata()?.len() as usize;
    let mut book = match Xls::new_with_options(BufReader::new(file), options) {
        Err(XlsError::Password) => return protected(),
        Err(XlsError::CellLimitExceeded { .. }) => {
            return refuse(
                "it has stray cells far from the rest; delete the rows beyond its tables, or save it as xlsx",
            );
        }
        book => book.map_err(damaged)?,
    };
    let (styles, starts) = globals(&stream);
    let mut tables = Vec::new();
    for (place, name) in sheet::chosen(book.sheets_metadata(), wanted)? {
        let formatted =
            formatted_cells(starts.get(place).and_then(|&at| stream.get(at..)).unwrap_or_default(), &styles);
        let (range, merges) = (book.worksheet_range(&name), book.merge_cells_by_sheet_name(&name));
        let (range, mut sheet) =
            (range.map_err(damaged)?, Sheet::new(name, merges.map_err(damaged)?, book.has_1904_epoch()));
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            sheet.put(position, sheet::cell(value.clone(), formatted.get(&position).copied()))?;
        }
        tables.push(sheet.finish()?);
    }
    Ok(tables)
}

/// Empty where the container is too irregular for this reader, which leaves the verdict to the other.
fn stream(file: &mut File) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    if let Ok(mut container) = cfb::CompoundFile::open(BufReader::new(file)) {
        if container.exists("EncryptedPackage") {
            return protected();
        }
        if let Ok(stream) = container.open_stream("Workbook") {
            stream.take(WORKBOOK_BYTES).read_to_end(&mut bytes).map_err(damaged)?;
        }
    }
    Ok(bytes)
}

/// Each type and content, up to the end of a substream.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, content) = (word(bytes, 0), bytes.get(4..4 + usize::from(word(bytes, 2)))?);
        bytes = &bytes[4 + content.len()..];
        (kind != END).then_some((kind, content))
    })
}

/// The styles, and where each sheet starts.
fn globals(stream: &[u8]) -> (Styles, Vec<usize>) {
    let (mut styles, mut starts) = (Styles::default(), Vec::new());
    for (kind, content) in records(stream) {
        match (kind, content) {
            (SHEET, _) => starts.push(long(content, 0) as usize),
            (STYLE, _) => styles.formats.push(word(content, 2)),
            (FORMAT, [_, _, _, _, flags, text @ ..]) => {
                let narrow = || text.iter().map(|&byte| char::from(byte)).collect();
                let code = if flags & 1 == 1 { utf16(text, word(content, 2).into()) } else { narrow() };
                styles.codes.insert(word(content, 0), code);
            }
            _ => {}
        }
    }
    (styles, starts)
}

fn formatted_cells<'s>(sheet: &[u8], styles: &'s Styles) -> HashMap<(u32, u32), &'s str> {
    let mut cells = HashMap::new();
    for (kind, content) in records(sheet) {
        let count = match kind {
            FORMULA | NUMBER | SHORT_NUMBER => 1,
            NUMBERS => content.len().saturating_sub(6) / 6,
            _ => 0,
        };
        for i in 0..count {
            let position = (word(content, 0).into(), u32::from(word(content, 2)) + i as u32);
            let code = styles.code(word(content, 4 + 6 * i).into()).filter(|&code| code != "General");
            cells.extend(code.map(|code| (position, code)));
        }
    }
    cells
}
