//! `pavecast observations`

use std::collections::HashMap;
use std::path::Path;

use chrono::NaiveDate;
use serde::Serialize;
use serde_json::Value;

use super::output::{self, Format};
use crate::assembly::{Seen, Sourced, Taken};
use crate::config::Config;
use crate::domain::{History, Order, Section, Treatment, measure_named};
use crate::ingest::WorkRow;
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast observations --kind condition --format csv   every survey reading
  pavecast observations --section 0101 --sources        one section's, with the file and line of each
  pavecast observations --kind log                      how each row of the work logs was taken
  pavecast observations --kind sections                 the inventory, as it was understood";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to list
    #[arg(long, value_enum, default_value_t)]
    kind: Kind,
    /// List this one of `condition.measures`, and not the index
    #[arg(long, value_name = "NAME")]
    measure: Option<String>,
    /// List only this section
    #[arg(long, value_name = "ID")]
    section: Option<String>,
    /// Add the file and line of each condition, traffic or work record
    #[arg(long)]
    sources: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Kind {
    /// In the configured index
    #[default]
    Condition,
    /// AADT, or yearly ESALs where there is none
    Traffic,
    /// Work done
    Work,
    /// Every row of the work logs, done or not, and how it was taken
    Log,
    Sections,
    Relations,
    Commitments,
    /// Between nodes, in the peak hour
    Trips,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let config = Config::load(config)?;
    let store = Store::read(&config.database)?;
    let measure = args.measure.as_ref().filter(|&name| *name != config.scale.name);
    let measure = measure.map(|name| measure_named(&config.measures, name, "--measure")).transpose()?;
    anyhow::ensure!(measure.is_none() || args.kind == Kind::Condition, "--measure goes with --kind condition");
    let wanted = |id: &str| args.section.as_ref().is_none_or(|section| section == id);
    if args.kind == Kind::Trips {
        let history = store.history(&config.scale, &config.measures, NaiveDate::MAX)?;
        return output::rows(args.format, &["from_node", "to_node", "trips"], &history.trips);
    }
    if matches!(args.kind, Kind::Relations | Kind::Commitments) {
        let mut history = store.history(&config.scale, &config.measures, NaiveDate::MAX)?;
        history.relations.retain(|relation| wanted(&relation.section_id) || wanted(&relation.other_id));
        history.commitments.retain(|commitment| wanted(&commitment.section_id));
        return if args.kind == Kind::Relations {
            relations(&history, args.format)
        } else {
            commitments(&history, args.format)
        };
    }
    let mut sections = store.sourced_history(&config.scale, &config.measures, NaiveDate::MAX)?;
    sections.retain(|section| wanted(&section.section.id));
    if let Some(id) = args.section.as_ref().filter(|_| sections.is_empty()) {
        anyhow::bail!("there is no section \"{id}\"");
    }
    let imports = if args.sources { store.imports()? } else { Vec::new() };
    let listing = Listing { sources: imports.iter().map(|i| (i.id, i.source.as_str())).collect(), format: args.format };
    match args.kind {
        Kind::Condition => listing.condition(&sections, measure),
        Kind::Traffic => listing.traffic(&sections),
        Kind::Work => listing.work(&sections),
        Kind::Log => listing.log(&sections, &config.policy.catalogue),
        _ => inventory(&sections, args.format),
    }
}

#[derive(Serialize)]
struct Row<'a, T> {
    section_id: &'a str,
    date: NaiveDate,
    #[serde(flatten)]
    fields: T,
    #[serde(flatten)]
    origin: Option<Origin<'a>>,
}

#[derive(Serialize)]
struct Origin<'a> {
    source: &'a str,
    line: u32,
}

#[derive(Serialize)]
struct Measured {
    value: f64,
    /// Given only where the network has ESALs, since otherwise every value is an AADT.
    #[serde(skip_serializing_if = "Option::is_none")]
    measure: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    esal: Option<f64>,
}

#[derive(Serialize)]
struct Done<'a> {
    treatment: Option<&'a str>,
    cost: Option<f64>,
    intensity: Option<f64>,
}

impl<'a> Done<'a> {
    fn new(row: &'a WorkRow) -> Self {
        Self { treatment: row.treatment.as_deref(), cost: row.cost, intensity: row.intensity }
    }
}

#[derive(Serialize)]
struct Logged<'a> {
    #[serde(flatten)]
    work: Done<'a>,
    taken_as: Taken,
    /// The last day of the job that the row is part of, and the share of the section that the job covers.
    job_date: NaiveDate,
    job_share: f64,
    in_catalogue: bool,
}

struct Listing<'a> {
    /// Each import's source, if they were asked for.
    sources: HashMap<i64, &'a str>,
    format: Format,
}

