//! The season as a Gantt chart. It is a table with a bar in each row, so that it breaks across pages under its months.

use std::collections::HashMap;

use chrono::{Datelike, NaiveDate};
use maud::{Markup, html};

use super::chart::{LETTER, rounded};
use super::content::{Content, day};
use crate::domain::{capital, counted};
use crate::report::CalendarProject;
use crate::season::Standing;

/// Of the column of bars.
const WIDTH: f64 = 270.0;

struct Axis {
    first: NaiveDate,
    days: i64,
}

impl Axis {
    fn x(&self, date: NaiveDate) -> f64 {
        rounded(WIDTH * (date - self.first).num_days() as f64 / self.days as f64)
    }

    /// The first days of months, thinned until their names fit.
    fn ticks(&self) -> Vec<(f64, String)> {
        let (every, format) = match self.days {
            ..=300 => (1, "%b"),
            days => (days as usize / 180 + 1, "%b %Y"),
        };
        let months = self.first.iter_days().take(self.days as usize).filter(|date| date.day() == 1).step_by(every);
        months.map(|date| (self.x(date), date.format(format).to_string())).collect()
    }
}

pub fn part(content: &Content) -> Option<Markup> {
    let season = content.report.season().ok()?;
    let last = season.projects.iter().map(|project| project.last_day).max()?;
    let first = season.projects.iter().map(|project| project.first_day).min()?;
    let first = first.with_day(1)?;
    let axis = Axis { first, days: ((last - first).num_days() + 1).max(28) };
    let ticks = axis.ticks();
    let grid: String = ticks.iter().map(|(x, _)| format!("M{x} 0v16")).collect();
    let numbers: HashMap<&str, usize> = content.list.projects.iter().map(|own| own.project_id).zip(1..).collect();
    let row = |project: &CalendarProject| {
        let (from, to) = (axis.x(project.first_day), axis.x(project.last_day.succ_opt().unwrap_or(last)));
        let (class, remark) = match project.standing {
            Standing::Planned => ("planned", ""),
            Standing::Fixed => ("firm", ", fixed"),
            Standing::UnderWay => ("firm", ", under way"),
            Standing::Late => ("late", ", late"),
        };
        html! {
            tr {
                td { @if let Some(number) = numbers.get(project.project_id) { (number) } }
                th scope="row" { (project.name) }
                td.dates { (project.first_day.format("%-d %b")) " to " (project.last_day.format("%-d %b")) (remark) }
                td.bar {
                    svg aria-hidden="true" viewBox={ "0 0 " (WIDTH) " 16" } {
                        path.grid d=(grid) {}
                        rect class=(class) x=(from) y="3" width=(rounded(to - from)) height="10" {}
                    }
                }
            }
        }
    };
    Some(html! {
        p {
            "The season is " (counted(season.season_weeks, "week")) " from " (day(season.season_start)) ", with at most "
            (counted(season.crews, "project")) " open at once. The dates are a plan, which weather and contractors will move. "
            @if let Some(delay) = &season.delay { (delay.summary) }
        }
        @if !season.warnings.is_empty() { ul { @for warning in season.warnings { li { (capital(warning)) } } } }
        table.gantt {
            caption { "Projects in order of starting, from " (day(first.max(season.projects[0].first_day))) " to " (day(last)) }
            thead {
                tr {
                    th scope="col" { "No." }
                    th scope="col" { "Where" }
                    th scope="col" { "Dates" }
                    th.bar scope="col" {
                        svg role="img" aria-label="Months" viewBox={ "0 0 " (WIDTH) " 16" } {
                            path.grid d=(grid) {}
                            @for (x, name) in ticks.iter().filter(|(x, name)| x + name.len() as f64 * LETTER < WIDTH) {
                                text x=(x + 2.0) y="12" { (name) }
                            }
                        }
                    }
                }
            }
            tbody { @for project in &season.projects { "\n" (row(project)) } }
        }
    })
}
