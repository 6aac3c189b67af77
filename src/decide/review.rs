//! Each approved programme as it stands, and where new surveys argue for changing this year's.
//!
//! A survey argues for a change if it has moved its section's condition, and the year planned afresh would treat that
//! section otherwise. The first test keeps out near-ties, and spares most cycles a second plan.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::approval::{Approval, Known};
use super::current::Current;
use super::tracking::{Tracked, Tracker};
use crate::domain::{Calendar, Commitment, listed, same_treatment, significant};
use crate::estimate::Model;
use crate::plan::{self, Books, Inputs, Obligations, SectionPlan, Stage};
use crate::projects::Limits;

/// The share of a measure's scale by which a new survey must move a section: about two years' wear.
const MOVED_BY_SURVEY: f64 = 0.05;
/// With no newer survey, a move this large is more than a year's wear, so an old one was corrected.
const MOVED_BY_CORRECTION: f64 = 0.15;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Review {
    /// The number of the decision that approved it.
    pub decision: i64,
    pub cycle: i64,
    pub budget_year: String,
    pub year_start: NaiveDate,
    pub projects: Vec<Tracked>,
    /// The dearest first. Only the year that is being planned has any.
    pub suggestions: Vec<Suggestion>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Suggestion {
    pub section_id: String,
    pub name: String,
    /// The approved project that it is part of, and its treatment.
    pub project_id: Option<String>,
    pub approved: Option<String>,
    /// What it would get if the year were planned afresh, and at what cost.
    pub advised: Option<String>,
    pub cost: f64,
    pub text: String,
}

impl Review {
    /// Once the year being planned `is_approved` again, its old start needs no word.
    pub fn warning(&self, calendar: Calendar, is_approved: bool) -> Option<String> {
        self.reopened(calendar).filter(|_| !is_approved).or_else(|| self.argued())
    }

    /// An approval closes only the period that starts on its own day.
    fn reopened(&self, calendar: Calendar) -> Option<String> {
        let (start, overlapping) = (self.year_start, calendar.start(-1) + Days::new(1)..calendar.start(1));
        (overlapping.contains(&start) && start != calendar.start(0)).then(|| {
            format!(
                "The programme for {} was approved for a period that starts on {start}, and the one now planned starts \
                 on {}. Its work stays committed, but more may be advised. Put `plan.year_starts` back, or approve again.",
                self.budget_year,
                calendar.start(0)
            )
        })
    }

    fn argued(&self) -> Option<String> {
        let ids: Vec<&str> = self.suggestions.iter().map(|own| own.section_id.as_str()).collect();
        let (year, named) = (&self.budget_year, listed(&ids, 5));
        (!ids.is_empty()).then(|| {
            format!(
                "New surveys argue for changing the approved programme for {year}, on these sections: {named}. \
                 Nothing has been changed; the page's Decisions and `pavecast approval` say why for each."
            )
        })
    }
}

/// `approvals` are by the numbers of their decisions. The newest year comes first.
pub fn review(
    approvals: &[(i64, Approval)],
    current: Current,
    heirs: &BTreeMap<String, Vec<String>>,
) -> Result<Vec<Review>, plan::Error> {
    if approvals.is_empty() {
        return Ok(Vec::new());
    }
    let (calendar, obligations) = (current.calendar(), &current.inputs.obligations());
    let mut reviews = Vec::new();
    for &(decision, ref approval @ Approval { cycle, year_start, .. }) in approvals {
        let (is_current, t) = (year_start == calendar.start(0), calendar.index(year_start));
        reviews.push(Review {
            decision,
            cycle,
            budget_year: if calendar.start(t) == year_start { calendar.name(t) } else { approval.budget_year.clone() },
            year_start,
            projects: Tracker { current, obligations, heirs }.track(&approval.projects, t),
            suggestions: if is_current { suggestions(decision, approval, current, obligations)? } else { Vec::new() },
        });
    }
    reviews.sort_by_key(|review| std::cmp::Reverse(review.year_start));
    Ok(reviews)
}

fn suggestions(
    decision: i64,
    approval: &Approval,
    current: Current,
    obligations: &Obligations,
) -> Result<Vec<Suggestion>, plan::Error> {
    let is_settled = |id: &str| obligations.on(id).iter().any(|own| own.period == 0 && own.stage != Stage::Waiting);
    let plans = current.programme.sections.iter().enumerate().filter(|(_, plan)| !is_settled(&plan.id));
    let last_known = approval.known.iter().filter_map(|known| known.1).max();
    let moved: Vec<(usize, String)> = plans
        .filter_map(|(place, plan)| Some((place, news(current.inputs.model, &plan.id, approval, last_known)?)))
        .collect();
    if moved.is_empty() {
        return Ok(Vec::new());
    }
    let stands = |own: &&Commitment| own.decision != Some(decision) || is_settled(&own.section_id);
    let commitments: Vec<Commitment> = current.inputs.commitments.iter().filter(stands).cloned().collect();
    let books = Books { approved: Vec::new(), ..current.inputs.books.clone() };
    let afresh = plan::plan(Inputs {
        commitments: &commitments,
        books: &books,
        previous: Some(current.programme),
        keeps_advice: false,
        ..current.inputs
    })?;

    let suggest = |(place, news): (usize, String)| {
        let (kept, free) = (&current.programme.sections[place], &afresh.sections[place]);
        let text = format!("{news} {}", difference(kept, free)?);
        let project = current.projects.on_section(place).find(|project| project.period == 0);
        Some(Suggestion {
            section_id: kept.id.clone(),
            name: Limits::of(&[current.section(&kept.id)?], current.projects.unit).name(),
            project_id: project.map(|project| project.id.clone()),
            approved: kept.now().map(|work| work.treatment.clone()),
            advised: free.now().map(|work| work.treatment.clone()),
            cost: free.cost_now(),
            text,
        })
    };
    let mut all: Vec<Suggestion> = moved.into_iter().filter_map(suggest).collect();
    all.sort_by(|a, b| b.cost.total_cmp(&a.cost));
    Ok(all)
}

/// A sentence on the measure that has moved most since the approval, if any has moved enough.
/// `last_known` is the newest survey that the approval knew of.
fn news(model: &Model, id: &str, approval: &Approval, last_known: Option<NaiveDate>) -> Option<String> {
    let Known(_, surveyed, now) = Known::of(model, model.position(id)?);
    let Ok(place) = approval.known.binary_search_by(|known| known.0.as_str().cmp(id)) else {
        return (surveyed > last_known).then(|| "It has been added and surveyed since the approval.".into());
    };
    let Known(_, surveyed_then, then) = &approval.known[place];
    let least = if surveyed == *surveyed_then { MOVED_BY_CORRECTION } else { MOVED_BY_SURVEY };
    let scales = || [&model.scale].into_iter().chain(model.measures.iter().map(|measure| &measure.scale));
    let moves = now.iter().filter_map(|(name, x)| {
        let scale = scales().find(|scale| scale.name == *name)?;
        // A measure that had never been surveyed was taken to be sound.
        let was = then.iter().find(|own| own.0 == *name).map_or(0.0, |own| own.1);
        Some((f64::from(x - was).abs() / scale.span(), scale, [*x, was]))
    });
    let (_, scale, states) = moves.filter(|(share, ..)| *share >= least).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let [now, then] = states.map(|x| significant(scale.value(x.into()), 3));
    Some(format!("Its {} is now {now}, and was {then} at the approval.", scale.label))
}

fn difference(kept: &SectionPlan, free: &SectionPlan) -> Option<String> {
    let what = match (kept.now(), free.now()) {
        (Some(old), Some(new)) if !same_treatment(&old.treatment, &new.treatment) => {
            format!("{} in place of {}", new.treatment, old.treatment)
        }
        (None, Some(new)) => new.treatment.clone(),
        (Some(old), None) => format!("no {} this year", old.treatment),
        _ => return None,
    };
    Some(format!("Planned afresh, it would get {what}. {}", free.reason.text))
}
