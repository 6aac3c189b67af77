//! `pavecast status`

use std::path::Path;

use chrono::{Local, NaiveDate};
use serde_json::json;

use super::output::{self, Cell, Document, Format, counted, number};
use crate::config::Config;
use crate::domain::Currency;
use crate::report::{self, ALL, CycleRecord, RejectedRow, Report, Status};
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast status                                 the latest cycle and the state of the data
  pavecast status --list rejections --format csv  every row that was set aside, and why
  pavecast status --list cycles                   the history of cycles";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Print one list in full, in place of the summary
    #[arg(long, value_enum)]
    list: Option<List>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum List {
    /// Rows that were set aside or taken with a warning
    Rejections,
    /// Sections with no length, no survey or no traffic count
    Flags,
    /// Cycles, newest first
    Cycles,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let config = Config::load(config)?;
    if args.list.is_none() && !config.database.try_exists()? {
        return print(&Status::default(), Currency::default(), args.format);
    }
    let store = Store::read(&config.database)?;
    output::warn_if_settings_changed(&config, &store)?;
    match args.list {
        Some(list) => print_list(list, &store, args.format),
        None => {
            let report = Report::current(&store)?;
            let currency = report.as_ref().map(Report::currency).unwrap_or_default();
            print(&Status::read(&store, report.as_ref(), Local::now().date_naive())?, currency, args.format)
        }
    }
}

fn print_list(list: List, store: &Store, format: Format) -> anyhow::Result<()> {
    match list {
        List::Rejections => {
            let rows = report::rejections(store, 0, ALL)?.rows;
            output::rows(format, &["source", "line", "column", "reason", "warning"], &rows)
        }
        List::Flags => {
            let report = Report::current(store)?;
            let rows: Vec<_> = report.iter().flat_map(Report::flagged).collect();
            output::rows(format, &["section_id", "flag", "meaning"], &rows)
        }
        List::Cycles => {
            let columns = ["id", "as_of", "started", "trigger", "seconds", "projects", "spending", "error"];
            output::rows(format, &columns, &report::cycles(store, ALL)?)
        }
    }
}

fn print(status: &Status, currency: Currency, format: Format) -> anyhow::Result<()> {
    match format {
        Format::Json => output::json(status),
        Format::Csv => {
            let leaves = report::leaves(&json!(status));
            let rows: Vec<_> = leaves.iter().map(|(field, value)| json!({"field": field, "value": value})).collect();
            output::rows(format, &["field", "value"], &rows)
        }
        Format::Table => document(status, currency).print(),
    }
}

fn document(status: &Status, currency: Currency) -> Document {
    let mut document = Document::default();
    match &status.current_cycle {
        Some(cycle) => document.line(describe(cycle)).line(format!(
            "{} on {}, costing {} in {}.",
            counted(cycle.projects, "project"),
            counted(status.planned_sections, "planned section"),
            currency.write(cycle.spending),
            status.budget_year.as_deref().unwrap_or_default()
        )),
        None => document.line("No plan yet. Put a section list and surveys in the inbox, then `pavecast run --once`."),
    };
    if let Some(proof) = &status.proof {
        document.paragraph(proof.statement.clone());
    }
    if let (Some(latest), Some(error)) = (&status.latest_cycle, status.failure()) {
        let mark = if status.stale { "STALE: these recommendations are out of date. " } else { "" };
        document.paragraph(format!("{mark}Cycle {} failed: {error}", latest.id));
    }
    let flags = status
        .flags
        .iter()
        .map(|flag| vec![Cell::count(flag.sections), Cell::words(flag.meaning), Cell::words(flag.examples.join(", "))]);
    let failing = status.data.failing_sources.iter().map(|s| vec![Cell::words(&s.source), Cell::words(&s.error)]);
    let rejections = &status.rejections;
    let title =
        format!("Rejections and warnings ({} of {})", rejections.rows.len(), number(rejections.total as f64, 0));
    document
        .table("Data", &[], data(&status.data))
        .table("Sources that cannot be read", &[], failing)
        .table(&title, &["Source", "Line", "Column", "Reason"], rejections.rows.iter().map(rejection))
        .table("Flagged sections", &["Sections", "Flag", "Such as"], flags)
        .list("Warnings", &status.warnings);
    document
}

fn describe(cycle: &CycleRecord) -> String {
    let started = cycle.started.format("%Y-%m-%d %H:%M UTC");
    format!("Cycle {}, as of {}, ran {started} in {:.1} s ({}).", cycle.id, cycle.as_of, cycle.seconds, cycle.trigger)
}

fn data(data: &report::Data) -> impl Iterator<Item = Vec<Cell>> {
    let dated = |date: Option<NaiveDate>, age: Option<i64>| match (date, age.map(usize::try_from)) {
        (Some(date), Some(Ok(days))) => format!("{date}, {} ago", counted(days, "day")),
        (Some(date), _) => date.to_string(),
        (None, _) => "none".into(),
    };
    let rows = [
        ("Sections", number(data.sections as f64, 0)),
        ("Newest survey", dated(data.newest_condition, data.condition_age_days)),
        ("Newest traffic count", dated(data.newest_traffic, data.traffic_age_days)),
        ("Newest work on record", dated(data.newest_work, None)),
        ("Rejected rows", number(data.rejected_rows as f64, 0)),
    ];
    rows.into_iter().map(|(name, value)| vec![Cell::words(name), Cell::Words(value)])
}

fn rejection(row: &RejectedRow) -> Vec<Cell> {
    vec![
        Cell::words(&row.source),
        Cell::Figure(row.line.map(|line| line.to_string()).unwrap_or_default()),
        Cell::words(row.column.as_deref().unwrap_or_default()),
        Cell::words(format!("{}{}", if row.warning { "warning: " } else { "" }, row.reason)),
    ]
}
