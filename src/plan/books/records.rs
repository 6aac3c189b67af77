//! What a cycle keeps for its books, beside the commitments.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::allotment::Allotment;
use super::contract::first_year_open;
use super::ties::{Tie, Ties};
use crate::domain::{Calendar, Commitment, Expense, History, Order, Section};
use crate::plan::policy::Policy;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Books {
    /// Sorted by section and date.
    pub expenses: Vec<Expense>,
    /// Sorted by id. The model leaves them out, yet their last work has a price and a district.
    pub retired: Vec<Section>,
    pub withdrawn: Vec<Commitment>,
    pub ties: Vec<Tie>,
    /// The first day of each period whose programme is approved.
    #[serde(default)]
    pub approved: Vec<NaiveDate>,
}

impl Books {
    /// Takes from a history the expenses that can still matter: a work log may go back for decades.
    pub fn new(history: &History, policy: &Policy, ties: Vec<Tie>) -> Self {
        let dated = Ties::new(policy, history.as_of, &ties);
        let calendar = dated.calendar;
        let kept_from = Allotment::all(dated)
            .iter()
            .map(Allotment::begins)
            .fold(first_year_open(calendar, history.as_of), i32::min);
        let ordered = history.commitments.iter().filter(|c| matches!(c.order, Order::Committed { .. }));
        let from: NaiveDate = calendar.start(ordered.map(|c| calendar.index(c.date)).fold(kept_from, i32::min));
        let sections = history.sections.iter().map(|past| &past.section);
        Self {
            expenses: history.expenses.iter().filter(|expense| expense.date >= from).cloned().collect(),
            retired: sections.filter(|section| section.retired).cloned().collect(),
            withdrawn: history.withdrawn.clone(),
            approved: history.approved.clone(),
            ties,
        }
    }

    /// Whether the first period's programme is approved.
    pub fn approves(&self, calendar: Calendar) -> bool {
        self.approved.contains(&calendar.start(0))
    }
}
