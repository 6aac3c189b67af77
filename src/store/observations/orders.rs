//! The commitments that stand, once later deliveries and withdrawals have had their say.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use crate::domain::{Commitment, Order};
use crate::ingest::{Decision, WorkRow};

/// By section and date.
#[derive(Default)]
pub struct Orders(BTreeMap<(String, NaiveDate), OneDay>);

#[derive(Default)]
struct OneDay {
    rows: Vec<WorkRow>,
    revision: u32,
    /// Some delivery ordered or ruled out work on this date, so a withdrawal here is of that.
    has_had_order: bool,
}

impl OneDay {
    fn withdrawals(&self) -> impl Iterator<Item = &WorkRow> {
        self.rows.iter().filter(|row| is_withdrawal(row))
    }
}

fn is_withdrawal(row: &WorkRow) -> bool {
    row.commitment == Some(Decision::Withdrawn)
}

impl Orders {
    /// Takes the place of what the section had on that date.
    pub fn add(&mut self, section: &str, date: NaiveDate, rows: Vec<WorkRow>, revision: u32) {
        let day = self.0.entry((section.into(), date)).or_default();
        *day = OneDay { has_had_order: day.has_had_order || !rows.iter().all(is_withdrawal), rows, revision };
    }

    pub fn commitments(&self) -> Vec<Commitment> {
        let mut all = Vec::new();
        for (key @ (section_id, date), day) in &self.0 {
            // A withdrawal cancels the orders beside it in its own file too: all, or those of the treatment it names.
            let stands = |row: &&WorkRow| !day.withdrawals().any(|w| w.treatment.is_none() || w.same_treatment(row));
            all.extend(day.rows.iter().filter(stands).filter_map(|row| {
                let (treatment, cost, until) = (row.treatment.clone(), row.cost, row.until);
                let order = match row.commitment? {
                    Decision::Committed => Order::Committed { treatment: treatment?, cost, until },
                    _ => Order::Forbidden { treatment, until: until.or_else(|| self.lifted(key, row)) },
                };
                Some(Commitment { section_id: section_id.clone(), date: *date, order, revision: day.revision })
            }));
        }
        all
    }

    /// The last day of a ban with no end of its own, if a later row withdraws it.
    fn lifted(&self, key: &(String, NaiveDate), ban: &WorkRow) -> Option<NaiveDate> {
        let mut later = self.0.range(key..).take_while(|((section, _), _)| *section == key.0);
        let lifts = |row: &WorkRow| row.treatment.is_none() || row.same_treatment(ban);
        let ((_, date), _) = later.find(|(_, day)| !day.has_had_order && day.withdrawals().any(lifts))?;
        date.pred_opt()
    }
}
