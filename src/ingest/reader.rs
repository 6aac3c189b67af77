//! Reads a source's tables into one batch.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::batch::Batch;
use super::cells::Cells;
use super::column::Column;
use super::format::Document;
use super::header::Header;
use super::layout::Layout;
use super::problems::{Problems, ReadError, quoted, refuse};
use super::record::Origin;
use super::rules::Rules;
use super::sorter::Sorter;
use super::spelling::folded;
use super::table::{Cell, OwnedCell, Row, Table};
use super::{geometry, ids, profile, rows, survey_work};

const TOTALS: [&str; 9] = ["total", "totals", "grandtotal", "subtotal", "sum", "average", "summe", "gesamt", "totaux"];

/// Is shown each table's layout, even one that gives nothing.
pub type Watch<'a> = dyn FnMut(&mut Table, &Layout) -> Result<(), ReadError> + 'a;

/// Sheets that hold no data, such as notes, are passed over as long as another does.
pub fn read(document: Document, rules: &Rules, this_year: i32, watch: &mut Watch) -> Result<Batch, ReadError> {
    let Document { tables, problems, is_partial, .. } = document;
    let sheets: Vec<Option<String>> = tables.iter().map(|table| table.sheet.clone()).collect();
    let mut reader = Reader { rules, this_year, problems, sorter: Sorter::default(), matched: BTreeSet::new() };
    let (mut unused, mut any_read) = (Vec::new(), false);
    for (index, mut table) in (0..).zip(tables) {
        let prefix = table.sheet.as_ref().map(|name| format!("sheet \"{name}\": ")).unwrap_or_default();
        let Some(header) = Header::find(&mut table, rules)? else { continue };
        match reader.read_table(&mut table, header, index, watch) {
            Ok(Outcome::Read(remarks)) => {
                any_read = true;
                remarks.iter().for_each(|remark| reader.problems.note(format!("{prefix}{remark}")));
            }
            Ok(Outcome::NoData(reason)) => unused.push(prefix + &reason),
            Err(ReadError::Refused(reason)) => return refuse(prefix + &reason),
            Err(error) => return Err(error),
        }
    }
    if !any_read {
        return refuse(if unused.is_empty() { "it is empty".into() } else { unused[..unused.len().min(3)].join("; ") });
    }
    unused.into_iter().for_each(|reason| reader.problems.note(format!("not read: {reason}")));
    let mut batch = Batch::new(sheets, reader.problems, reader.sorter.sorted()?, rules);
    (batch.is_partial, batch.matched) = (is_partial, reader.matched);
    Ok(batch)
}

pub fn layout<'a>(table: &mut Table, header: Header, rules: &'a Rules) -> Result<Layout<'a>, ReadError> {
    let mut layout = ids::drop_if_empty(table, Layout::new(header, rules).map_err(ReadError::Refused)?, rules)?;
    ids::keep_apart(table, &mut layout)?;
    layout.shapes = geometry::Reader::new(rules.crs.clone(), table.crs.clone());
    layout.bindings.iter_mut().for_each(|binding| binding.epoch = table.epoch);
    Ok(layout)
}

enum Outcome {
    /// With remarks on the table as a whole.
    Read(Vec<String>),
    NoData(String),
}

struct Reader<'a> {
    rules: &'a Rules,
    this_year: i32,
    problems: Problems,
    sorter: Sorter,
    matched: BTreeSet<String>,
}

