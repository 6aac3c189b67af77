//! Reads a source's tables into one batch.

use std::ops::ControlFlow;

use super::batch::Batch;
use super::cells::Cells;
use super::column::Column;
use super::format::Document;
use super::header::Header;
use super::layout::Layout;
use super::problems::{Problems, ReadError, refuse};
use super::record::Origin;
use super::rules::Rules;
use super::sorter::Sorter;
use super::table::{Row, Table, folded};
use super::{profile, rows};

const TOTALS: [&str; 9] = ["total", "totals", "grandtotal", "subtotal", "sum", "average", "summe", "gesamt", "totaux"];

/// Sheets that hold no data, such as notes, are passed over as long as another does.
pub fn read(document: Document, rules: &Rules, this_year: i32) -> Result<Batch, ReadError> {
    let Document { tables, problems, .. } = document;
    let sheets: Vec<Option<String>> = tables.iter().map(|table| table.sheet.clone()).collect();
    let mut reader = Reader { rules, this_year, problems, sorter: Sorter::default() };
    let mut unused = Vec::new();
    for (index, mut table) in tables.into_iter().enumerate() {
        let prefix = table.sheet.as_ref().map(|name| format!("sheet \"{name}\": ")).unwrap_or_default();
        let mut layout = match layout(&mut table, rules)? {
            Ok(layout) => layout,
            Err(reason) => {
                unused.push(prefix + &reason);
                continue;
            }
        };
        match profile::settle(&mut table, &mut layout, rules, this_year) {
            Err(ReadError::Refused(reason)) => return refuse(prefix + &reason),
            other => other?,
        }
        if reader.read_rows(&mut table, &layout, index as u32)? == 0 {
            layout.remarks.push("it has a header and no rows".into());
        }
        layout.remarks.iter().for_each(|remark| reader.problems.note(format!("{prefix}{remark}")));
    }
    if unused.len() == sheets.len() {
        return refuse(if unused.is_empty() { "it is empty".into() } else { unused[..unused.len().min(3)].join("; ") });
    }
    unused.into_iter().for_each(|reason| reader.problems.note(format!("not read: {reason}")));
    Ok(Batch::new(sheets, reader.problems, reader.sorter.sorted()?, rules.conflicts))
}

fn layout<'a>(table: &mut Table, rules: &'a Rules) -> Result<Result<Layout<'a>, String>, ReadError> {
    let Some(header) = Header::find(table, rules)? else { return Ok(Err("it is empty".into())) };
    Ok(Layout::new(header, rules).and_then(|mut layout| layout.check(rules).map(|()| layout)))
}

struct Reader<'a> {
    rules: &'a Rules,
    this_year: i32,
    problems: Problems,
    sorter: Sorter,
}

impl Reader<'_> {
    /// Returns how many rows lie under the header.
    fn read_rows(&mut self, table: &mut Table, layout: &Layout, index: u32) -> Result<usize, ReadError> {
        let (delimited, mut records, mut count) = (table.delimiter.is_some(), Vec::new(), 0);
        let decorated = table.header.is_none();
        table.each(|row| {
            if row.line <= layout.header.last_line || (decorated && is_decoration(row, layout)) {
                return Ok(ControlFlow::Continue(()));
            }
            count += 1;
            let origin = Origin { table: index, line: row.line };
            if !delimited || self.fits(row, layout, origin) {
                let (rules, this_year, problems) = (self.rules, self.this_year, &mut self.problems);
                rows::read(Cells { layout, rules, row, origin, this_year, problems, rejected: false }, &mut records);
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

/// A total, a comment, or the header again where files were joined.
fn is_decoration(row: &Row, layout: &Layout) -> bool {
    let key = layout.all(Column::SectionId).chain(layout.all(Column::Route)).find_map(|b| b.cells().first().copied());
    let id = key.map_or("", |index| row.cell(index).text);
    if key.is_some_and(|index| id == layout.header.names[index]) {
        return true;
    }
    let mut filled = row.cells.iter().map(|cell| cell.text).filter(|text| !text.is_empty());
    let first = filled.next().unwrap_or_default();
    let is_total = |text: &str| {
        let label = text.split(['(', ':']).next().unwrap_or(text);
        text.starts_with(['T', 't', 'G', 'g', 'S', 's', 'A', 'a'])
            && label.len() >= 3
            && TOTALS.contains(&folded(label).as_str())
    };
    is_total(first) || is_total(id) || (first.starts_with(['#', '`']) && filled.next().is_none())
}
