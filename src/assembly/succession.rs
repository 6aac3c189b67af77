//! Decides which sections have taken the place of others, so that a stretch of road is planned once.
//!
//! A row may say so, in `replaces`. Otherwise, where two sections have the same road, the one whose mileposts are
//! newer keeps it. Two that one file lists together may be the sides of a divided road, so they are only pointed out.

use std::collections::{BTreeMap, BTreeSet};

use super::cuts::ROUNDING_KM;
use super::pieces::{common_km, same_side, take};
use super::seen::SURVEY_DAYS;
use super::sourced::Sourced;
use crate::domain::{Section, listed};

/// A section with less than this share of its road left is gone.
const LEAST_LEFT: f64 = 0.05;
/// Sections that each overlap more than this many have mileposts that are not positions.
const MOST_OVERLAPS_EACH: usize = 200;
/// Sections that are replaced are about as long as those that replace them, or a row is probably missing.
const LENGTH_MARGIN: f64 = 0.2;

/// Road that passes from one section to another. Both are places in the list of sections.
#[derive(Clone, Copy)]
pub struct Bequest {
    pub from: usize,
    pub to: usize,
    /// The share that it is of the old section, and of the new.
    pub of_old: f64,
    pub of_new: f64,
}

#[derive(Default)]
pub struct Succession {
    pub bequests: Vec<Bequest>,
    pub warnings: Vec<String>,
    /// By id: sections that lost road with no row saying so, and those that overlap and stand.
    displaced: BTreeSet<String>,
    overlapping: BTreeSet<String>,
}

impl Succession {
    /// Retires and shortens the sections, which are sorted by id.
    pub fn settle(sections: &mut [Sourced]) -> Self {
        let mut succession = Self::default();
        succession.by_name(sections);
        let mut routes: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (n, Sourced { section, is_replaced, .. }) in sections.iter().enumerate() {
            if let Some(route) = section.route.as_ref().filter(|_| section.stretch().is_some() && !is_replaced) {
                routes.entry(route.clone()).or_default().push(n);
            }
        }
        routes.into_values().for_each(|route| succession.by_milepost(sections, route));
        let ids = |ids: &BTreeSet<String>| {
            (!ids.is_empty()).then(|| listed(&ids.iter().map(String::as_str).collect::<Vec<_>>(), 5))
        };
        let displaced = ids(&succession.displaced).map(|ids| {
            format!(
                "newer sections overlap {ids}, and take over that road and its records; to confirm it, mark the old \
                 ones `retired`, or give each a `direction` if they are the sides of a divided road"
            )
        });
        let overlapping = ids(&succession.overlapping).map(|ids| {
            format!(
                "sections overlap by their mileposts, and all are planned, so a stretch may be paid for twice: {ids}; \
                 mark old ones `retired`, or give each side of a divided road its `direction`"
            )
        });
        succession.warnings.extend(displaced.into_iter().chain(overlapping));
        succession
    }

    fn by_name(&mut self, sections: &mut [Sourced]) {
        let (mut heirs, mut unknown) = (BTreeMap::<usize, Vec<usize>>::new(), Vec::new());
        for (new, own) in sections.iter().enumerate() {
            for old in own.replaced_among(sections) {
                match old {
                    Ok(old) => heirs.entry(old).or_default().push(new),
                    Err(id) => unknown.push(id),
                }
            }
        }
        // A section that was shortened, and says nothing of it, is its own heir too.
        for (&old, all) in heirs.iter_mut().filter(|(old, _)| sections[**old].is_former) {
            all.extend(sections[old + 1].replaces.is_none().then_some(old + 1));
        }
        if !unknown.is_empty() {
            self.warnings.push(format!("`replaces` names sections that are not known: {}", listed(&unknown, 5)));
        }
        let km = |n: usize| sections[n].section.length_km;
        let (mut gone, mut uneven) = (Vec::new(), Vec::new());
        let mut olds = BTreeMap::<usize, Vec<usize>>::new();
        heirs.iter().for_each(|(&old, all)| all.iter().for_each(|&new| olds.entry(new).or_default().push(old)));
        for (&old, all) in &heirs {
            let own = &sections[old].section;
            // A section that keeps its id, and gives up a part, names itself or no longer lies there.
            let stays =
                !own.retired && (all.contains(&old) || all.iter().all(|&new| adjoins(own, &sections[new].section)));
            let weight = |n: usize, among: &[usize]| {
                km(n).unwrap_or(1.0) / among.iter().map(|&n| km(n).unwrap_or(1.0)).sum::<f64>()
            };
            for &new in all.iter().filter(|&&new| new != old) {
                self.bequests.push(Bequest {
                    from: old,
                    to: new,
                    of_old: weight(new, all),
                    of_new: weight(old, &olds[&new]),
                });
            }
            let taken: Option<f64> = all.iter().map(|&new| Some(km(new)? * weight(old, &olds[&new]))).sum();
            if !stays && taken.zip(km(old)).is_some_and(|(taken, had)| taken < (1.0 - LENGTH_MARGIN) * had) {
                uneven.push(own.id.as_str());
            }
            gone.extend((!stays).then_some(old));
        }
        if !uneven.is_empty() {
            self.warnings.push(format!(
                "the sections that replace {} are much shorter, so some road is no longer planned; a section that \
                 keeps its id must name itself in `replaces`",
                listed(&uneven, 5)
            ));
        }
        gone.into_iter().for_each(|old| replace(&mut sections[old]));
    }

