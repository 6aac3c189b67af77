//! Tells a survey's `Treatment` column, which names the surface in place or a proposed job, from work done.

use std::collections::HashSet;
use std::ops::ControlFlow;

use super::binding::Place;
use super::column::Column;
use super::layout::Layout;
use super::problems::{ReadError, quoted};
use super::rules::Rules;
use super::spelling::{names_no_work, sheet_error};
use super::table::{Row, Table};

/// Fewer rows than this show no pattern.
const LEAST_ROWS: usize = 3;
/// No agency treats more than this share of its sections on the day that it surveys them,
const MOST_IN_ONE_SURVEY: f64 = 0.25;
/// nor, in a history of several surveys, more than this share of them every time.
const MOST_IN_A_HISTORY: f64 = 0.5;

/// The rows with a condition reading.
#[derive(Default)]
struct Tally {
    surveys: usize,
    sections: HashSet<String>,
    treatments: usize,
    /// Those that say `do nothing` or the like.
    refusals: usize,
}

impl Tally {
    fn see(&mut self, layout: &Layout, row: &Row) {
        let said = |column| layout.all(column).find_map(|b| b.content(row).filter(|cell| !b.is_nothing(cell)));
        if said(Column::Condition).is_none() {
            return;
        }
        self.surveys += 1;
        let place = [Column::SectionId, Column::Route, Column::From].into_iter().filter_map(said);
        self.sections.insert(place.map(|cell| cell.text.into_owned() + "\n").collect());
        if let Some(cell) = said(Column::Treatment).filter(|cell| sheet_error(&cell.text).is_none()) {
            *if names_no_work(&cell.text) { &mut self.refusals } else { &mut self.treatments } += 1;
        }
    }

    fn could_be_work(&self) -> bool {
        let is_history = 2 * self.surveys >= 3 * self.sections.len();
        let (filled, most) = if is_history {
            (self.treatments, MOST_IN_A_HISTORY)
        } else {
            (self.treatments + self.refusals, MOST_IN_ONE_SURVEY)
        };
        filled < LEAST_ROWS || filled as f64 <= most * self.surveys as f64
    }
}

pub fn settle(table: &mut Table, layout: &mut Layout, rules: &Rules) -> Result<(), ReadError> {
    let in_a_cell = |column| layout.all(column).find(|binding| matches!(binding.place, Place::Cell(_)));
    let shares_a_date = layout.date_of(Column::Treatment) == layout.date_of(Column::Condition);
    let treatment = in_a_cell(Column::Condition).and(in_a_cell(Column::Treatment));
    let Some(column) = treatment.filter(|_| shares_a_date && !layout.has(Column::Commitment)) else { return Ok(()) };
    if let Some(setting) = rules.work_in_surveys {
        layout.work_in_surveys = setting;
        return Ok(());
    }
    let (column, mut tally) = (quoted(&column.label), Tally::default());
    table.each(|row| {
        if row.line > layout.header.last_line {
            tally.see(layout, row);
        }
        Ok(ControlFlow::Continue(()))
    })?;
    if tally.treatments > 0 {
        layout.work_in_surveys = tally.could_be_work();
        let (taken, advice) = if layout.work_in_surveys {
            ("taken as work done on the day of the survey", "false if they are surfaces or proposals, or true")
        } else {
            ("taken as surfaces or proposals, and not as work done", "true if they were done that day, or false")
        };
        layout.remarks.push(format!(
            "column {column} names a treatment on {} of {} survey rows, which are {taken}; under [input] or its \
             [[source]], set work_in_surveys = {advice} to confirm this",
            tally.treatments, tally.surveys
        ));
    }
    Ok(())
}
