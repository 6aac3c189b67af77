//! One cycle as the store keeps it, and as the rest of the program asks things of it.

use chrono::{DateTime, NaiveDate, Utc};
use serde::Serialize;

use crate::decide::{self, Approval, Current, Draft, Request, Review};
use crate::domain::{Calendar, Commitment};
use crate::estimate::Model;
use crate::plan::{Books, Inputs, Policy, Programme};
use crate::progress::Progress;
use crate::projects::Projects;
use crate::refusal::Refusal;
use crate::season::Season;

/// The record of one cycle, good or failed.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct CycleInfo {
    pub id: i64,
    pub as_of: NaiveDate,
    pub started: DateTime<Utc>,
    /// What set it off, in a few words.
    pub trigger: String,
    pub data_version: i64,
    /// Why it failed, if it did.
    pub error: Option<String>,
    pub load_seconds: f64,
    pub estimate_seconds: f64,
    pub plan_seconds: f64,
    pub projects: usize,
    pub spending: f64,
}

/// A good cycle, whole.
#[derive(Debug, Clone, PartialEq)]
pub struct Cycle {
    pub info: CycleInfo,
    /// The settings that it ran under, as TOML.
    pub configuration: String,
    pub policy: Policy,
    pub commitments: Vec<Commitment>,
    pub books: Books,
    pub model: Model,
    pub programme: Programme,
    pub projects: Projects,
    /// None in a cycle of an older format.
    pub season: Option<Season>,
    /// Of each approved programme, the newest year first.
    pub reviews: Vec<Review>,
}

impl Cycle {
    /// What its programme was made from.
    pub fn inputs(&self) -> Inputs<'_> {
        let Self { model, policy, commitments, books, .. } = self;
        Inputs { model, policy, commitments, books, previous: None, keeps_advice: false, progress: Progress::default() }
    }

    pub fn current(&self) -> Current<'_> {
        Current { inputs: self.inputs(), programme: &self.programme, projects: &self.projects }
    }

    pub fn draft(&self, request: &Request) -> Result<Draft, Refusal> {
        self.is_the_one_seen(request.cycle)?;
        decide::draft(request, self.current(), &self.reviews)
    }

    /// `seen` is the cycle that the approver has read, if they say.
    pub fn approval(&self, seen: Option<i64>) -> Result<(Draft, Approval), Refusal> {
        self.is_the_one_seen(seen)?;
        decide::approve(self.current(), self.info.id)
    }

    fn is_the_one_seen(&self, seen: Option<i64>) -> Result<(), Refusal> {
        let id = self.info.id;
        let moved_on =
            |seen| Refusal::Conflict(format!("the plan is now that of cycle {id}, not {seen}; look at it again first"));
        seen.filter(|&seen| seen != id).map(moved_on).map_or(Ok(()), Err)
    }

    /// Whether the first period's programme is binding.
    pub fn is_approved(&self) -> bool {
        self.books.approves(self.calendar())
    }

    pub fn calendar(&self) -> Calendar {
        self.programme.calendar(self.model.period)
    }

    /// One line for a log.
    pub fn headline(&self) -> String {
        let CycleInfo { id, as_of, projects, spending, .. } = self.info;
        let seconds = self.info.load_seconds + self.info.estimate_seconds + self.info.plan_seconds;
        format!(
            "cycle {id}, as of {as_of}, for {}: sections planned {} of {}, projects in the first period {projects}, \
             cost {spending:.2} ({seconds:.1} s)",
            self.calendar().name(0),
            self.programme.sections.len(),
            self.model.sections.len()
        )
    }

    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.model.warnings.iter().chain(&self.programme.summary.warnings)
    }
}
