//! What the user should know of the model as a whole.

use super::model::{Model, SectionModel};
use super::settings::Settings;
use super::traffic::Volume;
use crate::domain::{History, SectionHistory, counts_without_roads};

/// Counts that belong to no road, and roads that have no count.
pub fn on_counts(history: &History, volumes: &[Volume], settings: &Settings) -> Vec<String> {
    let counted =
        history.sections.iter().zip(volumes).filter(|(_, volume)| !volume.assumed).map(|(section, _)| section);
    let (on_roads, stray): (Vec<_>, Vec<_>) = counted.partition(|section| section.is_road());
    let stray: Vec<&str> = stray.iter().map(|section| section.section.id.as_str()).collect();
    let has_roads = history.sections.iter().any(SectionHistory::is_road);
    let mut warnings = Vec::from_iter(counts_without_roads(&stray, on_roads.len() + stray.len()).filter(|_| has_roads));
    if on_roads.is_empty() && volumes.iter().any(|volume| volume.assumed && !volume.is_assigned) {
        let assumed = settings.assumed_aadt;
        let given = match volumes.iter().all(|volume| volume.is_assigned || volume.latest() == assumed) {
            true => format!("{assumed} vehicles a day (`estimate.assumed_aadt`)"),
            false => "a usual figure for its class of road (`estimate.class_aadt`)".into(),
        };
        warnings.push(format!("no section has a traffic count, so each is given {given}"));
    }
    warnings
}

/// Real roads fail in the end. A fit that says otherwise is usually work that the records do not hold.
pub fn on_plateau(model: &Model) -> Option<String> {
    let scale = &model.scale;
    let ruin = (scale.deterioration(scale.poor) + scale.span()) / 2.0;
    let stalls = |s: &&SectionModel| model.wear(s.law(), s.q).next(ruin) < ruin;
    let (stalling, all) = (model.sections.iter().filter(stalls).count(), model.sections.len());
    (2 * stalling > all).then(|| {
        format!(
            "by the fitted model, {stalling} of {all} sections level off and never fail if left alone, so far \
             forecasts are optimistic; unrecorded work is the usual cause, and work records the cure"
        )
    })
}
