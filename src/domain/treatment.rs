//! A treatment: what it does, costs and requires, and how its name is matched.

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::section::{M2_PER_LANE_KM, Section};
use super::surface::Surface;

/// What work does to deterioration: `x` becomes `keep * x + shift`, and never rises.
/// A gain has `keep` 1 and a negative shift; a reset has `keep` 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Effect {
    pub keep: f64,
    pub shift: f64,
}

impl Effect {
    pub const NONE: Self = Self { keep: 1.0, shift: 0.0 };

    #[inline]
    pub fn apply(self, x: f64) -> f64 {
        (self.keep * x + self.shift).max(0.0).min(x)
    }

    /// Whether one of its two limits starts to bite between two conditions, so that it is not linear there.
    #[inline]
    pub fn bends_between(self, low: f64, high: f64) -> bool {
        let limits = |x: f64| [self.keep * x + self.shift < 0.0, self.keep * x + self.shift > x];
        limits(low) != limits(high)
    }
}

/// What a treatment asks of one measure, and does to it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Action {
    /// The least and the most deterioration at which it may be used.
    pub eligible: [f64; 2],
    /// The agency's belief, which work records refine.
    pub effect: Effect,
}

impl Action {
    pub const NONE: Self = Self { eligible: [f64::MIN, f64::MAX], effect: Effect::NONE };

    #[inline]
    pub fn suits(&self, x: f64) -> bool {
        self.eligible[0] <= x && x <= self.eligible[1]
    }
}

/// How long work goes on.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pace {
    Weeks(f64),
    LaneKmPerWeek(f64),
}

/// What a treatment's price is multiplied by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PricedBy {
    #[default]
    Lane,
    Area,
    /// As `Area`. The price was quoted by the lane, so nothing is assumed on a network that has no widths.
    AreaIfKnown,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Treatment {
    pub name: String,
    /// Money for one lane-kilometre, at today's prices. A price by area is kept as that of a 12 ft lane, so that any
    /// two can be compared.
    pub cost_per_lane_km: f64,
    #[serde(default)]
    pub priced_by: PricedBy,
    /// Paid once for a project, however long.
    #[serde(default)]
    pub mobilisation: f64,
    /// Of a project, unless it is a whole road.
    #[serde(default)]
    pub min_length_km: f64,
    /// The agency's belief, which work records refine.
    pub effect: Effect,
    /// The share of capacity closed while the work goes on.
    pub capacity_taken: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pace: Option<Pace>,
    /// The least and the most deterioration at which it may be used.
    pub eligible: [f64; 2],
    /// The families on which it may be used; all, if empty.
    pub families: Vec<String>,
    /// The same for surfaces.
    #[serde(default)]
    pub surfaces: Vec<Surface>,
    /// Years after it before the section may be treated again.
    pub min_years: f64,
    /// The same before a heavier treatment, where that may follow sooner.
    #[serde(default)]
    pub min_years_heavier: Option<f64>,
    /// How often a section may have it from one reconstruction to the next.
    #[serde(default)]
    pub max_uses: Option<u8>,
    /// It is a reconstruction, so every count of uses starts again.
    #[serde(default)]
    pub rebuilds: bool,
    /// The family that a section is of once it has had this.
    #[serde(default)]
    pub becomes: Option<String>,
    pub category: String,
    /// For each measure beside the index.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub measures: Vec<Action>,
}

impl Treatment {
    /// The category of a treatment that names none.
    pub const NO_CATEGORY: &str = "other";

    /// The share of capacity taken by work of which nothing more is said.
    pub const USUAL_TAKEN: f64 = 0.25;

    /// The largest `max_uses`, and how many treatments may have one. The planner keeps all the counts in one word.
    pub const MOST_USES: u8 = 15;
    pub const MOST_LIMITED: usize = 16;

    /// The place in `catalogue` of a record's treatment, in any case or spacing. Failing that, `&` stands for `and`.
    pub fn find(catalogue: &[Self], name: &str) -> Option<usize> {
        let as_written = catalogue.iter().position(|t| same_letters(&t.name, name));
        as_written.or_else(|| catalogue.iter().position(|t| same_treatment(&t.name, name)))
    }

    /// How long it closes its share of a road. `usual` is for a treatment that gives no pace.
    pub fn days(&self, lane_km: f64, usual: f64) -> f64 {
        match self.pace {
            Some(Pace::Weeks(weeks)) => 7.0 * weeks,
            Some(Pace::LaneKmPerWeek(rate)) => 7.0 * lane_km / rate,
            None => usual,
        }
    }

    /// On so many lanes, which cover `area_m2` if that is known.
    pub fn cost(&self, lane_km: f64, area_m2: Option<f64>) -> f64 {
        let by_area = area_m2.filter(|_| self.priced_by != PricedBy::Lane);
        self.cost_per_lane_km * by_area.map_or(lane_km, |area| area / M2_PER_LANE_KM)
    }

    /// Whether a section's work depends on its neighbours'.
    pub fn is_let_in_runs(&self) -> bool {
        self.mobilisation > 0.0 || self.min_length_km > 0.0
    }

    pub fn is_heavier_than(&self, other: &Self) -> bool {
        self.cost_per_lane_km > other.cost_per_lane_km
    }

