//! The catalogue's prices on one section, in any period.

use super::mobilisation::Shares;
use crate::domain::{Calendar, Section, Treatment, surface_of};
use crate::plan::policy::{Policy, price};

#[derive(Clone, Copy)]
pub struct PriceList<'a> {
    /// At the first period's prices.
    pub policy: &'a Policy,
    pub calendar: Calendar,
    pub section: Option<&'a Section>,
    pub shares: &'a Shares<'a>,
}

impl PriceList<'_> {
    /// With its share of mobilisation. None for a name outside the catalogue, or a section of unknown length.
    pub fn price(&self, name: &str, t: i32) -> Option<f64> {
        let k = Treatment::find(&self.policy.catalogue, name)?;
        let mobilisation = self.policy.catalogue[k].mobilisation * self.shares.of(self.section?, k, t);
        Some(self.price_of(k, t)? + mobilisation * self.policy.price_level(t))
    }

    /// Of the work alone.
    fn price_of(&self, k: usize, t: i32) -> Option<f64> {
        let section = self.section.filter(|section| section.has_length())?;
        Some(
            price(&self.policy.catalogue[k], self.policy.costs.lane_km(section), section.paved_m2())
                * self.policy.price_level(t),
        )
    }

    /// The dearest treatment that a sum would buy. Work outside the catalogue is taken to last as long.
    pub fn comparable(&self, cost: f64, t: i32) -> Option<usize> {
        let (catalogue, section) = (&self.policy.catalogue, self.section?);
        let surface = surface_of(section, section.family(), catalogue);
        let suited = (0..catalogue.len()).filter(|&k| catalogue[k].suits_surface(surface));
        let affordable = suited.filter(|&k| self.price_of(k, t).is_some_and(|price| price <= cost));
        affordable.max_by(|&a, &b| catalogue[a].cost_per_lane_km.total_cmp(&catalogue[b].cost_per_lane_km))
    }
}
