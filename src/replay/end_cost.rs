//! What the wear left at the end of a run will cost those who come after.

use super::world::World;

/// The end cost looks this far ahead, on a grid of so many steps from new to failed.
const YEARS_AHEAD: usize = 80;
const GRID: usize = 100;

/// How much more a section costs from `year` on for being worn to `x` and not new, if it then gets
/// the best care that the catalogue allows, with no budget. Found by backward induction on the true laws
/// of the index: ruts and cracks that are left cost nothing here.
pub fn cost_of_wear(world: &World, year: usize, n: usize, x: f64) -> f64 {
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

    #[test]
    fn wear_costs_its_repair_or_its_upkeep_whichever_is_less() {
        let per_lane_km = |world: World| cost_of_wear(&world, 0, 0, 37.5) / world.town.blocks[0].lane_km;
        assert!((per_lane_km(World::ageless(2_000.0)) - 2_000.0).abs() < 1e-6);
        let annuity = (1.0 - 1.04_f64.powi(-80)) / (1.0 - 1.0 / 1.04);
        assert!((per_lane_km(World::ageless(1e9)) - 375.0 * annuity).abs() < 1e-6);
    }
}
