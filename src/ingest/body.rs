//! Walks the rows under a table's header, and gathers the records of those that are data.

use std::ops::ControlFlow;

use super::cells::Cells;
use super::column::Column;
use super::decoration::{is_decoration, is_total};
use super::fill_down::Above;
use super::layout::Layout;
use super::problems::{Problems, ReadError, quoted};
use super::record::Origin;
use super::rows;
use super::rules::Rules;
use super::sorter::Sorter;
use super::table::{Row, Table};

pub struct Body<'a> {
    pub rules: &'a Rules,
    pub this_year: i32,
    pub problems: &'a mut Problems,
    pub sorter: &'a mut Sorter,
}

impl Body<'_> {
    /// Returns how many rows lie under the header.
    pub fn read(&mut self, table: &mut Table, layout: &Layout, index: u32) -> Result<usize, ReadError> {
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
                let (rules, this_year, problems) = (self.rules, self.this_year, &mut *self.problems);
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
