//! The plan that a decision is asked of.

use chrono::NaiveDate;

use super::request::Year;
use crate::domain::{Amendment, Calendar, Commitment, Section, Treatment};
use crate::plan::{Books, Inputs, Programme, SectionPlan};
use crate::projects::{Grouped, Project, Projects};
use crate::refusal::Refusal;

#[derive(Clone, Copy)]
pub struct Current<'a> {
    pub inputs: Inputs<'a>,
    pub programme: &'a Programme,
    pub projects: &'a Projects,
}

impl<'a> Current<'a> {
    pub(super) fn grouped(self) -> Grouped<'a> {
        (self.programme, self.projects)
    }

    pub(super) fn calendar(self) -> Calendar {
        self.programme.calendar(self.inputs.model.period)
    }

    /// The first day on which a period's work could start.
    pub(super) fn opens(self, t: i32) -> NaiveDate {
        self.calendar().start(t).max(self.programme.as_of)
    }

    /// None if it is not planned.
    pub(super) fn plan_of(self, section_id: &str) -> Option<&'a SectionPlan> {
        self.programme.plan_of(section_id)
    }

    pub(super) fn section(self, id: &str) -> Option<&'a Section> {
        self.inputs.model.position(id).map(|n| &self.inputs.model.sections[n].section)
    }

    pub(super) fn plans(self, project: &'a Project) -> impl Iterator<Item = &'a SectionPlan> {
        project.sections.iter().map(move |&n| &self.programme.sections[n])
    }

    pub(super) fn name(self, project: &Project) -> String {
        project.limits(self.inputs.model, self.grouped()).name()
    }

    /// The commitments and the books, as the next cycle would have them after this amendment.
    pub(super) fn amended(self, amendment: &Amendment) -> (Vec<Commitment>, Books) {
        let amendment = amendment.clone().numbered(i64::MAX, u32::MAX);
        let (mut commitments, mut books) = (self.inputs.commitments.to_vec(), self.inputs.books.clone());
        amendment.lift(&mut commitments, &mut books.withdrawn);
        commitments.extend(amendment.orders);
        (commitments, books)
    }

    pub(super) fn treatment(self, name: &str) -> Result<&'a Treatment, Refusal> {
        let catalogue = &self.inputs.policy.catalogue;
        Treatment::find(catalogue, name).map(|k| &catalogue[k]).ok_or_else(|| {
            let names: Vec<&str> = catalogue.iter().map(|treatment| treatment.name.as_str()).collect();
            Refusal::Invalid(format!("the catalogue has no treatment {name:?}; it has {}", names.join(", ")))
        })
    }

    /// A bare number is read as the agency's own names have it, so 2027 is `2027/28`, or `FY2027`.
    pub(super) fn period(self, year: &Year) -> Result<i32, Refusal> {
        let text = match year {
            Year::Name(name) => name.trim().to_owned(),
            Year::Number(number) => number.to_string(),
        };
        let (calendar, horizon) = (self.calendar(), self.inputs.policy.settings.horizon as i32);
        let starts_with_it = |t: &i32| {
            let name = calendar.name(*t);
            let first = name.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty());
            first.is_some_and(|first| first == text || format!("20{first}") == text)
        };
        let exact = (0..horizon).find(|&t| calendar.name(t).eq_ignore_ascii_case(&text));
        match (exact, &(0..horizon).filter(starts_with_it).collect::<Vec<_>>()[..]) {
            (Some(t), _) | (None, &[t]) => Ok(t),
            _ => {
                let [first, last] = [0, horizon - 1].map(|t| calendar.name(t));
                Err(Refusal::Invalid(format!("the plan has no year {text:?}; it runs from {first} to {last}")))
            }
        }
    }
}
