//! `pavecast scenario`

use std::path::Path;

use anyhow::{Context, ensure};
use serde_json::json;

use super::output::{self, Cell, Current, Document, Format, condition};
use super::progress;
use super::signing::{self, Signing};
use crate::config::Config;
use crate::cycle::scenario::{self, Bench};
use crate::cycle::variation::{Budget, Variation};
use crate::domain::{Currency, Scale};
use crate::progress::Progress;
use crate::report::{self, Alternative, Comparison, PeriodOutlook};
use crate::store::Store;

const EXAMPLES: &str = "\
The current recommendations never change.

Examples:
  pavecast scenario --budget 75% --budget 125%         less and more money
  pavecast scenario --budget 5e6 --set plan.horizon=30 another budget and horizon
  pavecast scenario --set plan.method=worst_first      the plan against fixing the worst first
  pavecast scenario --least-budget --set plan.target.share_poor=0.1 --set plan.target.by_period=10
  pavecast scenario --budget 80% --save lean           keep it by name
  pavecast scenario --saved lean --saved bond          plan saved ones again, on the newest data";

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
    /// Add a saved scenario, planned again on the newest data; may be repeated
    #[arg(long, value_name = "NAME")]
    saved: Vec<String>,
    /// Keep the scenario and its result under this name
    #[arg(long, value_name = "NAME")]
    save: Option<String>,
    /// Let --save take the place of a scenario with that name
    #[arg(long, requires = "save")]
    replace: bool,
    /// Only list the saved scenarios, with the results that they had
    #[arg(long, conflicts_with_all = ["budget", "set", "least_budget", "saved", "save"])]
    list: bool,
    /// Only delete a saved scenario, and list the rest
    #[arg(long, value_name = "NAME", conflicts_with_all = ["budget", "set", "least_budget", "saved", "save"])]
    delete: Option<String>,
    #[command(flatten)]
    signing: Signing,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let by = args.signing.signature()?;
    if args.list || args.delete.is_some() {
        let config = Config::load(config)?;
        args.delete
            .iter()
            .try_for_each(|name| signing::write(&config, &by, |store, signed| store.delete_scenario(name, signed)))?;
        return list(&Store::read(&config.database)?, args.format);
    }
    let current = Current::open(config)?;
    // Programs may know a scenario by its name, so only a table gives that a symbol.
    let currency = if args.format == Format::Table { current.report.currency() } else { Currency::default() };
    let mut variations = args.variations(&current.store, currency)?;
    if let Some(name) = &args.save {
        ensure!(variations.len() == 1, "--save keeps one scenario, and this gives {}", variations.len());
        variations = vec![variations.remove(0).named(name)?];
    }
    let comparison = compare(&current, &variations)?;
    if args.save.is_some() {
        signing::write(&current.config, &by, |store, signed| {
            store.save_scenario(
                &current.report.to_save(&variations[0], &comparison.scenarios[0], signed),
                args.replace,
                signed,
            )
        })?;
    }
    match args.format {
        Format::Json => output::json(&comparison),
        Format::Csv => csv(&comparison),
        Format::Table => document(&current, &comparison).print(),
    }
}

fn list(store: &Store, format: Format) -> anyhow::Result<()> {
    let saved = report::saved_scenarios(store)?;
    if format == Format::Json {
        return output::json(&saved);
    }
    let row = |own: &report::SavedRecord| {
        let last = own.result["periods"].as_array().and_then(|periods| periods.last()).cloned().unwrap_or_default();
        json!({
            "name": own.name, "as_of": own.as_of, "who": own.who, "note": own.note, "budget": own.result["budget"],
            "total_cost": own.result["present_value"]["total"], "final_average": last["average"], "final_poor": last["poor"],
        })
    };
    let columns = ["name", "as_of", "who", "budget", "total_cost", "final_average", "final_poor", "note"];
    output::rows(format, &columns, &saved.scenarios.iter().map(row).collect::<Vec<_>>())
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
    fn variations(&self, store: &Store, currency: Currency) -> anyhow::Result<Vec<Variation>> {
        let mut variations: Vec<_> = self.budget.iter().map(|budget| budget.variation(currency)).collect();
        for name in &self.saved {
            let saved = store.saved_scenarios()?.into_iter().find(|own| own.name.eq_ignore_ascii_case(name.trim()));
            let saved =
                saved.with_context(|| format!("no scenario is saved as {name:?}; --list shows those that are"))?;
            variations.push(serde_json::from_value(saved.variation)?);
        }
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
        Ok(variations)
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
    document.paragraph(
        "The total leaves out the state in which the roads are left, so read it beside the final condition.",
    );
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
