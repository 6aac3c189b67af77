//! `pavecast scenario`

use std::path::Path;

use serde_json::json;

use super::output::{self, Cell, Current, Document, Format, condition};
use super::progress;
use crate::cycle::scenario::{self, Bench, Budget, Variation};
use crate::domain::{Currency, Scale};
use crate::progress::Progress;
use crate::report::{Alternative, Comparison, PeriodOutlook};

const EXAMPLES: &str = "\
The current recommendations never change.

Examples:
  pavecast scenario --budget 75% --budget 125%         less and more money
  pavecast scenario --budget 5e6 --set plan.horizon=30 another budget and horizon
  pavecast scenario --set plan.method=worst_first      the plan against fixing the worst first
  pavecast scenario --least-budget --set plan.target.share_poor=0.1 --set plan.target.by_period=10";

const CSV_COLUMNS: [&str; 11] = [
    "scenario",
    "period",
    "start",
    "agency_cost",
    "upkeep_cost",
    "user_cost",
    "average",
    "good",
    "fair",
    "poor",
    "backlog",
];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A budget for each period, as an amount or a percentage of the current one; repeat it to compare several
    #[arg(long, value_name = "AMOUNT")]
    budget: Vec<Budget>,
    /// Change a setting under plan, costs or treatment, in every scenario; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Add the least level budget that meets plan.target
    #[arg(long)]
    least_budget: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let current = Current::open(config)?;
    // Programs may know a scenario by its name, so only a table gives that a symbol.
    let currency = if args.format == Format::Table { current.report.currency() } else { Currency::default() };
    let comparison = compare(&current, &args.variations(currency))?;
    match args.format {
        Format::Json => output::json(&comparison),
        Format::Csv => csv(&comparison),
        Format::Table => document(&current, &comparison).print(),
    }
}

fn compare<'a>(current: &'a Current, variations: &[Variation]) -> anyhow::Result<Comparison<'a>> {
    let bar = progress::bar("planning");
    let advance = |share| bar.set(share);
    let bench = Bench {
        folder: &current.config.folder,
        tables: &["plan", "costs", "treatment"],
        progress: Progress::default().reporting_to(&advance),
    };
    Ok(current.report.compare(scenario::run(current.report.cycle(), variations, &bench)?))
}

impl Args {
    fn variations(&self, currency: Currency) -> Vec<Variation> {
        let mut variations: Vec<_> = self.budget.iter().map(|budget| budget.variation(currency)).collect();
        if self.least_budget {
            variations.push(Variation {
                name: Some("least budget".into()),
                least_budget: true,
                ..Variation::default()
            });
        }
        if variations.is_empty() && !self.set.is_empty() {
            variations.push(Variation::default());
        }
        for variation in &mut variations {
            variation.changes.splice(0..0, self.set.iter().cloned());
        }
        variations
    }
}

fn alternatives<'a>(comparison: &'a Comparison) -> impl Iterator<Item = &'a Alternative> {
    [&comparison.current, &comparison.do_nothing].into_iter().chain(&comparison.scenarios)
}

fn csv(comparison: &Comparison) -> anyhow::Result<()> {
    let mut rows = Vec::new();
    for alternative in alternatives(comparison) {
        for period in &alternative.course.periods {
            let mut row = json!(period);
            row["scenario"] = json!(alternative.name);
            rows.push(row);
        }
    }
    output::rows(Format::Csv, &CSV_COLUMNS, &rows)
}

fn document(current: &Current, comparison: &Comparison) -> Document {
    let (scale, currency) = (current.report.scale(), current.report.currency());
    let mut document = Document::default();
    document.line(current.heading());
    let header = ["Year", "Projects cost", "Upkeep", "User cost", &scale.label, "Good", "Fair", "Poor", "Backlog"];
    for alternative in alternatives(comparison) {
        let title =
            format!("{}: by {}, with condition at its end", alternative.name, current.report.cycle().calendar().noun());
        let rows = alternative.course.periods.iter().map(|period| period_row(period, scale, currency));
        document.table(&title, &header, rows).list(&format!("{}: warnings", alternative.name), &alternative.warnings);
    }
    let last = format!("Final {}", scale.label);
    let header = ["", "Budget", "Projects now", "Agency cost", "Upkeep", "User cost", "Total", &last, "Final poor"];
    let rows = alternatives(comparison).map(|alternative| summary_row(alternative, scale, currency));
    document.table("Side by side, with costs over the horizon in present value", &header, rows);
    document
}

fn period_row(period: &PeriodOutlook, scale: &Scale, currency: Currency) -> Vec<Cell> {
    let state = period.condition;
    let mut row = vec![Cell::words(&period.budget_year)];
    row.extend([period.agency_cost, period.upkeep_cost, period.user_cost].map(|amount| Cell::money(currency, amount)));
    row.push(Cell::Figure(condition(scale, state.average)));
    row.extend([state.good, state.fair, state.poor].map(Cell::percent));
    row.push(Cell::money(currency, period.backlog));
    row
}

fn summary_row(alternative: &Alternative, scale: &Scale, currency: Currency) -> Vec<Cell> {
    let (value, last) = (&alternative.course.present_value, alternative.course.periods.last());
    let budget = output::budget(currency, alternative.budget);
    let mut row = vec![Cell::words(&alternative.name), Cell::Figure(budget), Cell::count(alternative.projects)];
    row.extend(
        [value.agency_cost, value.upkeep_cost, value.user_cost, value.total]
            .map(|amount| Cell::money(currency, amount)),
    );
    if let Some(PeriodOutlook { condition: state, .. }) = last {
        row.extend([Cell::Figure(condition(scale, state.average)), Cell::percent(state.poor)]);
    }
    row
}