    fn by_milepost(&mut self, sections: &mut [Sourced], mut route: Vec<usize>) {
        route.sort_by(|&a, &b| stretch(&sections[a])[0].total_cmp(&stretch(&sections[b])[0]));
        let overlaps = overlaps(sections, &route);
        let is_live = |n: usize| !sections[n].section.retired;
        let mut winners: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (&old, others) in &overlaps {
            let live: Vec<usize> = others.iter().copied().filter(|&new| is_live(new)).collect();
            let newer = live.iter().copied().filter(|&new| !is_live(old) || outranks(&sections[new], &sections[old]));
            let is_beside = |&new: &usize| {
                rank(&sections[new]) >= rank(&sections[old]) || are_listed_together(&sections[new], &sections[old])
            };
            let beside: Vec<usize> = live.iter().copied().filter(is_beside).collect();
            let is_cut_up = is_live(old) && is_cut_into(sections, old, &beside);
            winners.insert(old, if is_cut_up { beside } else { newer.collect() });
        }
        let is_settled =
            |a: usize, b: usize| winners[&a].contains(&b) || winners[&b].contains(&a) || !is_live(a) || !is_live(b);
        if !overlaps.iter().all(|(&a, all)| all.iter().all(|&b| is_settled(a, b))) {
            // Its mileposts may start again on each block, so they settle nothing anywhere on it.
            let live = overlaps.iter().filter(|(a, all)| is_live(**a) && all.iter().any(|&b| is_live(b)));
            self.overlapping.extend(live.map(|(&n, _)| sections[n].section.id.clone()));
            return;
        }
        let mut losers: Vec<usize> = winners.iter().filter(|(_, all)| !all.is_empty()).map(|(&old, _)| old).collect();
        losers
            .sort_by(|&a, &b| rank(&sections[b]).partial_cmp(&rank(&sections[a])).unwrap_or(std::cmp::Ordering::Equal));
        losers.into_iter().for_each(|old| self.give_way(sections, old, &winners[&old]));
    }

    fn give_way(&mut self, sections: &mut [Sourced], old: usize, winners: &[usize]) {
        let had @ [start, end] = stretch(&sections[old]);
        let heirs = winners
            .iter()
            .map(|&new| (new, stretch(&sections[new])))
            .filter(|&(new, _)| !sections[new].section.retired);
        let heirs: Vec<(usize, [f64; 2])> = heirs.filter(|&(_, theirs)| common_km(had, theirs) > 0.0).collect();
        if heirs.is_empty() {
            return;
        }
        let mut left = vec![had];
        heirs.iter().for_each(|&(_, theirs)| take(&mut left, theirs));
        let share_left = left.iter().map(|[from, to]| to - from).sum::<f64>() / (end - start);
        let is_gone = share_left < LEAST_LEFT || sections[old].section.retired;
        let given: f64 = heirs.iter().map(|&(_, theirs)| common_km(had, theirs)).sum();
        for (new, theirs) in heirs {
            let km = common_km(had, theirs);
            let of_old = km / given * if is_gone { 1.0 } else { 1.0 - share_left };
            self.bequests.push(Bequest { from: old, to: new, of_old, of_new: km / (theirs[1] - theirs[0]) });
        }
        let old = &mut sections[old];
        if !old.section.retired && !old.placing.by_reading {
            self.displaced.insert(old.section.id.clone());
        }
        if is_gone {
            return replace(old);
        }
        old.gaps = left.windows(2).map(|sides| [sides[0][1], sides[1][0]]).collect();
        let section = &mut old.section;
        section.length_km = section.length_km.map(|km| km * share_left);
        (section.from_km, section.to_km) = (left.first().map(|ends| ends[0]), left.last().map(|ends| ends[1]));
    }
}

