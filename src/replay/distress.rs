//! The town's true rutting and cracking. Neither follows a form that the estimator fits.
//!
//! Ruts deepen with the root of the traffic, and concrete has none. A new surface stays whole for some years, and
//! then cracks along a logistic curve. Cracks let water in, so the index wears faster, and deep ruts cost drivers.

use serde::Deserialize;

use super::luck::{Luck, Stream};
use super::town::Town;
use crate::domain::{Invalid, Scale, Treatment, within};

/// The traffic at which ruts deepen at the scenario's rate, in vehicles a day for each lane.
const USUAL_LANE_TRAFFIC: f64 = 2_000.0;
/// Ruts hold no water until they are this deep, in millimetres.
const SAFE_RUT: f64 = 7.5;
const DEEPEST_RUT: f64 = 25.0;
/// Cracks are in the wheel paths, so they cover no more than this per cent.
const MOST_CRACKING: f64 = 55.0;
/// The per cent that shows in a first year of cracking.
const FIRST_CRACKS: f64 = 0.5;
/// The index wears at the town's usual rate with this per cent cracked.
const USUAL_CRACKING: f64 = 10.0;

/// `[distress]`. `fixtures/scenarios/town.toml` explains each key.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub rut_mm_a_year: f64,
    pub years_uncracked: f64,
    pub crack_growth: f64,
    pub section_spread: f64,
    pub wear_for_cracking: f64,
    pub rut_cost: f64,
    pub out_of_range: f64,
    pub rut_noise: f64,
    pub crack_noise: f64,
}

/// One section's truth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Distress {
    pub rut_mm: f64,
    /// In per cent. Under 0, it is the years until the first crack.
    cracking: f64,
}

/// How prone one section is.
struct Proneness {
    rutting: f64,
    years_uncracked: f64,
    crack_growth: f64,
}

pub struct DistressLaws {
    settings: Settings,
    sections: Vec<Proneness>,
    /// The places of the two among the agency's measures.
    rutting: usize,
    cracking: usize,
}

impl Settings {
    pub fn check(&self) -> Result<(), Invalid> {
        let limits = [
            ("rut_mm_a_year", self.rut_mm_a_year, 10.0),
            ("years_uncracked", self.years_uncracked, 100.0),
            ("crack_growth", self.crack_growth, 2.0),
            ("section_spread", self.section_spread, 2.0),
            ("wear_for_cracking", self.wear_for_cracking, 0.1),
            ("rut_cost", self.rut_cost, 1.0),
            ("out_of_range", self.out_of_range, 1.0),
            ("rut_noise", self.rut_noise, 10.0),
            ("crack_noise", self.crack_noise, 2.0),
        ];
        limits.iter().try_for_each(|&(key, value, most)| within(&format!("distress.{key}"), value, 0.0..=most, ""))
    }
}

impl Distress {
    pub fn cracking_pct(self) -> f64 {
        self.cracking.max(0.0)
    }
}

impl DistressLaws {
    /// None for an agency that measures nothing beside its index. Its town has no distress.
    pub fn new(settings: Settings, town: &Town, measures: &[Scale], seed: u64) -> Result<Option<Self>, Invalid> {
        let names: Vec<&str> = measures.iter().map(|scale| scale.name.as_str()).collect();
        let (rutting, cracking) = match names[..] {
            [] => return Ok(None),
            ["rut_mm", "cracking_pct"] => (0, 1),
            ["cracking_pct", "rut_mm"] => (1, 0),
            _ => return Err(Invalid::new("config.condition.measures", "must be rut_mm and cracking_pct, or none")),
        };
        let mut luck = Luck::new(seed, Stream::Proneness);
        let sections = town.blocks.iter().map(|block| {
            let [ruts, lasts, cracks] = [(); 3].map(|()| luck.factor(settings.section_spread));
            let (is_concrete, lanes) = (block.section.family() == "concrete", block.section.lanes.unwrap_or(2.0));
            Proneness {
                rutting: if is_concrete {
                    0.0
                } else {
                    ruts * settings.rut_mm_a_year / (USUAL_LANE_TRAFFIC * lanes).sqrt()
                },
                years_uncracked: lasts * settings.years_uncracked * if is_concrete { 2.0 } else { 1.0 },
                crack_growth: cracks * settings.crack_growth * if is_concrete { 0.5 } else { 1.0 },
            }
        });
        Ok(Some(Self { settings, sections: sections.collect(), rutting, cracking }))
    }

    pub fn when_new(&self, n: usize) -> Distress {
        Distress { rut_mm: 0.0, cracking: -self.sections[n].years_uncracked }
    }

