//! `pavecast approval`

use std::path::Path;

use serde_json::{Value, json};

use super::output::{self, Cell, Current, Document, Format, counted};
use crate::decide::{Progress, Suggestion, Tracked};
use crate::domain::Currency;
use crate::report::{ApprovedTotals, ApprovedYear, code};

const EXAMPLES: &str = "\
Examples:
  pavecast approval                 each approved project beside the work on record
  pavecast approval --all           with the years whose work is all settled
  pavecast approval --format csv    every year's projects, for a program";

const COLUMNS: &[&str] =
    &["budget_year", "project_id", "name", "treatment", "approved", "spent", "committed", "progress"];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// List the finished projects of earlier years too, as CSV and JSON do
    #[arg(long)]
    all: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let current = Current::open(config)?;
    let years = current.report.approvals(&current.store)?;
    match args.format {
        Format::Json => output::json(&years),
        Format::Csv => output::rows(Format::Csv, COLUMNS, &years.approvals.iter().flat_map(rows).collect::<Vec<_>>()),
        Format::Table => {
            let mut document = Document::default();
            document.line(current.heading());
            if !current.report.cycle().is_approved() {
                document.paragraph(format!("The programme for {} is not approved.", years.stamp.budget_year));
            }
            years.approvals.iter().for_each(|year| describe(&mut document, year, current.report.currency(), args.all));
            document.print()
        }
    }
}

fn rows<'a>(year: &'a ApprovedYear) -> impl Iterator<Item = Value> + 'a {
    year.projects.iter().map(|project| {
        let mut row = json!(project);
        row["budget_year"] = json!(year.budget_year);
        row
    })
}

fn describe(document: &mut Document, year: &ApprovedYear, currency: Currency, all: bool) {
    let money = |amount: f64| Cell::money(currency, amount);
    let ApprovedTotals { projects, done, approved, spent, committed } = year.totals;
    let ([approved, spent, committed], projects) =
        ([approved, spent, committed].map(|amount| currency.write(amount)), counted(projects, "project"));
    let (name, day) = (year.budget_year, year.at.date_naive());
    document.paragraph(format!(
        "{name} was approved by {} on {day} (decision {}): {projects}, {approved}.",
        year.who, year.decision
    ));
    document.line(format!("Done: {done}. Spent: {spent}. Still to pay: {committed}."));
    let is_shown =
        |project: &&Tracked| all || year.is_current || !matches!(project.progress, Progress::Done | Progress::Changed);
    let row = |own: &Tracked| {
        let words =
            [&own.project_id, &own.name, &own.treatment, &code(own.progress).replace('_', " ")].map(Cell::words);
        words.into_iter().chain([own.approved, own.spent, own.committed].map(money)).collect()
    };
    let header = ["Project", "Where", "Treatment", "Progress", "Approved", "Spent", "To pay"];
    document.table(&format!("Projects of {name}"), &header, year.projects.iter().filter(is_shown).map(row));
    let row = |own: &Suggestion| {
        vec![Cell::words(&own.section_id), Cell::words(&own.name), money(own.cost), Cell::words(&own.text)]
    };
    let title = "New surveys argue for a change here. Nothing is changed until you decide";
    document.table(title, &["Section", "Where", "Would cost", "Why"], year.suggestions.iter().map(row));
}
