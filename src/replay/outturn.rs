//! What a closed loop truly cost, at the agency's prices and by one rule for every controller.

use chrono::NaiveDate;
use serde::Serialize;

use super::end_cost::cost_of_wear;
use super::world::{Orders, State, World};
use crate::domain::Band;
use crate::plan::{Allotment, Ties};

/// One year as it happened. Money is not discounted, and the condition is that of the year's end.
#[derive(Debug, Clone, Serialize)]
pub struct Year {
    pub start: NaiveDate,
    pub projects: usize,
    /// The year's total budget, and the work ordered against it, at the year's own prices.
    pub budget: Option<f64>,
    pub spent: f64,
    pub agency_cost: f64,
    pub upkeep_cost: f64,
    pub user_cost: f64,
    /// The part of the users' cost that is delay on the whole network, where traffic is an equilibrium.
    pub delay_cost: f64,
    pub average_condition: f64,
    pub share_poor: f64,
}

impl Year {
    /// The year that ended in `state`, with its work ordered within it at the catalogue's prices.
    pub fn new(world: &World, orders: &Orders, state: &State) -> Self {
        let (scale, lane_km) = (&world.config.scale, world.town.lane_km());
        let (start, policy) = (world.date(state.year - 1), &world.config.policy);
        let ties = Ties::new(policy, world.scenario.start, &[]);
        let total = Allotment::all(ties).into_iter().next().filter(|_| policy.settings.budget.is_some());
        let delay_cost = state.delay_hours * policy.costs.delay_hour;
        let mut year = Self {
            start,
            budget: total.and_then(|total| total.amount(ties.calendar.index(start))),
            spent: 0.0,
            projects: orders.iter().flatten().count(),
            agency_cost: world.mobilisation(orders),
            upkeep_cost: 0.0,
            user_cost: delay_cost,
            delay_cost,
            average_condition: 0.0,
            share_poor: 0.0,
        };
        for (n, block) in world.town.blocks.iter().enumerate() {
            let cost = world.prices[n].period(
                state.x_after_work[n],
                state.q[n],
                block.usual_traffic,
                world.closure(n, orders[n]),
            );
            year.agency_cost += orders[n].map_or(0.0, |k| world.price(n, k));
            year.upkeep_cost += cost.upkeep;
            let of_ruts = world.distress.as_ref().map_or(0.0, |laws| laws.user_cost(state.distress[n]));
            year.user_cost += cost.user + of_ruts * 365.25 * state.q[n] * block.section.length_km.unwrap_or(0.0);
            let (condition, weight) = (scale.value(state.x[n]), block.lane_km / lane_km);
            year.average_condition += weight * condition;
            year.share_poor += if scale.band(condition) == Band::Poor { weight } else { 0.0 };
        }
        Self { spent: year.agency_cost * world.price_level(start), ..year }
    }
}

/// A whole run. Money is a present value on the first planning date.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Totals {
    pub agency_cost: f64,
    pub upkeep_cost: f64,
    pub user_cost: f64,
    /// The part of `user_cost` that is the years' `delay_cost`.
    pub delay_cost: f64,
    /// The agency's, upkeep and users' costs: all that would be saved on roads that were always new, and free.
    pub avoidable_cost: f64,
    /// What the wear left at the end will cost those who come after.
    pub end_cost: f64,
    pub avoidable_cost_with_end: f64,
    /// The avoidable cost, and that of running the usual traffic on new roads.
    pub total_cost: f64,
    pub total_cost_with_end: f64,
    /// Means over the years.
    pub average_condition: f64,
    pub share_poor: f64,
}

impl Totals {
    pub fn new(world: &World, years: &[Year], end: &State) -> Self {
        let discount = world.config.policy.discount();
        let present = |cost: &dyn Fn(&Year) -> f64| years.iter().rev().fold(0.0, |later, y| cost(y) + discount * later);
        let mean = |figure: fn(&Year) -> f64| years.iter().map(figure).sum::<f64>() / years.len() as f64;
        let (agency_cost, upkeep_cost) = (present(&|y| y.agency_cost), present(&|y| y.upkeep_cost));
        let user_cost = present(&|y| y.user_cost);
        let avoidable_cost = agency_cost + upkeep_cost + user_cost;
        let wear_left: f64 = end.x.iter().enumerate().map(|(n, &x)| cost_of_wear(world, end.year, n, x)).sum();
        let end_cost = discount.powi(years.len() as i32) * wear_left;
        let vehicle_km: f64 =
            world.town.blocks.iter().map(|b| b.usual_traffic * b.section.length_km.unwrap_or(0.0)).sum();
        let total_cost = avoidable_cost + present(&|_| 365.25 * vehicle_km * world.config.policy.costs.vehicle_km);
        Self {
            agency_cost,
            upkeep_cost,
            user_cost,
            delay_cost: present(&|y| y.delay_cost),
            avoidable_cost,
            end_cost,
            avoidable_cost_with_end: avoidable_cost + end_cost,
            total_cost,
            total_cost_with_end: total_cost + end_cost,
            average_condition: mean(|y| y.average_condition),
            share_poor: mean(|y| y.share_poor),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn totals_discount_each_year_from_its_start() {
        let world = World::ageless(2_000.0);
        let (mut state, _) = crate::replay::past::past(&world);
        state.x.fill(50.0);
        let mut years = Vec::new();
        for orders in [[None; 5], [Some(0); 5]] {
            state = world.step(&state, &orders, &mut Default::default());
            years.push(Year::new(&world, &orders, &state));
        }
        let (totals, lane_km) = (Totals::new(&world, &years, &state), world.town.lane_km());
        assert!((totals.agency_cost / lane_km - 2_000.0 / 1.04).abs() < 1e-6);
        assert!((totals.upkeep_cost / lane_km - 500.0).abs() < 1e-6);
        assert!((totals.share_poor - 0.5).abs() < 1e-9);
    }
}