    /// After some of a year under traffic `q`.
    pub fn worn(&self, n: usize, Distress { rut_mm, cracking }: Distress, q: f64, years: f64) -> Distress {
        let own = &self.sections[n];
        let cracking_for = (years + cracking.min(0.0)).max(0.0);
        let seed = cracking.max(FIRST_CRACKS);
        let logistic = MOST_CRACKING / (1.0 + (MOST_CRACKING / seed - 1.0) * (-own.crack_growth * cracking_for).exp());
        Distress {
            rut_mm: (rut_mm + own.rutting * q.sqrt() * years).min(DEEPEST_RUT),
            cracking: if cracking_for > 0.0 { logistic } else { cracking + years },
        }
    }

    pub fn suits(&self, distress: Distress, treatment: &Treatment) -> bool {
        treatment.on_measure(self.rutting).suits(distress.rut_mm)
            && treatment.on_measure(self.cracking).suits(distress.cracking_pct())
    }

    /// The share of its effect that a treatment has. It is less over worse distress than the catalogue allows.
    pub fn achieved(&self, distress: Distress, treatment: &Treatment) -> f64 {
        let too_much = |m: usize, x: f64| x > treatment.on_measure(m).eligible[1];
        let misused = too_much(self.rutting, distress.rut_mm) || too_much(self.cracking, distress.cracking_pct());
        if misused { self.settings.out_of_range } else { 1.0 }
    }

    pub fn treated(&self, n: usize, distress: Distress, treatment: &Treatment) -> Distress {
        let achieved = self.achieved(distress, treatment);
        let left = |m: usize, x: f64| x + achieved * (treatment.on_measure(m).effect.apply(x) - x);
        let cracking = left(self.cracking, distress.cracking_pct());
        let is_new_surface = treatment.on_measure(self.cracking).effect.keep == 0.0 && cracking == 0.0;
        Distress {
            rut_mm: left(self.rutting, distress.rut_mm),
            cracking: if is_new_surface { self.when_new(n).cracking } else { cracking.min(distress.cracking) },
        }
    }

    /// What cracking multiplies the index's wear by.
    pub fn wear_factor(&self, distress: Distress) -> f64 {
        1.0 + self.settings.wear_for_cracking * (distress.cracking_pct() - USUAL_CRACKING)
    }

    /// What ruts cost drivers, for each vehicle-kilometre.
    pub fn user_cost(&self, distress: Distress) -> f64 {
        self.settings.rut_cost * (distress.rut_mm - SAFE_RUT).max(0.0)
    }

    /// In whole millimetres and whole per cent, in the order of the agency's measures.
    pub fn survey(&self, distress: Distress, luck: &mut Luck) -> [f64; 2] {
        let mut readings = [0.0; 2];
        readings[self.rutting] = (distress.rut_mm + luck.normal(self.settings.rut_noise)).max(0.0).round();
        readings[self.cracking] = (distress.cracking_pct() * luck.factor(self.settings.crack_noise)).min(100.0).round();
        readings
    }
}

#[cfg(test)]
mod tests {
    use crate::replay::world::World;

    #[test]
    fn a_new_surface_stays_whole_and_then_cracks_along_a_logistic_curve() {
        let world = World::for_test("distress", &["distress.section_spread=0"]);
        let laws = world.distress.as_ref().unwrap();
        let n = world.town.blocks.iter().position(|block| block.section.family() == "asphalt").unwrap();
        let q = 4.0 * 2_000.0 * world.town.blocks[n].section.lanes.unwrap();
        let after = |years: usize| (0..years).fold(laws.when_new(n), |now, _| laws.worn(n, now, q, 1.0));
        assert_eq!(after(5).cracking_pct(), 0.0);
        // Ten years into its cracking, the odds of 0.5 to 54.5 have grown by e to the 3.5.
        let odds = 0.5 / 54.5 * 3.5_f64.exp();
        assert!((after(15).cracking_pct() - 55.0 * odds / (1.0 + odds)).abs() < 1e-9);
        assert!((after(15).rut_mm - 15.0 * 0.6 * 2.0).abs() < 1e-9);
        let catalogue = &world.config.policy.catalogue;
        assert_eq!(laws.treated(n, after(15), &catalogue[4]), laws.when_new(n));
        // The ruts are too deep for a thin overlay, which then does half of what it should.
        let botched = laws.treated(n, after(15), &catalogue[2]);
        assert!((botched.cracking_pct() - after(15).cracking_pct() / 2.0).abs() < 1e-9);
    }
}
