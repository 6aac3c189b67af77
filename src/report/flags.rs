//! Sections whose data is incomplete, and what was done about it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Planned, Report, Stamp};
use crate::domain::{PricedBy, Section, Sought, Surface, Treatment, surface_of};
use crate::estimate::SectionModel;
use crate::plan::Doubt;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub enum Flag {
    // No filter can find these, since they are not among the planned sections.
    #[value(skip)]
    NoLength,
    NoSurvey,
    OldSurvey,
    UnknownCondition,
    AssumedTraffic,
    UnsuitedSurface,
    UnknownSurface,
    AssumedWidth,
}

impl Flag {
    const ALL: [Self; 8] = [
        Self::NoLength,
        Self::UnsuitedSurface,
        Self::NoSurvey,
        Self::OldSurvey,
        Self::UnknownCondition,
        Self::UnknownSurface,
        Self::AssumedTraffic,
        Self::AssumedWidth,
    ];

    pub(super) fn of(section: &SectionModel, report: &Report) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|flag| flag.marks(section, report))
    }

    pub(super) fn of_any(sections: &[Planned], report: &Report) -> Vec<Self> {
        Self::ALL.into_iter().filter(|flag| sections.iter().any(|section| flag.marks(section.model, report))).collect()
    }

    pub(super) fn marks(self, model: &SectionModel, report: &Report) -> bool {
        let (cycle, section, catalogue) = (&report.cycle, &model.section, &report.cycle.policy.catalogue);
        let suited = || {
            let surface = surface_of(section, section.family(), catalogue);
            catalogue.iter().filter(move |treatment| treatment.suits_surface(surface))
        };
        let needs_width = |treatment: &Treatment| match treatment.priced_by {
            PricedBy::Lane => false,
            PricedBy::Area => true,
            PricedBy::AreaIfKnown => report.has_widths,
        };
        match self {
            _ if !model.section.is_managed() => false,
            Self::NoLength => !model.section.has_length(),
            Self::NoSurvey => model.last_survey.is_none(),
            Self::OldSurvey => matches!(Doubt::of(model, &cycle.policy, cycle.info.as_of), Some(Doubt::OldSurvey(_))),
            Self::UnknownCondition => model.unsurveyed_work.is_some(),
            Self::AssumedTraffic => model.traffic_assumed,
            Self::UnsuitedSurface => suited().next().is_none(),
            Self::UnknownSurface => {
                section.surface.as_ref().is_some_and(|text| Surface::named_in(text).is_none())
                    && Surface::named_in(section.family()).is_none()
                    && catalogue.iter().any(|treatment| !treatment.surfaces.is_empty())
            }
            Self::AssumedWidth => section.has_length() && section.paved_m2().is_none() && suited().any(needs_width),
        }
    }

    pub(super) fn on(self, section: &Section) -> FlaggedSection<'_> {
        FlaggedSection { section_id: &section.id, name: section.name.as_deref(), flag: self, meaning: self.meaning() }
    }

    fn meaning(self) -> &'static str {
        match self {
            Self::NoLength => "no length: left out of the plan",
            Self::UnsuitedSurface => "a surface that no treatment is for: no work is advised",
            Self::UnknownSurface => "a surface that is not recognised: it is taken for asphalt",
            Self::AssumedWidth => "no width or area: 12 ft (3.66 m) is assumed for each lane",
            Self::NoSurvey => "no survey: condition is assumed",
            Self::OldSurvey => "an old survey: no work is advised until there is a new one",
            Self::UnknownCondition => "unknown condition: work outside the catalogue since its last survey",
            Self::AssumedTraffic => {
                "no traffic count: that of its class or family is assumed, or what the trips put on it"
            }
        }
    }
}

#[derive(Debug, Serialize, ToSchema)]
pub struct FlaggedSection<'a> {
    pub section_id: &'a str,
    pub name: Option<&'a str>,
    pub flag: Flag,
    pub meaning: &'a str,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Flagged<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// On all pages.
    pub total: usize,
    pub rows: Vec<FlaggedSection<'a>>,
}

/// How many sections carry one flag.
#[derive(Debug, Serialize, ToSchema)]
pub struct FlagCount<'a> {
    pub flag: Flag,
    pub meaning: &'a str,
    pub sections: usize,
    /// The first few ids.
    pub examples: Vec<&'a str>,
}

impl Report {
    /// One entry for each flag on each section, the gravest flag first.
    pub fn flagged(&self) -> impl Iterator<Item = FlaggedSection<'_>> {
        Flag::ALL.into_iter().flat_map(|flag| self.marked(flag).map(move |section| flag.on(section)))
    }

    pub fn flagged_page(&self, sought: Option<&Sought>, offset: usize, limit: usize) -> Flagged<'_> {
        let found = || self.flagged().filter(|row| sought.is_none_or(|sought| self.mentions(row.section_id, sought)));
        Flagged { stamp: self.stamp(), total: found().count(), rows: found().skip(offset).take(limit).collect() }
    }

    pub(super) fn flag_counts(&self) -> Vec<FlagCount<'_>> {
        let count = |flag: Flag| FlagCount {
            flag,
            meaning: flag.meaning(),
            sections: self.marked(flag).count(),
            examples: self.marked(flag).take(5).map(|section| section.id.as_str()).collect(),
        };
        Flag::ALL.into_iter().map(count).filter(|count| count.sections > 0).collect()
    }

    fn marked(&self, flag: Flag) -> impl Iterator<Item = &Section> {
        self.cycle.model.sections.iter().filter(move |model| flag.marks(model, self)).map(|model| &model.section)
    }
}
