//! The network now, and in the years ahead with the plan and without.

use maud::{Markup, html};

use super::chart::{self, Series};
use super::content::Content;
use super::table::Table;
use crate::domain::federal::System;
use crate::domain::{Scale, condition, counted, percent, significant};
use crate::report::{Course, FederalShares, NetworkCondition, PeriodOutlook};

pub fn part(content: &Content) -> Markup {
    let (overview, label, unit) = (&content.overview, &content.scale.label, content.report.distance());
    let Scale { best, worst, good, poor, .. } = *content.scale;
    let [best, worst, good, poor] = [best, worst, good, poor].map(|value| significant(value, 3));
    let courses = [("With the plan", "plan", &overview.plan), ("With no work", "idle", &overview.do_nothing)];
    html! {
        p {
            "The plan covers " (counted(content.status.planned_sections, "section")) " of road, with "
            (unit.lane_length(overview.network_lane_km)) " in all: a road counts once for each of its lanes. Condition is measured by "
            (label) ", on which a new road is " (best) " and a failed one is " (worst) ". Good ends at " (good)
            ", and poor begins past " (poor) ". Averages and shares are by lane length."
        }
        (over_time(content, &format!("Average {label}"), &courses, |state| state.average, ""))
        (over_time(content, "Share of the network in poor condition", &courses, |state| 100.0 * state.poor, "%"))
        (outlook(content, content.scale, Some(overview.present), |period| Some(period.condition)))
        @for (measure, now) in content.report.measures_now() {
            (outlook(content, measure, now, |period| period.measures.get(&measure.name).copied()))
        }
        (federal(content))
    }
}

/// Each course has its name and its class.
pub fn over_time(
    content: &Content,
    title: &str,
    courses: &[(&str, &str, &Course)],
    value: fn(&NetworkCondition) -> f64,
    unit: &str,
) -> Markup {
    let years = content.overview.plan.periods.iter().map(|period| period.budget_year.clone());
    let series = |&(name, class, course): &(&str, &str, &Course)| {
        let states = [&content.overview.present].into_iter().chain(course.periods.iter().map(|own| &own.condition));
        Series { name: name.into(), class: class.into(), values: states.map(value).collect() }
    };
    let title = format!("{title}, at the end of each {}", content.calendar.noun());
    let labels: Vec<String> = ["Now".into()].into_iter().chain(years).collect();
    chart::lines(&title, &labels, &Vec::from_iter(courses.iter().map(series)), unit)
}

fn outlook(
    content: &Content,
    scale: &Scale,
    now: Option<NetworkCondition>,
    state: impl Fn(&PeriodOutlook) -> Option<NetworkCondition>,
) -> Markup {
    let row = |when: String, [with, without]: [NetworkCondition; 2]| {
        let averages = [with, without].map(|own| condition(scale, own.average));
        [vec![when], averages.into(), vec![percent(with.poor), percent(without.poor)]].concat()
    };
    let later = (content.milestones().into_iter())
        .filter_map(|(plan, idle)| Some(row(format!("End of {}", plan.budget_year), [state(plan)?, state(idle)?])));
    let header = ["When", "Average with the plan", "Average with no work", "Poor with the plan", "Poor with no work"];
    html! { (Table::new(&scale.label, &header, now.map(|now| row("Now".into(), [now; 2])).into_iter().chain(later))) }
}

fn federal(content: &Content) -> Markup {
    let row = |when: String, with: &FederalShares, without: &FederalShares| {
        let shares = [with.good?, without.good?, with.poor?, without.poor?];
        Some([when].into_iter().chain(shares.map(percent)).collect::<Vec<_>>())
    };
    let header = ["When", "Good with the plan", "Good with no work", "Poor with the plan", "Poor with no work"];
    let systems = [System::Interstate, System::Nhs, System::Other].into_iter().filter_map(|system| {
        let now = &content.federal.iter().find(|own| own.shares.system == system.key())?.shares;
        let later = content.milestones().into_iter().filter_map(|(plan, idle)| {
            let [with, without] = [plan, idle].map(|own| own.federal.iter().find(|own| own.system == now.system));
            row(format!("End of {}", plan.budget_year), with?, without?)
        });
        let unrated =
            if now.unrated > 0.0 { format!(": {} of it is not rated", percent(now.unrated)) } else { String::new() };
        let rows: Vec<_> = row("Latest surveys".into(), now, now).into_iter().chain(later).collect();
        Some((format!("Federal rating of {}{unrated}", system.title()), rows))
    });
    html! {
        @if !content.federal.is_empty() {
            h3 { "The US federal rating" }
            p {
                "The federal rule rates a road on roughness, cracking, and rutting or faulting together. It is good if all are "
                "good, and poor if two are poor. A road that lacks a reading is not rated, and is left out of the shares."
            }
            @for (caption, rows) in systems {
                @if rows.is_empty() { p { (caption) "." } } @else { (Table::new(&caption, &header, rows)) }
            }
        }
    }
}
