//! Repeats the cell above in the blanks of the columns that `fill_down` names.

use super::layout::Layout;
use super::rules::Rules;
use super::table::{Cell, OwnedCell, Row};

/// For each column under `fill_down`, the last cell that was not blank.
pub struct Above(Vec<(usize, OwnedCell)>);

impl Above {
    pub fn new(layout: &Layout, rules: &Rules) -> Self {
        let filled = layout.bindings.iter().filter(|binding| rules.fill_down.contains(&binding.known.name));
        Self(filled.flat_map(|binding| binding.cells()).map(|&index| (index, OwnedCell::default())).collect())
    }

    /// None if no column is filled down.
    pub fn fill<'r>(&'r mut self, row: &Row<'r>) -> Option<Row<'r>> {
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
