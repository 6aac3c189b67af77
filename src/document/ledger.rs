//! The year's books, and the spending that the outlook counts on.

use maud::{Markup, html};

use super::content::Content;
use super::table::Table;
use crate::domain::capital;
use crate::report::{LedgerRow, PeriodOutlook};

pub fn part(content: &Content) -> Markup {
    let (books, noun) = (&content.overview.ledger, content.calendar.noun());
    let carries = books.iter().any(|row| row.carried_in != 0.0);
    let row = |row: &LedgerRow| {
        let amount = |amount: Option<f64>| amount.map_or("no limit".into(), |amount| content.money(amount));
        let carried = carries.then_some(row.carried_in);
        let amounts = carried.into_iter().chain([row.spent, row.committed, row.recommended]).map(Some);
        let amounts = [row.allotted].into_iter().chain(amounts).chain([row.left]).map(amount);
        [capital(row.budget), row.budget_year.clone()].into_iter().chain(amounts).collect()
    };
    let header = ["Budget", "Year", "Allotted", "Carried in", "Spent", "Committed", "Proposed", "Left"];
    let header: Vec<&str> = header.into_iter().filter(|&name| carries || name != "Carried in").collect();
    let ahead = content.overview.plan.periods[..=content.far].iter().skip(1).map(|period: &PeriodOutlook| {
        let amounts = [period.agency_cost, period.upkeep_cost, period.backlog].map(|amount| content.estimate(amount));
        [period.budget_year.clone()].into_iter().chain(amounts).collect()
    });
    html! {
        @if books.is_empty() {
            p { "An older version of pavecast made this plan, and kept no ledger." }
        } @else {
            p {
                "Spent is work on record. Committed is ordered or under way, and not yet paid. Proposed is the rest of this programme."
                @if books.iter().any(|row| row.budget != books[0].budget) { " A project may count against more than one budget, so the rows do not add up." }
            }
            (Table { words: 2, ..Table::new("The ledger", &header, books.iter().map(row)) })
        }
        @if content.far > 0 {
            p {
                "The forecasts count on the spending below. It is an outline, which is planned again as surveys come in. "
                "Routine patching is outside the budget. The backlog is what it would cost to treat every poor road at the end of the "
                (noun) ". Each amount is at the prices of its own " (noun) "."
            }
            (Table::new(&format!("The {noun}s that follow"), &["Year", "Projects", "Routine patching", "Backlog"], ahead))
        }
    }
}
