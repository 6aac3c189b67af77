//! Bends the grid onto the ground, so that blocks differ in length and streets curve.

use super::place::Place;
use crate::replay::luck::Luck;

/// Open prairie, so that the town lies over no real one.
const CENTRE: [f64; 2] = [-101.35, 42.25];
const KM_PER_DEGREE: f64 = 111.2;

pub struct Terrain {
    phases: [f64; 6],
}

impl Terrain {
    pub fn new(luck: &mut Luck) -> Self {
        Self { phases: std::array::from_fn(|_| luck.between(0.0, std::f64::consts::TAU)) }
    }

    fn km(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let p = self.phases;
        [
            0.30 * east + 0.07 * (1.3 * east + p[0]).sin() + 0.22 * (0.33 * north + p[1]).sin(),
            0.23 * north + 0.05 * (1.7 * north + p[2]).sin() + 0.17 * (0.41 * east + p[3]).sin(),
        ]
    }

    /// Distance from the centre in blocks, stretched so that the town's edge is lobed.
    pub fn remoteness(&self, [east, north]: [f64; 2]) -> f64 {
        let bearing = north.atan2(east);
        let lobes = 0.16 * (2.0 * bearing + self.phases[4]).sin() + 0.12 * (3.0 * bearing + self.phases[5]).sin();
        east.hypot(north) * (1.0 + lobes)
    }

    pub fn length_km(&self, place: Place) -> f64 {
        let [a, b, c] = [0.0, 0.5, 1.0].map(|share| self.km(place.at(share)));
        let metres = 1e3 * ((b[0] - a[0]).hypot(b[1] - a[1]) + (c[0] - b[0]).hypot(c[1] - b[1]));
        metres.round() / 1e3
    }

    pub fn line(&self, place: Place) -> [[f64; 2]; 3] {
        [0.0, 0.5, 1.0].map(|share| {
            let [east, north] = self.km(place.at(share));
            let longitude = CENTRE[0] + east / (KM_PER_DEGREE * CENTRE[1].to_radians().cos());
            [longitude, CENTRE[1] + north / KM_PER_DEGREE].map(|degrees| (degrees * 1e6).round() / 1e6)
        })
    }
}
