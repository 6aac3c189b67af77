//! The demand equation in the planner's units, checked for stability before anything is planned on it.

use super::network::{Tie, class};
use super::{CLOSURE, DAMAGE, DIVERSION, Demand, G};
use crate::estimate::{Link, Model, SectionModel};
use crate::traffic::HALF;

/// With every road failed and closed for good, the pooled elasticities may take this share of a section's traffic.
const MOST_LOST: f64 = 0.9;
/// The most that the loop from condition through traffic back to condition may add to a year's growth.
const MOST_FEEDBACK: f64 = 0.02;

impl Demand {
    /// Adds the links, `g_q` and `k_q` to a model whose sections have their deterioration.
    /// `indices` are their places in the history.
    pub fn describe(&self, model: &mut Model, indices: &[usize]) {
        let g_q = self.fit.values(None)[G];
        let multiple = self.fit.values(None).get(DIVERSION).copied().unwrap_or(1.0);
        let (mut drained, mut unstable) = (0, 0);
        for (on, &index) in indices.iter().enumerate() {
            let (ties, inflow) = (&self.ties[index], self.traffic[index][1] * (1.0 - g_q));
            let mut links: Vec<Link> = ties.iter().map(|tie| self.pooled(model, on, tie, indices)).collect();
            let share = (MOST_LOST * inflow / worst_loss(model, &links)).min(1.0);
            for (link, tie) in links.iter_mut().zip(ties) {
                link.lambda_x = tie.lambda_x.unwrap_or(link.lambda_x * share);
                let studied = tie.gain.map(|gain| 0.0 - multiple * gain / (HALF * model.sections[link.of].capacity));
                link.lambda_u = tie.lambda_u.or(studied).unwrap_or(link.lambda_u * share);
            }
            let stable = stable_share(&model.sections[on], &links, g_q, MOST_FEEDBACK * model.period.years());
            links.iter_mut().for_each(|link| link.lambda_x *= stable);
            // A section whose traffic has merely fallen below its usual is no cause for alarm.
            let usual = ties.iter().find(|tie| tie.kind.is_none()).map_or(0.0, |own| own.stake);
            drained += usize::from(share < (self.traffic[index][1] / usual).min(1.0));
            unstable += usize::from(stable < 1.0);

            let k_q = inflow - links.iter().map(|link| link.pull(&model.sections[link.of])).sum::<f64>();
            let section = &mut model.sections[on];
            (section.g_q, section.k_q, section.delay) = (g_q, k_q, self.delays[index]);
            model.links.extend(links);
        }
        if drained > 0 {
            model.warnings.push(format!(
                "the fitted elasticities could take nearly all the traffic from {drained} sections, so theirs were \
                 scaled down"
            ));
        }
        if unstable > 0 {
            model.warnings.push(format!(
                "condition and traffic would drive each other unstably on {unstable} sections, so their lambda_x \
                 was scaled down"
            ));
        }
    }

    fn pooled(&self, model: &Model, on: usize, tie: &Tie, indices: &[usize]) -> Link {
        let of = indices.partition_point(|&index| index < tie.of);
        let [closure, damage] = [CLOSURE, DAMAGE].map(|first| self.elasticity(first + class(tie.kind)).0 * tie.stake);
        let closure = if tie.gain.is_some() { 0.0 } else { closure };
        let (lambda_x, lambda_u) = (0.0 - damage / model.scale.span(), closure / model.sections[of].capacity);
        Link { on, of, kind: tie.kind, lambda_x, lambda_u }
    }
}

/// The most vehicles that a section's links can take in one period, from today's state.
fn worst_loss(model: &Model, links: &[Link]) -> f64 {
    let loss = |link: &Link| {
        let (of, span) = (&model.sections[link.of], model.scale.span());
        let to_damage = (link.lambda_x * of.x.min(span)).max(-link.lambda_x * (span - of.x));
        to_damage.max(0.0) + (link.lambda_u * of.capacity).max(0.0)
    };
    links.iter().map(loss).sum::<f64>().max(1e-12)
}

/// The share of its `lambda_x` that a section can keep.
///
/// With traffic settled, `x' = (g_x + lambda_q lambda_x / (1 - g_q)) x`. By Gershgorin's theorem each eigenvalue
/// lies in some section's disc, so no disc may reach past the section's own growth by more than `allowance`,
/// nor below -1, where swings would grow.
fn stable_share(section: &SectionModel, links: &[Link], g_q: f64, allowance: f64) -> f64 {
    let gain = section.lambda_q / (1.0 - g_q);
    let own: f64 = links.iter().filter(|link| link.kind.is_none()).map(|link| gain * link.lambda_x).sum();
    let radius: f64 = links.iter().filter(|link| link.kind.is_some()).map(|link| gain * link.lambda_x.abs()).sum();
    let within = |room: f64, reach: f64| if reach > room { room / reach } else { 1.0 };
    let above = within(section.g_x.max(1.0) - section.g_x + allowance, own + radius);
    above.min(within(1.0 + section.g_x, radius - own))
}
