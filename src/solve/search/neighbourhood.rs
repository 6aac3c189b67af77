//! Neighbourhood selection for fix and optimise: the facilities where the products `b x q` and `c q y` matter most.

use ndarray::Array2;

use super::settings::NEIGHBOURHOOD;
use crate::solve::descent::DescentResult;
use crate::solve::model::{Instance, ResolvedFacility};

/// The facilities worth perturbing, with most at stake first: those that have work to time, and whose
/// coupling rivals the curvature of their spending. After a `warm` start, only those whose work has moved.
pub fn candidates(
    instance: &Instance,
    coupling: &[f64],
    best: &DescentResult,
    warm: Option<&Array2<f64>>,
) -> Vec<usize> {
    let money_price = 1.0 + best.budget_multipliers.iter().sum::<f64>() / instance.discounts.iter().sum::<f64>();
    let worth_perturbing = |&n: &usize| {
        let (facility, y) = (&instance.facilities[n], best.plan.y.column(n));
        let before = |t| warm.map_or(0.0, |warm| warm[[t, n]]);
        coupling[n] > facility.spec.a * money_price
            && y.iter().enumerate().any(|(t, y)| (y - before(t)).abs() > NEIGHBOURHOOD.moved_work * facility.y_scale)
    };
    let stake = |n: usize| coupling[n] * instance.facilities[n].y_scale.powi(2);
    let mut candidates: Vec<_> = (0..instance.facilities.len()).filter(worth_perturbing).collect();
    candidates.sort_by(|&a, &b| stake(b).total_cmp(&stake(a)));
    candidates
}

/// Up to `count` facilities, sorted, by breadth-first search: the `candidates` in turn, each with the candidates
/// linked to it and their neighbours.
pub fn neighbourhood(instance: &Instance, candidates: &[usize], count: usize) -> Vec<usize> {
    let [mut is_candidate, mut taken] = [(); 2].map(|()| vec![false; instance.facilities.len()]);
    candidates.iter().for_each(|&n| is_candidate[n] = true);
    let (mut members, mut visited) = (Vec::new(), 0);
    let mut candidates = candidates.iter().copied();
    while members.len() < count {
        let found = match members.get(visited) {
            Some(&n) => {
                visited += 1;
                let facility: &ResolvedFacility = &instance.facilities[n];
                facility.others.iter().filter(|_| is_candidate[n]).map(|link| link.of).collect()
            }
            None => match candidates.next() {
                Some(candidate) => vec![candidate],
                None => break,
            },
        };
        members.extend(found.into_iter().filter(|&n| !std::mem::replace(&mut taken[n], true)));
    }
    members.truncate(count);
    members.sort_unstable();
    members
}
