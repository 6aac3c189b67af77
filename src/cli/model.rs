//! `pavecast model`

use std::path::Path;

use anyhow::Context;
use chrono::NaiveDate;
use serde::Serialize;

use super::output::{self, Format};
use crate::config::Config;
use crate::estimate::{Coefficient, InferredWork, Model};
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast model                                the coefficients of the latest good cycle
  pavecast model --inferred-work --format csv   improvements that no work record explains

`decided_by` is `data`, `prior` (the data says too little) or `constraint` (the data
points the wrong way, and a limit holds the value).";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// List the work that the surveys show and no record explains
    #[arg(long)]
    inferred_work: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let model = current_model(config)?;
    for warning in &model.warnings {
        tracing::warn!("{warning}");
    }
    if args.inferred_work { inferred_work(&model, args.format) } else { coefficients(model, args.format) }
}

fn coefficients(model: Model, format: Format) -> anyhow::Result<()> {
    let mut rows: Vec<Coefficient> = model.coefficients;
    if format == Format::Table {
        for row in &mut rows {
            (row.value, row.standard_error) =
                (rounded(row.value, row.value), rounded(row.standard_error, 100.0 * row.standard_error));
        }
    }
    output::rows(format, &["equation", "group", "name", "value", "standard_error", "samples", "decided_by"], &rows)
}

#[derive(Serialize)]
struct Inferred<'a> {
    section_id: &'a str,
    after: NaiveDate,
    before: NaiveDate,
    gain: f64,
}

fn inferred_work(model: &Model, format: Format) -> anyhow::Result<()> {
    let mut rows = Vec::new();
    for section in &model.sections {
        rows.extend(section.inferred_work.iter().map(|&InferredWork { after, before, gain }| Inferred {
            section_id: &section.section.id,
            after,
            before,
            gain: rounded(gain, model.scale.span()),
        }));
    }
    output::rows(format, &["section_id", "after", "before", "gain"], &rows)
}

/// The model of the latest good cycle.
pub fn current_model(config: &Path) -> anyhow::Result<Model> {
    let store = Store::read(&Config::load(config)?.database)?;
    let cycle = store.current_cycle_id()?.map(|id| store.cycle(id)).transpose()?.flatten();
    Ok(cycle.context("no cycle has succeeded yet; run `pavecast run --once` first")?.model)
}

/// To the decimal place of the fifth significant figure of `size`.
pub fn rounded(value: f64, size: f64) -> f64 {
    let places = (4.0 - size.abs().log10().floor()).clamp(0.0, 15.0);
    let unit = 10f64.powi(places as i32);
    (value * unit).round() / unit
}
