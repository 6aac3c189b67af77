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
        let left_alone = |State { mut x, past }: State| {
            let (mut total, mut weight) = (0.0, 1.0);
            for s in t..t + periods {
                let next = section.next(s, past.family(), x, q);
                total += weight
                    * (section.unit_costs_in(s).per_point(q, q) * x + section.floor_in(s, past.family()).penalty(next));
                x = next;
                weight *= instance.discount_after(s);
            }
            total
        };
        left_alone(state.of(n))
            - left_alone(instance.treated(t, n, k, state.of(n)))
            - section.unit_costs.disruption(q, q, option.treatment.capacity_taken)
    }
}

/// Worst first: down the list from the worst section, each gets the cheapest treatment that makes it good,
/// or else the one that does most. A section that the money left cannot pay for is passed over.
pub struct WorstFirst<'a>(pub &'a Instance<'a>);

impl BenefitModel for WorstFirst<'_> {
    fn benefit(&self, state: &NetworkState, t: usize, n: usize, k: usize) -> f64 {
        let (instance, x) = (self.0, state.x[n]);
        let (section, good) = (&instance.sections[n], instance.scale.deterioration(instance.scale.good));
        let merit = |k: usize| (instance.options[k].effect.apply(x).max(good), section.costs[k]);
        let eligible = instance.choices(t, n, state.of(n)).iter();
        let fix = eligible.min_by(|&a, &b| merit(a).0.total_cmp(&merit(b).0).then(merit(a).1.total_cmp(&merit(b).1)));
        // The selection ranks by benefit over cost, which this makes the order of deterioration.
        if x > good && fix == Some(k) { section.costs[k] * (1.0 + x / instance.scale.span()) } else { 0.0 }
    }
}
