//! Writing results as a table, CSV or JSON.

mod layout;
mod plan;

pub use layout::{Cell, Document, figure, table};
pub use plan::{Current, budget, current_model, warn_if_settings_changed, warn_if_stale};

use std::io::{self, IsTerminal, Write};

use serde::Serialize;
use serde_json::Value;

pub use crate::domain::{condition, counted, number, percent, printable};
use crate::report::{could_be_formula, plain};

/// How to print a result.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Csv,
    Json,
}

/// Writes to standard output, and gives an error where `print!` would panic.
/// A file or a pipe gets the bytes as they are; a terminal gets nothing that could command it.
pub fn text(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    if out.is_terminal() {
        let text = String::from_utf8_lossy(text.as_ref());
        let lines: Vec<_> = text.split('\n').map(|line| printable(line.trim_end_matches('\r'))).collect();
        out.write_all(lines.join("\n").as_bytes())?;
    } else {
        out.write_all(text.as_ref())?;
    }
    Ok(out.flush()?)
}

pub fn json(value: &impl Serialize) -> anyhow::Result<()> {
    let mut bytes = serde_json::to_vec(value)?;
    bytes.push(b'\n');
    text(bytes)
}

/// Writes flat records. `columns` names the fields that a table or CSV shows; JSON has them all.
pub fn rows<T: Serialize>(format: Format, columns: &[&str], rows: &[T]) -> anyhow::Result<()> {
    let records = rows.iter().map(|row| {
        serde_json::to_value(row).map(|value| columns.iter().map(|c| value[c].clone()).collect::<Vec<Value>>())
    });
    match format {
        Format::Json => json(&rows),
        Format::Csv => raw_csv(columns, records),
        Format::Table => {
            let cells = records.map(|record| record.map(|values| values.iter().map(Cell::of).collect()));
            text(table(columns, cells.collect::<Result<Vec<_>, _>>()?))
        }
    }
}

/// For programs, so text stays exactly as it was written.
fn raw_csv(columns: &[&str], records: impl Iterator<Item = serde_json::Result<Vec<Value>>>) -> anyhow::Result<()> {
    let (mut writer, mut first_formula) = (csv::Writer::from_writer(Vec::new()), None);
    writer.write_record(columns)?;
    for (row, record) in (2..).zip(records) {
        let record = record?;
        first_formula = first_formula.or_else(|| Some((row, columns[record.iter().position(could_be_formula)?])));
        writer.write_record(record.iter().map(plain))?;
    }
    if let Some((row, column)) = first_formula {
        tracing::warn!(
            "a spreadsheet would run {column} in row {row} as a formula, and perhaps later cells too: this CSV is for \
             programs; `pavecast export` writes the programme safely for spreadsheets"
        );
    }
    text(writer.into_inner()?)
}
