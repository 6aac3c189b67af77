//! `pavecast assign`

use std::path::Path;

use anyhow::ensure;
use chrono::{NaiveDate, Utc};

use super::output::{self, Cell, Document, Format, number, percent};
use crate::config::Config;
use crate::cycle;
use crate::domain::within;
use crate::progress::Progress;
use crate::report::{Assignment, LINK_COLUMNS, LinkFlow};
use crate::store::Store;
use crate::traffic::{GAP, Network};

const EXAMPLES: &str = "\
Examples:
  pavecast assign                the gap reached, the fit to the counts, and the fullest roads
  pavecast assign --format csv   every road's flow in the peak hour

It needs sections with from_node and to_node, and a table of from_node, to_node and trips.
It changes nothing: each cycle assigns the trips for itself.";

/// The rows of each table for the eye.
const SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The relative gap to reach
    #[arg(long, default_value_t = GAP, hide_default_value = true)]
    gap: f64,
    /// Use the network and the counts of this date [default: today]
    #[arg(long, value_name = "DATE")]
    as_of: Option<NaiveDate>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    within("--gap", args.gap, 0.0..=1.0, "")?;
    let (config, now) = (Config::load(config)?, Utc::now());
    // A modeller will want to check the network before anything is planned on it.
    let store = if config.database.exists() {
        Store::read(&config.database)?
    } else {
        let mut store = Store::in_memory()?;
        cycle::intake::take_in(&mut store, &config, now).map(|()| store)?
    };
    let history = store.history(&config.scale, &[], args.as_of.unwrap_or_else(|| cycle::local_date(now)))?;
    ensure!(
        !history.trips.is_empty(),
        "there are no trips: put a table of from_node, to_node and trips in the inbox, and run `pavecast run --once`"
    );
    let network = Network::new(&history, &history.trips, &config.traffic);
    let assignment = Assignment::new(&network, &network.assign(args.gap, Progress::default())?, args.gap);
    assignment.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    match args.format {
        Format::Json => output::json(&assignment),
        Format::Csv => output::rows(Format::Csv, LINK_COLUMNS, &assignment.links),
        Format::Table => document(&assignment).print(),
    }
}

fn document(assignment: &Assignment) -> Document {
    let mut document = Document::default();
    document.line(format!(
        "{} trips on {} roads take {} vehicle-hours in the peak hour. The relative gap is {:.1e}.",
        number(assignment.trips_assigned, 0),
        number(assignment.links.len() as f64, 0),
        number(assignment.vehicle_hours, 0),
        assignment.relative_gap
    ));
    document.line(assignment.counts.as_ref().map_or("No road has a count to compare with.".into(), |fit| {
        format!(
            "On the {} roads with counts, flows are {} of the counts, the RMSE is {} of the mean count, and {} have \
             a GEH under 5.",
            number(fit.sections as f64, 0),
            percent(fit.ratio),
            percent(fit.relative_rmse),
            percent(fit.share_geh_under_5)
        )
    }));
    let mut most = |title: &str, by: fn(&LinkFlow) -> Option<f64>| {
        let mut links: Vec<(f64, &LinkFlow)> = assignment.links.iter().filter_map(|l| Some((by(l)?, l))).collect();
        links.sort_by(|a, b| b.0.total_cmp(&a.0));
        let header = ["Section", "Name", "Flow", "Of capacity", "Count", "GEH"];
        document.table(title, &header, links.into_iter().take(SHOWN).map(|(_, link)| cells(link)));
    };
    most("The fullest roads, in vehicles an hour", |link| Some(link.flow_over_capacity));
    most("The farthest from their counts", |link| link.geh);
    let unrouted = assignment.unrouted.iter().take(SHOWN).map(|own| {
        let ends = [&own.trips.from_node, &own.trips.to_node].map(Cell::words);
        ends.into_iter().chain([Cell::number(own.trips.trips, 1), Cell::words(own.reason)]).collect()
    });
    document.table("The most trips with no route; JSON has them all", &["From", "To", "Trips", "Why"], unrouted);
    document
}

fn cells(link: &LinkFlow) -> Vec<Cell> {
    let known = |figure: Option<f64>, decimals| figure.map_or(Cell::Figure("-".into()), |f| Cell::number(f, decimals));
    vec![
        Cell::words(link.section_id),
        Cell::words(link.name.unwrap_or_default()),
        Cell::number(link.flow, 0),
        Cell::percent(link.flow_over_capacity),
        known(link.count, 0),
        known(link.geh, 1),
    ]
}