fn replace(old: &mut Sourced) {
    (old.is_replaced, old.section.retired) = (true, true);
}

fn stretch(section: &Sourced) -> [f64; 2] {
    section.section.stretch().unwrap_or_default()
}

fn adjoins(a: &Section, b: &Section) -> bool {
    a.route == b.route
        && a.stretch()
            .zip(b.stretch())
            .is_some_and(|(a, b)| (a[0] - b[1]).abs().min((a[1] - b[0]).abs()) <= ROUNDING_KM)
}

/// For each section of a route that overlaps any, those others. The route is sorted by first milepost.
fn overlaps(sections: &[Sourced], route: &[usize]) -> BTreeMap<usize, Vec<usize>> {
    let mut overlaps: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    let mut pairs = 0;
    for (place, &a) in route.iter().enumerate() {
        let own = stretch(&sections[a]);
        for &b in route[place + 1..].iter().take_while(|&&b| stretch(&sections[b])[0] < own[1]) {
            let theirs = stretch(&sections[b]);
            let least = ROUNDING_KM.min((own[1] - own[0]).min(theirs[1] - theirs[0]) / 2.0);
            if common_km(own, theirs) > least
                && same_side(&sections[a].section.direction, &sections[b].section.direction)
            {
                overlaps.entry(a).or_default().push(b);
                overlaps.entry(b).or_default().push(a);
            }
            pairs += 1;
        }
        // Enough have been found to show that these mileposts settle nothing.
        if pairs > MOST_OVERLAPS_EACH * route.len() {
            break;
        }
    }
    overlaps
}

/// Newer mileposts rank higher, and of two alike, the shorter section.
fn rank(section: &Sourced) -> (u32, u32, f64) {
    let [from, to] = stretch(section);
    (section.placing.day, section.placing.revision, from - to)
}

fn are_listed_together(a: &Sourced, b: &Sourced) -> bool {
    a.placing.revision == b.placing.revision && !(a.placing.by_reading && b.placing.by_reading)
}

fn outranks(new: &Sourced, old: &Sourced) -> bool {
    // Two that one survey went over are both in use, and mileposts may start again in each district.
    let last_surveys = new.condition.last().zip(old.condition.last());
    let are_twins = last_surveys.is_some_and(|(a, b)| (a.date - b.date).num_days().abs() <= SURVEY_DAYS);
    let are_apart = new.section.district.as_ref().zip(old.section.district.as_ref()).is_some_and(|(a, b)| a != b);
    let is_newer = (rank(new), &new.section.id) > (rank(old), &old.section.id);
    is_newer && !(are_listed_together(new, old) || are_twins || are_apart)
}

/// Whether other sections follow one another over all of `old`, and are newer or have just its ends.
fn is_cut_into(sections: &[Sourced], old: usize, parts: &[usize]) -> bool {
    let [start, end] = stretch(&sections[old]);
    let mut ends: Vec<[f64; 2]> = parts.iter().map(|&n| stretch(&sections[n])).collect();
    ends.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let [first, .., last] = ends[..] else { return false };
    let meet = |a: f64, b: f64| (a - b).abs() <= ROUNDING_KM;
    let year = |n: usize| sections[n].placing.day / 10_000;
    let are_newer =
        parts.iter().all(|&n| year(n) > year(old)) && first[0] <= start + ROUNDING_KM && last[1] >= end - ROUNDING_KM;
    let are_its_parts = meet(first[0], start) && meet(last[1], end) && parts.iter().all(|&n| year(n) >= year(old));
    ends.windows(2).all(|pair| meet(pair[0][1], pair[1][0])) && (are_newer || are_its_parts)
}
