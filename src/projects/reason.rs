//! Why a project is in the programme, from its sections' reasons.

use super::Project;
use crate::domain::{Scale, significant};
use crate::plan::{Programme, ReasonCode, SectionPlan};

impl Project {
    /// Its condition, and in the first period each kind of reason that its sections have, as the dearest gives it.
    pub fn reason(&self, programme: &Programme, scale: &Scale) -> String {
        let mut plans: Vec<&SectionPlan> = self.sections.iter().map(|&n| &programme.sections[n]).collect();
        if let ([only], 0) = (&plans[..], self.period) {
            return only.reason.text.clone();
        }
        let condition = |plan: &&SectionPlan| f64::from(plan.condition[self.period]);
        let [low, high] =
            [f64::min, f64::max].map(|end| significant(plans.iter().map(condition).reduce(end).unwrap_or_default(), 3));
        let range = if low == high { low.to_string() } else { format!("{low} to {high}") };
        if self.period > 0 {
            let why =
                if self.committed { "The agency has committed to it" } else { "It is planned again as data arrives" };
            return format!("Its {} is expected to be {range} by then. {why}.", scale.label);
        }
        let mut text = format!("Its {} is {range} along {} sections.", scale.label, plans.len());
        plans.sort_by(|a, b| b.cost_now().total_cmp(&a.cost_now()));
        // The sections that call for the work come before those that only go with them.
        plans.sort_by_key(|plan| !matches!(plan.reason.code, ReasonCode::BestNow | ReasonCode::Ranked));
        while let Some(&dearest) = plans.first() {
            let before = plans.len();
            plans.retain(|plan| plan.reason.code != dearest.reason.code);
            let others = match before - plans.len() - 1 {
                0 => String::new(),
                more => format!(" (and {more} more like it)"),
            };
            text += &format!(" Section {}{others}: {}", dearest.id, dearest.reason.text);
        }
        text
    }
}
