//! Excel's binary workbooks. The record types are those of [MS-XLSB].

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};

use calamine::{Reader, Xlsb};
use quick_xml::events::Event;

use super::binary::{Styles, long, utf16, word};
use super::sheet::{self, Sheet, damaged};
use crate::ingest::format::archive::Archive;
use crate::ingest::limits::ROW_BYTES;
use crate::ingest::problems::ReadError;
use crate::ingest::table::Table;

const ROW: u64 = 0;
const SHORT_NUMBER: u64 = 2;
const NUMBER: u64 = 5;
const FORMULA: u64 = 9;
const FORMAT: u64 = 44;
const STYLE: u64 = 47;
const SHEET: u64 = 156;
const CELL_STYLES_BEGIN: u64 = 617;

/// Each formatted number's position and style, in order.
type Formatted = Vec<((u32, u32), usize)>;

pub fn read(file: &mut File, wanted: Option<&str>) -> Result<Vec<Table>, ReadError> {
    let (styles, formatted) = formats(&mut Archive::open(file)?)?;
    file.rewind()?;
    let mut book = Xlsb::new(BufReader::new(file)).map_err(damaged)?;
    let mut tables = Vec::new();
    for (_, name) in sheet::chosen(book.sheets_metadata(), wanted)? {
        let merges = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
        let mut sheet = Sheet::new(name.clone(), merges, book.has_1904_epoch());
        let formatted = formatted.get(&name).map_or(&[][..], Vec::as_slice);
        let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let place = formatted.binary_search_by_key(&cell.get_position(), |&(position, _)| position).ok();
            let code = place.and_then(|place| styles.code(formatted[place].1));
            sheet.put(cell.get_position(), sheet::cell(cell.get_value().clone().into(), code))?;
        }
        tables.push(sheet.finish()?);
    }
    Ok(tables)
}

/// The styles, and the cells that have a format by the name of their sheet.
fn formats(archive: &mut Archive) -> Result<(Styles, HashMap<String, Formatted>), ReadError> {
    let (mut styles, mut of_cells) = (Styles::default(), false);
    records(archive, "xl/styles.bin", |kind, content| match kind {
        CELL_STYLES_BEGIN => of_cells = true,
        STYLE if of_cells => styles.formats.push(word(content, 2)),
        FORMAT => drop(styles.codes.insert(word(content, 0), text(content, 2))),
        _ => {}
    })?;
    let (mut sheets, members) = (Vec::new(), members(archive)?);
    records(archive, "xl/workbook.bin", |kind, content| {
        let name_at = 12 + 2 * long(content, 8) as usize;
        sheets.extend((kind == SHEET).then(|| (text(content, name_at), members.get(&text(content, 8)))));
    })?;
    let mut formatted = HashMap::new();
    for (name, member) in sheets {
        let (mut cells, mut row) = (Formatted::new(), 0);
        records(archive, member.map_or("", String::as_str), |kind, content| {
            let style = (long(content, 4) & 0x00ff_ffff) as usize;
            match kind {
                ROW => row = long(content, 0),
                SHORT_NUMBER | NUMBER | FORMULA if styles.code(style).is_some() => {
                    cells.push(((row, long(content, 0)), style));
                }
                _ => {}
            }
        })?;
        formatted.insert(name, cells);
    }
    Ok((styles, formatted))
}

/// The member of the archive that each relationship's id stands for.
fn members(archive: &mut Archive) -> Result<HashMap<String, String>, ReadError> {
    let part = archive.member("xl/_rels/workbook.bin.rels")?.take(ROW_BYTES);
    let (mut xml, mut buffer, mut members) =
        (quick_xml::Reader::from_reader(BufReader::new(part)), Vec::new(), HashMap::new());
    loop {
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) | Event::Empty(element) => {
                let value = |name: &str| Some(element.try_get_attribute(name).ok()??.value.into_owned());
                let path =
                    |target: String| target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), String::from);
                members.extend(value("Id").zip(value("Target").map(path)));
            }
            Event::Eof => return Ok(members),
            _ => {}
        }
    }
}

/// A count of characters, and then the characters.
fn text(content: &[u8], at: usize) -> String {
    utf16(content.get(at + 4..).unwrap_or_default(), long(content, at) as usize)
}

/// Visits each type and content of a member, if it is there.
fn records(archive: &mut Archive, member: &str, mut visit: impl FnMut(u64, &[u8])) -> Result<(), ReadError> {
    if !archive.has(member) {
        return Ok(());
    }
    let (mut source, mut content) = (BufReader::new(archive.member(member)?), Vec::new());
    while let Some((kind, size)) = number(&mut source).zip(number(&mut source)) {
        content.clear();
        source.by_ref().take(size).read_to_end(&mut content).map_err(damaged)?;
        visit(kind, &content);
    }
    Ok(())
}

/// Seven bits a byte, the lowest first; the eighth says that more follow.
fn number(source: &mut impl Read) -> Option<u64> {
    let mut value = 0;
    for shift in [0, 7, 14, 21] {
        let mut byte = [0];
        source.read_exact(&mut byte).ok()?;
        value |= u64::from(byte[0] & 0x7f) << shift;
        if byte[0] < 0x80 {
            break;
        }
    }
    Some(value)
}
