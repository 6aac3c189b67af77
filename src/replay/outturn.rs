//! What a closed loop truly cost, at the agency's prices and by one rule for every controller.

use chrono::NaiveDate;
use serde::Serialize;

use super::world::{Orders, State, World};
use crate::domain::Band;
use crate::plan::{Allotment, Ties};

/// The end value looks this far ahead, on a grid of so many steps from new to failed.
const YEARS_AHEAD: usize = 80;
const GRID: usize = 100;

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

/// How much more a section costs from `year` on for being worn to `x` and not new, if it then gets
/// the best care that the catalogue allows, with no budget. Found by backward induction on the true laws
/// of the index: ruts and cracks that are left cost nothing here.
fn cost_of_wear(world: &World, year: usize, n: usize, x: f64) -> f64 {
    let span = world.laws(year).span;
    let choices: Vec<Vec<Choice>> =
        (0..=GRID).map(|i| choices(world, year, n, span * i as f64 / GRID as f64)).collect();
    let at = |values: &[f64; GRID + 1], x: f64| {
        let place = x / span * GRID as f64;
        let below = (place as usize).min(GRID - 1);
        values[below] + (place - below as f64) * (values[below + 1] - values[below])
    };
    // `least[k]` is the least cost of the last k years, from each point of the grid.
    let mut least = vec![[0.0; GRID + 1]];
    for left in 1..=YEARS_AHEAD {
        let cost = |c: &Choice| c.cost + c.discount * at(&least[left.saturating_sub(c.years)], c.x);
        least.push(std::array::from_fn(|i| choices[i].iter().map(cost).fold(f64::INFINITY, f64::min)));
    }
    at(&least[YEARS_AHEAD], x) - least[YEARS_AHEAD][0]
}

/// A year with no work, or a treatment and the years for which it bars another.
struct Choice {
    years: usize,
    cost: f64,
    discount: f64,
    x: f64,
}

fn choices(world: &World, year: usize, n: usize, x: f64) -> Vec<Choice> {
    let (laws, policy, block) = (world.laws(year), &world.config.policy, &world.town.blocks[n]);
    let q = block.usual_traffic;
    let follow = |order: Option<usize>| {
        let mut choice = Choice {
            years: order.map_or(1, |k| (policy.catalogue[k].min_years.ceil() as usize).max(1)),
            cost: order.map_or(0.0, |k| world.price(n, k)),
            discount: 1.0,
            x: order.map_or(x, |k| laws.effects[k].apply(x)),
        };
        for since in 0..choice.years {
            let cost = world.prices[n].period(choice.x, q, q, world.closure(n, order.filter(|_| since == 0)));
            choice.cost += choice.discount * (cost.user + cost.upkeep);
            choice.discount *= policy.discount();
            choice.x = laws.worn(n, choice.x, q, 0.0);
        }
        choice
    };
    world.eligible(n, x, None).map(Some).chain([None]).map(follow).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A town of roads that never wear, with one treatment that makes any of them new.
    fn ageless(price: f64) -> World {
        let treatment =
            format!(r#"config.treatment=[{{name="new", cost_per_lane_km={price}, reset_to=100, capacity_taken=0}}]"#);
        let families = "families={asphalt={g_x=1, lambda_q=0, k_x=0}, composite.share=0, concrete.share=0}";
        let costs = "config.costs={failed_road_surcharge=0, upkeep_per_lane_km=1000}";
        World::for_test("town", &["sections=5", "work.achieved={}", &treatment, families, costs])
    }

    #[test]
    fn wear_costs_its_repair_or_its_upkeep_whichever_is_less() {
        let per_lane_km = |world: World| cost_of_wear(&world, 0, 0, 37.5) / world.town.blocks[0].lane_km;
        assert!((per_lane_km(ageless(2_000.0)) - 2_000.0).abs() < 1e-6);
        let annuity = (1.0 - 1.04_f64.powi(-80)) / (1.0 - 1.0 / 1.04);
        assert!((per_lane_km(ageless(1e9)) - 375.0 * annuity).abs() < 1e-6);
    }

    #[test]
    fn totals_discount_each_year_from_its_start() {
        let world = ageless(2_000.0);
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
