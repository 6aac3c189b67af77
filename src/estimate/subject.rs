//! What one deterioration equation is fitted to: the index or one measure, on some sections, up to some day.

use chrono::NaiveDate;

use super::curve::AgencyCurve;
use super::traffic::Volume;
use super::{Context, Families, Measure};
use crate::domain::{Effect, History, Reading, Scale, SectionHistory, Treatment, Work};

/// One section's part in a fit.
#[derive(Clone, Copy)]
pub struct Road<'a> {
    pub history: &'a SectionHistory,
    pub readings: &'a [Reading],
    pub work: &'a [Work],
    pub volume: &'a Volume,
    pub family: usize,
}

#[derive(Clone)]
pub struct Subject<'a> {
    pub measure: Measure,
    pub scale: &'a Scale,
    pub as_of: NaiveDate,
    pub roads: Vec<Road<'a>>,
    pub families: &'a Families<'a>,
    pub context: Context<'a>,
}

impl<'a> Subject<'a> {
    /// With a road for each section of the history.
    pub fn new(
        measure: Measure,
        history: &'a History,
        families: &'a Families,
        volumes: &'a [Volume],
        context: Context<'a>,
    ) -> Self {
        let road = |(i, history): (usize, &'a SectionHistory)| Road {
            history,
            readings: of_present_family(measure.readings(history), history.changed_family(context.catalogue)),
            work: &history.work,
            volume: &volumes[i],
            family: families.of_section[i],
        };
        let roads = history.sections.iter().enumerate().map(road).collect();
        Self { measure, scale: measure.scale(context), as_of: history.as_of, roads, families, context }
    }

    /// Some of its roads, with the surveys and work known on an earlier day.
    pub fn until(&self, as_of: NaiveDate, roads: &[Road<'a>]) -> Self {
        let earlier = |road: &Road<'a>| Road {
            readings: &road.readings[..road.readings.partition_point(|reading| reading.date <= as_of)],
            work: &road.work[..road.work.partition_point(|work| work.date <= as_of)],
            ..*road
        };
        Self { as_of, roads: roads.iter().map(earlier).collect(), ..*self }
    }

    /// What the agency believes that a treatment does.
    pub fn effect(&self, treatment: &Treatment) -> Effect {
        match self.measure {
            Measure::Index => treatment.effect,
            Measure::Beside(m) => treatment.on_measure(m).effect,
        }
    }

    /// An intensity is in points of the index, and says nothing of any other measure.
    pub fn intensity(&self, work: &Work) -> Option<f64> {
        work.intensity.filter(|_| self.measure == Measure::Index)
    }

    /// The agency's curves for this measure.
    pub fn curves(&self) -> impl Iterator<Item = &'a AgencyCurve> {
        let Context { scale, measures, settings, .. } = self.context;
        settings.curve.iter().filter(move |curve| curve.measure(scale, measures) == Ok(self.measure))
    }

    /// A family's own, or else the one for all families.
    pub fn curve(&self, family: usize) -> Option<&'a AgencyCurve> {
        let own = self.curves().find(|curve| curve.is_of(self.families.names[family]));
        own.or_else(|| self.curves().find(|curve| curve.family.is_none()))
    }

    /// The other measures, which may tell how fast this one wears.
    pub fn others(&self) -> impl Iterator<Item = Measure> {
        Measure::all(self.context.measures.len()).filter(|&other| other != self.measure)
    }
}

/// How a road wore before it was rebuilt as another kind says nothing of how it wears now. The last reading from then
/// stays, since the work starts from it.
fn of_present_family(readings: &[Reading], changed: Option<NaiveDate>) -> &[Reading] {
    let before = changed.map_or(0, |day| readings.partition_point(|reading| reading.date <= day));
    &readings[before.saturating_sub(1)..]
}
