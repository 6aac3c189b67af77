//! Records laid out in columns, and their CSV form.

use serde::Serialize;
use serde_json::{Value, json};

use crate::report::{Stamp, plain};

pub struct Sheet<'a> {
    pub name: &'static str,
    pub columns: &'static [&'static str],
    pub rows: Box<dyn Iterator<Item = Vec<Value>> + 'a>,
}

impl<'a> Sheet<'a> {
    pub fn new(
        name: &'static str,
        columns: &'static [&'static str],
        records: impl Iterator<Item = impl Serialize> + 'a,
    ) -> Self {
        let row = move |mut record: Value| columns.iter().map(|column| record[column].take()).collect();
        Self { name, columns, rows: Box::new(records.map(move |record| row(json!(record)))) }
    }

    /// Each row ends with the plan that it came from, since a CSV file has no other place for that.
    pub fn csv(self, stamp: &Stamp) -> anyhow::Result<Vec<u8>> {
        let stamp = [json!(stamp.cycle), json!(stamp.as_of), json!(stamp.stale), json!(stamp.budget_year)];
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.columns.iter().chain(&["cycle", "as_of", "stale", "budget_year"]))?;
        for row in self.rows {
            writer.write_record(row.iter().chain(&stamp).map(inert))?;
        }
        Ok(writer.into_inner()?)
    }
}

/// Whether a spreadsheet that met it in a CSV file would run it.
pub fn could_be_formula(value: &Value) -> bool {
    let starts_one = |text: &str| text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    value.as_str().is_some_and(starts_one)
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
fn inert(value: &Value) -> String {
    if could_be_formula(value) { format!("'{}", plain(value)) } else { plain(value) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_text_that_could_be_a_formula_is_marked() {
        for text in ["=1+1", "+1", "-A1", "@SUM(A1)", "  =1", "\tx", "\n=1"] {
            assert_eq!(inert(&json!(text)), format!("'{text}"));
        }
        assert_eq!(
            [json!(-2.5), json!("0101"), json!("A=B"), json!(null)].map(|v| inert(&v)),
            ["-2.5", "0101", "A=B", ""]
        );
    }
}
