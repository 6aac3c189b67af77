//! The federal rating of a pavement, by 23 CFR 490.313.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::metric::Metric;
use super::scale::{Band, Scale};
use super::section::Section;
use super::surface::Surface;

/// A reading that converts to within this of a boundary is on it, as 5.08 mm is 0.20 inches.
const ROUNDING: f64 = 1e-9;

/// A metric is good under the first figure and poor over the second, in inches a mile, per cent or inches.
type Limits = (Metric, [f64; 2]);

const ROUGHNESS: Limits = (Metric::Roughness, [95.0, 170.0]);
const ASPHALT: &[Limits] = &[ROUGHNESS, (Metric::Cracking, [5.0, 20.0]), (Metric::Rutting, [0.20, 0.40])];
const JOINTED: &[Limits] = &[ROUGHNESS, (Metric::Cracking, [5.0, 15.0]), (Metric::Faulting, [0.10, 0.15])];
const CRCP: &[Limits] = &[ROUGHNESS, (Metric::Cracking, [5.0, 10.0])];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum System {
    Interstate,
    /// The rest of the National Highway System.
    Nhs,
    Other,
}

impl System {
    pub fn of(section: &Section) -> Self {
        let letters = section.system.iter().flat_map(|text| text.chars()).filter(char::is_ascii_alphanumeric);
        match letters.collect::<String>().to_ascii_lowercase().as_str() {
            "interstate" | "interstates" | "interstatenhs" | "nhsinterstate" | "i" | "ih" | "is" => Self::Interstate,
            "nhs" | "noninterstatenhs" | "nhsnoninterstate" | "othernhs" | "nationalhighwaysystem" => Self::Nhs,
            _ => Self::Other,
        }
    }

    /// As the settings spell it.
    pub fn key(self) -> &'static str {
        ["interstate", "nhs", "other"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["the Interstate", "the non-Interstate NHS", "the other roads"][self as usize]
    }
}

/// Why a section has no rating.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unrated {
    NoSurface,
    /// The rule leaves out gravel, brick and the like.
    OtherSurface,
    Lacks(Metric),
}

/// One metric's part in a section's rating.
#[derive(Debug, Clone, Copy)]
pub struct Criterion {
    /// A place among the scales: the index, and then each measure.
    pub scale: usize,
    /// The most deterioration that is still good, and that is not yet poor.
    pub good: f64,
    pub poor: f64,
}

/// The rule as it applies to one section.
#[derive(Debug, Clone)]
pub struct Rating {
    pub system: System,
    pub criteria: SmallVec<[Criterion; 3]>,
}

impl Rating {
    /// `is_surveyed` takes a place among `scales`.
    pub fn new(section: &Section, scales: &[&Scale], is_surveyed: impl Fn(usize) -> bool) -> Result<Self, Unrated> {
        let limits = match Surface::named_in(section.surface.as_deref().ok_or(Unrated::NoSurface)?) {
            Some(Surface::Asphalt) => ASPHALT,
            Some(Surface::Jointed) => JOINTED,
            Some(Surface::Crcp) => CRCP,
            _ => return Err(Unrated::OtherSurface),
        };
        let criterion = |&(metric, limits): &Limits| {
            let mut units = scales.iter().enumerate().filter_map(|(place, scale)| Some((place, scale.unit()?)));
            let found = units.find(|&(place, unit)| unit.metric == metric && is_surveyed(place));
            let (scale, unit) = found.ok_or(Unrated::Lacks(metric))?;
            let [fair, poor] = limits.map(|limit| scales[scale].deterioration(limit / unit.size));
            Ok(Criterion { scale, good: fair - ROUNDING, poor: poor + ROUNDING })
        };
        Ok(Self { system: System::of(section), criteria: limits.iter().map(criterion).collect::<Result<_, _>>()? })
    }

    /// Good if every metric is, and poor if two are. `deterioration` takes a place among the scales.
    #[inline]
    pub fn band(&self, deterioration: impl Fn(usize) -> f64) -> Band {
        if self.criteria.iter().all(|c| deterioration(c.scale) <= c.good) {
            Band::Good
        } else if self.criteria.iter().filter(|c| deterioration(c.scale) > c.poor).count() >= 2 {
            Band::Poor
        } else {
            Band::Fair
        }
    }
}

/// One system's lane length by its rating.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub system: System,
    /// Good, fair and poor.
    rated: [f64; 3],
    unrated: f64,
}

impl Tally {
    /// One for each system that has any road. Each road is a system, a rating and a lane length.
    pub fn all(roads: impl Iterator<Item = (System, Option<Band>, f64)>) -> Vec<Self> {
        let systems = [System::Interstate, System::Nhs, System::Other];
        let mut tallies = systems.map(|system| Self { system, rated: [0.0; 3], unrated: 0.0 });
        for (system, band, lane_km) in roads {
            let tally = &mut tallies[system as usize];
            *band.map_or(&mut tally.unrated, |band| &mut tally.rated[band as usize]) += lane_km;
        }
        tallies.into_iter().filter(|tally| tally.lane_km() > 0.0).collect()
    }

