//! `pavecast model`

use std::path::Path;

use chrono::NaiveDate;
use serde::Serialize;

use super::output::{self, Document, Format};
use crate::domain::RelationKind;
use crate::estimate::{InferredWork, Model};
use crate::report::TriedForm;

const EXAMPLES: &str = "\
Examples:
  pavecast model                                the coefficients of the latest good cycle
  pavecast model --forms                        each form of wear tried, and why one was chosen
  pavecast model --inferred-work --format csv   improvements that no work record explains
  pavecast model --relations --format csv       which sections move each other's traffic

`decided_by` is `data`, `prior` (the data says too little) or `constraint` (the data
points the wrong way, and a limit holds the value).";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// List the work that the surveys show and no record explains
    #[arg(long)]
    inferred_work: bool,
    /// List each section's own and cross elasticities
    #[arg(long, conflicts_with = "inferred_work")]
    relations: bool,
    /// List the forms of wear that the backtest tried, for the index and each measure
    #[arg(long, conflicts_with_all = ["inferred_work", "relations"])]
    forms: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let model = output::current_model(config)?;
    for warning in &model.warnings {
        tracing::warn!("{warning}");
    }
    if args.inferred_work {
        inferred_work(&model, args.format)
    } else if args.relations {
        relations(&model, args.format)
    } else if args.forms {
        forms(&model, args.format)
    } else {
        coefficients(&model, args.format)
    }
}

fn forms(model: &Model, format: Format) -> anyhow::Result<()> {
    let rows: Vec<TriedForm> = model.choices.iter().flat_map(TriedForm::all).collect();
    let columns = ["measure", "shape", "informed", "chosen", "origin", "forecasts", "rmse", "reason"];
    // A table has the reasons above it, since they would make it too wide.
    let is_table = matches!(format, Format::Table);
    say_forms(model, format)?;
    output::rows(format, &columns[..columns.len() - usize::from(is_table)], &rows)
}

/// Only a table has room for sentences.
fn say_forms(model: &Model, format: Format) -> anyhow::Result<()> {
    if !matches!(format, Format::Table) || model.choices.is_empty() {
        return Ok(());
    }
    let mut document = Document::default();
    for choice in &model.choices {
        document.line(format!("The form for {} is {}: {}.", choice.measure, choice.form.words(), choice.reason));
    }
    document.line("").print()
}

fn coefficients(model: &Model, format: Format) -> anyhow::Result<()> {
    say_forms(model, format)?;
    output::rows(
        format,
        &["equation", "group", "name", "value", "standard_error", "samples", "decided_by"],
        &model.coefficients,
    )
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
            gain,
        }));
    }
    output::rows(format, &["section_id", "after", "before", "gain"], &rows)
}

#[derive(Serialize)]
struct Related<'a> {
    section_id: &'a str,
    other_id: &'a str,
    /// None for a section's effect on itself.
    relation: Option<RelationKind>,
    lambda_u: f64,
    lambda_x: f64,
}

fn relations(model: &Model, format: Format) -> anyhow::Result<()> {
    let rows = model.links.iter().map(|link| Related {
        section_id: &model.sections[link.on].section.id,
        other_id: &model.sections[link.of].section.id,
        relation: link.kind,
        lambda_u: link.lambda_u,
        lambda_x: link.lambda_x,
    });
    output::rows(format, &["section_id", "other_id", "relation", "lambda_u", "lambda_x"], &rows.collect::<Vec<_>>())
}
