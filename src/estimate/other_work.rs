//! How much work outside the catalogue may amount to, before any survey has seen its result.

use super::Context;
use crate::domain::{SectionHistory, Work, is_routine, surface_of};

/// Work that costs this share of the cheapest renewal could be a thin overlay.
const LEAST_COST_SHARE: f64 = 0.25;

/// By its cost where that is plain, and otherwise by its name. In doubt, it may be major.
pub fn may_be_major(work: &Work, history: &SectionHistory, context: Context) -> bool {
    let (section, catalogue) = (&history.section, context.catalogue);
    let surface = surface_of(section, history.family_on(work.date, catalogue), catalogue);
    let lane_km = context.lane_km(section);
    let suited = catalogue.iter().filter(|treatment| treatment.suits_surface(surface));
    let prices = suited.filter_map(|t| Some((t.effect.keep < 1.0, t.cost(lane_km?, section.paved_m2()))));
    let cheapest_reset = prices.clone().filter(|(resets, _)| *resets).map(|(_, price)| price).reduce(f64::min);
    let renewal = cheapest_reset.or_else(|| prices.map(|(_, price)| price).reduce(f64::max));
    // Some logs write 0 for a cost that is not known yet.
    match work.cost.filter(|&cost| cost > 0.0).zip(renewal).map(|(cost, price)| cost / price) {
        Some(share) if share >= 1.0 => true,
        Some(share) if share < LEAST_COST_SHARE => false,
        _ => !is_routine(&work.treatment),
    }
}
