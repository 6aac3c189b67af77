//! Which sections move which others' traffic, and by how many vehicles.

use std::collections::BTreeMap;

use super::topology;
use crate::domain::{History, RelationKind};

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
pub fn ties(history: &History, usual: &[f64], use_topology: bool) -> Vec<Vec<Tie>> {
    let sections = &history.sections;
    let tie = |of, kind| Tie { of, kind, stake: 0.0, lambda_u: None, lambda_x: None };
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
    let mut ties = vec![Vec::new(); sections.len()];
    for ((on, of), tie) in all {
        let sign = if tie.kind == Some(RelationKind::Substitute) { -1.0 } else { 1.0 };
        let shared_among = degrees[on][class(tie.kind)].max(degrees[of][class(tie.kind)]);
        ties[on].push(Tie { stake: sign * usual[on].min(usual[of]) / shared_among, ..tie });
    }
    ties
}
