//! The first page: what is asked for, and what it buys.

use maud::{Markup, html};

use super::chart;
use super::content::Content;
use super::decisions::standing;
use super::table::Table;
use super::trust::cautions;
use crate::domain::{capital, counted, number, percent};
use crate::report::Totals;

pub fn part(content: &Content) -> Markup {
    let (overview, far) = (&content.overview, content.year(content.far));
    let (now, label) = (overview.present, &content.scale.label);
    let [with, without] = [&overview.plan, &overview.do_nothing].map(|course| content.at_far(course).condition);
    let bars = [
        ("Now".into(), now),
        (format!("End of {far}, with the plan"), with),
        (format!("End of {far}, with no work"), without),
    ];
    let cautions = cautions(content);
    html! {
        section #summary {
            @if overview.stamp.stale {
                p.alert { strong { "Out of date. " } "The latest attempt to plan failed, so the newest data and settings are not in this report." }
            }
            (standing(content))
            h2 { @if content.approval().is_some() { "The work still to be done" } @else { "The programme" } }
            (request(content))
            (treatments(content))
            h2 { "What it buys" }
            p {
                strong { (percent(now.poor)) } " of the network is in poor condition now. With this programme and those planned after it, "
                strong { (percent(with.poor)) } " is expected to be poor at the end of " (far) ". With no work, it would be "
                strong { (percent(without.poor)) } ". The average " (label) " is " (content.index(now.average))
                " now. It would be " (content.index(with.average)) " with the plan, and " (content.index(without.average))
                " with no work; " (if content.scale.best > content.scale.worst { "higher" } else { "lower" }) " is better."
            }
            (chart::bands("Shares of the network in good, fair and poor condition", &bars))
            @if !cautions.is_empty() {
                p.caution { strong { "Read with care. " } (cautions.join(" ")) }
            }
        }
    }
}

fn request(content: &Content) -> Markup {
    let (overview, year) = (&content.overview, content.year(0));
    let Totals { projects, lane_km, cost, .. } = content.list.totals;
    let committed: f64 = content.list.projects.iter().filter(|own| own.committed).map(|own| own.cost).sum();
    let books = overview.ledger.iter().find(|row| row.period == 1 && row.budget == "total");
    html! {
        p.lead {
            @if projects == 0 {
                @if content.approval().is_some() { "No work remains for " } @else { "No new work is proposed for " } (year) "."
            } @else {
                strong { (content.money(cost)) } " for " strong { (counted(projects, "project")) } " in " (year) ", on "
                (content.report.distance().lane_length(lane_km)) ": " (percent(lane_km / overview.network_lane_km)) " of the network."
            }
        }
        p {
            @match books.and_then(|row| row.allotted).or(overview.budget) {
                Some(budget) => { "The budget is " (content.money(budget)) ". " }
                None if overview.budgets.is_empty() => { "No budget is set, so the programme has all the work that is worth its cost. " }
                None => { "There is no overall budget, only those by district or kind of work. " }
            }
            @if let Some(row) = books {
                @if row.carried_in > 0.0 { "Earlier years add " (content.money(row.carried_in)) " to it. " }
                @if row.carried_in < 0.0 { "Earlier overspending takes " (content.money(-row.carried_in)) " of it. " }
                @if row.spent > 0.0 { "Work already done, and not counted above, has cost " (content.money(row.spent)) ". " }
                @if let Some(left) = row.left.filter(|&left| left < 0.0) {
                    strong { "Spending and commitments exceed the budget by " (content.money(-left)) ". " }
                }
            }
            @if committed > 0.0 && content.approval().is_none() { "Of the programme, " (content.money(committed)) " is already committed." }
        }
    }
}

fn treatments(content: &Content) -> Markup {
    let unit = content.report.distance();
    let row = |name: &str, Totals { projects, lane_km, cost, .. }| {
        vec![name.into(), number(projects as f64, 0), unit.lane_figure(lane_km, 1), content.money(cost)]
    };
    let mut kinds: Vec<_> = content.overview.treatments.iter().filter(|kind| kind.totals.sections > 0).collect();
    kinds.sort_by(|a, b| b.totals.cost.total_cmp(&a.totals.cost));
    let (lanes, rows) = (capital(unit.lane_unit()), kinds.iter().map(|kind| row(kind.treatment, kind.totals)));
    let header = ["Treatment", "Projects", &lanes, "Cost"];
    html! { (Table { total: Some(row("Total", content.list.totals)), ..Table::new("The work, by treatment", &header, rows) }) }
}
