//! Excel workbooks: a table for each visible sheet.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use calamine::{Data, Reader, Sheet, SheetType, SheetVisible, Xls, Xlsx};

use super::Document;
use crate::ingest::limits::{COLUMNS, UNPACKED_BYTES, WORKBOOK_BYTES, mebibytes};
use crate::ingest::problems::{Problems, ReadError, refuse};
use crate::ingest::spelling::folded;
use crate::ingest::table::{Cell, Table};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Xlsx,
    Xls,
}

impl Kind {
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [b'P', b'K', 3, 4, ..] => Some(Self::Xlsx),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(Self::Xls),
            _ => None,
        }
    }
}

pub fn read(file: &mut File, kind: Kind, wanted: Option<&str>) -> Result<Document, ReadError> {
    if file.metadata()?.len() > WORKBOOK_BYTES {
        return refuse(format!("it is over the limit of {} for a workbook; save it as CSV", mebibytes(WORKBOOK_BYTES)));
    }
    let tables = contained(|| match kind {
        Kind::Xlsx => read_xlsx(file, wanted),
        Kind::Xls => read_xls(file, wanted),
    })?;
    let form = if kind == Kind::Xlsx { "xlsx workbook" } else { "xls workbook" };
    Ok(Document { form: form.into(), tables, problems: Problems::default() })
}

/// The parser indexes by offsets that the file gives it. When it panics on those, the file is
/// at fault, and the user is told that in place of seeing a crash report.
fn contained<T>(parse: impl FnOnce() -> Result<T, ReadError>) -> Result<T, ReadError> {
    thread_local!(static PARSING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !PARSING.get() {
                report(info);
            }
        }));
    });
    PARSING.set(true);
    let parsed = panic::catch_unwind(AssertUnwindSafe(parse));
    PARSING.set(false);
    parsed.unwrap_or_else(|_| Err(damaged("its structure is broken")))
}

fn damaged(cause: impl Display) -> ReadError {
    ReadError::Refused(format!("it cannot be read as an xlsx or xls workbook: {cause}"))
}

fn read_xlsx(file: &mut File, wanted: Option<&str>) -> Result<Vec<Table>, ReadError> {
    check_archive(file)?;
    file.rewind()?;
    let mut book = Xlsx::new(BufReader::new(file)).map_err(damaged)?;
    let mut tables = Vec::new();
    for name in sheets(book.sheets_metadata(), wanted)? {
        let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut rows = Rows::new(name.clone());
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
            rows.put(cell.get_position(), cell.get_value().clone().into(), format.map(|f| f.format_code.as_str()))?;
        }
        tables.push(rows.finish()?);
    }
    Ok(tables)
}

fn read_xls(file: &mut File, wanted: Option<&str>) -> Result<Vec<Table>, ReadError> {
    let mut book = Xls::new(BufReader::new(file)).map_err(damaged)?;
    let mut tables = Vec::new();
    for name in sheets(book.sheets_metadata(), wanted)? {
        let range = book.worksheet_range(&name).map_err(damaged)?;
        let ((top, left), mut rows) = (range.start().unwrap_or_default(), Rows::new(name));
        for (row, column, value) in range.used_cells() {
            rows.put((top + row as u32, left + column as u32), value.clone(), None)?;
        }
        tables.push(rows.finish()?);
    }
    Ok(tables)
}

/// The parser trusts an archive's own account of its size, so each part is held to that first.
fn check_archive(file: &mut File) -> Result<(), ReadError> {
    let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    if archive.index_for_name("xl/workbook.xml").is_none() {
        return refuse("it is a zip archive but not an xlsx workbook; unpack it, or save it as xlsx or CSV");
    }
    let mut total: u64 = 0;
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    if total > UNPACKED_BYTES {
        return refuse(format!("it unpacks to {}, over the limit of {}", mebibytes(total), mebibytes(UNPACKED_BYTES)));
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? > size {
            return Err(damaged("a part unpacks to more than its stated size"));
        }
    }
    Ok(())
}

fn sheets(all: &[Sheet], wanted: Option<&str>) -> Result<Vec<String>, ReadError> {
    let chosen = |sheet: &&Sheet| match wanted {
        Some(name) => folded(&sheet.name) == folded(name),
        None => sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet,
    };
    let names: Vec<String> = all.iter().filter(chosen).map(|sheet| sheet.name.clone()).collect();
    if let Some(name) = wanted.filter(|_| names.is_empty()) {
        let present: Vec<&str> = all.iter().map(|sheet| sheet.name.as_str()).collect();
        return refuse(format!("it has no sheet \"{name}\", only {}", present.join(", ")));
    }
    Ok(names)
}

/// Gathers a sheet's cells, which come row by row, into its table.
struct Rows {
    table: Table,
    row: u32,
    cells: Vec<(String, bool)>,
}

impl Rows {
    fn new(sheet: String) -> Self {
        let mut table = Table::new();
        table.sheet = Some(sheet);
        Self { table, row: 0, cells: Vec::new() }
    }

    fn put(&mut self, (row, column): (u32, u32), value: Data, format: Option<&str>) -> Result<(), ReadError> {
        let cell = match value {
            Data::Empty => return Ok(()),
            Data::Int(number) => (shown(number as f64, format), true),
            Data::Float(number) => (shown(number, format), true),
            Data::DateTime(time) if time.is_datetime() && (1.0..3e6).contains(&time.as_f64()) => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                (format!("{year:04}-{month:02}-{day:02}"), false)
            }
            other => (other.to_string(), false),
        };
        if row != self.row {
            self.flush()?;
            self.row = row;
        }
        // One cell past the limit is enough for the table to refuse the row.
        let column = (column as usize).min(COLUMNS);
        self.cells.resize(self.cells.len().max(column + 1), Default::default());
        self.cells[column] = cell;
        Ok(())
    }

    fn flush(&mut self) -> Result<(), ReadError> {
        self.table
            .push(u64::from(self.row) + 1, self.cells.iter().map(|(text, typed)| Cell { text, typed: *typed }))?;
        self.cells.clear();
        Ok(())
    }

    fn finish(mut self) -> Result<Table, ReadError> {
        self.flush().map(|()| self.table)
    }
}

/// A number with the zeros that a format such as `0000` or `0.00` adds, since they are part of an id.
fn shown(number: f64, format: Option<&str>) -> String {
    let zeros = format.filter(|format| format.len() < 30 && format.bytes().all(|byte| byte == b'0' || byte == b'.'));
    let padded = zeros.map(|format| {
        let (width, places) = (format.len(), format.split_once('.').map_or(0, |(_, places)| places.len()));
        format!("{number:0width$.places$}")
    });
    padded.filter(|text| text.parse() == Ok(number)).unwrap_or_else(|| number.to_string())
}
