//! `pavecast explain`

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::json;

use super::output::{self, Cell, Current, Document, Format, condition, number};
use crate::domain::{Calendar, Currency, Distance, RelationKind, Scale};
use crate::report::{
    Expected, Explanation, ForecastPoint, PastWork, Recommendation, Report, ScheduledProject, TimedWith, code,
};

const EXAMPLES: &str = "\
Examples:
  pavecast explain 0101                 its history, its forecast and the reasons
  pavecast explain 0101 --format json   the same, for a program
  pavecast explain 0101 --format csv    the forecast alone, one row a period";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The section's id, exactly as written in your files
    section: String,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let current = Current::open(config)?;
    let section = current.report.explain(&current.store, &args.section)?;
    match args.format {
        Format::Json => output::json(&section),
        Format::Csv => csv(&section),
        Format::Table => document(&current, &section).print(),
    }
}

/// Each date of the forecast, with the projects of the period that follows it.
fn future<'a>(section: &'a Explanation) -> impl Iterator<Item = (&'a ForecastPoint, Vec<&'a ScheduledProject<'a>>)> {
    let projects = section.schedule.as_ref().map_or(&[][..], |schedule| &schedule.projects);
    section
        .forecast
        .iter()
        .zip(1..)
        .map(move |(point, period)| (point, projects.iter().filter(|project| project.period == period).collect()))
}

fn cost(projects: &[&ScheduledProject]) -> f64 {
    projects.iter().fold(0.0, |sum, project| sum + project.cost)
}

fn csv(section: &Explanation) -> anyhow::Result<()> {
    let rows: Vec<_> = future(section)
        .map(|(point, projects)| {
            json!({
                "date": point.date,
                "with_plan": point.with_plan.map(|expected| expected.condition),
                "without_work": point.without_work.condition,
                "treatment": projects.first().map(|project| project.treatment),
                "cost": cost(&projects),
            })
        })
        .collect();
    output::rows(Format::Csv, &["date", "with_plan", "without_work", "treatment", "cost"], &rows)
}

fn document(current: &Current, section: &Explanation) -> Document {
    let (scale, currency) = (current.report.scale(), current.report.currency());
    let mut document = Document::default();
    let name = section.name.map(|name| format!(", {name}")).unwrap_or_default();
    document
        .line(format!("Section {}{name}", section.section_id))
        .line(facts(section, current.report.distance()))
        .line(current.heading());
    match &section.recommendation {
        Some(recommendation) => advise(&mut document, recommendation, &current.report),
        None => _ = document.paragraph("This section is left out of the plan."),
    }
    let timings = section.schedule.iter().flat_map(|schedule| &schedule.timed_with);
    let (survey_header, surveys) = surveys(scale, section);
    let forecast = future(section).map(|(point, projects)| {
        let mut row = vec![Cell::words(point.date)];
        row.extend(expected(scale, point.with_plan).into_iter().chain(expected(scale, Some(point.without_work))));
        if !projects.is_empty() {
            let names: Vec<String> = projects.iter().map(|project| treatment(project)).collect();
            row.extend([Cell::Words(names.join(", ")), Cell::money(currency, cost(&projects))]);
        }
        row
    });
    let forecast_header = ["Date", "With the plan", "90% interval", "With no work", "90% interval", "Work", "Cost"];
    document
        .list("Gaps in its data", section.flags.iter().map(|flag| flag.meaning))
        .list("Timed with", timings.map(|timing| describe(timing, current.report.cycle().calendar())))
        .table("Surveys", &survey_header, surveys)
        .table("Past work", &["Date", "Work", "Cost"], section.work.iter().map(|work| past(work, scale, currency)))
        .table(&format!("Forecast of {}, before each date's work", scale.label), &forecast_header, forecast);
    document
}

/// A row for each date, and a column for the index and each measure that the section has been surveyed for.
fn surveys<'a>(index: &'a Scale, section: &'a Explanation) -> (Vec<&'a str>, Vec<Vec<Cell>>) {
    let measures = section.measures.iter().map(|measure| (&measure.scale, &measure.surveys));
    let all = Vec::from_iter([(index, &section.surveys)].into_iter().chain(measures).filter(|own| !own.1.is_empty()));
    let dates: BTreeSet<_> = all.iter().flat_map(|own| own.1).map(|survey| survey.date).collect();
    let row = |date| {
        let readings = all.iter().map(|(scale, surveys)| {
            let survey = surveys.iter().find(|survey| survey.date == date);
            Cell::Figure(survey.map(|survey| condition(scale, survey.value)).unwrap_or_default())
        });
        [Cell::words(date)].into_iter().chain(readings).collect()
    };
    let header = ["Date"].into_iter().chain(all.iter().map(|own| own.0.label.as_str()));
    (header.collect(), dates.into_iter().map(row).collect())
}

fn facts(section: &Explanation, unit: Distance) -> String {
    let facts = [
        Some(format!("Family {}", section.family)),
        section.district.map(|district| format!("district {district}")),
        section.length_km.map(|km| unit.length(km)),
        section.lanes.map(|lanes| format!("{lanes} lanes")),
        Some(format!("{} vehicles a day", number(section.aadt, 0))),
    ];
    facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn advise(document: &mut Document, advice: &Recommendation, report: &Report) {
    let (scale, currency, calendar) = (report.scale(), report.currency(), report.cycle().calendar());
    let work =
        advice.treatment.map_or("no work".into(), |work| format!("{work}, costing {}", currency.write(advice.cost)));
    document
        .paragraph(format!("{} is now {} ({}).", scale.label, condition(scale, advice.condition), code(advice.band)))
        .line(format!("In {}: {work}.", calendar.name(0)))
        .line(format!("Why: {}", advice.reason));
    if let Some(id) = advice.project_id {
        document.line(format!("It is part of project {id}. See `pavecast projects {id}`."));
    }
    if let Some(cost) = advice.delay_cost {
        document.line(format!(
            "A delay of one {} would cost {} in present value.",
            calendar.noun(),
            currency.write(cost)
        ));
    }
}

fn describe(timing: &TimedWith, calendar: Calendar) -> String {
    let year = |period: usize| calendar.name(period as i32 - 1);
    let relation = if timing.relation == RelationKind::Complement { "same route" } else { "parallel route" };
    let when = if timing.together {
        format!("together, in {}", year(timing.period))
    } else {
        format!("apart, in {} here and {} there", year(timing.period), year(timing.other_period))
    };
    format!("{} ({relation}): {when}", timing.other_id)
}

fn treatment(project: &ScheduledProject) -> String {
    format!("{}{}", project.treatment, if project.committed { " (committed)" } else { "" })
}

fn expected(scale: &Scale, expected: Option<Expected>) -> [Cell; 2] {
    let shown = expected.map(|e| {
        [condition(scale, e.condition), format!("{} to {}", condition(scale, e.low), condition(scale, e.high))]
    });
    shown.unwrap_or_default().map(Cell::Figure)
}

fn past(work: &PastWork, scale: &Scale, currency: Currency) -> Vec<Cell> {
    let date = work.after.map_or(work.date.to_string(), |after| format!("{after} to {}", work.date));
    let inferred = || format!("inferred from a gain of {}; not on record", condition(scale, work.gain.unwrap_or(0.0)));
    let cost = work.cost.map(|cost| currency.write(cost)).unwrap_or_default();
    vec![Cell::Words(date), Cell::Words(work.treatment.clone().unwrap_or_else(inferred)), Cell::Figure(cost)]
}
