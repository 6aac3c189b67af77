//! The two ways in which agencies usually choose work, on the same models, catalogue, rules and budgets.

use super::greedy::BenefitModel;
use crate::plan::evaluate::NetworkState;
use crate::plan::instance::{Instance, State};
use crate::plan::tuning::RANKING;

/// Incremental benefit-cost ranking: each treatment is set against never treating the section.
pub struct BenefitCost<'a>(pub &'a Instance<'a>);

impl BenefitModel for BenefitCost<'_> {
    fn benefit(&self, state: &NetworkState, t: usize, n: usize, k: usize) -> f64 {
        let (instance, q) = (self.0, state.q(n));
        let (section, option) = (&instance.sections[n], &instance.options[k]);
        let periods = (RANKING.analysis_years / instance.policy.period().years()).ceil() as usize;
        let left_alone = |mut state: State| {
            let (mut total, mut weight) = (0.0, 1.0);
            for s in t..t + periods {
                let next = state.worn(s, section, q);
                total += weight * (section.unit_costs_in(s).per_point(q, q) * state.x + next.penalty(s, section));
                state = next;
                weight *= instance.discount_after(s);
            }
            total
        };
        left_alone(state.of(n))
            - left_alone(instance.treated(t, n, k, state.of(n)))
            - section.unit_costs.disruption(q, q, section.unit_costs.closure(option.treatment))
    }
}

/// Worst first: down the list from the worst section, each gets the cheapest treatment that makes it good and brings
/// its measures within their floors, or else the one that does most. A section that the money left cannot pay for is passed over.
pub struct WorstFirst<'a>(pub &'a Instance<'a>);

impl BenefitModel for WorstFirst<'_> {
    fn benefit(&self, state: &NetworkState, t: usize, n: usize, k: usize) -> f64 {
        let (instance, now) = (self.0, state.of(n));
        let (section, good) = (&instance.sections[n], instance.scale.deterioration(instance.scale.good));
        // Both in points of the index.
        let measures = |state: State| section.measures.iter().zip(state.measures);
        let short = |state: State| {
            let over = measures(state).map(|(measure, x)| (x - measure.floor.x).max(0.0) / measure.per_index_point);
            (state.x - good).max(0.0) + over.sum::<f64>()
        };
        let worst = measures(now).map(|(measure, x)| x / measure.per_index_point).fold(now.x, f64::max);
        let merit = |k: usize| (short(instance.treated(t, n, k, now)), section.costs[k]);
        let eligible = instance.choices(t, n, now).iter();
        let fix = eligible.min_by(|&a, &b| merit(a).0.total_cmp(&merit(b).0).then(merit(a).1.total_cmp(&merit(b).1)));
        let is_due = now.x > good || merit(k).0 < short(now);
        // The selection ranks by benefit over cost, which this makes the order of deterioration.
        if is_due && fix == Some(k) { section.costs[k] * (1.0 + worst / instance.scale.span()) } else { 0.0 }
    }
}
