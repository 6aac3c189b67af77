//! The agency's own say: whether the programme is approved, how its work stands, and the decisions in force.

use chrono::{DateTime, Utc};
use maud::{Markup, html};

use super::content::{Content, day};
use super::table::Table;
use crate::cycle::local_date;
use crate::decide::{Action, Progress, Tracked};
use crate::domain::{counted, number};
use crate::report::ApprovedYear;

const STAGES: [(Progress, &str); 5] = [
    (Progress::Done, "Done"),
    (Progress::UnderWay, "Under way"),
    (Progress::Waiting, "Not started"),
    (Progress::Changed, "Moved or withdrawn"),
    (Progress::Overdue, "Overdue"),
];

/// For the first page.
pub fn standing(content: &Content) -> Markup {
    html! {
        p.standing {
            @match content.approval() {
                Some(year) => { strong { "Approved " } (signed(&year.who, year.at)) ". " (progress(content, year)) }
                None => { strong { "Draft. " } "This programme has not been approved, and may change as new surveys come in." }
            }
        }
    }
}

fn signed(who: &str, at: DateTime<Utc>) -> String {
    format!("by {who} on {}", day(local_date(at)))
}

fn progress(content: &Content, ApprovedYear { totals, .. }: &ApprovedYear) -> String {
    let [approved, spent] = [totals.approved, totals.spent].map(|amount| content.money(amount));
    format!(
        "The approval was of {approved} for {}. So far {spent} is spent, with {} done.",
        counted(totals.projects, "project"),
        counted(totals.done, "project")
    )
}

pub fn part(content: &Content) -> Option<Markup> {
    let in_force: Vec<_> =
        content.decisions.iter().rev().filter(|own| !own.undone && own.action != Action::Approve).collect();
    // An earlier year matters only while some of its work is open.
    let is_open = |year: &&ApprovedYear| year.is_current || year.totals.committed > 0.0;
    let years: Vec<_> = content.approvals.iter().filter(is_open).collect();
    (!in_force.is_empty() || !years.is_empty()).then(|| {
        html! {
            @for year in years { (approved(content, year)) }
            @if !in_force.is_empty() {
                h3 { "Decisions that stand" }
                ul {
                    @for decision in in_force {
                        li {
                            (decision.summary) " " span.note { "Decision " (decision.id) ", " (signed(&decision.who, decision.at)) "." }
                            (note(&decision.note))
                        }
                    }
                }
            }
        }
    })
}

fn note(text: &str) -> Markup {
    html! { @if !text.is_empty() { blockquote { (text) } } }
}

fn approved(content: &Content, year: &ApprovedYear) -> Markup {
    let stage = |(progress, name): (Progress, &str)| {
        let projects: Vec<&Tracked> = year.projects.iter().filter(|own| own.progress == progress).collect();
        let sum = |amount: fn(&Tracked) -> f64| content.money(projects.iter().map(|own| amount(own)).sum());
        let amounts = vec![sum(|own| own.approved), sum(|own| own.spent), sum(|own| own.committed)];
        (!projects.is_empty()).then(|| [vec![name.into(), number(projects.len() as f64, 0)], amounts].concat())
    };
    let amounts = |amounts: [f64; 3]| Vec::from(amounts.map(|amount| content.money(amount)));
    let totals = &year.totals;
    let total = [
        vec!["Total".into(), number(totals.projects as f64, 0)],
        amounts([totals.approved, totals.spent, totals.committed]),
    ];
    // This year's that are yet to start are in the list of projects.
    let moved = STAGES.into_iter().filter(|own| own.0 != Progress::Waiting || !year.is_current).flat_map(
        |(progress, stage)| {
            year.projects.iter().filter(move |own| own.progress == progress).map(move |own| {
                let place = format!("{} ({}: {})", own.name, own.project_id, own.sections.join("; "));
                [vec![place, own.treatment.clone(), stage.into()], amounts([own.approved, own.spent, own.committed])]
                    .concat()
            })
        },
    );
    let by_stage = ["Stage", "Projects", "Approved", "Spent", "Still to pay"];
    let by_project = ["Where, and its sections", "Treatment", "Stage", "Approved", "Spent", "Still to pay"];
    html! {
        h3 { "The programme for " (year.budget_year) }
        p { "It was approved " (signed(&year.who, year.at)) "." }
        (note(&year.note))
        (Table { total: Some(total.concat()), ..Table::new("Progress, by the work on record", &by_stage, STAGES.into_iter().filter_map(stage)) })
        (Table { words: 3, ..Table::new("Progress of single projects", &by_project, moved) })
        @if !year.suggestions.is_empty() {
            p { "New surveys argue for these changes. None has been made." }
            ul { @for own in year.suggestions { li { strong { (own.name) ". " } (own.text) } } }
        }
    }
}
