//! The shares of each highway system that the federal rule rates good, fair and poor.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use crate::domain::federal::{Rating, System, Tally, Unrated};
use crate::domain::{Band, History, Metric, Reading, Scale, SectionHistory};
use crate::plan::Costs;

/// `good`, `fair` and `poor` are shares of the lane length that is rated, and null if none is.
#[derive(Debug, Serialize, ToSchema)]
pub struct FederalShares {
    /// `interstate`, `nhs` (the rest of the National Highway System) or `other`.
    pub system: &'static str,
    pub good: Option<f64>,
    pub fair: Option<f64>,
    pub poor: Option<f64>,
    /// The share of the whole system that could not be rated.
    pub unrated: f64,
    pub lane_km: f64,
}

impl From<&Tally> for FederalShares {
    fn from(tally: &Tally) -> Self {
        let [good, fair, poor] = [Band::Good, Band::Fair, Band::Poor].map(|band| tally.share(band));
        Self { system: tally.system.key(), good, fair, poor, unrated: tally.share_unrated(), lane_km: tally.lane_km() }
    }
}

/// One system, as it was last surveyed.
#[derive(Debug, Serialize)]
pub struct SurveyedShares {
    #[serde(flatten)]
    pub shares: FederalShares,
    /// The shares of the whole system that make up `unrated`, by the first thing that a section lacks.
    pub unrated_because: BTreeMap<&'static str, f64>,
    /// Of the readings that were used.
    pub oldest_survey: Option<NaiveDate>,
    pub newest_survey: Option<NaiveDate>,
}

struct Road {
    system: System,
    lane_km: f64,
    /// Its band, and the dates of the readings that gave it.
    rated: Result<(Band, Vec<NaiveDate>), Unrated>,
}

/// By each section's latest reading of each metric. `scales` are the index, and then each measure.
pub fn surveyed_shares(history: &History, scales: &[&Scale], costs: &Costs) -> Vec<SurveyedShares> {
    let in_service = history.sections.iter().filter(|own| !own.section.retired && own.section.is_planned());
    let road = |own: &SectionHistory| Road {
        system: System::of(&own.section),
        lane_km: costs.lane_km(&own.section),
        rated: rate(own, scales),
    };
    let roads: Vec<Road> = in_service.map(road).collect();
    let tallies =
        Tally::all(roads.iter().map(|road| (road.system, road.rated.as_ref().ok().map(|r| r.0), road.lane_km)));
    let system = |tally: &Tally| {
        let own = || roads.iter().filter(|road| road.system == tally.system);
        let dates = || own().filter_map(|road| road.rated.as_ref().ok()).flat_map(|(_, dates)| dates).copied();
        let mut unrated_because = BTreeMap::new();
        for (cause, lane_km) in own().filter_map(|road| Some((*road.rated.as_ref().err()?, road.lane_km))) {
            *unrated_because.entry(described(cause)).or_default() += lane_km / tally.lane_km();
        }
        SurveyedShares {
            shares: tally.into(),
            unrated_because,
            oldest_survey: dates().min(),
            newest_survey: dates().max(),
        }
    };
    tallies.iter().map(system).collect()
}

fn rate(own: &SectionHistory, scales: &[&Scale]) -> Result<(Band, Vec<NaiveDate>), Unrated> {
    let latest = |place: usize| place.checked_sub(1).map_or(&own.condition[..], |m| own.measure(m)).last();
    let rating = Rating::new(&own.section, scales, |place| latest(place).is_some())?;
    let deterioration = |place: usize| latest(place).map_or(0.0, |reading| scales[place].deterioration(reading.value));
    let used = rating.criteria.iter().filter_map(|criterion| latest(criterion.scale));
    Ok((rating.band(deterioration), used.map(|&Reading { date, .. }| date).collect()))
}

fn described(cause: Unrated) -> &'static str {
    match cause {
        Unrated::NoSurface => "no surface type",
        Unrated::OtherSurface => "a surface that the rule does not rate",
        Unrated::Lacks(Metric::Roughness) => "no reading of IRI",
        Unrated::Lacks(Metric::Cracking) => "no reading of cracking",
        Unrated::Lacks(Metric::Rutting) => "no reading of rutting",
        Unrated::Lacks(Metric::Faulting) => "no reading of faulting",
    }
}
