//! What less or more money would buy.

use maud::{Markup, html};

use super::condition::over_time;
use super::content::Content;
use super::table::Table;
use crate::domain::{capital, counted, number, percent, significant};
use crate::report::Alternative;

pub fn part(content: &Content) -> Option<Markup> {
    let (comparison, far, label) = (&content.comparison, content.year(content.far), &content.scale.label);
    let (settings, noun) = (&content.report.cycle().policy.settings, content.calendar.noun());
    let classes = ["other-1", "other-2", "other-3", "other-4"];
    let others = comparison.scenarios.iter().zip(classes).map(|(own, class)| (own.name.as_str(), class, own));
    let mut all: Vec<_> = others.collect();
    all.first()?;
    all.extend([("This plan", "plan", &comparison.current), ("No work", "idle", &comparison.do_nothing)]);
    let yearly = |own: &Alternative| {
        own.course.periods[..=content.far]
            .iter()
            .map(|period| period.agency_cost)
            .fold(content.report.cycle().programme.summary.spent_already(), |sum, cost| sum + cost)
            / (content.far + 1) as f64
    };
    all.sort_by(|a, b| yearly(a.2).total_cmp(&yearly(b.2)));
    let row = |&(name, _, own): &(&str, &str, &Alternative)| {
        let end = content.at_far(&own.course);
        vec![
            capital(name),
            number(own.projects as f64, 0),
            content.estimate(yearly(own)),
            content.index(end.condition.average),
            percent(end.condition.poor),
            content.estimate(end.backlog),
        ]
    };
    let [projects, spent, average] =
        [format!("Projects in {}", content.year(0)), format!("Spent a {noun}, on average"), format!("Average {label}")];
    let costs = all.iter().map(|&(name, _, own)| {
        let value = &own.course.present_value;
        // A sum would leave out the roads' state at the end, and so flatter neglect.
        let backlog = own.course.periods.last().map_or(0.0, |period| period.backlog);
        let amounts = [value.agency_cost, value.upkeep_cost, value.user_cost, backlog];
        [capital(name)].into_iter().chain(amounts.map(|amount| content.estimate(amount))).collect()
    });
    let courses: Vec<_> = all.iter().map(|&(name, class, own)| (name, class, &own.course)).collect();
    Some(html! {
        p {
            "The whole programme was planned again for each budget below, with the same roads, prices and rules. "
            @if content.approval().is_some() { "The programme for " (content.year(0)) " is approved, so it is the same under each: only later " (noun) "s differ. " }
            @if settings.budget.is_none() { "This plan has no overall budget, so each of the others puts a limit on every " (noun) ". " }
            @if !(settings.district_budget.is_empty() && settings.category_budget.is_empty()) {
                "The budgets by district or kind of work stay as they are, so more money overall may buy nothing more. "
            }
        }
        (Table::new(&format!("Where each budget leads by the end of {far}"), &["Budget", &projects, &spent, &average, "Poor", "Backlog"], all.iter().map(row)))
        (over_time(content, &format!("Average {label}"), &courses, |state| state.average, ""))
        p {
            "Money that is not spent on projects is partly spent elsewhere: on patching, and by drivers, in wear, fuel and delay. "
            "Those costs are estimated below in today's money, with later costs discounted at " (significant(100.0 * settings.discount_rate, 3))
            "% a year. The backlog is the repair that is left to those who come after, and is not discounted."
        }
        (Table::new(&format!("Who pays over {}", counted(comparison.current.course.periods.len(), noun)), &["Budget", "Projects", "Patching", "Drivers", "Backlog at the end"], costs))
    })
}
