//! `pavecast federal`

use std::collections::BTreeSet;
use std::path::Path;

use chrono::{NaiveDate, Utc};
use serde::Serialize;

use super::output::{self, Cell, Current, Document, Format};
use crate::config::Config;
use crate::cycle::local_date;
use crate::domain::federal::System;
use crate::domain::{Distance, History, Scale, capital, listed};
use crate::report::{FederalShares, SurveyedShares, surveyed_shares};
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast federal                      good, fair and poor by system, from the latest surveys
  pavecast federal --as-of 2021-12-31   the same, from the surveys up to a date
  pavecast federal --outlook            each year's shares, with the plan and with no work";

const COLUMNS: [&str; 6] = ["system", "good", "fair", "poor", "unrated", "lane_km"];
const HEADER: [&str; 5] = ["System", "Good", "Fair", "Poor", "Not rated"];
/// The rule allows no more of a system than this to lack data.
const MOST_MISSING: f64 = 0.05;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Use no survey dated after this day [default: today]
    #[arg(long, value_name = "DATE")]
    as_of: Option<NaiveDate>,
    /// Show the current plan's forecast for the end of each year
    #[arg(long, conflicts_with = "as_of")]
    outlook: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    if args.outlook {
        return outlook(&Current::open(config)?, args.format);
    }
    let config = Config::load(config)?;
    let as_of = args.as_of.unwrap_or_else(|| local_date(Utc::now()));
    let history = Store::read(&config.database)?.history(&config.scale, &config.measures, as_of)?;
    let scales: Vec<&Scale> = [&config.scale].into_iter().chain(&config.measures).collect();
    let systems = surveyed_shares(&history, &scales, &config.policy.costs);
    anyhow::ensure!(!systems.is_empty(), "no section has a length on {as_of}, so there are no shares to give");
    doubts(&history, &systems).iter().for_each(|doubt| tracing::warn!("{}", output::printable(doubt)));
    if args.format != Format::Table {
        return output::rows(args.format, &[&COLUMNS[..], &["oldest_survey", "newest_survey"]].concat(), &systems);
    }
    let surveyed = |system: &SurveyedShares| {
        let (oldest, newest) = system.oldest_survey.zip(system.newest_survey)?;
        Some(format!("{}: from {oldest} to {newest}", system.shares.system))
    };
    let causes = systems.iter().flat_map(|system| {
        let line = |(cause, &share)| format!("{}: {} has {cause}", system.shares.system, output::percent(share));
        system.unrated_because.iter().map(line)
    });
    let unit = config.policy.style.distance(history.sections.iter().map(|own| &own.section));
    let (lane_unit, rows) = (capital(unit.lane_unit()), systems.iter().map(|system| cells(&system.shares, unit)));
    Document::default()
        .table("The federal rating, by lane length", &[&HEADER[..], &[&lane_unit]].concat(), rows)
        .list("Surveys", systems.iter().filter_map(surveyed))
        .list("Not rated, and so left out of the shares", causes)
        .print()
}

fn doubts(history: &History, systems: &[SurveyedShares]) -> Vec<String> {
    let sections = history.sections.iter().map(|own| &own.section).filter(|section| !section.retired);
    let others = sections.filter(|section| System::of(section) == System::Other);
    let unknown: BTreeSet<&str> = others
        .filter_map(|section| section.system.as_deref())
        .filter(|name| !name.eq_ignore_ascii_case("other"))
        .collect();
    let unknown = (!unknown.is_empty()).then(|| {
        format!("a system that is not interstate or nhs counts as other: {}", listed(&Vec::from_iter(unknown), 5))
    });
    let thin = systems.iter().filter(|system| system.shares.unrated > MOST_MISSING).map(|system| {
        let causes = Vec::from_iter(system.unrated_because.keys().copied()).join(", or ");
        let FederalShares { system, unrated, .. } = system.shares;
        format!("{} of the system \"{system}\" is not rated, since it has {causes}", output::percent(unrated))
    });
    unknown.into_iter().chain(thin).collect()
}

#[derive(Serialize)]
struct Forecast<'a> {
    scenario: &'a str,
    budget_year: &'a str,
    #[serde(flatten)]
    shares: &'a FederalShares,
}

fn outlook(current: &Current, format: Format) -> anyhow::Result<()> {
    let (overview, mut rows) = (current.report.overview(), Vec::new());
    for (scenario, course) in [("plan", &overview.plan), ("do_nothing", &overview.do_nothing)] {
        for period in &course.periods {
            let budget_year = &period.budget_year;
            rows.extend(period.federal.iter().map(|shares| Forecast { scenario, budget_year, shares }));
        }
    }
    anyhow::ensure!(!rows.is_empty(), "the current plan has no section that can be rated; `pavecast federal` says why");
    if format != Format::Table {
        return output::rows(format, &[&["scenario", "budget_year"], &COLUMNS[..]].concat(), &rows);
    }
    rows.sort_by_key(|row| row.shares.system);
    let (mut document, unit) = (Document::default(), current.report.distance());
    document.line(current.heading());
    for (scenario, title) in [("plan", "At each year's end, with the plan"), ("do_nothing", "If nothing is done")] {
        let shown = rows.iter().filter(|row| row.scenario == scenario && row.shares.good.is_some());
        let shown =
            shown.map(|row| [Cell::words(row.budget_year)].into_iter().chain(cells(row.shares, unit)).collect());
        document.table(title, &[&["Year"], &HEADER[..], &[&capital(unit.lane_unit())]].concat(), shown);
    }
    document.print()
}

fn cells(shares: &FederalShares, unit: Distance) -> Vec<Cell> {
    let share = |share: Option<f64>| share.map_or(Cell::Figure("-".into()), Cell::percent);
    let mut cells = vec![Cell::words(shares.system)];
    cells.extend([shares.good, shares.fair, shares.poor, Some(shares.unrated)].map(share));
    cells.push(Cell::Figure(unit.lane_figure(shares.lane_km, 0)));
    cells
}
