//! How much work outside the catalogue may amount to, before any survey has seen its result.

use crate::domain::{Section, Treatment, Work, is_routine};

/// Work that costs this share of the cheapest renewal could be a thin overlay.
const LEAST_COST_SHARE: f64 = 0.25;

/// By its cost where that is plain, and otherwise by its name. In doubt, it may be major.
pub fn may_be_major(work: &Work, section: &Section, catalogue: &[Treatment]) -> bool {
    let prices = catalogue.iter().map(|treatment| (treatment.effect.keep < 1.0, treatment.cost_per_lane_km));
    let cheapest_reset = prices.clone().filter(|(resets, _)| *resets).map(|(_, price)| price).reduce(f64::min);
    let renewal = cheapest_reset.or_else(|| prices.map(|(_, price)| price).reduce(f64::max));
    let lane_km = section.length_km.map(|km| km * section.lanes.unwrap_or(2.0));
    // Some logs write 0 for a cost that is not known yet.
    let known = work.cost.filter(|&cost| cost > 0.0).zip(renewal).zip(lane_km);
    match known.map(|((cost, price), lane_km)| cost / (price * lane_km)) {
        Some(share) if share >= 1.0 => true,
        Some(share) if share < LEAST_COST_SHARE => false,
        _ => !is_routine(&work.treatment),
    }
}
