//! `pavecast forecast`

use std::path::Path;

use chrono::NaiveDate;
use serde::Serialize;

use super::model::current_model;
use super::output::{self, Format};

const EXAMPLES: &str = "\
Examples:
  pavecast forecast --on 2030-07-01
  pavecast forecast --on 2030-07-01 --format csv > condition-2030.csv

`low` and `high` bound a 90% interval for a survey on that day. A section with no
`last_survey` has never been surveyed, and takes its family's condition.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The day to forecast, as YYYY-MM-DD
    #[arg(long, value_name = "DATE")]
    on: NaiveDate,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Row<'a> {
    section_id: &'a str,
    condition: f64,
    low: f64,
    high: f64,
    last_survey: Option<NaiveDate>,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let model = current_model(config)?;
    let rows = model.sections.iter().map(|section| {
        let forecast = model.forecast(section, args.on);
        Row {
            section_id: &section.section.id,
            condition: forecast.condition,
            low: forecast.low,
            high: forecast.high,
            last_survey: section.last_survey,
        }
    });
    output::rows(args.format, &["section_id", "condition", "low", "high", "last_survey"], &rows.collect::<Vec<_>>())
}