impl Reader<'_> {
    fn read_table(
        &mut self,
        table: &mut Table,
        header: Header,
        index: u32,
        watch: &mut Watch,
    ) -> Result<Outcome, ReadError> {
        let mut layout = layout(table, header, self.rules)?;
        self.matched.extend(layout.matched(self.rules));
        if let Err(reason) = layout.check(self.rules) {
            let reason = [&layout.remarks[..], &[reason]].concat().join("; ");
            return watch(table, &layout).map(|()| Outcome::NoData(reason));
        }
        let settled = profile::settle(table, &mut layout, self.rules, self.this_year)
            .and_then(|()| survey_work::settle(table, &mut layout, self.rules));
        watch(table, &layout).and(settled)?;
        if self.read_rows(table, &layout, index)? == 0 {
            layout.remarks.push("it has a header and no rows".into());
        }
        Ok(Outcome::Read(layout.remarks))
    }

    /// Returns how many rows lie under the header.
    fn read_rows(&mut self, table: &mut Table, layout: &Layout, index: u32) -> Result<usize, ReadError> {
        let (delimited, mut records, mut count) = (table.delimiter.is_some(), Vec::new(), 0);
        let (decorated, mut above) = (table.header.is_none(), Above::new(layout, self.rules));
        table.each(|row| {
            if row.line <= layout.header.last_line || (decorated && is_decoration(row, layout, count == 0)?) {
                return Ok(ControlFlow::Continue(()));
            }
            count += 1;
            let origin = Origin { table: index, line: row.line };
            if decorated && is_total(row, layout) {
                self.problems.warn(origin, None, "the row is a total, and is passed over".into());
            } else if layout.passes_over(row) {
                let item = layout.all(Column::DataItem).find_map(|binding| binding.content(row));
                self.problems
                    .note_once(&format!("the item {} is not used", quoted(&item.map(|c| c.text).unwrap_or_default())));
            } else if !delimited || self.fits(row, layout, origin) {
                let filled = above.fill(row);
                let row = filled.as_ref().unwrap_or(row);
                let (rules, this_year, problems) = (self.rules, self.this_year, &mut self.problems);
                let cells =
                    Cells { layout, rules, row, origin, this_year, problems, rejected: false, only_warns: false };
                rows::read(cells, &mut records);
                records.drain(..).try_for_each(|record| self.sorter.push(record))?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(count)
    }

    /// A stray or missing delimiter shifts every cell after it into the wrong column.
    fn fits(&mut self, row: &Row, layout: &Layout, origin: Origin) -> bool {
        let names = &layout.header.names;
        let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let overflows = row.cells.iter().skip(names.len()).any(|cell| !cell.text.is_empty());
        if !overflows && row.cells.len() >= named {
            return true;
        }
        let counts = format!("the row has {} cells and the header {}", row.cells.len(), names.len());
        if overflows || row.cells.len() == 1 {
            self.problems.reject(origin, None, counts);
            return false;
        }
        self.problems.warn(origin, None, format!("{counts}; the last are taken as blank"));
        true
    }
}

/// For each column under `fill_down`, the last cell that was not blank.
struct Above(Vec<(usize, OwnedCell)>);

impl Above {
    fn new(layout: &Layout, rules: &Rules) -> Self {
        let filled = layout.bindings.iter().filter(|binding| rules.fill_down.contains(&binding.known.name));
        Self(filled.flat_map(|binding| binding.cells()).map(|&index| (index, OwnedCell::default())).collect())
    }

    /// None if no column is filled down.
    fn fill<'r>(&'r mut self, row: &Row<'r>) -> Option<Row<'r>> {
        let mut cells = (!self.0.is_empty()).then(|| row.cells.clone())?;
        for (index, above) in &mut self.0 {
            cells.resize(cells.len().max(*index + 1), Cell::default());
            if cells[*index].text.is_empty() {
                cells[*index] = Cell { merged: true, ..above.borrowed() };
            } else {
                *above = cells[*index].into();
            }
        }
        Some(Row { line: row.line, cells })
    }
}

/// The column that should hold the section's id, its route, or the origin of trips.
fn key_column(layout: &Layout) -> Option<usize> {
    let keys = [Column::SectionId, Column::Route].into_iter().chain(layout.trip_ends().map(|[origin, _]| origin));
    keys.flat_map(|column| layout.all(column)).find_map(|binding| binding.cells().first()).copied()
}

/// A comment, a row of units under the header, or the header again where files were joined.
fn is_decoration(row: &Row, layout: &Layout, is_first: bool) -> Result<bool, ReadError> {
    let Some(key) = key_column(layout) else { return Ok(false) };
    let is_units = is_first
        && row.cell(key).text.is_empty()
        && row.cells.iter().all(|cell| !cell.text.starts_with(|c: char| c.is_ascii_digit()));
    let is_comment = row.cells.len() == 1 && row.cell(0).text.starts_with(['#', '`']);
    Ok(is_units || is_comment || layout.header.is_repeated_by(row, key)?)
}

fn is_total(row: &Row, layout: &Layout) -> bool {
    let word = |text: &str| {
        let label = text.split(['(', ':']).next().unwrap_or(text);
        if text.starts_with(['T', 't', 'G', 'g', 'S', 's', 'A', 'a']) { folded(label) } else { String::new() }
    };
    let id = key_column(layout).map_or("", |key| row.cell(key).text);
    let first = word(row.cells.iter().map(|cell| cell.text).find(|text| !text.is_empty()).unwrap_or_default());
    // Excel's Subtotal and its pivot tables write `North Total`, where the group's name stood.
    let label = if id.is_empty() {
        row.cells.iter().map(|cell| cell.text).find(|text| !text.is_empty()).unwrap_or(id)
    } else {
        id
    };
    if is_subtotal(label) {
        return true;
    }
    // Beside a good id, a word such as SUM may well be a county's code.
    TOTALS.contains(&word(id).as_str())
        || (TOTALS.contains(&first.as_str()) && (id.is_empty() || first.contains("total")))
}

fn is_subtotal(label: &str) -> bool {
    const LAST_WORDS: [&str; 8] = ["total", "totals", "subtotal", "sub-total", "average", "sum", "count", "ergebnis"];
    let is_among =
        |word: &str, words: &[&str]| words.iter().any(|known| word.trim_end_matches(':').eq_ignore_ascii_case(known));
    label.rsplit_once(' ').is_some_and(|(_, last)| is_among(last, &LAST_WORDS))
        || label.split_once(' ').is_some_and(|(first, _)| is_among(first, &LAST_WORDS[..4]))
}
