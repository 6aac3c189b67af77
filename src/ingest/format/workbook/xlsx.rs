//! Excel's usual format.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{BufReader, Read, Seek};

use calamine::{DataRef, Reader, Xlsx};

use super::sheet::{self, Sheet, damaged};
use crate::ingest::format::archive::Archive;
use crate::ingest::limits::ROW_BYTES;
use crate::ingest::problems::ReadError;
use crate::ingest::spelling::UNCALCULATED;
use crate::ingest::table::{OwnedCell, Table};

type Book<'f> = Xlsx<BufReader<&'f mut File>>;

pub fn read(file: &mut File, wanted: Option<&str>) -> Result<Vec<Table>, ReadError> {
    let mut about = Vec::new();
    Archive::open(file)?.member("xl/workbook.xml")?.take(ROW_BYTES).read_to_end(&mut about).map_err(damaged)?;
    let about = String::from_utf8_lossy(&about);
    // A library that writes formulas asks for a calculation on opening, or says nothing of calculation at all.
    let asks = ["fullCalcOnLoad=\"1\"", "fullCalcOnLoad=\"true\""].iter().any(|mark| about.contains(mark));
    let is_calculated = about.contains("calcPr") && !asks;
    file.rewind()?;
    let mut book = Xlsx::new(BufReader::new(file)).map_err(damaged)?;
    let mut tables = Vec::new();
    for (_, name) in sheet::chosen(book.sheets_metadata(), wanted)? {
        let uncalculated = if is_calculated { BTreeMap::new() } else { uncalculated(&mut book, &name)? };
        let merges = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
        let mut sheet = Sheet::new(name.clone(), merges, book.has_1904_epoch());
        let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
            let (row, column) = cell.get_position();
            let shown = if uncalculated.get(&column).is_some_and(|rows| rows.binary_search(&row).is_ok()) {
                OwnedCell::text(UNCALCULATED)
            } else {
                sheet::cell(cell.get_value().clone().into(), format.map(|f| f.format_code.as_str()))
            };
            sheet.put((row, column), shown)?;
        }
        tables.push(sheet.finish()?);
    }
    Ok(tables)
}

/// By column, the rows of the formulas that no spreadsheet has worked out.
/// They hold 0 or nothing, but one true result in a column shows that its zeros are results too.
fn uncalculated(book: &mut Book, name: &str) -> Result<BTreeMap<u32, Vec<u32>>, ReadError> {
    let (mut idle, mut calculated) = (BTreeMap::<u32, Vec<u32>>::new(), BTreeSet::new());
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        let (row, column) = cell.pos;
        match cell.value {
            _ if cell.formula.is_none() => {}
            DataRef::Empty | DataRef::Float(0.0) | DataRef::Int(0) => idle.entry(column).or_default().push(row),
            DataRef::String(text) if text.is_empty() => idle.entry(column).or_default().push(row),
            DataRef::DateTime(time) if time.as_f64() == 0.0 => idle.entry(column).or_default().push(row),
            _ => drop(calculated.insert(column)),
        }
    }
    idle.retain(|column, _| !calculated.contains(column));
    Ok(idle)
}
