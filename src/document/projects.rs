//! Every project of the year, with all its sections.

use maud::{Markup, html};

use super::content::Content;
use super::table::{Table, head};
use crate::domain::{Band, counted, number};
use crate::report::{BidPackage, code};

pub fn part(content: &Content) -> Option<Markup> {
    let (list, unit) = (&content.list, content.report.distance());
    list.projects.first()?;
    let now = format!("{} now", content.scale.label);
    let package = |own: &BidPackage| {
        let (projects, length) = (number(own.projects.len() as f64, 0), unit.length(own.length_km));
        vec![own.package_id.into(), own.treatment.into(), projects, length, content.money(own.cost)]
    };
    let header = ["Package", "Treatment", "Projects", "Length", "Cost"];
    Some(html! {
        p {
            "A project is one treatment along an unbroken stretch of road. Under each are its reference and the ids of its sections."
            @if list.projects.iter().any(|own| own.band == Band::Good) { " Some roads are still good: work on them now puts off dearer work later." }
        }
        table.projects {
            caption { "Projects in " (content.year(0)) ", by road" }
            (head(&["No.", "Where", "Treatment", "Length", &now, "Cost"], |column| column > 2))
            @for (number, project) in (1..).zip(&list.projects) {
                "\n" tbody {
                    tr {
                        td { (number) }
                        th scope="row" { (project.name) }
                        td { (project.treatment) }
                        td.figure { (project.length) }
                        td.figure { (content.index(project.condition)) " " (code(project.band)) }
                        td.figure { (content.money(project.cost)) }
                    }
                    tr {
                        td {}
                        td.note colspan="5" {
                            (project.project_id)
                            @if project.committed { ", committed" }
                            @if let Some(package) = project.package_id { ", in package " (package) }
                            @if let Some(district) = project.district { ", district " (district) }
                            ". " (counted(project.sections.len(), "section")) ": " (project.sections.join("; "))
                        }
                    }
                }
            }
            tfoot {
                tr {
                    th scope="row" colspan="5" { "Total: " (counted(list.totals.projects, "project")) " on " (counted(list.totals.sections, "section")) }
                    td.figure { (content.money(list.totals.cost)) }
                }
            }
        }
        (Table { words: 2, ..Table::new("Packages of small projects, each to be let as one contract", &header, list.packages.iter().map(package)) })
    })
}
