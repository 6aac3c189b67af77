//! OpenDocument spreadsheets, in which each cell has its value and the text that it shows.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufReader, Read};

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::number_format::percentage;
use super::sheet::{self, Sheet, damaged, protected};
use crate::ingest::format::archive::Archive;
use crate::ingest::limits::{CELL_BYTES, COLUMNS, ROW_BYTES};
use crate::ingest::problems::{ReadError, refuse};
use crate::ingest::spelling::UNCALCULATED;
use crate::ingest::table::{OwnedCell, Table};

/// One short element can repeat a cell or a row a million times. Data is never repeated this much in all.
const MOST_REPEATED_BYTES: u64 = 64 << 20;

pub fn read(file: &mut File, wanted: Option<&str>) -> Result<Vec<Table>, ReadError> {
    let (mut archive, mut manifest) = (Archive::open(file)?, Vec::new());
    if archive.has("META-INF/manifest.xml") {
        archive.member("META-INF/manifest.xml")?.take(ROW_BYTES).read_to_end(&mut manifest).map_err(damaged)?;
    }
    if String::from_utf8_lossy(&manifest).contains("encryption-data") {
        return protected();
    }
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.member("content.xml")?).take(ROW_BYTES));
    xml.config_mut().expand_empty_elements = true;
    let (mut book, mut buffer) = (Book { wanted, ..Book::default() }, Vec::new());
    loop {
        buffer.clear();
        xml.get_mut().set_limit(ROW_BYTES);
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => book.open(&element),
            Event::End(element) => book.close(element.name().as_ref())?,
            Event::Text(text) => book.write(&text),
            Event::GeneralRef(name) => match name.resolve_char_ref().map_err(damaged)? {
                Some(c) => book.write(&c.to_string()),
                None => book.write(resolve_predefined_entity(&name).unwrap_or_default()),
            },
            Event::Eof => break,
            _ => {}
        }
    }
    match wanted.filter(|_| book.tables.is_empty()) {
        Some(name) => sheet::absent(name, &book.names.iter().map(String::as_str).collect::<Vec<_>>()),
        None => Ok(book.tables),
    }
}

#[derive(Default)]
struct Book<'a> {
    wanted: Option<&'a str>,
    names: Vec<String>,
    tables: Vec<Table>,
    /// The style being defined, and those that hide their sheet.
    style: String,
    hiding: HashSet<String>,
    counts_from_1904: bool,
    sheet: Option<Sheet>,
    row: u32,
    row_repeats: u32,
    column: u32,
    cells: Vec<(u32, OwnedCell)>,
    cell: Option<OpenCell>,
    in_paragraph: bool,
    in_comment: bool,
    repeated_bytes: u64,
}

struct OpenCell {
    kind: String,
    value: Option<String>,
    has_formula: bool,
    repeats: u32,
    text: String,
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let value = element.try_get_attribute(name).ok()??.value;
    Some(quick_xml::escape::unescape(&value).ok()?.into_owned())
}