    /// The years that must pass after this before `next`.
    pub fn rest_before(&self, next: &Self) -> f64 {
        self.min_years_heavier.filter(|_| next.is_heavier_than(self)).unwrap_or(self.min_years)
    }

    pub fn suits_family(&self, family: &str) -> bool {
        self.families.is_empty() || self.families.iter().any(|f| f.eq_ignore_ascii_case(family))
    }

    pub fn suits_surface(&self, surface: Surface) -> bool {
        self.surfaces.is_empty() || self.surfaces.contains(&surface)
    }

    pub fn on_measure(&self, m: usize) -> Action {
        self.measures.get(m).copied().unwrap_or(Action::NONE)
    }

    pub fn suits_condition(&self, x: f64) -> bool {
        (self.eligible[0]..=self.eligible[1]).contains(&x)
    }
}

/// A section's surface while it is of `family`: the inventory's, or else the one that the family names, or else asphalt.
/// A family that work brings about outranks the inventory, since paving a gravel road changes its surface.
pub fn surface_of(section: &Section, family: &str, catalogue: &[Treatment]) -> Surface {
    let is_made = catalogue.iter().any(|t| t.becomes.as_ref().is_some_and(|made| made.eq_ignore_ascii_case(family)));
    let (stated, named) = (|| Surface::named_in(section.surface.as_ref()?), || Surface::named_in(family));
    if is_made { named().or_else(stated) } else { stated().or_else(named) }.unwrap_or(Surface::Asphalt)
}

/// Whether two names are one treatment's: in any case, spacing, punctuation or accents, and with `&` for `and`.
pub fn same_treatment(a: &str, b: &str) -> bool {
    a == b || treatment_key(a) == treatment_key(b)
}

/// What all the spellings of a treatment's name have in common.
pub fn treatment_key(name: &str) -> String {
    name.replace('&', "and").nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a name is of upkeep that does not renew a road. `overlay with leveling` names two works, of which one
/// renews it. `shoulder overlay` and `patching before overlay` each name one, which does not.
pub fn is_routine(name: &str) -> bool {
    // Stems are found anywhere in a word, since codes run words together, as in `ACPATCH`.
    const UPKEEP: &str = "patch pothole spot repair crack joint blad sweep clean strip marking paint mow shoulder \
                          ditch drain sign litter inspect utility curb kerb gutter sidewalk snow";
    const UPKEEP_UNLESS_RENEWAL: &str = "level maint minor routine";
    const RENEWAL: &str = "overlay inlay surfacing resurfac microsurfac reconstruct rebuild rehab recycl reclam \
                           reclaim repav paving whitetop chipseal slurry regravel";
    let has = |work: &[&str], stems: &str| stems.split(' ').any(|stem| work.iter().any(|word| word.contains(stem)));
    let name = plain_words(name);
    let words: Vec<&str> = name.split_whitespace().collect();
    let renews = |work: &[&str]| {
        let own = work.split(|word| ["before", "after", "prior", "for", "pre"].contains(word)).next().unwrap_or(work);
        has(own, RENEWAL) && !has(own, UPKEEP)
    };
    let mut works = words.split(|word| ["and", "with", "w", "plus", "incl", "including"].contains(word));
    (has(&words, UPKEEP) || has(&words, UPKEEP_UNLESS_RENEWAL)) && !works.any(renews)
}

/// A name's words in lower case between spaces, with `and` for any sign that lists, and without the terms that only
/// look like upkeep.
fn plain_words(name: &str) -> String {
    const TERMS: [(&str, &str); 11] = [
        ("pot hole", "pothole"),
        ("side walk", "sidewalk"),
        ("chip seal", "chipseal"),
        ("mill and fill", "inlay"),
        ("crack and seat", ""),
        ("crack seat", ""),
        ("crack relief", ""),
        ("jointed", ""),
        ("design", ""),
        ("assign", ""),
        ("dispatch", ""),
    ];
    let listed = name.replace(['&', '+', ',', ';', '/'], " and ");
    let words = listed.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let text = words.map(treatment_key).collect::<Vec<_>>().join(" ");
    TERMS.iter().fold(text, |text, (term, plain)| text.replace(term, plain))
}

pub(super) fn same_letters(a: &str, b: &str) -> bool {
    let [a, b] = [a, b].map(|text| text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase));
    a.eq(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn upkeep_is_routine_unless_it_comes_with_a_renewal() {
        let upkeep = "Pothole Patch|pot-hole|ACPATCH|CrackSeal|restriping|leveling|mill and patch|shoulder overlay|\
                      overlay repair|crack seal before overlay|leveling for overlay|curb & gutter reconstruction|\
                      slurry crack fill|slab repair and grinding|Routine Maintenance";
        let others = "overlay with leveling|Leveling + Overlay|overlay w/ patching|mill, patch, overlay|\
                      leveling overlay|overlay after patching|Reconstruction incl. curb|mill & fill and striping|\
                      chip seal and sweep|crack and seat|jointed concrete|design-build|Main Trunk|\
                      minor rehabilitation|WX-7|";
        upkeep.split('|').for_each(|name| assert!(is_routine(name), "{name}"));
        others.split('|').for_each(|name| assert!(!is_routine(name), "{name}"));
    }
}