    pub fn lane_km(&self) -> f64 {
        self.rated.iter().sum::<f64>() + self.unrated
    }

    /// Of what is rated, as the rule has it. None if nothing is.
    pub fn share(&self, band: Band) -> Option<f64> {
        let rated: f64 = self.rated.iter().sum();
        (rated > 0.0).then(|| self.rated[band as usize] / rated)
    }

    /// Of the whole system.
    pub fn share_unrated(&self) -> f64 {
        self.unrated / self.lane_km()
    }
}

#[cfg(test)]
mod tests {
    use super::Band::{Fair, Good, Poor};
    use super::*;

    const US: [&str; 4] = ["iri_in_mi", "cracking_pct", "rut_in", "faulting_in"];

    fn rate(surface: &str, names: [&str; 4], values: [f64; 4]) -> Result<Band, Unrated> {
        let scales = names.map(|name| Scale::built_in(name).or(Scale::distress(name)).unwrap());
        let section = Section { surface: Some(surface.into()), ..Section::default() };
        let rating = Rating::new(&section, &scales.each_ref(), |place| !values[place].is_nan())?;
        Ok(rating.band(|place| scales[place].deterioration(values[place])))
    }

    #[test]
    fn each_boundary_of_the_rule_falls_in_fair() {
        // The surface, the metric, the rule's two figures, and the step in which the metric is reported.
        let rule = [
            ("asphalt", 0, 95.0, 170.0, 1.0),
            ("jointed", 0, 95.0, 170.0, 1.0),
            ("crcp", 0, 95.0, 170.0, 1.0),
            ("asphalt", 1, 5.0, 20.0, 1.0),
            ("jointed", 1, 5.0, 15.0, 1.0),
            ("crcp", 1, 5.0, 10.0, 1.0),
            ("asphalt", 2, 0.20, 0.40, 0.01),
            ("jointed", 3, 0.10, 0.15, 0.01),
        ];
        let metric = ["iri_m_km", "cracking_pct", "rut_mm", "faulting_mm"];
        for (names, factors) in [(US, [1.0; 4]), (metric, [1.0 / 63.36, 1.0, 25.4, 25.4])] {
            for (surface, place, fair, poor, step) in rule {
                let band = |mut values: [f64; 4], value: f64| {
                    values[place] = value;
                    rate(surface, names, std::array::from_fn(|i| values[i] * factors[i])).unwrap()
                };
                let sound = [50.0, 0.0, 0.0, 0.0];
                let one_other_poor = if place == 0 { [50.0, 50.0, 0.0, 0.0] } else { [300.0, 0.0, 0.0, 0.0] };
                let found = [
                    band(sound, fair - step),
                    band(sound, fair),
                    band(sound, poor + step),
                    band(one_other_poor, poor),
                    band(one_other_poor, poor + step),
                ];
                assert_eq!(found, [Good, Fair, Fair, Fair, Poor], "{surface} {}", names[place]);
            }
        }
    }

    #[test]
    fn a_surface_is_rated_on_its_own_metrics_and_needs_them_all() {
        let none = f64::NAN;
        assert_eq!(rate("asphalt", US, [50.0, 21.0, 0.41, none]), Ok(Poor));
        assert_eq!(rate("asphalt", US, [50.0, 0.0, 0.0, 0.5]), Ok(Good));
        assert_eq!(rate("AC over PCC", US, [50.0, 0.0, 0.0, 0.5]), Ok(Good));
        assert_eq!(rate("jointed", US, [50.0, 0.0, 0.9, 0.0]), Ok(Good));
        assert_eq!(rate("crcp", US, [171.0, 10.0, 0.9, 0.5]), Ok(Fair));
        assert_eq!(rate("jointed", US, [300.0, 50.0, 0.1, none]), Err(Unrated::Lacks(Metric::Faulting)));
        assert_eq!(rate("gravel", US, [50.0, 0.0, 0.0, 0.0]), Err(Unrated::OtherSurface));
    }

    #[test]
    fn shares_leave_out_what_is_not_rated() {
        let roads = [(Some(Good), 6.0), (Some(Poor), 2.0), (None, 2.0)].map(|(band, km)| (System::Nhs, band, km));
        let [interstate, nhs] = Tally::all(roads.into_iter().chain([(System::Interstate, None, 1.0)]))[..] else {
            panic!("two systems have road")
        };
        assert_eq!([Good, Fair, Poor].map(|band| nhs.share(band)), [0.75, 0.0, 0.25].map(Some));
        assert_eq!((nhs.share_unrated(), interstate.share(Good), interstate.share_unrated()), (0.2, None, 1.0));
    }
}
