//! `pavecast calendar`

use std::path::Path;

use super::output::{self, Cell, Current, Document};
use crate::report::{CALENDAR_COLUMNS, CalendarProject, Export, SeasonCalendar, Selection, calendar_row};
use crate::season::Standing;

const EXAMPLES: &str = "\
Examples:
  pavecast calendar                            a chart of the weeks, with the delay saved
  pavecast calendar --format csv               the same, for a program
  pavecast calendar --format ics > roads.ics   for Outlook or another calendar

Set the season's weeks and crews under [season].";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Table,
    Csv,
    Json,
    Ics,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let current = Current::open(config)?;
    let calendar = current.report.season()?;
    if !matches!(args.format, Format::Table) {
        calendar.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    }
    match args.format {
        Format::Table => document(&current.heading(), &calendar).print(),
        Format::Json => output::json(&calendar),
        Format::Csv => {
            let rows: Vec<_> = calendar.projects.iter().map(calendar_row).collect();
            output::rows(output::Format::Csv, CALENDAR_COLUMNS, &rows)
        }
        Format::Ics => {
            output::text(current.report.export(Export::CalendarIcs, &Selection::default(), &current.store)?)
        }
    }
}

fn document(heading: &str, calendar: &SeasonCalendar) -> Document {
    let SeasonCalendar { season_start, season_weeks, crews, .. } = calendar;
    let mut document = Document::default();
    document
        .line(heading)
        .line(format!("{season_weeks} weeks from {season_start}, with at most {crews} open at once."));
    if let Some(delay) = &calendar.delay {
        document.line(&delay.summary);
    }
    let cells = |project: &CalendarProject| {
        vec![
            Cell::words(project.project_id),
            Cell::words(project.name),
            Cell::words(project.treatment),
            Cell::words(project.first_day),
            Cell::words(bar(calendar, project)),
            project.delay_hours.map_or(Cell::Figure("-".into()), |hours| Cell::number(hours, 0)),
            Cell::words(project.detours.first().map_or("", |detour| detour.name.unwrap_or(detour.section_id))),
        ]
    };
    let header = ["Project", "Name", "Treatment", "Starts", "Weeks", "Hours alone", "Main detour"];
    let title = "Projects: # planned, = fixed or under way, > ends after the season";
    document.table(title, &header, calendar.projects.iter().map(cells)).list("Warnings", calendar.warnings);
    document
}

fn bar(calendar: &SeasonCalendar, project: &CalendarProject) -> String {
    let open = project.start_week..project.start_week + project.weeks;
    let mark = if matches!(project.standing, Standing::Fixed | Standing::UnderWay) { '=' } else { '#' };
    let weeks = (1..=calendar.season_weeks).map(|week| if open.contains(&week) { mark } else { '.' });
    weeks.chain((open.end > calendar.season_weeks + 1).then_some('>')).collect()
}
