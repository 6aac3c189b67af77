//! How far the figures can be trusted: the data, the forecasts, the prices and the search.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use maud::{Markup, html};

use super::content::{Content, day};
use super::table::Table;
use crate::domain::{capital, counted, listed, number, percent, years_between};
use crate::estimate::Source;
use crate::plan::Method;
use crate::report::{FlagCount, ForecastError};

/// Surveys older than this, in years, are worth a word on the first page.
const OLD_SURVEY_YEARS: f64 = 3.0;
const MOST_NAMED: usize = 12;

/// The gravest doubts, in a sentence each.
pub fn cautions(content: &Content) -> Vec<String> {
    let age = content.status.data.newest_condition.map(|newest| years_between(newest, content.today));
    let [learnt, _] = groups(content, "deterioration");
    let doubts = [
        content.status.pending.then(|| "Data or decisions have come in since this plan was made.".into()),
        has_default_prices(content).then(|| "The prices are starting values, and not the agency's own.".into()),
        learnt.is_empty().then(|| "The rate at which roads wear is assumed, for want of repeated surveys.".into()),
        age.filter(|&age| age > OLD_SURVEY_YEARS)
            .map(|age| format!("The newest survey is over {} years old.", age.floor())),
    ];
    doubts.into_iter().flatten().collect()
}

pub fn part(content: &Content) -> Markup {
    let (stamp, warnings) = (&content.overview.stamp, &content.overview.warnings);
    html! {
        @if let Some(why) = stamp.stale_reason {
            p.alert { "This is an earlier plan, since the latest attempt failed: " (why) }
        }
        (data(content))
        (forecasts(content))
        h3 { "The prices" }
        p {
            @if has_default_prices(content) {
                "The prices are pavecast's starting values, in US dollars. They are not this agency's, and should be replaced with its own before money is voted. "
            } @else {
                "The prices are those that the agency has set for each treatment. "
            }
            "A project's cost is an estimate for planning unless a price has been agreed, and bids will differ."
        }
        h3 { "The choice of projects" }
        (choice(content))
        @if !warnings.is_empty() {
            h3 { "Warnings for the engineer" }
            ul { @for warning in warnings { li { (capital(warning)) } } }
        }
    }
}

fn has_default_prices(content: &Content) -> bool {
    let settings = content.report.cycle().configuration.parse::<toml::Table>().unwrap_or_default();
    settings.get("treatment").and_then(toml::Value::as_array).is_none_or(Vec::is_empty)
}

fn data(content: &Content) -> Markup {
    let (status, sections) = (&content.status, &content.report.cycle().model.sections);
    let mut surveys: Vec<NaiveDate> = sections.iter().filter_map(|own| own.last_survey).collect();
    surveys.sort_unstable();
    let failing: Vec<&str> = status.data.failing_sources.iter().map(|own| own.source.as_str()).collect();
    let gap = |flag: &FlagCount| vec![capital(flag.meaning), number(flag.sections as f64, 0)];
    html! {
        h3 { "The data" }
        ul {
            li {
                @if let (Some(&oldest), Some(&newest)) = (surveys.first(), surveys.last()) {
                    @if oldest == newest {
                        "The roads were last surveyed on " (day(newest)) ". "
                    } @else {
                        "The roads were last surveyed between " (day(oldest)) " and " (day(newest)) ", at least half of them on or after "
                        (day(surveys[surveys.len() / 2])) ". "
                    }
                    "Their condition now is an estimate from those surveys."
                } @else {
                    "No road has been surveyed."
                }
            }
            @for (what, newest) in [("traffic count", status.data.newest_traffic), ("record of work", status.data.newest_work)] {
                li { @if let Some(date) = newest { "The newest " (what) " is of " (day(date)) "." } @else { "There is no " (what) "." } }
            }
            li {
                @match status.data.rejected_rows {
                    0 => "No row of the agency's files was rejected.",
                    rows => { (counted(rows, "row")) " of the agency's files could not be used." }
                }
            }
            @if !failing.is_empty() { li { "These sources could not be read: " (listed(&failing, MOST_NAMED)) "." } }
            @if content.status.pending { li { "Data or decisions have come in since this plan was made, and its figures do not reflect them." } }
        }
        (Table::new(&format!("Gaps in the data, among {}", counted(sections.len(), "section")), &["Gap, and what was done about it", "Sections"], status.flags.iter().map(gap)))
    }
}

