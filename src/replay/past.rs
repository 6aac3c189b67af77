//! The town's years before pavecast, in which its agency chose work by habit.

use super::luck::{Luck, Stream};
use super::world::{Records, State, World};

/// The state on the scenario's start date, and the records that have survived.
pub fn past(world: &World) -> (State, Records) {
    let mut state = world.first_state(&mut Luck::new(world.seed, Stream::Practice(0)));
    let mut records = Records::default();
    let mut free_from = vec![0.0; state.x.len()];
    for year in 0..world.scenario.history_years {
        let mut luck = Luck::new(world.seed, Stream::Practice(year + 1));
        let orders = habitual_orders(world, &state, &mut free_from, &mut luck);
        let known = records.work.len();
        state = world.step(&state, &orders, &mut records);
        records.work.extract_if(known.., |_| luck.chance(world.scenario.work.records_lost)).for_each(drop);
    }
    (state, records)
}

/// Draws lots among the eligible projects until the money is gone. Cheap work and busy roads are favoured.
fn habitual_orders(world: &World, state: &State, free_from: &mut [f64], luck: &mut Luck) -> Vec<Option<usize>> {
    let (catalogue, year) = (&world.config.policy.catalogue, state.year as f64);
    let mut lots = Vec::new();
    for (n, block) in world.town.blocks.iter().enumerate().filter(|(n, _)| free_from[*n] <= year) {
        for k in world.eligible(n, state.x[n], state.distress.get(n).copied()) {
            let reluctance = (catalogue[k].cost_per_lane_km / block.usual_traffic.sqrt()).sqrt();
            lots.push((luck.between(0.0, reluctance), n, k));
        }
    }
    lots.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut money = world.scenario.budget_per_lane_km * world.town.lane_km();
    let mut orders = vec![None; state.x.len()];
    for (_, n, k) in lots {
        if orders[n].is_none() && world.price(n, k) <= money {
            money -= world.price(n, k);
            orders[n] = Some(k);
            free_from[n] = year + catalogue[k].min_years;
        }
    }
    orders
}