impl<'a> Listing<'a> {
    fn row<T, S>(&self, section: &'a Sourced, seen: &Seen<S>, fields: T) -> Row<'a, T> {
        let origin = self.sources.get(&i64::from(seen.import)).map(|&source| Origin { source, line: seen.line });
        Row { section_id: &section.section.id, date: seen.date, fields, origin }
    }

    fn print<T: Serialize>(&self, fields: &[&str], rows: &[Row<T>]) -> anyhow::Result<()> {
        let origin: &[&str] = if self.sources.is_empty() { &[] } else { &["source", "line"] };
        output::rows(self.format, &[&["section_id", "date"], fields, origin].concat(), rows)
    }

    fn condition(&self, sections: &'a [Sourced], measure: Option<usize>) -> anyhow::Result<()> {
        let row = |section, seen: &Seen<f64>| {
            self.row(section, seen, Measured { value: seen.value, measure: None, esal: None })
        };
        let readings = |section: &'a Sourced| measure.map_or(&section.condition, |m| &section.measures[m]);
        let rows: Vec<_> =
            sections.iter().flat_map(|section| readings(section).iter().map(move |seen| row(section, seen))).collect();
        self.print(&["value"], &rows)
    }

    fn traffic(&self, sections: &'a [Sourced]) -> anyhow::Result<()> {
        let (any_esal, mut rows) = (sections.iter().any(|section| !section.esal.is_empty()), Vec::new());
        for section in sections {
            let on = |list: &[Seen<f64>], date| {
                list.binary_search_by_key(&date, |seen| seen.date).ok().map(|i| list[i].value)
            };
            let loads =
                section.esal.iter().filter(|seen| on(&section.aadt, seen.date).is_none()).map(|seen| (seen, "esal"));
            let mut counts: Vec<_> = section.aadt.iter().map(|seen| (seen, "aadt")).chain(loads).collect();
            counts.sort_by_key(|(seen, _)| seen.date);
            rows.extend(counts.into_iter().map(|(seen, measure)| {
                let (measure, esal) = (any_esal.then_some(measure), on(&section.esal, seen.date));
                self.row(section, seen, Measured { value: seen.value, measure, esal })
            }));
        }
        self.print(if any_esal { &["value", "measure", "esal"] } else { &["value"] }, &rows)
    }

    fn work(&self, sections: &'a [Sourced]) -> anyhow::Result<()> {
        let all = || sections.iter().flat_map(|section| section.log().map(move |(seen, row)| (section, seen, row)));
        let done = all().filter(|(.., row)| row.status.is_done());
        let rows: Vec<_> = done.map(|(section, seen, row)| self.row(section, seen, Done::new(row))).collect();
        let left_out = all().count() - rows.len();
        if left_out > 0 {
            tracing::warn!(
                "rows that are cancelled, scheduled, proposed or under way ({left_out}) are left out; `--kind log` \
                 shows how each row was taken"
            );
        }
        self.print(&["treatment", "cost", "intensity"], &rows)
    }

    fn log(&self, sections: &'a [Sourced], catalogue: &[Treatment]) -> anyhow::Result<()> {
        let mut rows = Vec::new();
        for section in sections {
            let jobs = section.jobs();
            let job_of: HashMap<usize, _> =
                jobs.iter().flat_map(|job| job.rows.iter().map(move |&(place, _)| (place, job))).collect();
            rows.extend(section.log().enumerate().map(|(place, (seen, row))| {
                let (job, treatment) = (job_of[&place], row.treatment.as_deref());
                let fields = Logged {
                    work: Done::new(row),
                    taken_as: job.taken,
                    job_date: job.date(),
                    job_share: job.share,
                    in_catalogue: treatment.is_some_and(|name| Treatment::find(catalogue, name).is_some()),
                };
                self.row(section, seen, fields)
            }));
        }
        self.print(&["treatment", "cost", "intensity", "taken_as", "job_date", "job_share", "in_catalogue"], &rows)
    }
}

// The last three are listed under the columns of the files that give them.

fn inventory(sections: &[Sourced], format: Format) -> anyhow::Result<()> {
    let row = |section: &Sourced| renamed(&Section { line_ends: None, ..section.section.clone() }, "id", "section_id");
    let columns =
        "section_id name family district length_km lanes capacity route from_km to_km from_node to_node retired";
    // These are listed only for a network that has them.
    let has = |given: fn(&Sourced) -> bool, name| if sections.iter().any(given) { name } else { "" };
    let more = [
        has(|s| s.section.direction.is_some(), " direction"),
        has(|s| s.section.surface.is_some(), " surface"),
        has(|s| s.section.system.is_some(), " system"),
        has(|s| s.section.road_class.is_some(), " road_class"),
        has(|s| s.section.width_m.is_some(), " width_m"),
        has(|s| s.section.area_m2.is_some(), " area_m2"),
        has(|s| s.section.from_street.is_some() || s.section.to_street.is_some(), " from_street to_street"),
    ];
    let columns = columns.to_owned() + &more.concat();
    output::rows(
        format,
        &columns.split(' ').collect::<Vec<_>>(),
        &sections.iter().map(row).collect::<Result<Vec<_>, _>>()?,
    )
}

fn relations(history: &History, format: Format) -> anyhow::Result<()> {
    let rows = history.relations.iter().map(|relation| renamed(relation, "kind", "relation"));
    let columns = ["section_id", "other_id", "relation", "lambda_u", "lambda_x"];
    output::rows(format, &columns, &rows.collect::<Result<Vec<_>, _>>()?)
}

fn commitments(history: &History, format: Format) -> anyhow::Result<()> {
    let rows = history.commitments.iter().map(|commitment| {
        let (kind, treatment, cost, until) = match &commitment.order {
            Order::Committed { treatment, cost, until } => ("committed", Some(treatment), *cost, *until),
            Order::Forbidden { treatment, until } => ("forbidden", treatment.as_ref(), None, *until),
        };
        serde_json::json!({
            "section_id": commitment.section_id, "date": commitment.date,
            "commitment": kind, "treatment": treatment, "cost": cost, "until": until,
        })
    });
    output::rows(format, &["section_id", "date", "commitment", "treatment", "cost", "until"], &rows.collect::<Vec<_>>())
}

fn renamed(record: &impl Serialize, from: &str, to: &str) -> serde_json::Result<Value> {
    let fields: serde_json::Map<String, Value> = serde_json::from_value(serde_json::to_value(record)?)?;
    Ok(fields.into_iter().map(|(key, value)| (if key == from { to.into() } else { key }, value)).collect())
}