/// The families or the treatments of an equation: those that the data decided, and those that a prior or a constraint did.
fn groups<'a>(content: &Content<'a>, equation: &str) -> [Vec<&'a str>; 2] {
    let mut is_learnt: BTreeMap<&str, bool> = BTreeMap::new();
    for own in &content.report.cycle().model.coefficients {
        // The other coefficients are of noise, of traffic and of the curve's shape.
        if own.equation == equation && ["g_x", "k_x", "gain", "reset_to"].contains(&own.name.as_str()) {
            *is_learnt.entry(own.group.as_str()).or_default() |= own.decided_by == Source::Data;
        }
    }
    [true, false].map(|wanted| is_learnt.iter().filter(|own| *own.1 == wanted).map(|own| *own.0).collect())
}

fn forecasts(content: &Content) -> Markup {
    let ([worn, mut unworn], [known, guessed]) = (groups(content, "deterioration"), groups(content, "treatment"));
    unworn.retain(|&family| family != "network");
    let row = |error: &ForecastError| {
        vec![
            counted(error.periods_ahead, content.calendar.noun()),
            number(error.forecasts as f64, 0),
            content.index(error.rmse),
            content.index(error.rmse_no_change),
            percent(error.coverage),
        ]
    };
    let header = [
        "Looking ahead",
        "Surveys tested",
        "Typical error",
        "Error if no change is assumed",
        "Within the forecast's 90% range",
    ];
    let wins = content.errors.iter().filter(|error| error.rmse < error.rmse_no_change).count();
    html! {
        h3 { "The forecasts" }
        ul {
            li {
                @if worn.is_empty() {
                    "The rate at which roads wear is an assumption: there are too few repeated surveys to measure it."
                } @else {
                    "The rate at which roads wear was measured from the agency's own surveys."
                    @if !unworn.is_empty() { " These kinds of road have too few, and follow the rest: " (listed(&unworn, MOST_NAMED)) "." }
                }
            }
            @if !known.is_empty() { li { "The agency's records show what these treatments achieve: " (listed(&known, MOST_NAMED)) "." } }
            @if !guessed.is_empty() { li { "What these treatments achieve is assumed: " (listed(&guessed, MOST_NAMED)) "." } }
        }
        @if content.errors.is_empty() {
            p { "The forecasts could not be tested. That needs two surveys of the same roads, with no work between them." }
        } @else {
            p {
                "To test the forecasts, they were made again from older data alone, and compared with the surveys that came after. "
                @match wins {
                    0 => "They did no better than assuming that nothing changes.",
                    _ if wins == content.errors.len() => "They did better than assuming that nothing changes.",
                    _ => "They did not always do better than assuming that nothing changes.",
                }
                " Years further ahead than those below are untested."
            }
            (Table::new(&format!("Error in forecasts of one section's {} (root mean square)", content.scale.label), &header, content.errors.iter().map(row)))
        }
    }
}

fn choice(content: &Content) -> Markup {
    html! {
        p {
            @match content.report.cycle().policy.settings.method {
                Method::Optimise => "The projects were chosen to keep the long-run cost to the agency and to drivers as low as the budgets allow, which is often not to fix the worst roads first. ",
                Method::Continuous => "The plan says how much work each road should have, to keep the long-run cost to the agency and to drivers low. It does not choose treatments. ",
                Method::WorstFirst => "The projects were chosen by fixing the worst roads first. ",
                Method::BenefitCost => "The projects were ranked by their benefit for their cost. ",
            }
            @match &content.overview.proof {
                Some(proof) => {
                    "If the forecasts are right, no programme under the same rules could lower that cost by more than "
                    (proof.percent()) ". That is a proven limit, and does not mean that such a saving exists."
                }
                None => "Nothing has been proved about how near this is to the best programme.",
            }
        }
        @if let Some(proof) = &content.overview.proof { p.note { "For the engineer: " (proof.statement) } }
    }
}
