//! The commitments that stand, once later deliveries and withdrawals have had their say.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};

use super::stored::Stored;
use crate::domain::{Commitment, Order};
use crate::ingest::{CommitmentKind, WorkRow};

/// By section and date.
#[derive(Default)]
pub struct Orders(BTreeMap<(String, NaiveDate), OneDay>);

#[derive(Default)]
struct OneDay {
    rows: Vec<WorkRow>,
    standing: Standing,
    /// Of the last delivery that ordered or ruled out work on this date.
    last_ordered: Option<(Vec<WorkRow>, Standing)>,
}

/// The precedence of the newest import that held the rows, and of the one that brought them.
#[derive(Clone, Copy, Default)]
struct Standing {
    revision: u32,
    entered: u32,
}

impl Standing {
    fn commitment(self, section_id: &str, date: NaiveDate, order: Order) -> Commitment {
        Commitment { revision: self.revision, entered: self.entered, ..Commitment::new(section_id, date, order) }
    }
}

impl OneDay {
    /// A withdrawal is of all the orders, or of those of the treatment that it names.
    fn withdraws(&self, order: &WorkRow) -> bool {
        self.rows.iter().any(|row| is_withdrawal(row) && (row.treatment.is_none() || row.same_treatment(order)))
    }
}

fn is_withdrawal(row: &WorkRow) -> bool {
    row.commitment == Some(CommitmentKind::Withdrawn)
}

impl Orders {
    /// Takes the place of what the section had on that date.
    pub fn add(&mut self, record: &Stored, date: NaiveDate, rows: Vec<WorkRow>) {
        let day = self.0.entry((record.section.into(), date)).or_default();
        let standing = Standing { revision: record.revision, entered: record.order };
        if !rows.iter().all(is_withdrawal) {
            day.last_ordered = Some((rows.clone(), standing));
        }
        (day.rows, day.standing) = (rows, standing);
    }

    pub fn commitments(&self) -> Vec<Commitment> {
        let mut all = Vec::new();
        for (key @ (section_id, date), day) in &self.0 {
            all.extend(day.rows.iter().filter(|row| !day.withdraws(row)).filter_map(|row| {
                let (treatment, cost, until) = (row.treatment.clone(), row.cost, row.until);
                let order = match row.commitment? {
                    CommitmentKind::Committed => Order::Committed { treatment: treatment?, cost, until },
                    _ => Order::Forbidden { treatment, until: until.or_else(|| self.lifted(key, row)) },
                };
                Some(day.standing.commitment(section_id, *date, order))
            }));
        }
        all
    }

    /// Work that was committed and then withdrawn. It may have moved an earlier commitment, which must not come back.
    pub fn withdrawn(&self) -> Vec<Commitment> {
        let mut all = Vec::new();
        for ((section_id, date), day) in &self.0 {
            let Some((rows, standing)) = &day.last_ordered else { continue };
            let gone =
                rows.iter().filter(|row| row.commitment == Some(CommitmentKind::Committed) && day.withdraws(row));
            all.extend(gone.filter_map(|row| {
                let order = Order::Committed { treatment: row.treatment.clone()?, cost: row.cost, until: row.until };
                Some(standing.commitment(section_id, *date, order))
            }));
        }
        all
    }

    /// A withdrawal that is dated the day of the decision misses its commitment.
    pub fn warnings(&self, as_of: NaiveDate) -> impl Iterator<Item = String> {
        let idle = self.0.iter().filter(|(_, day)| day.last_ordered.is_none());
        idle.filter_map(move |((section, date), day)| {
            let own = self.0.range((section.clone(), NaiveDate::MIN)..=(section.clone(), NaiveDate::MAX));
            let is_meant = |row: &WorkRow| row.commitment == Some(CommitmentKind::Committed) && day.withdraws(row);
            let mut standing = own.filter(|((_, other), _)| other.year() >= as_of.year() - 1);
            let ((_, other), _) = standing.find(|(_, other)| {
                other.standing.revision <= day.standing.revision
                    && other.rows.iter().any(|row| is_meant(row) && !other.withdraws(row))
            })?;
            Some(format!(
                "the withdrawal for section {section} on {date} matches no commitment of that date, so the one of \
                 {other} stands; to withdraw that, give its date"
            ))
        })
    }

    /// The last day of a ban with no end of its own, if a later row withdraws it.
    fn lifted(&self, key: &(String, NaiveDate), ban: &WorkRow) -> Option<NaiveDate> {
        let mut later = self.0.range(key..).take_while(|((section, _), _)| *section == key.0);
        let ((_, date), _) = later.find(|(_, day)| day.last_ordered.is_none() && day.withdraws(ban))?;
        date.pred_opt()
    }
}
