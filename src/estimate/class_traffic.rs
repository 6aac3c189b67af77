//! The traffic that is assumed on a road with no count, from its functional class.

use std::collections::BTreeMap;

use super::Settings;
use super::statistics::quantile;
use crate::domain::federal::System;
use crate::domain::{RoadClass, Section, SectionHistory};

pub struct ClassTraffic<'a> {
    settings: &'a Settings,
    /// Medians of the counts: by the agency's own words, and by the class that those speak of.
    by_words: BTreeMap<String, f64>,
    by_class: BTreeMap<RoadClass, f64>,
}

impl<'a> ClassTraffic<'a> {
    /// From the class and the traffic of each counted section.
    pub fn new<'c>(settings: &'a Settings, counted: impl Iterator<Item = (&'c str, f64)> + Clone) -> Self {
        let by_words = medians(counted.clone().map(|(words, aadt)| (words.to_lowercase(), aadt)));
        let by_class = medians(counted.filter_map(|(words, aadt)| Some((RoadClass::named(words)?, aadt))));
        Self { settings, by_words, by_class }
    }

    /// The agency's figure, or else the median of the class's counts, or else a starting value.
    pub fn of(&self, words: &str) -> Option<f64> {
        let (class, words, given) = (RoadClass::named(words), words.to_lowercase(), &self.settings.class_aadt);
        let given = |name: &str| given.iter().find(|(key, _)| key.to_lowercase() == name).map(|(_, &aadt)| aadt);
        let known = given(&words).or_else(|| given(class?.name())).or_else(|| self.by_words.get(&words).copied());
        known.or_else(|| self.by_class.get(&class?).copied()).or_else(|| Some(self.starting_value(class?)))
    }

    /// For a section with no class of its own. Many agencies' families are their classes, and the National Highway
    /// System is made of freeways and arterials.
    pub fn implied_by(&self, section: &Section) -> Option<f64> {
        self.of(section.family()).or_else(|| match System::of(section) {
            System::Interstate => self.of(RoadClass::Freeway.name()),
            System::Nhs => self.of(RoadClass::Arterial.name()),
            System::Other => None,
        })
    }

    /// Never more than a busier class is counted to carry, as it could be in a rural county.
    fn starting_value(&self, class: RoadClass) -> f64 {
        let multiple = match class {
            RoadClass::Freeway => 15.0,
            RoadClass::Arterial => 5.0,
            RoadClass::Collector => 1.0,
            RoadClass::Local => 0.25,
            RoadClass::Access => 0.05,
        };
        self.by_class.range(..class).map(|(_, &busier)| busier).fold(multiple * self.settings.assumed_aadt, f64::min)
    }
}

/// A warning for each name in `estimate.class_aadt` that could apply to no section.
pub fn stray_classes(settings: &Settings, sections: &[SectionHistory]) -> Vec<String> {
    let is_known = |key: &&String| {
        let key = key.to_lowercase();
        let words = sections.iter().flat_map(|own| [&own.section.road_class, &own.section.family]);
        RoadClass::named(&key).is_some_and(|class| class.name() == key)
            || words.flatten().any(|words| words.to_lowercase() == key)
    };
    let warning = |key| {
        format!(
            "`estimate.class_aadt` names {key:?}, which is no section's `road_class`, nor one of freeway, arterial, \
             collector, local and access"
        )
    };
    settings.class_aadt.keys().filter(|key| !is_known(key)).map(warning).collect()
}

pub fn medians<K: Ord>(values: impl Iterator<Item = (K, f64)>) -> BTreeMap<K, f64> {
    let mut groups: BTreeMap<K, Vec<f64>> = BTreeMap::new();
    values.for_each(|(key, value)| groups.entry(key).or_default().push(value));
    groups.into_iter().filter_map(|(key, mut values)| Some((key, quantile(&mut values, 0.5)?))).collect()
}
