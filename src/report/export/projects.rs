//! Projects and bid packages as sheets, and projects as lines on a map.

use serde_json::{Value, json};

use super::sheet::Sheet;
use super::workbook;
use crate::report::{BidPackage, ProjectList, ProjectRecord, Report, Selection, Shapes, Span};

pub const PROJECT_COLUMNS: &[&str] = &[
    "project_id",
    "name",
    "road",
    "from",
    "to",
    "district",
    "period",
    "year",
    "start",
    "treatment",
    "category",
    "committed",
    "length_km",
    "lane_km",
    "area_m2",
    "condition",
    "cost",
    "package_id",
    "sections",
    "reason",
    "flags",
];
pub const PACKAGE_COLUMNS: &[&str] = &["package_id", "treatment", "district", "length_km", "cost", "projects"];
const PART_COLUMNS: &[&str] =
    &["project_id", "treatment", "section_id", "name", "area_m2", "condition", "cost", "flags"];

/// A project with its sections as one text. An id may have a space or a comma in it.
pub fn project_row(project: &ProjectRecord) -> Value {
    let mut row = json!(project);
    row["sections"] = json!(project.sections.join(";"));
    row
}

pub fn package_row(package: &BidPackage) -> Value {
    let mut row = json!(package);
    row["projects"] = json!(package.projects.join(";"));
    row
}

fn sheet<'a>(name: &'static str, projects: &'a [ProjectRecord]) -> Sheet<'a> {
    Sheet::new(name, PROJECT_COLUMNS, projects.iter().map(project_row))
}

/// The projects, and their packages.
pub fn sheets<'a>(list: &'a ProjectList) -> [Sheet<'a>; 2] {
    [sheet("Projects", &list.projects), Sheet::new("Packages", PACKAGE_COLUMNS, list.packages.iter().map(package_row))]
}

pub fn csv(list: &ProjectList) -> anyhow::Result<Vec<u8>> {
    sheet("Projects", &list.projects).csv(&list.stamp)
}

pub fn workbook(report: &Report, selection: &Selection) -> anyhow::Result<Vec<u8>> {
    let [now, all] = [Span::FirstPeriod, Span::Horizon].map(|span| report.projects(selection, span));
    let parts = now.projects.iter().flat_map(|project| {
        let row = |part| {
            let mut row = json!(part);
            (row["project_id"], row["treatment"]) = (json!(project.project_id), json!(project.treatment));
            row
        };
        report.parts_of(project).into_iter().map(row)
    });
    let more = [Sheet::new("Sections", PART_COLUMNS, parts), sheet("Schedule", &all.projects)];
    workbook::write(sheets(&now).into_iter().chain(more))
}

/// One feature for each project.
pub fn geojson(report: &Report, projects: &[ProjectRecord], shapes: &Shapes) -> anyhow::Result<Vec<u8>> {
    let shapes = shapes.joined(projects.iter().map(|project| (project.project_id, &project.sections[..])))?;
    let rows = projects.iter().map(|project| (project.project_id, project_row(project)));
    Ok(serde_json::to_vec(&report.features(rows, shapes)?)?)
}
