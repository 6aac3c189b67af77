//! The first rows of a table, by which guesses about its columns are tested.

use std::collections::HashSet;
use std::ops::ControlFlow;

use super::layout::Layout;
use super::numbers;
use super::problems::ReadError;
use super::table::{OwnedCell, Row, Table};

const ROWS: usize = 2_000;
/// It ends sooner where the cells are long, as shapes can be.
const BYTES: usize = 8 << 20;

pub struct Sample(Vec<Vec<OwnedCell>>);

impl Sample {
    pub fn of(table: &mut Table, layout: &Layout) -> Result<Self, ReadError> {
        let (mut rows, mut bytes) = (Vec::new(), 0);
        table.each(|row| {
            if row.line > layout.header.last_line && !layout.passes_over(row) {
                bytes += row.cells.iter().map(|cell| size_of::<OwnedCell>() + cell.text.len()).sum::<usize>();
                rows.push(row.cells.iter().map(|&cell| cell.into()).collect());
            }
            Ok(if rows.len() < ROWS && bytes < BYTES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(Self(rows))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.0.iter().map(|cells| Row { line: 0, cells: cells.iter().map(OwnedCell::borrowed).collect() })
    }

    /// The cells of a column that are not blank.
    pub fn filled(&self, index: usize) -> impl Iterator<Item = &OwnedCell> {
        self.0.iter().filter_map(move |cells| cells.get(index)).filter(|cell| !cell.text.is_empty())
    }

    /// Sorted. None unless most of the column's cells are numbers.
    pub fn numbers(&self, index: usize) -> Option<Vec<f64>> {
        let mut values: Vec<f64> = self.filled(index).filter_map(number).collect();
        values.sort_by(f64::total_cmp);
        (2 * values.len() > self.filled(index).count()).then_some(values)
    }

    /// How many different rows some columns tell apart.
    pub fn distinct(&self, columns: &[usize]) -> usize {
        let key = |cells| columns.iter().map(|&index| text(cells, index)).collect::<Vec<_>>();
        self.0.iter().map(|cells| key(cells.as_slice())).collect::<HashSet<_>>().len()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

fn text(cells: &[OwnedCell], index: usize) -> &str {
    cells.get(index).map_or("", |cell| &cell.text)
}

pub fn number(cell: &OwnedCell) -> Option<f64> {
    numbers::parse(cell.borrowed(), &[]).and_then(|written| written.point.or(written.comma))
}
