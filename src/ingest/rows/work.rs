//! The rows of a work log, and commitments.

use super::{Reader, Subject};
use crate::ingest::binding::Place;
use crate::ingest::cells::SetAside;
use crate::ingest::column::Column;
use crate::ingest::field::Field;
use crate::ingest::record::{Day, Value};
use crate::ingest::spelling::{folded, names_no_work};
use crate::ingest::status::{Status, is_closing};
use crate::ingest::work_row::{CommitmentKind, Extent, WorkRow};

impl Reader<'_, '_> {
    fn treatment(&mut self) -> Option<String> {
        self.cells.text(Column::Treatment).map(|code| self.name_of(code))
    }

    fn name_of(&self, code: String) -> String {
        let whole = code.strip_suffix(".0").unwrap_or(&code);
        self.cells.rules.treatments.get(&whole.to_lowercase()).cloned().unwrap_or(code)
    }

    /// HPMS says when a road was last improved and built, but not how.
    pub(super) fn last_work(&mut self) {
        for (column, code) in [(Column::LastImprovement, "improvement"), (Column::LastConstruction, "construction")] {
            if let Some(Ok(date)) = self.cells.content(column).map(|_| self.date_in(column)) {
                let row = WorkRow { treatment: Some(self.name_of(code.into())), ..WorkRow::default() };
                self.add(Field::Work, date.into(), "", Value::json(&[row]));
            }
        }
    }

    pub(super) fn work(&mut self, subject: Subject) -> Result<(), SetAside> {
        let layout = self.cells.layout;
        // A constant treatment beside a column such as "year of last overlay" applies only where that is filled.
        let constant = layout.all(Column::Treatment).any(|b| matches!(b.place, Place::Constant(_)));
        if (constant && layout.has(Column::WorkDate) && self.cells.content(Column::WorkDate).is_none())
            || (!layout.work_in_surveys && self.cells.content(Column::Condition).is_some())
        {
            return Ok(());
        }
        let Some(treatment) = self.treatment().filter(|name| !names_no_work(name)) else { return Ok(()) };
        let status = self.status()?;
        let day = self.date_of(Column::Treatment)?;
        let extent = if subject == Subject::Section { Extent::default() } else { self.extent()? };
        let (cost, intensity) = (self.cells.number(Column::Cost), self.cells.number(Column::Intensity));
        let closes = self.cells.content(Column::Status).is_some_and(|(_, cell)| is_closing(&folded(&cell.text)));
        let (treatment, order) = (Some(treatment), self.cells.text(Column::WorkOrder));
        let row = WorkRow { treatment, cost, intensity, status, closes, order, extent, ..WorkRow::default() };
        self.add(Field::Work, day, "", Value::json(&[row]));
        Ok(())
    }

    /// A word that is not known could mean either, so its row is set aside.
    fn status(&mut self) -> Result<Status, SetAside> {
        let Some((binding, content)) = self.cells.content(Column::Status) else { return Ok(Status::Done) };
        self.cells.rules.status(&content.text).ok_or_else(|| {
            let reason = "is not a known status of work; list it in `statuses` as done, under_way, scheduled, \
                          proposed or cancelled, or set `status = []` in [columns] if all the rows were done";
            self.cells.reject_cell(binding, &content, reason)
        })
    }

    /// A bad cell sets the row aside, since without it a repair would count for the whole section.
    fn extent(&mut self) -> Result<Extent, SetAside> {
        let lanes = self.strict_number(Column::Lanes)?;
        if self.cells.layout.is_linear() {
            // Its mileposts are in its key. A length adds to them only where they are one point.
            let length_km = if self.cells.layout.has(Column::To) { None } else { self.strict_number(Column::Length)? };
            return Ok(Extent { length_km, stretch: None, lanes });
        }
        let posts = self.strict_number(Column::From)?.zip(self.strict_number(Column::To)?);
        let stretch = posts.map(|(from, to)| [from.min(to), from.max(to)]);
        Ok(Extent { length_km: self.strict_number(Column::Length)?, stretch, lanes })
    }

    fn strict_number(&mut self, column: Column) -> Result<Option<f64>, SetAside> {
        self.cells.content(column).map(|(binding, content)| self.cells.read_number(binding, &content)).transpose()
    }

    /// Unlike past work, an order with any bad cell is set aside whole: half of it would order something else.
    pub(super) fn commitment(&mut self) -> Result<(), SetAside> {
        if self.cells.layout.is_linear() {
            return Err(self.cells.reject(Column::Commitment, "a commitment needs a section_id".into()));
        }
        let words = [
            ("committed", CommitmentKind::Committed),
            ("forbidden", CommitmentKind::Forbidden),
            ("withdrawn", CommitmentKind::Withdrawn),
        ];
        let mut decision = self.keyword(Column::Commitment, "commitment", &words)?;
        let status = self.cells.content(Column::Status).and_then(|(_, cell)| self.cells.rules.status(&cell.text));
        match status {
            Some(Status::Cancelled) => decision = CommitmentKind::Withdrawn,
            Some(Status::Duplicate) => return Ok(()),
            _ => {}
        }
        let day = self.date_of(Column::Commitment)?;
        let treatment = self.cells.content(Column::Treatment).map(|_| self.treatment().ok_or(SetAside)).transpose()?;
        let mut row = WorkRow { commitment: Some(decision), treatment, ..WorkRow::default() };
        if decision == CommitmentKind::Committed && row.treatment.is_none() {
            return Err(self.cells.reject(Column::Treatment, "committed work needs a treatment".into()));
        }
        row.cost = self.strict_number(Column::Cost)?;
        if row.is_credit() {
            return Err(self.cells.reject(Column::Cost, "a commitment cannot cost less than nothing".into()));
        }
        if self.cells.content(Column::Until).is_some() && !self.cells.means_never(Column::Until) {
            let until = self.date_in(Column::Until)?;
            if Day::from(until) < day {
                return Err(self.cells.reject(Column::Until, format!("{until} is before the commitment's date")));
            }
            row.until = Some(until);
        }
        self.add(Field::Commitment, day, "", Value::json(&[row]));
        Ok(())
    }
}
