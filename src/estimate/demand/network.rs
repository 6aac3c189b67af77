//! Which sections move which others' traffic, and by how many vehicles.

use std::collections::{BTreeMap, BTreeSet};

use super::topology;
use crate::domain::{History, RelationKind};
use crate::traffic::Study;

/// One section's pull on the traffic of another, or on its own. `of` is a place among the history's sections.
#[derive(Debug, Clone, Copy)]
pub struct Tie {
    pub of: usize,
    pub kind: Option<RelationKind>,
    /// The vehicles a day at stake, negative for a substitute. An elasticity is a share of these.
    pub stake: f64,
    /// From the relations file, in place of the pooled elasticities.
    pub lambda_u: Option<f64>,
    pub lambda_x: Option<f64>,
    /// From the study, in place of the pooled elasticity: the vehicles a day gained while `of` is half closed.
    pub gain: Option<f64>,
}

/// Numbers own effects, complements and substitutes.
pub fn class(kind: Option<RelationKind>) -> usize {
    match kind {
        None => 0,
        Some(RelationKind::Complement) => 1,
        Some(RelationKind::Substitute) => 2,
    }
}

/// For each section, the ties that act on it, sorted by `of`. A retired section has only its own.
///
/// A pair's stake is the lesser of its two volumes, shared among the relations of whichever has more. So the
/// sections that take up a closed road's traffic never gain more than it has, nor lose more than they have.
///
/// The study gives the effects of closures, but for a pair that the user has related the other way.
pub fn ties(history: &History, usual: &[f64], use_topology: bool, study: Option<&Study>) -> Vec<Vec<Tie>> {
    let sections = &history.sections;
    let tie = |of, kind| Tie { of, kind, stake: 0.0, lambda_u: None, lambda_x: None, gain: None };
    let place = |id: &str| {
        sections
            .binary_search_by(|section| section.section.id.as_str().cmp(id))
            .ok()
            .filter(|&i| !sections[i].section.retired)
    };
    let mut all: BTreeMap<(usize, usize), Tie> = (0..sections.len()).map(|i| ((i, i), tie(i, None))).collect();
    let mut named = vec![false; sections.len()];
    for relation in &history.relations {
        let Some((on, of)) = place(&relation.section_id).zip(place(&relation.other_id)) else { continue };
        let kind = (on != of).then_some(relation.kind);
        all.insert((on, of), Tie { lambda_u: relation.lambda_u, lambda_x: relation.lambda_x, ..tie(of, kind) });
        all.entry((of, on)).or_insert(tie(on, kind));
        if on != of {
            (named[on], named[of]) = (true, true);
        }
    }
    let given: BTreeSet<(usize, usize)> = all.keys().copied().filter(|(on, of)| on != of).collect();
    if use_topology {
        let in_service: Vec<_> =
            sections.iter().map(|section| &section.section).enumerate().filter(|(_, s)| !s.retired).collect();
        for (a, b, kind) in topology::relations(&in_service).into_iter().filter(|&(a, b, _)| !named[a] && !named[b]) {
            all.entry((a, b)).or_insert(tie(b, Some(kind)));
            all.entry((b, a)).or_insert(tie(a, Some(kind)));
        }
    }
    let mut degrees = vec![[0.0_f64; 3]; sections.len()];
    all.iter().for_each(|(&(on, _), tie)| degrees[on][class(tie.kind)] += 1.0);
    for (&(on, of), tie) in &mut all {
        let sign = if tie.kind == Some(RelationKind::Substitute) { -1.0 } else { 1.0 };
        let shared_among = degrees[on][class(tie.kind)].max(degrees[of][class(tie.kind)]);
        tie.stake = sign * usual[on].min(usual[of]) / shared_among;
        let is_studied = study.is_some_and(|study| study.response(&sections[of].section.id).is_some());
        tie.gain = (is_studied && !given.contains(&(on, of))).then_some(0.0);
    }
    for (on, of, gain) in study.into_iter().flat_map(|study| gains(study, place)) {
        let kind = (on != of).then_some(if gain > 0.0 { RelationKind::Substitute } else { RelationKind::Complement });
        let held = all.entry((on, of)).or_insert(tie(of, kind));
        if held.kind == kind {
            held.gain = Some(gain);
        } else if !given.contains(&(on, of)) {
            *held = Tie { gain: Some(gain), ..tie(of, kind) };
        }
    }
    let mut ties = vec![Vec::new(); sections.len()];
    all.into_iter().for_each(|((on, _), tie)| ties[on].push(tie));
    ties
}

/// Each section that gains, the one that is half closed, and the vehicles a day.
fn gains(study: &Study, place: impl Fn(&str) -> Option<usize>) -> Vec<(usize, usize, f64)> {
    let places: Vec<Option<usize>> = study.roads.iter().map(|road| place(&road.id)).collect();
    let responses = places.iter().zip(&study.responses).filter_map(|(of, response)| of.zip(response.as_ref()));
    let gains = responses.flat_map(|(of, response)| response.gains.iter().map(move |&(on, gain)| (on, of, gain)));
    gains.filter_map(|(on, of, gain)| Some((places[on as usize]?, of, gain.into()))).collect()
}
