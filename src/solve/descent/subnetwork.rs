//! Fix and optimise: cuts a subnetwork out, to be solved while the rest of the plan is frozen.

use ndarray::Array2;

use crate::solve::arrays::row;
use crate::solve::model::{Boundary, Instance, Link, ResolvedFacility};
use crate::solve::simd::{Grid, lane};

/// A plan for the whole network, and its costs at the margin.
pub struct FrozenPlan<'a> {
    pub y: &'a Grid,
    pub x: &'a Grid,
    pub costate_q: &'a Grid,
    pub budget_multipliers: &'a [f64],
}

/// The network of `members`, which are sorted. The others keep the `frozen` plan, and what the subnetwork
/// does to them and to the budgets is priced at the margin.
pub fn subnetwork<'a>(instance: &Instance<'a>, members: &[usize], frozen: &FrozenPlan) -> Instance<'a> {
    let mut places = vec![None; instance.facilities.len()];
    members.iter().enumerate().for_each(|(place, &n)| places[n] = Some(place));
    let facility = |(place, &n): (usize, &usize)| {
        let facility = &instance.facilities[n];
        let others = facility.others.iter().filter_map(|link| Some(Link { of: places[link.of]?, ..*link })).collect();
        ResolvedFacility { own: Link { of: place, ..facility.own }, others, ..*facility }
    };
    Instance {
        facilities: members.iter().enumerate().map(facility).collect(),
        discounts: instance.discounts.clone(),
        budget: None,
        zero_budget: instance.zero_budget.clone(),
        first_period_responds: instance.first_period_responds,
        do_nothing_is_feasible: false,
        boundary: Some(boundary(instance, &places, members.len(), frozen)),
    }
}

fn boundary(instance: &Instance, places: &[Option<usize>], count: usize, frozen: &FrozenPlan) -> Boundary {
    let links = instance
        .facilities
        .iter()
        .enumerate()
        .flat_map(|(n, facility)| facility.others.iter().map(move |link| (n, link)));
    let crossing: Vec<_> = links.filter(|(n, link)| places[*n].is_some() != places[link.of].is_some()).collect();
    let [mut traffic, mut y_cost, mut x_cost] = [(); 3].map(|()| Array2::zeros((instance.periods(), count)));
    for t in 0..instance.periods() {
        let [y, x, costate_q] = [frozen.y, frozen.x, frozen.costate_q].map(|grid| row(grid, t));
        for &(n, link) in &crossing {
            if let Some(inside) = places[n] {
                traffic[[t, inside]] += link.per_x * lane(x, link.of) + link.per_y * lane(y, link.of);
            } else if let Some(inside) = places[link.of] {
                x_cost[[t, inside]] += link.per_x * lane(costate_q, n);
                y_cost[[t, inside]] += link.per_y * lane(costate_q, n);
            }
        }
    }
    Boundary { traffic, y_cost, x_cost, budget_multipliers: frozen.budget_multipliers.to_vec() }
}
