//! The report for a council: one HTML document with no script, that fetches nothing and prints well.
//!
//! Its totals come from `report`, so they are those of the commands and the API. The templates escape all text.
//! `alternatives` plans the other budgets, `content` gathers the figures, `table` and `chart` draw, and each other file
//! writes one part.

mod alternatives;
mod budgets;
mod calendar;
mod chart;
mod condition;
mod content;
mod decisions;
mod ledger;
mod map;
mod projects;
mod summary;
mod table;
mod trust;

pub use alternatives::{MOST_BUDGETS, other_budgets};
pub use content::Extras;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::content::{Content, day};
use crate::domain::printable;
use crate::report::Report;
use crate::store::Store;

const STYLE: &str = include_str!("style.css");

pub fn write(report: &Report, store: &Store, extras: Extras) -> anyhow::Result<String> {
    let content = &Content::gather(report, store, extras)?;
    // The long lists come last, so that the argument can be read without them.
    let parts = [
        ("condition", "The condition of the roads", Some(condition::part(content))),
        ("money", "The money", Some(ledger::part(content))),
        ("decisions", "Approval and decisions", decisions::part(content)),
        ("budgets", "What other budgets would buy", budgets::part(content)),
        ("trust", "How far to trust this report", Some(trust::part(content))),
        ("map", "Where the work is", map::part(content)),
        ("projects", "The projects", projects::part(content)),
        ("calendar", "When the work is", calendar::part(content)),
    ];
    let parts: Vec<_> = parts.into_iter().filter_map(|(id, title, body)| Some((id, title, body?))).collect();
    let page = page(content, &parts).into_string().replace(['\r', '\t'], " ");
    // Escaping leaves the characters that reverse a line, and those that HTML does not allow.
    Ok(page.lines().map(printable).collect::<Vec<_>>().join("\n"))
}

/// Each part is an id, a title and a body.
fn page(content: &Content, parts: &[(&str, &str, Markup)]) -> Markup {
    let (stamp, agency) = (&content.overview.stamp, content.overview.display.agency);
    let title = format!("Pavement programme for {}", stamp.budget_year);
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { @if let Some(agency) = agency { (agency) ": " } (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                header {
                    @if let Some(agency) = agency { p.agency { (agency) } }
                    h1 { (title) }
                    p.note {
                        (day(stamp.year_start)) " to " (day(content.calendar.last_day(0)))
                        ". Planned as of " (day(stamp.as_of)) ", in cycle " (stamp.cycle) " of pavecast. Written on " (day(content.today)) "."
                    }
                }
                main {
                    (summary::part(content))
                    nav aria-label="Contents" {
                        ol { @for (id, title, _) in parts { li { a href={ "#" (id) } { (title) } } } }
                    }
                    @for (number, (id, title, body)) in (1..).zip(parts) {
                        "\n" section id=(id) { h2 { (number) ". " (title) } (body) }
                    }
                }
            }
        }
    }
}
