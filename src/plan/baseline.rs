//! The two ways in which agencies usually choose work, on the same models, catalogue, rules and budgets.

use super::auction::Bidder;
use super::network::Network;
use super::traffic::State;

/// Benefits are counted over this many years, whatever the horizon.
const ANALYSIS_YEARS: f64 = 25.0;

/// Incremental benefit-cost ranking: each treatment is set against never treating the section.
pub struct BenefitCost<'a>(pub &'a Network<'a>);

impl Bidder for BenefitCost<'_> {
    const COORDINATES: bool = false;

    fn worth(&self, state: &State, _: usize, n: usize, k: usize) -> f64 {
        let (network, x, q) = (self.0, state.x[n], state.q(n));
        let (site, remedy) = (&network.sites[n], &network.remedies[k]);
        let per_point = site.prices.per_point(q, q);
        let periods = (ANALYSIS_YEARS / network.policy.period().years()).ceil() as usize;
        let left_alone = |mut x: f64| {
            let (mut total, mut weight) = (0.0, 1.0);
            for _ in 0..periods {
                let next = site.next(x, q);
                total += weight * (per_point * x + site.floor.penalty(next));
                x = next;
                weight *= network.discount;
            }
            total
        };
        left_alone(x)
            - left_alone(remedy.effect.apply(x))
            - site.prices.disruption(q, q, remedy.treatment.capacity_taken)
    }
}

/// Worst first: down the list from the worst section, each gets the cheapest treatment that makes it good,
/// or else the one that does most. A section that the money left cannot pay for is passed over.
pub struct WorstFirst<'a>(pub &'a Network<'a>);

impl Bidder for WorstFirst<'_> {
    const COORDINATES: bool = false;

    fn worth(&self, state: &State, t: usize, n: usize, k: usize) -> f64 {
        let (network, x) = (self.0, state.x[n]);
        let (site, good) = (&network.sites[n], network.scale.deterioration(network.scale.good));
        let open = super::rules::members(site.rules.open(t, &network.remedies));
        let merit = |k: usize| (network.remedies[k].effect.apply(x).max(good), site.costs[k]);
        let eligible = open.filter(|&k| network.remedies[k].treatment.suits_condition(x));
        let fix = eligible.min_by(|&a, &b| merit(a).0.total_cmp(&merit(b).0).then(merit(a).1.total_cmp(&merit(b).1)));
        // The auction ranks by worth over cost, which this makes the order of deterioration.
        if x > good && fix == Some(k) { site.costs[k] * (1.0 + x / network.scale.span()) } else { 0.0 }
    }
}
