//! Strings sections into unbroken roads, along which projects run.
//!
//! Mileposts speak first, then nodes, cross streets and the ends of lines. Where there is doubt, as at a fork, sections
//! are left apart: a project that is cut in two costs a second mobilisation, but one with a hole in it cannot be built.

mod junctions;
mod mileposts;
mod points;
#[cfg(test)]
mod tests;

use std::hash::Hash;

use foldhash::HashMap;

use super::section::Section;
use super::street::{corner_key, street_key, street_of};

/// Two sections that meet end to end, each with whether it does so at its `to` end.
type Joint = [(usize, bool); 2];

/// What neighbours in a chain have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Road {
    /// The number of its route or street. None if it has no name.
    street: Option<usize>,
    /// The number of its direction and district.
    part: usize,
}

/// Puts each section's place in exactly one chain, in order along it. Neither the chains nor their order depend on the
/// order of the sections.
pub fn roads(sections: &[&Section]) -> Vec<Vec<usize>> {
    let mut by_id: Vec<usize> = (0..sections.len()).collect();
    by_id.sort_by_key(|&n| &sections[n].id);
    let sections: Vec<&Section> = by_id.iter().map(|&n| sections[n]).collect();
    let roads = road_of_each(&sections);
    let mut neighbours = Neighbours(vec![Vec::new(); sections.len()]);
    mileposts::joints(&sections, &roads).into_iter().for_each(|joint| neighbours.join(joint));

    let mut nodes = Numbers::default();
    let nodes: Vec<_> =
        sections.iter().map(|s| [&s.from_node, &s.to_node].map(|node| Some(nodes.of(node.as_ref()?)))).collect();
    let mut corners = Numbers::default();
    let corners = |(s, road): (&&Section, &Road)| {
        [&s.from_street, &s.to_street].map(|cross| Some(corners.of((road.street?, corner_key(cross.as_ref()?)?))))
    };
    let corners: Vec<_> = sections.iter().zip(&roads).map(corners).collect();
    let has_nodes = |n: usize| nodes[n].iter().all(Option::is_some);
    for (ends, are_nodes) in [(&nodes, true), (&corners, false), (&points::numbered(&sections), false)] {
        for joint @ [(a, _), (b, _)] in junctions::joints(&sections, &roads, ends) {
            let is_settled = (roads[a].street.is_some() && mileposts::place_both(sections[a], sections[b]))
                || (!are_nodes && has_nodes(a) && has_nodes(b));
            if !is_settled {
                neighbours.join(joint);
            }
        }
    }
    neighbours.chains().into_iter().map(|chain| chain.into_iter().map(|n| by_id[n]).collect()).collect()
}

fn road_of_each(sections: &[&Section]) -> Vec<Road> {
    let (mut streets, mut parts) = (Numbers::default(), Numbers::default());
    let road = |section: &&Section| {
        // Routes 1.10 and 11.0 differ, so a route keeps its punctuation.
        let route = section.route.as_ref().map(|route| route.to_lowercase());
        let street = route.or_else(|| Some(street_key(street_of(section.name.as_ref()?))));
        let part = [&section.direction, &section.district].map(|text| text.as_ref().map(|text| text.to_lowercase()));
        Road { street: street.filter(|key| !key.is_empty()).map(|key| streets.of(key)), part: parts.of(part) }
    };
    sections.iter().map(road).collect()
}

/// Numbers things in the order in which they are met.
struct Numbers<T>(HashMap<T, usize>);

impl<T> Default for Numbers<T> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<T: Hash + Eq> Numbers<T> {
    fn of(&mut self, thing: T) -> usize {
        let next = self.0.len();
        *self.0.entry(thing).or_insert(next)
    }
}

/// For each section at most two others, each with whether it lies at the section's `to` end.
struct Neighbours(Vec<Vec<(usize, bool)>>);

impl Neighbours {
    fn join(&mut self, [(a, a_ends), (b, b_ends)]: Joint) {
        if a != b && self.0[a].len() < 2 && self.0[b].len() < 2 && self.0[a].iter().all(|&(other, _)| other != b) {
            self.0[a].push((b, a_ends));
            self.0[b].push((a, b_ends));
        }
    }

    /// A chain runs the way its first section does, if it can. A ring is cut before its lowest id.
    fn chains(&self) -> Vec<Vec<usize>> {
        let all = || 0..self.0.len();
        let heads = all().filter(|&n| matches!(self.0[n][..], [] | [(_, true)]));
        let mut taken = vec![false; self.0.len()];
        let mut chains = Vec::new();
        for start in heads.chain(all().filter(|&n| self.0[n].len() == 1)).chain(all()) {
            let (mut chain, mut next) = (Vec::new(), Some(start).filter(|&n| !taken[n]));
            while let Some(n) = next {
                taken[n] = true;
                chain.push(n);
                let onward = self.0[n].iter().filter(|&&(other, _)| !taken[other]);
                next = onward.max_by_key(|&&(_, is_ahead)| is_ahead).map(|&(other, _)| other);
            }
            chains.extend((!chain.is_empty()).then_some(chain));
        }
        chains.sort_by_key(|chain| chain[0]);
        chains
    }
}
