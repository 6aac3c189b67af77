//! Sentences and tables for the eye. Only these round their figures.

use comfy_table::{CellAlignment, ContentArrangement, Table, presets};
use serde_json::Value;

use super::text;
use crate::domain::{Currency, number, percent, printable};
use crate::report::plain;

/// Words stand to the left of their column, and figures to the right.
pub enum Cell {
    Words(String),
    Figure(String),
}

impl Cell {
    pub fn words(text: impl ToString) -> Self {
        Self::Words(text.to_string())
    }

    pub fn number(value: f64, decimals: usize) -> Self {
        Self::Figure(number(value, decimals))
    }

    pub fn money(currency: Currency, amount: f64) -> Self {
        Self::Figure(currency.write(amount))
    }

    pub fn count(count: usize) -> Self {
        Self::number(count as f64, 0)
    }

    pub fn percent(share: f64) -> Self {
        Self::Figure(percent(share))
    }

    pub(super) fn of(value: &Value) -> Self {
        match value.as_f64() {
            Some(real) if value.is_f64() => Self::Figure(figure(real)),
            // A whole number may be an id, a year or a line, which separators would spoil.
            Some(_) => Self::Figure(value.to_string()),
            None => Self::Words(plain(value)),
        }
    }
}

/// Lays out rows under a header, which may be empty, and wraps them to the terminal.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_content_arrangement(ContentArrangement::Dynamic);
    if !header.is_empty() {
        table.set_header(header.iter().map(|name| printable(name)));
    }
    for row in rows {
        table.add_row(row.iter().map(|(Cell::Words(text) | Cell::Figure(text))| printable(text)));
        for (column, _) in table.column_iter_mut().zip(&row).filter(|(_, cell)| matches!(cell, Cell::Figure(_))) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt() + "\n"
}

/// Sentences and tables for the eye, a blank line apart.
#[derive(Default)]
pub struct Document(String);

impl Document {
    pub fn line(&mut self, line: impl AsRef<str>) -> &mut Self {
        self.0 += &printable(line.as_ref());
        self.0.push('\n');
        self
    }

    pub fn paragraph(&mut self, line: impl AsRef<str>) -> &mut Self {
        if !self.0.is_empty() {
            self.0.push('\n');
        }
        self.line(line)
    }

    /// A table with no rows is left out, title and all.
    pub fn table(&mut self, title: &str, header: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> &mut Self {
        let mut rows = rows.into_iter().peekable();
        if rows.peek().is_some() {
            self.paragraph(title).0 += &table(header, rows);
        }
        self
    }

    pub fn list(&mut self, title: &str, items: impl IntoIterator<Item = impl ToString>) -> &mut Self {
        self.table(title, &[], items.into_iter().map(|item| vec![Cell::words(item)]))
    }

    pub fn print(&self) -> anyhow::Result<()> {
        text(&self.0)
    }
}

/// As many decimals as a figure of its size needs.
pub fn figure(value: f64) -> String {
    match value.abs() {
        0.0 | 1000.0.. => number(value, 0),
        10.0.. => number(value, 1),
        0.01.. => number(value, 3),
        _ => format!("{value:.2e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_grouped_in_thousands_after_rounding() {
        assert_eq!(number(1_234_567.891, 2), "1,234,567.89");
        assert_eq!(number(999.96, 1), "1,000.0");
        assert_eq!(number(-123_456.0, 0), "-123,456");
        assert_eq!(number(-0.04, 1), "0.0");
        assert_eq!([54_000.4, 61.24, 1.0123, 0.000_012_3].map(figure), ["54,000", "61.2", "1.012", "1.23e-5"]);
    }

    #[test]
    fn a_table_carries_no_control_characters() {
        let shown = table(&["id"], [vec![Cell::words("a\u{1b}[2J\r\u{9b}\u{202e}é")]]);
        assert_eq!(shown.lines().last().unwrap().trim(), r"a\u{1b}[2J\r\u{9b}\u{202e}é");
    }
}