impl Book<'_> {
    fn open(&mut self, element: &BytesStart) {
        let value = |name: &str| attribute(element, name);
        let count = |name: &str| value(name).and_then(|text| text.parse().ok()).unwrap_or(1_u32);
        match element.name().as_ref() {
            "style:style" => self.style = value("style:name").unwrap_or_default(),
            "style:table-properties" if value("table:display").is_some_and(|shows| shows == "false") => {
                self.hiding.insert(self.style.clone());
            }
            "table:null-date" => {
                self.counts_from_1904 = value("table:date-value").is_some_and(|d| d.starts_with("1904"))
            }
            "table:table" => {
                let name = value("table:name").unwrap_or_default();
                let shows = value("table:style-name").is_none_or(|style| !self.hiding.contains(&style));
                let sheet = || Sheet::new(name.clone(), Vec::new(), self.counts_from_1904);
                (self.sheet, self.row) = (sheet::is_chosen(&name, shows, self.wanted).then(sheet), 0);
                self.names.push(name);
            }
            "table:table-row" => (self.row_repeats, self.column) = (count("table:number-rows-repeated"), 0),
            "table:covered-table-cell" => {
                self.column = self.column.saturating_add(count("table:number-columns-repeated"))
            }
            "table:table-cell" => {
                let below = count("table:number-rows-spanned").saturating_sub(1);
                if let Some(sheet) = self.sheet.as_mut().filter(|_| below > 0) {
                    sheet.merge((self.row, self.column), self.row.saturating_add(below));
                }
                self.cell = Some(OpenCell {
                    kind: value("calcext:value-type").or_else(|| value("office:value-type")).unwrap_or_default(),
                    value: value("office:value").or_else(|| value("office:date-value")),
                    has_formula: value("table:formula").is_some(),
                    repeats: count("table:number-columns-repeated"),
                    text: String::new(),
                });
            }
            "office:annotation" => self.in_comment = true,
            "text:p" | "text:s" | "text:tab" | "text:line-break" => {
                self.in_paragraph = true;
                self.write(" ");
            }
            _ => {}
        }
    }

    fn write(&mut self, text: &str) {
        let shows = self.in_paragraph && !self.in_comment;
        let cell = self.cell.as_mut().filter(|cell| shows && cell.text.len() <= CELL_BYTES);
        cell.into_iter().for_each(|cell| cell.text += text);
    }

    fn close(&mut self, name: &str) -> Result<(), ReadError> {
        match name {
            "office:annotation" => self.in_comment = false,
            "text:p" => self.in_paragraph = false,
            "table:table-cell" => {
                let Some(open) = self.cell.take() else { return Ok(()) };
                let (first, repeats, cell) = (self.column, open.repeats, open.finish());
                self.column = first.saturating_add(repeats);
                if !cell.text.is_empty() && self.cells.len() <= COLUMNS {
                    let columns = (first..self.column).take(COLUMNS + 1);
                    self.count_repeats(columns.len() as u64, cell.text.len())?;
                    self.cells.extend(columns.map(|column| (column, cell.clone())));
                }
            }
            "table:table-row" => {
                let (first, cells) = (self.row, std::mem::take(&mut self.cells));
                self.row = first.saturating_add(self.row_repeats);
                let width = cells.last().map_or(0, |&(column, _)| column as usize + 1).min(COLUMNS);
                let bytes = width + cells.iter().map(|(_, cell)| cell.text.len()).sum::<usize>();
                self.count_repeats(self.row_repeats.into(), bytes)?;
                if let Some(sheet) = self.sheet.as_mut().filter(|_| !cells.is_empty()) {
                    for row in first..self.row {
                        cells.iter().try_for_each(|(column, cell)| sheet.put((row, *column), cell.clone()))?;
                    }
                }
            }
            "table:table" => self.tables.extend(self.sheet.take().map(Sheet::finish).transpose()?),
            _ => {}
        }
        Ok(())
    }

    fn count_repeats(&mut self, times: u64, bytes: usize) -> Result<(), ReadError> {
        self.repeated_bytes = self.repeated_bytes.saturating_add(times.saturating_sub(1) * bytes as u64);
        if self.repeated_bytes > MOST_REPEATED_BYTES {
            return refuse("it repeats a cell to the end of its sheet; clear the rows and columns beyond its tables");
        }
        Ok(())
    }
}

impl OpenCell {
    fn finish(self) -> OwnedCell {
        let (text, number) = (self.text.trim(), self.value.as_deref().and_then(|value| value.parse::<f64>().ok()));
        match (self.kind.as_str(), number, self.value) {
            ("percentage", Some(fraction), _) => percentage(fraction),
            ("float" | "currency", Some(number), _) => {
                // The text is kept only where it has the number's own digits, with nothing rounded or grouped.
                let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "").trim_matches('0').to_owned();
                let cell = OwnedCell::number(number);
                let is_id = digits(text) == digits(&cell.text) && !text.contains(',');
                OwnedCell { shown: if is_id { text.into() } else { String::new() }, ..cell }
            }
            ("date", _, Some(date)) => OwnedCell::text(date),
            ("", ..) if self.has_formula && self.text.is_empty() => OwnedCell::text(UNCALCULATED),
            _ => OwnedCell::text(text),
        }
    }
}
