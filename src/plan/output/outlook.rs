//! The network's figures by period.

use ndarray::Array2;

use crate::domain::federal::{System, Tally};
use crate::plan::evaluate::Trajectory;
use crate::plan::instance::{Instance, PlannedSection};
use crate::plan::programme::{BudgetUse, Condition, LedgerLine, Outlook};

pub fn outlook(instance: &Instance, trajectory: &Trajectory) -> Vec<Outlook> {
    let period = |t: usize| {
        let (costs, level, end) = (trajectory.costs[t], instance.price_level[t], trajectory.x.row(t + 1));
        Outlook {
            start: instance.calendar.start(t as i32),
            agency_cost: costs.agency * level,
            upkeep_cost: costs.upkeep * level,
            user_cost: costs.user * level,
            condition: condition(instance, trajectory, t + 1),
            measures: measures(instance, trajectory, t + 1),
            federal: federal(instance, trajectory, t + 1),
            backlog: instance
                .sections
                .iter()
                .zip(end)
                .enumerate()
                .filter(|(_, (section, _))| section.lane_km_at(t + 1) > 0.0)
                .map(|(n, (section, &x))| repair_cost(instance, section, trajectory.family(t, n), x))
                .sum::<f64>()
                * level,
        }
    };
    (0..instance.periods).map(period).collect()
}

/// When period `t` starts, of the sections that are then in service. If none is, of all.
pub fn condition(instance: &Instance, trajectory: &Trajectory, t: usize) -> Condition {
    let any_left = instance.sections.iter().any(|section| section.lane_km_at(t) > 0.0);
    let weights = instance.sections.iter().map(|section| section.lane_km_at(if any_left { t } else { 0 }));
    Condition::of(instance.scale, trajectory.x.row(t).iter().copied().zip(weights).collect())
}

/// The same for each measure that any section in service has had surveyed, of those sections.
fn measures(instance: &Instance, trajectory: &Trajectory, t: usize) -> Vec<(String, Condition)> {
    let each = instance.measures.iter().enumerate().filter_map(|(m, measure)| {
        let sections = instance.sections.iter().enumerate();
        let surveyed = sections.filter(|(_, section)| section.measures[m].is_surveyed() && section.lane_km_at(t) > 0.0);
        let roads: Vec<_> =
            surveyed.map(|(n, own)| (trajectory.condition(t, n).measures[m], own.lane_km_at(t))).collect();
        (!roads.is_empty()).then(|| (measure.scale.name.clone(), Condition::of(measure.scale, roads)))
    });
    each.collect()
}

/// When period `t` starts. Empty if the rule can rate no section.
fn federal(instance: &Instance, trajectory: &Trajectory, t: usize) -> Vec<Tally> {
    if instance.sections.iter().all(|section| section.rating.is_none()) {
        return Vec::new();
    }
    Tally::all(instance.sections.iter().enumerate().map(|(n, section)| {
        let (state, rating) = (trajectory.condition(t, n), section.rating.as_ref());
        let system = rating.map_or_else(|| System::of(&section.model.section), |rating| rating.system);
        (system, rating.map(|rating| rating.band(|place| state.on_scale(place))), section.lane_km_at(t))
    }))
}

/// The cheapest way out of poor, by an eligible treatment if one will do.
fn repair_cost(instance: &Instance, section: &PlannedSection, family: usize, x: f64) -> f64 {
    if x <= instance.poor() {
        return 0.0;
    }
    let merit = |k: usize| {
        let option = &instance.options[k];
        (option.effect.apply(x) > instance.poor(), !option.treatment.suits_condition(x))
    };
    let best = section.families[family]
        .suited
        .iter()
        .min_by(|&a, &b| merit(a).cmp(&merit(b)).then(section.costs[a].total_cmp(&section.costs[b])));
    best.map_or(0.0, |k| section.costs[k])
}

pub fn budgets(instance: &Instance, ledger: &[LedgerLine], shadow_prices: Option<&Array2<f64>>) -> Vec<BudgetUse> {
    let each = ledger.chunk_by(|a, b| a.budget == b.budget).take(instance.books.allotments.len()).enumerate();
    let budget = |(a, lines): (usize, &[LedgerLine])| {
        let planned = || lines.iter().filter(|line| line.period >= 0);
        BudgetUse {
            name: lines[0].budget.clone(),
            limit: planned()
                .map(|line| (line.allotted.unwrap_or(0.0) + line.carried_in - line.spent).max(0.0))
                .collect(),
            spent: planned().map(|line| line.committed + line.recommended).collect(),
            shadow_price: (0..instance.periods).map(|t| shadow_prices.map_or(0.0, |prices| prices[[a, t]])).collect(),
        }
    };
    each.map(budget).collect()
}

/// Leaves out the lines that have neither a budget nor any money.
pub fn lines_in_use(instance: &Instance, mut ledger: Vec<LedgerLine>) -> Vec<LedgerLine> {
    let unbudgeted = instance.books.chart.unbudgeted.map(|a| instance.books.chart.name(a));
    let has_budget =
        |line: &LedgerLine| Some(&line.budget) != unbudgeted.as_ref() && (line.allotted.is_some() || line.period >= 0);
    ledger.retain(|line| has_budget(line) || line.spent + line.committed > 0.0);
    ledger
}
