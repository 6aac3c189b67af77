//! The network's figures by period.

use chrono::NaiveDate;
use ndarray::{Array2, ArrayView1};

use crate::domain::Band;
use crate::plan::evaluate::{Schedule, Spending, Trajectory};
use crate::plan::instance::{Instance, PlannedSection};
use crate::plan::programme::{BudgetUse, Condition, Outlook};

pub fn outlook(instance: &Instance, trajectory: &Trajectory, as_of: NaiveDate) -> Vec<Outlook> {
    let period = |t: usize| {
        let (costs, level, end) = (trajectory.costs[t], instance.price_level[t], trajectory.x.row(t + 1));
        Outlook {
            start: instance.policy.period().start(as_of, t),
            agency_cost: costs.agency * level,
            upkeep_cost: costs.upkeep * level,
            user_cost: costs.user * level,
            condition: condition(instance, end),
            backlog: instance
                .sections
                .iter()
                .zip(end)
                .map(|(section, &x)| repair_cost(instance, section, x))
                .sum::<f64>()
                * level,
        }
    };
    (0..instance.periods).map(period).collect()
}

pub fn condition(instance: &Instance, x: ArrayView1<f64>) -> Condition {
    let (mut condition, lane_km) = (Condition::default(), instance.lane_km());
    for (section, &x) in instance.sections.iter().zip(x) {
        let (value, share) = (instance.scale.value(x), section.unit_costs.lane_km / lane_km);
        condition.average += share * value;
        *match instance.scale.band(value) {
            Band::Good => &mut condition.good,
            Band::Fair => &mut condition.fair,
            Band::Poor => &mut condition.poor,
        } += share;
    }
    condition
}

/// The cheapest way out of poor, by an eligible treatment if one will do.
fn repair_cost(instance: &Instance, section: &PlannedSection, x: f64) -> f64 {
    if x <= instance.poor() {
        return 0.0;
    }
    let merit = |k: usize| {
        let option = &instance.options[k];
        (option.effect.apply(x) > instance.poor(), !option.treatment.suits_condition(x))
    };
    let best = section
        .eligibility
        .suited
        .iter()
        .min_by(|&a, &b| merit(a).cmp(&merit(b)).then(section.costs[a].total_cmp(&section.costs[b])));
    best.map_or(0.0, |k| section.costs[k])
}

pub fn budgets(instance: &Instance, schedule: &Schedule, cutoffs: Option<&Array2<f64>>) -> Vec<BudgetUse> {
    let spending = Spending::of(instance, schedule);
    let each = instance.accounts.list.iter().enumerate().map(|(a, account)| BudgetUse {
        name: account.name.clone(),
        limit: account.limit.clone(),
        spent: spending.spent.row(a).to_vec(),
        shadow_price: (0..instance.periods).map(|t| cutoffs.map_or(0.0, |cutoffs| cutoffs[[a, t]] - 1.0)).collect(),
    });
    each.collect()
}
