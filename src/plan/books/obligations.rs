//! Each contract's account, for those who follow the work or would change it.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::contract::{Contract, Instalment};
use super::opening::OpenBooks;
use crate::domain::same_treatment;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Waiting,
    Started,
    Done,
}

/// What one contract orders on one section in one period.
#[derive(Debug, Clone)]
pub struct Obligation {
    pub treatment: String,
    /// Of its commitment.
    pub date: NaiveDate,
    pub period: i32,
    /// It is paid over several periods.
    pub is_instalment: bool,
    pub stage: Stage,
    /// The last day on which the work log showed it started, unless it is finished.
    pub under_way: Option<NaiveDate>,
    pub paid: f64,
    pub left: f64,
}

impl Obligation {
    pub fn is_for(&self, treatment: &str, t: i32) -> bool {
        self.period == t && same_treatment(&self.treatment, treatment)
    }
}

/// Those that are met too, by section.
pub struct Obligations(BTreeMap<String, Vec<Obligation>>);

impl Obligations {
    pub fn new(books: &OpenBooks) -> Self {
        let mut all: BTreeMap<String, Vec<Obligation>> = BTreeMap::new();
        for contract in books.contracts.iter().chain(&books.met).filter(|contract| contract.holds_section) {
            let own = contract.instalments.iter().map(|instalment| obligation(contract, instalment));
            all.entry(contract.section_id.into()).or_default().extend(own);
        }
        Self(all)
    }

    pub fn on(&self, section_id: &str) -> &[Obligation] {
        self.0.get(section_id).map_or(&[], Vec::as_slice)
    }
}

fn obligation(contract: &Contract, &Instalment { period, left, paid }: &Instalment) -> Obligation {
    let is_instalment = contract.instalments.len() > 1;
    let is_paid_into = contract.instalments.iter().any(|instalment| instalment.paid > 0.0);
    let stage = if contract.finished || (is_instalment && paid > 0.0 && left <= 0.0) {
        Stage::Done
    } else if is_paid_into || contract.has_acted || contract.under_way.is_some() {
        Stage::Started
    } else {
        Stage::Waiting
    };
    let left = if contract.finished { 0.0 } else { left };
    let under_way = contract.under_way.filter(|_| !contract.finished);
    Obligation {
        treatment: contract.treatment.into(),
        date: contract.date,
        period,
        is_instalment,
        stage,
        under_way,
        paid,
        left,
    }
}
