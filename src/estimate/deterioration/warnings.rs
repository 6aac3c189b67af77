//! What the user should know of a deterioration fit: data that it lacked, and work that it could not place.

use super::Deterioration;
use super::family_law::MOST_GROWTH;
use super::parameters::{NEW, POOR};
use crate::domain::{Metric, listed};
use crate::estimate::Measure;
use crate::estimate::subject::Subject;

/// A warning names no more than this many things.
const NAMED: usize = 8;

impl Deterioration {
    pub fn warnings(&self, subject: &Subject) -> Vec<String> {
        let (mut warnings, name) = (self.break_warnings.clone(), &subject.scale.name);
        if subject.measure != Measure::Index && subject.roads.iter().all(|road| road.readings.is_empty()) {
            return vec![format!(
                "no section has a reading of {name}, so the plan cannot use it (`condition.measures`)"
            )];
        }
        if self.state.fit.figure(None, &[], |_| 0.0).samples == 0 {
            let life = subject.context.settings.life_years;
            let prior = match subject.scale.metric() {
                _ if subject.curves().next().is_some() => "the agency's curve, where a family has one".into(),
                None | Some(Metric::Roughness) => format!("new to poor in about {life} years (`estimate.life_years`)"),
                Some(_) => "a usual curve, unless you give your own (`estimate.curve`)".into(),
            };
            warnings.push(format!(
                "no section has two surveys without work between them, so the rate of deterioration is the \
                 prior: {prior}"
            ));
        }
        let names = &subject.families.names;
        let strays = subject.curves().filter(|curve| !names.iter().any(|family| curve.is_of(family)));
        warnings.extend(strays.filter_map(|curve| curve.family.as_ref()).map(|family| {
            format!(
                "`estimate.curve` names the family {family:?}, and no section is of it; there are {}",
                listed(names, NAMED)
            )
        }));
        if subject.measure == Measure::Index {
            warnings.extend(self.index_warnings(subject));
        } else {
            warnings.iter_mut().for_each(|warning| *warning = format!("{}: {warning}", subject.scale.label));
        }
        warnings
    }

    /// These would only be repeated for each measure.
    fn index_warnings(&self, subject: &Subject) -> Vec<String> {
        let Subject { families, context, .. } = subject;
        let too_fast = |family: &usize| {
            let p = self.long_range.corrected(self.state.fit.values(Some(*family)));
            self.state.panel.curves.is_empty() && p[POOR] - p[NEW] > MOST_GROWTH.ln()
        };
        let explosive: Vec<&str> = (0..families.names.len()).filter(too_fast).map(|f| families.names[f]).collect();
        let unknown: Vec<&str> =
            self.state.panel.treatments[context.catalogue.len()..].iter().map(String::as_str).collect();
        let inert: Vec<&str> = self.set_aside.iter().map(|(name, _)| name.as_str()).collect();
        let mut warnings = Vec::new();
        if !explosive.is_empty() {
            let (names, percent) = (listed(&explosive, NAMED), 100.0 * (MOST_GROWTH - 1.0));
            warnings.push(format!(
                "the fit for {names} is unstable over a long plan, so its growth is held to {percent:.0}% a year"
            ));
        }
        if !unknown.is_empty() {
            warnings.push(format!(
                "work records name treatments that are not in the catalogue ({}); their effects come from the \
                 surveys, and the plan cannot choose them",
                listed(&unknown, NAMED)
            ));
        }
        if !inert.is_empty() {
            warnings.push(format!(
                "work records name treatments that are not in the catalogue ({}); they have no effect on condition \
                 until surveys show one. If any is a catalogue treatment, list it in `treatments` under [input]",
                listed(&inert, NAMED)
            ));
        }
        warnings
    }
}
