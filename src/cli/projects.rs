//! `pavecast projects`

use std::path::Path;

use super::output::{self, Cell, Current, Document, Format, counted};
use crate::report::{
    BidPackage, PACKAGE_COLUMNS, PROJECT_COLUMNS, ProjectDetail, ProjectList, ProjectPart, ProjectRecord, Selection,
    Span, code, package_row, project_row,
};

const EXAMPLES: &str = "\
Examples:
  pavecast projects --sort cost --descending   this year's projects, the largest first
  pavecast projects P-7K3M9Q                   one project, with its sections and its reason
  pavecast projects --packages                 the bid packages
  pavecast export --projects -o projects.xlsx  the list as a workbook, or as .csv or .geojson";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Show only this project, with its sections
    #[arg(conflicts_with_all = ["schedule", "packages"])]
    project: Option<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// List every period's projects, not only the first's
    #[arg(long)]
    schedule: bool,
    /// In a table or CSV, list the bid packages
    #[arg(long)]
    packages: bool,
    #[command(flatten)]
    selection: Selection,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let current = Current::open(config)?;
    if let Some(id) = &args.project {
        let detail = current.report.project_detail(id)?;
        return match args.format {
            Format::Json => output::json(&detail),
            Format::Csv => output::rows(Format::Csv, &["section_id", "area_m2", "condition", "cost"], &detail.parts),
            Format::Table => one(&current, &detail).print(),
        };
    }
    current.warn_of_unknown_names(&args.selection);
    let span = if args.schedule { Span::Horizon } else { Span::FirstPeriod };
    let list = current.report.projects(&args.selection, span);
    match (args.format, args.packages) {
        (Format::Json, _) => output::json(&list),
        (Format::Csv, false) => {
            output::rows(Format::Csv, PROJECT_COLUMNS, &list.projects.iter().map(project_row).collect::<Vec<_>>())
        }
        (Format::Csv, true) => {
            output::rows(Format::Csv, PACKAGE_COLUMNS, &list.packages.iter().map(package_row).collect::<Vec<_>>())
        }
        (Format::Table, false) => all(&current, &list, args.schedule || args.selection.period.is_some()).print(),
        (Format::Table, true) => packages(&current, &list).print(),
    }
}

fn all(current: &Current, list: &ProjectList, is_schedule: bool) -> Document {
    let (scale, currency, has_packages) =
        (current.report.scale(), current.report.currency(), !list.packages.is_empty());
    let cells = |row: &ProjectRecord| {
        let flags = row.flags.iter().map(|flag| code(flag).replace('_', " "));
        let notes: Vec<_> = row.committed.then(|| "committed".into()).into_iter().chain(flags).collect();
        let mut cells = vec![Cell::words(row.project_id)];
        cells.extend(is_schedule.then(|| Cell::words(&row.year)));
        cells.extend([
            Cell::words(&row.name),
            Cell::Figure(row.length.clone()),
            Cell::count(row.sections.len()),
            Cell::Figure(output::condition(scale, row.condition)),
            Cell::words(row.treatment),
            Cell::money(currency, row.cost),
        ]);
        cells.extend(has_packages.then(|| Cell::words(row.package_id.unwrap_or_default())));
        cells.push(Cell::words(notes.join(", ")));
        cells
    };
    let mut header = vec!["Project"];
    header.extend(is_schedule.then_some("Year"));
    header.extend(["Where", "Length", "Sections", scale.label.as_str(), "Treatment", "Cost"]);
    header.extend(has_packages.then_some("Package"));
    header.push("Notes");
    let budget = output::budget(currency, list.budget);
    let budget = if is_schedule { String::new() } else { format!(" Budget: {budget}.") };
    let mut document = Document::default();
    document.table(&current.heading(), &header, list.projects.iter().map(cells));
    document.paragraph(current.report.in_words(list.totals) + &budget);
    if list.projects.len() < list.totals.projects {
        document.line(format!("Shown above: {}.", counted(list.projects.len(), "project")));
    }
    document
}

fn packages(current: &Current, list: &ProjectList) -> Document {
    let (unit, currency) = (current.report.distance(), current.report.currency());
    let cells = |row: &BidPackage| {
        vec![
            Cell::words(row.package_id),
            Cell::words(row.treatment),
            Cell::words(row.district.unwrap_or_default()),
            Cell::count(row.projects.len()),
            Cell::Figure(unit.length(row.length_km)),
            Cell::money(currency, row.cost),
        ]
    };
    let mut document = Document::default();
    let header = ["Package", "Treatment", "District", "Projects", "Length", "Cost"];
    document.table(&current.heading(), &header, list.packages.iter().map(cells));
    document.paragraph(match list.packages.first() {
        Some(first) => format!("To list a package's projects: pavecast projects --search {}", first.package_id),
        None => "There are none. Projects are packaged where several together cost no more than `contract_size` under \
                 [projects]."
            .into(),
    });
    document
}

fn one(current: &Current, ProjectDetail { project, parts, package, .. }: &ProjectDetail) -> Document {
    let (scale, currency) = (current.report.scale(), current.report.currency());
    let cells = |part: &ProjectPart| {
        vec![
            Cell::words(part.section_id),
            Cell::words(&part.name),
            Cell::Figure(part.length.clone()),
            Cell::Figure(output::condition(scale, part.condition)),
            Cell::money(currency, part.cost),
        ]
    };
    let ProjectRecord { project_id, name, treatment, year, length, area, .. } = project;
    let cost = currency.write(project.cost);
    let mut document = Document::default();
    document.line(format!("Project {project_id}: {name}"));
    document.line(format!("Work: {treatment} in {year}, on {length} ({area}), costing {cost}."));
    if let Some(BidPackage { package_id, projects, cost, .. }) = package {
        document.line(format!(
            "Bid package {package_id}: {} costing {}.",
            counted(projects.len(), "project"),
            currency.write(*cost)
        ));
    }
    document.paragraph(project.reason.clone());
    document.table(&current.heading(), &["Section", "Where", "Length", &scale.label, "Cost"], parts.iter().map(cells));
    document
}
