//! Turns a checked schedule into the programme that users see.

use chrono::NaiveDate;
use ndarray::s;
use rayon::prelude::*;

use super::network::Network;
use super::optimise::Choice;
use super::path::{self, Path};
use super::reasons::Reasons;
use super::targets::Targets;
use super::value::Values;
use super::{Method, Programme, Project, SectionPlan, Summary, audit, outlook};
use crate::solve::Error;

pub fn programme(network: &Network, tails: &[Values], choice: Choice, as_of: NaiveDate) -> Result<Programme, Error> {
    let Choice { outcome, relaxed, warnings } = choice;
    let (path, idle) = (Path::of(network, &outcome.schedule), Path::do_nothing(network));
    audit::check(network, &outcome.schedule, &path)
        .map_err(|fault| Error::Failed(format!("the programme breaks a rule: {fault}")))?;
    let (relaxed, intensity) = relaxed.unzip();
    // With no relaxed plan behind the programme, the intensity is the points that whole treatments win.
    let intensity = intensity.unwrap_or_else(|| &path.x.slice(s![..-1, ..]) - &path.treated);
    let reasons = Reasons::new(network, &outcome);
    let section = |n: usize| SectionPlan {
        id: network.sites[n].id().into(),
        lane_km: network.sites[n].prices.lane_km,
        condition: path.x.column(n).iter().map(|&x| network.scale.value(x) as f32).collect(),
        intensity: intensity.column(n).iter().map(|&y| y as f32).collect(),
        projects: path::projects(&outcome.schedule, n).map(|(t, k)| project(network, t, n, k)).collect(),
        reason: reasons.reason(n),
        delay_cost: reasons.delay_cost(n),
        timed_with: reasons.timed_with(n),
    };
    // Worst first ranks by condition, so its cut-offs are no prices.
    let cutoffs = (network.policy.settings.method != Method::WorstFirst).then_some(&outcome.cutoffs);
    let summary = Summary {
        present: outlook::condition(network, path.x.row(0)),
        outlook: outlook::outlook(network, &path, as_of),
        do_nothing: outlook::outlook(network, &idle, as_of),
        budgets: outlook::budgets(network, &outcome.schedule, cutoffs),
        objective: path.objective(network, tails),
        objective_do_nothing: idle.objective(network, tails),
        relaxed,
        targets_met: Targets::new(network).missed_periods(network, &path).iter().all(Vec::is_empty),
        warnings: [warnings, outlook::warnings(network, &path)].concat(),
    };
    Ok(Programme { as_of, sections: (0..network.sites.len()).into_par_iter().map(section).collect(), summary })
}

fn project(network: &Network, t: usize, n: usize, k: usize) -> Project {
    let treatment = network.remedies[k].treatment;
    Project {
        period: t,
        treatment: treatment.name.clone(),
        category: treatment.category.clone(),
        cost: network.cost(t, n, k),
        committed: network.sites[n].rules.committed(t).is_some(),
    }
}
