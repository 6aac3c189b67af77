//! Writing results as a table, CSV or JSON.

use std::io::{self, Write};

use comfy_table::{CellAlignment, ContentArrangement, Table, presets};
use serde::Serialize;
use serde_json::Value;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Csv,
    Json,
}

/// Writes to standard output, and gives an error where `print!` would panic.
pub fn text(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref())?;
    Ok(out.flush()?)
}

pub fn json(value: &impl Serialize) -> anyhow::Result<()> {
    let mut bytes = serde_json::to_vec(value)?;
    bytes.push(b'\n');
    text(bytes)
}

/// Writes flat records. `columns` names the fields that a table or CSV shows; JSON has them all.
pub fn rows<T: Serialize>(format: Format, columns: &[&str], rows: &[T]) -> anyhow::Result<()> {
    let fields = |row: &T| {
        serde_json::to_value(row).map(|value| columns.iter().map(|c| value[c].clone()).collect::<Vec<Value>>())
    };
    match format {
        Format::Json => json(&rows),
        Format::Csv => {
            let mut writer = csv::Writer::from_writer(Vec::new());
            writer.write_record(columns)?;
            for row in rows {
                writer.write_record(fields(row)?.iter().map(plain))?;
            }
            text(writer.into_inner()?)
        }
        Format::Table => {
            let mut table = Table::new();
            table.load_style(presets::NOTHING).set_content_arrangement(ContentArrangement::Dynamic).set_header(columns);
            for row in rows {
                let fields = fields(row)?;
                table.add_row(fields.iter().map(plain));
                for (column, _) in table.column_iter_mut().zip(&fields).filter(|(_, v)| v.is_number()) {
                    column.set_cell_alignment(CellAlignment::Right);
                }
            }
            text(table.trim_fmt() + "\n")
        }
    }
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
