//! Lengths and areas in the agency's own units. The store and the planner keep kilometres.

use serde::{Deserialize, Serialize};

use super::section::{KM_PER_MILE, M2_PER_YD2};
use super::words::{number, significant};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Distance {
    #[default]
    #[serde(alias = "kilometers", alias = "km")]
    Kilometres,
    Miles,
    Feet,
}

impl Distance {
    /// The unit in which most of these figures are round, and how many are.
    pub(super) fn roundest(figures_km: &[f64]) -> (Self, usize) {
        let round = |unit: Self| {
            let per_km = if unit == Self::Feet { 1.0 } else { 1e3 } / unit.km();
            (unit, figures_km.iter().map(|km| km * per_km).filter(|steps| (steps - steps.round()).abs() < 1e-4).count())
        };
        [Self::Feet, Self::Miles, Self::Kilometres].map(round).into_iter().max_by_key(|own| own.1).unwrap_or_default()
    }

    fn km(self) -> f64 {
        match self {
            Self::Kilometres => 1.0,
            Self::Miles => KM_PER_MILE,
            Self::Feet => KM_PER_MILE / 5280.0,
        }
    }

    fn symbol(self) -> &'static str {
        ["km", "mi", "ft"][self as usize]
    }

    /// A town that measures its blocks in feet still counts its network in miles.
    pub fn for_networks(self) -> Self {
        if self == Self::Feet { Self::Miles } else { self }
    }

    pub fn length(self, km: f64) -> String {
        format!("{} {}", number(km / self.km(), if self == Self::Feet { 0 } else { 2 }), self.symbol())
    }

    /// To two figures, for a sentence.
    pub fn rough_length(self, km: f64) -> String {
        match significant(km / self.km(), 2) {
            figure @ 10.0.. => format!("{} {}", number(figure, 0), self.symbol()),
            figure => format!("{figure} {}", self.symbol()),
        }
    }

    pub fn area(self, m2: f64) -> String {
        match self {
            Self::Kilometres => format!("{} m²", number(m2, 0)),
            Self::Miles | Self::Feet => format!("{} yd²", number(m2 / M2_PER_YD2, 0)),
        }
    }

    /// A place along a route.
    pub fn post(self, km: f64) -> String {
        let figure = (km / self.km() * 1e3).round() / 1e3 + 0.0;
        match self {
            Self::Kilometres => format!("km {figure}"),
            Self::Miles => format!("MP {figure}"),
            Self::Feet => self.length(km),
        }
    }

    pub fn lane_unit(self) -> &'static str {
        if self == Self::Kilometres { "lane-km" } else { "lane-miles" }
    }

    pub fn km_per_lane_unit(self) -> f64 {
        self.for_networks().km()
    }

    /// Without its unit, for a column.
    pub fn lane_figure(self, lane_km: f64, decimals: usize) -> String {
        number(lane_km / self.km_per_lane_unit(), decimals)
    }

    pub fn lane_length(self, lane_km: f64) -> String {
        format!("{} {}", self.lane_figure(lane_km, 1), self.lane_unit())
    }
}
