//! Neighbours by the places at their ends: nodes, corners or points.

use super::{Joint, Road};
use crate::domain::section::Section;

/// A section, seen from a place at one of its ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arm {
    place: usize,
    road: Road,
    section: usize,
    /// This is its `to` end.
    arrives: bool,
    far_end: Option<usize>,
}

/// `ends` numbers the places at each section's `from` and `to`.
pub fn joints(sections: &[&Section], roads: &[Road], ends: &[[Option<usize>; 2]]) -> Vec<Joint> {
    let mut arms = Vec::new();
    for (section, &[from, to]) in ends.iter().enumerate().filter(|(_, [from, to])| from != to) {
        let arm = |place: Option<usize>, arrives, far_end| {
            Some(Arm { place: place?, road: roads[section], section, arrives, far_end })
        };
        arms.extend(arm(from, false, to).into_iter().chain(arm(to, true, from)));
    }
    arms.sort_unstable();
    let mut joints = Vec::new();
    for junction in arms.chunk_by(|a, b| a.place == b.place) {
        // Nothing says which way a road with no name goes on through a junction.
        let roads = junction.chunk_by(|a, b| a.road == b.road);
        for road in roads.filter(|road| road[0].road.street.is_some() || road.len() == junction.len()) {
            joints.extend(through(road, sections).into_iter().map(|pair| pair.map(|arm| (arm.section, arm.arrives))));
        }
    }
    joints
}

/// The pairs among one road's arms that carry on from each other. There are none at a fork.
fn through(arms: &[Arm], sections: &[&Section]) -> Vec<[Arm; 2]> {
    let turns_back = |a: &Arm, b: &Arm| a.far_end.is_some() && a.far_end == b.far_end;
    let is_one_way = |arm: &Arm| sections[arm.section].carriageway.directed == Some(true);
    if let &[a, b] = arms {
        let are_opposed = a.arrives == b.arrives && is_one_way(&a) && is_one_way(&b);
        return if turns_back(&a, &b) || are_opposed { Vec::new() } else { vec![[a, b]] };
    }
    // A street may have a link for each way. Then it comes from one place and goes on to one other.
    let mut places: Vec<_> = arms.iter().map(|arm| arm.far_end).collect();
    places.sort_unstable();
    places.dedup();
    let [Some(one), Some(other)] = places[..] else { return Vec::new() };
    let only = |far_end: usize, arrives: bool| {
        let mut found = arms.iter().filter(|arm| (arm.far_end, arm.arrives) == (Some(far_end), arrives));
        found.next().copied().filter(|_| found.next().is_none())
    };
    let onward = |(from, to)| Some([only(from, true)?, only(to, false)?]);
    [(one, other), (other, one)].into_iter().filter_map(onward).collect()
}
