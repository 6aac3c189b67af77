//! Sheets as an xlsx workbook. Text is always stored as text, so none of it can be a formula.

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};
use serde_json::Value;

use super::Sheet;
use crate::report::plain;

/// The most that a cell can hold.
const CELL_CHARACTERS: usize = 32_767;

pub fn write<'a>(sheets: impl IntoIterator<Item = Sheet<'a>>) -> anyhow::Result<Vec<u8>> {
    let mut workbook = Workbook::new();
    for sheet in sheets {
        fill(workbook.add_worksheet(), sheet)?;
    }
    Ok(workbook.save_to_buffer()?)
}

fn fill(worksheet: &mut Worksheet, sheet: Sheet) -> Result<(), XlsxError> {
    worksheet.set_name(sheet.name)?.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
    let bold = Format::new().set_bold();
    for (column, &name) in (0..).zip(sheet.columns) {
        let (width, pattern) = style(name);
        worksheet.set_column_width(column, width)?.set_column_format(column, &Format::new().set_num_format(pattern))?;
        worksheet.write_with_format(0, column, name, &bold)?;
    }
    let mut row = 0;
    for values in sheet.rows {
        row += 1;
        for (column, value) in (0..).zip(&values) {
            put(worksheet, row, column, value)?;
        }
    }
    worksheet.autofilter(0, 0, row, sheet.columns.len() as u16 - 1)?;
    Ok(())
}

fn put(worksheet: &mut Worksheet, row: u32, column: u16, value: &Value) -> Result<(), XlsxError> {
    match value {
        Value::Null => return Ok(()),
        Value::Bool(truth) => worksheet.write_boolean(row, column, *truth)?,
        Value::Number(number) => worksheet.write_number(row, column, number.as_f64().unwrap_or_default())?,
        text => worksheet.write_string(row, column, plain(text).chars().take(CELL_CHARACTERS).collect::<String>())?,
    };
    Ok(())
}

/// A column's width and number format. The cells keep every digit.
fn style(column: &str) -> (u32, &'static str) {
    match column {
        "aadt" | "area_m2" | "backlog" | "allotted" | "carried_in" | "spent" | "committed" | "recommended" | "left" => {
            (16, "#,##0")
        }
        _ if column.ends_with("cost") => (16, "#,##0"),
        "lane_km" | "length_km" | "condition" | "condition_before" | "intensity" | "average" => (12, "#,##0.00"),
        "good" | "fair" | "poor" => (9, "0.0%"),
        "reason" | "meaning" | "value" => (60, "General"),
        "name" => (44, "General"),
        "field" | "road" | "treatment" | "sections" | "projects" => (28, "General"),
        _ => (16, "General"),
    }
}
