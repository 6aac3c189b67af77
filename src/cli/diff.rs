//! `pavecast diff`

use std::path::Path;

use serde_json::Value;

use super::output::{self, Cell, Document, Format, condition, counted, figure};
use crate::config::Config;
use crate::domain::{Currency, Scale};
use crate::report::{CoefficientChange, Diff, ImportRecord, RecommendationChange, Report, Side, plain};
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast diff                   the current cycle against the good one before it
  pavecast diff 4                 the current cycle against cycle 4
  pavecast diff 4 7 --format csv  the sections whose work differs between two cycles";

const CSV_COLUMNS: [&str; 8] = [
    "section_id",
    "treatment_before",
    "treatment_after",
    "cost_before",
    "cost_after",
    "condition_before",
    "condition_after",
    "new_data",
];

/// A table shows the coefficients that moved most; JSON has them all.
const SHOWN_COEFFICIENTS: usize = 10;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The earlier cycle [default: the good one before TO]
    from: Option<i64>,
    /// The later cycle [default: the current one]
    to: Option<i64>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let store = Store::read(&Config::load(config)?.database)?;
    let (from, to) = Report::pair(&store, args.from, args.to)?;
    output::warn_if_stale(&to);
    let diff = from.diff(&to, &store)?;
    match args.format {
        Format::Json => output::json(&diff),
        Format::Csv => output::rows(Format::Csv, &CSV_COLUMNS, &diff.recommendations),
        Format::Table => document(&diff, to.scale(), to.currency()).print(),
    }
}

fn document(diff: &Diff, scale: &Scale, currency: Currency) -> Document {
    let value = |value: &Value| Cell::Words(if value.is_null() { "not set".into() } else { plain(value) });
    let settings = diff.settings.iter().map(|s| vec![Cell::words(&s.key), value(&s.before), value(&s.after)]);
    let coefficients = diff.coefficients.iter().take(SHOWN_COEFFICIENTS).map(coefficient);
    let changes = diff.recommendations.iter().map(|change| recommendation(change, scale, currency));
    let mut document = Document::default();
    document
        .line(format!("From {}", describe(&diff.from, currency)))
        .line(format!("To   {}", describe(&diff.to, currency)))
        .table("Data in between", &["Import", "Source", "Records", "Rejected", ""], diff.imports.iter().map(import))
        .table("Settings", &["Key", "Before", "After"], settings)
        .table("Coefficients that moved most", &["Group", "Name", "Before", "After", "Standard error"], coefficients)
        .table("Recommendations", &["Section", "Before", "Cost", "After", "Cost", &scale.label, ""], changes)
        .paragraph(format!(
            "The recommendation changed on {}. New data came in for {}.",
            counted(diff.changed_sections, "section"),
            counted(diff.sections_with_new_data, "section")
        ));
    document
}

fn describe(Side { stamp, totals }: &Side, currency: Currency) -> String {
    let projects = counted(totals.projects, "project");
    format!(
        "cycle {}, as of {}: {projects} costing {} in {}",
        stamp.cycle,
        stamp.as_of,
        currency.write(totals.cost),
        stamp.budget_year
    )
}

fn import(import: &ImportRecord) -> Vec<Cell> {
    vec![
        Cell::Figure(import.id.to_string()),
        Cell::words(&import.source),
        Cell::count(import.records),
        Cell::count(import.rejected),
        Cell::words(if import.retracted { "retracted" } else { "" }),
    ]
}

fn coefficient(change: &CoefficientChange) -> Vec<Cell> {
    let figures = [change.before, change.after, Some(change.standard_error)];
    let mut row = vec![Cell::words(change.group), Cell::words(change.name)];
    row.extend(figures.map(|value| Cell::Figure(value.map_or("-".into(), figure))));
    row
}

fn recommendation(change: &RecommendationChange, scale: &Scale, currency: Currency) -> Vec<Cell> {
    let work = |treatment: Option<&str>, planned: Option<f64>| {
        Cell::words(treatment.unwrap_or(if planned.is_some() { "no work" } else { "not planned" }))
    };
    let shown = |value: Option<f64>| value.map_or("-".into(), |value| condition(scale, value));
    vec![
        Cell::words(change.section_id),
        work(change.treatment_before, change.condition_before),
        Cell::money(currency, change.cost_before),
        work(change.treatment_after, change.condition_after),
        Cell::money(currency, change.cost_after),
        Cell::Figure(format!("{} to {}", shown(change.condition_before), shown(change.condition_after))),
        Cell::words(if change.new_data { "new data" } else { "" }),
    ]
}
