//! Gathers a sheet's cells, which come row by row, into a table. Memory follows one row.

use std::collections::BTreeMap;
use std::fmt::Display;

use calamine::{Data, Dimensions, SheetType, SheetVisible};

use super::number_format;
use crate::ingest::dates::Epoch;
use crate::ingest::limits::COLUMNS;
use crate::ingest::problems::{ReadError, refuse};
use crate::ingest::spelling::folded;
use crate::ingest::table::{OwnedCell, Table};

/// Someone typed a year into a cell that is formatted for dates, where it shows as a day of 1905.
const TYPED_YEARS: std::ops::RangeInclusive<f64> = 1900.0..=2199.0;

pub fn damaged(cause: impl Display) -> ReadError {
    ReadError::Refused(format!("it cannot be read as a workbook: {cause}"))
}

pub fn protected<T>() -> Result<T, ReadError> {
    refuse("it is a workbook protected by a password; save it without one")
}

pub fn is_chosen(name: &str, is_visible: bool, wanted: Option<&str>) -> bool {
    wanted.map_or(is_visible, |wanted| folded(name) == folded(wanted))
}

pub fn absent<T>(wanted: &str, present: &[&str]) -> Result<T, ReadError> {
    refuse(format!("it has no sheet \"{wanted}\", only {}", present.join(", ")))
}

/// The sheets to read, each with its place among all.
pub fn chosen(all: &[calamine::Sheet], wanted: Option<&str>) -> Result<Vec<(usize, String)>, ReadError> {
    let shows = |sheet: &calamine::Sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet;
    let sheets = all.iter().enumerate().filter(|(_, sheet)| is_chosen(&sheet.name, shows(sheet), wanted));
    let sheets: Vec<_> = sheets.map(|(place, sheet)| (place, sheet.name.clone())).collect();
    match wanted.filter(|_| sheets.is_empty()) {
        Some(name) => absent(name, &all.iter().map(|sheet| sheet.name.as_str()).collect::<Vec<_>>()),
        None => Ok(sheets),
    }
}

pub fn cell(value: Data, format: Option<&str>) -> OwnedCell {
    match value {
        Data::Empty => OwnedCell::default(),
        Data::Int(number) => number_format::cell(number as f64, format),
        Data::Float(number) => number_format::cell(number, format),
        Data::DateTime(time) if time.as_f64().fract() == 0.0 && TYPED_YEARS.contains(&time.as_f64()) => {
            OwnedCell::number(time.as_f64())
        }
        Data::DateTime(time) if time.is_datetime() && (1.0..3e6).contains(&time.as_f64()) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            OwnedCell::text(format!("{year:04}-{month:02}-{day:02}"))
        }
        other => OwnedCell::text(other.to_string()),
    }
}

pub struct Sheet {
    table: Table,
    row: u32,
    cells: Vec<OwnedCell>,
    /// The last row of each merged range, by its first cell.
    merges: BTreeMap<(u32, u32), u32>,
    /// By column: a cell that is merged with those below it, and their last row.
    reaching_down: BTreeMap<usize, (OwnedCell, u32)>,
}

impl Sheet {
    pub fn new(name: String, merges: Vec<Dimensions>, counts_from_1904: bool) -> Self {
        let mut table = Table::new();
        (table.sheet, table.epoch) = (Some(name), if counts_from_1904 { Epoch::Excel1904 } else { Epoch::Excel1900 });
        let merges = merges.into_iter().map(|range| (range.start, range.end.0)).collect();
        Self { table, row: 0, cells: Vec::new(), merges, reaching_down: BTreeMap::new() }
    }

    pub fn merge(&mut self, first: (u32, u32), last_row: u32) {
        self.merges.insert(first, last_row);
    }

    pub fn put(&mut self, (row, column): (u32, u32), cell: OwnedCell) -> Result<(), ReadError> {
        if cell.text.trim().is_empty() {
            return Ok(());
        }
        if row != self.row {
            self.flush()?;
            self.row = row;
        }
        // One cell past the limit is enough for the table to refuse the row.
        let index = (column as usize).min(COLUMNS);
        if let Some(last_row) = self.merges.remove(&(row, column)).filter(|&last_row| last_row > row) {
            self.reaching_down.insert(index, (OwnedCell { merged: true, ..cell.clone() }, last_row));
        }
        set(&mut self.cells, index, cell);
        Ok(())
    }

    /// A merged cell shows on each of its rows. Across columns it is one value, so it stays in the first.
    fn flush(&mut self) -> Result<(), ReadError> {
        self.reaching_down.retain(|_, (_, last_row)| *last_row >= self.row);
        for (&index, (cell, _)) in &self.reaching_down {
            if self.cells.get(index).is_none_or(|own| own.text.is_empty()) {
                set(&mut self.cells, index, cell.clone());
            }
        }
        self.table.push_owned(u64::from(self.row) + 1, &self.cells)?;
        self.cells.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Table, ReadError> {
        self.flush().map(|()| self.table)
    }
}

fn set(cells: &mut Vec<OwnedCell>, index: usize, cell: OwnedCell) {
    cells.resize(cells.len().max(index + 1), OwnedCell::default());
    cells[index] = cell;
}
