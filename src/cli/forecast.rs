//! `pavecast forecast`

use std::path::Path;

use anyhow::anyhow;
use chrono::NaiveDate;
use serde::Serialize;

use super::output::{self, Format};
use crate::estimate::{Forecast, Measure};

const EXAMPLES: &str = "\
Examples:
  pavecast forecast --on 2030-07-01
  pavecast forecast --on 2030-07-01 --format csv > condition-2030.csv
  pavecast forecast --on 2030-07-01 --measure rut_mm

`low` and `high` bound a 90% interval for a survey on that day. A section with no
`last_survey` has never been surveyed, and takes its family's condition. With
--measure, `condition` is in that measure, and sections never surveyed for it are left out.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The day to forecast, as YYYY-MM-DD
    #[arg(long, value_name = "DATE")]
    on: NaiveDate,
    /// One of `condition.measures` [default: the index]
    #[arg(long, value_name = "NAME")]
    measure: Option<String>,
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
    let model = output::current_model(config)?;
    let measure = args.measure.map_or(Ok(Measure::Index), |name| model.measure_named(&name));
    let measure = measure.map_err(|cause| anyhow!("--measure {cause} for the latest cycle"))?;
    let row = |place: usize| {
        let (course, section_id) = (model.course(measure, place)?, &model.sections[place].section.id);
        let Forecast { condition, low, high } = course.forecast(&[], args.on);
        Some(Row { section_id, condition, low, high, last_survey: course.last_survey })
    };
    let (rows, all): (Vec<Row>, _) = ((0..model.sections.len()).filter_map(row).collect(), model.sections.len());
    if rows.len() < all {
        tracing::warn!("{} of {all} sections have no survey of this measure, and are left out", all - rows.len());
    }
    output::rows(args.format, &["section_id", "condition", "low", "high", "last_survey"], &rows)
}
