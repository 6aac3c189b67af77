//! When a section's condition is too uncertain to let a contract on.

use chrono::NaiveDate;

use crate::domain::{Work, years_between};
use crate::estimate::SectionModel;
use crate::plan::policy::Policy;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Doubt<'a> {
    NeverSurveyed,
    OldSurvey(NaiveDate),
    /// Work outside the catalogue, which may have been major, since the last survey.
    UnsurveyedWork(&'a Work),
}

impl<'a> Doubt<'a> {
    pub fn of(section: &'a SectionModel, policy: &Policy, as_of: NaiveDate) -> Option<Self> {
        match section.last_survey {
            None => Some(Self::NeverSurveyed),
            Some(date) if years_between(date, as_of) > policy.settings.survey_max_years => Some(Self::OldSurvey(date)),
            Some(_) => section.unsurveyed_work.as_ref().map(Self::UnsurveyedWork),
        }
    }
}
