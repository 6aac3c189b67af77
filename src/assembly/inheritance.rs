//! Passes surveys, counts, work and commitments from old sections to those that have their road now.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;

use super::former::last_day_before;
use super::pieces::common_km;
use super::seen::{SURVEY_DAYS, Seen, tidy};
use super::series::Series;
use super::sourced::Sourced;
use super::succession::Bequest;
use crate::domain::{Commitment, Order, Section};
use crate::ingest::{Extent, WorkRow};

/// Old sections speak for a new one if they cover this share of it,
const LEAST_COVERED: f64 = 0.25;
/// from the day when this share of what they cover has been surveyed.
const LEAST_SURVEYED: f64 = 0.75;

/// An old section with no mileposts on the new one is given some of its own, this far from any other's.
const APART_KM: f64 = 25_000.0;

/// Each heir's bequests, an heir coming before any that inherits from it. Those in a circle are left out.
pub fn in_order(bequests: &[Bequest]) -> Vec<Vec<Bequest>> {
    let mut waiting: BTreeMap<usize, Vec<Bequest>> = BTreeMap::new();
    bequests.iter().for_each(|&bequest| waiting.entry(bequest.to).or_default().push(bequest));
    let mut ordered = Vec::new();
    loop {
        let heirs: BTreeSet<usize> = waiting.keys().copied().collect();
        let before = ordered.len();
        let ready = waiting.extract_if(.., |_, all| all.iter().all(|bequest| !heirs.contains(&bequest.from)));
        ordered.extend(ready.map(|(_, all)| all));
        if ordered.len() == before {
            return ordered;
        }
    }
}

/// What is inherited goes first, so that the heir's own observation of the same date supersedes it.
pub fn inherit(sections: &mut [Sourced], bequests: &[Bequest]) {
    let Some(largest) = bequests.iter().max_by(|a, b| a.of_new.total_cmp(&b.of_new)) else { return };
    let (heir, first_apart) = (largest.to, sections[largest.to].first_survey());
    // An old section that goes on has later records, which are of the road that it kept.
    let last_day = |bequest: &Bequest| match sections[heir].sizes.cuts().last() {
        Some(cut) if !sections[bequest.from].is_replaced => {
            last_day_before(&sections[bequest.from], cut.since, first_apart)
        }
        _ => NaiveDate::MAX,
    };
    let last_days: Vec<NaiveDate> = bequests.iter().map(last_day).collect();
    for series in Series::all() {
        let passed = |(bequest, &until): (&Bequest, &NaiveDate)| {
            let all = sections[bequest.from].series(series).iter();
            (all.filter(|seen| seen.date <= until).cloned().collect(), bequest.of_new)
        };
        let old: Vec<_> = bequests.iter().zip(&last_days).map(passed).collect();
        sections[heir].series(series).splice(..0, blended(&old));
    }
    let mut days: BTreeMap<NaiveDate, Seen<Vec<WorkRow>>> = BTreeMap::new();
    for (bequest, until) in bequests.iter().zip(last_days) {
        let old = &sections[bequest.from];
        for (seen, row) in old.log().filter(|(seen, _)| seen.date <= until) {
            let day = days.entry(seen.date).or_insert_with(|| Seen { value: Vec::new(), ..seen.clone() });
            day.value.extend(passed_on(row, old, &sections[heir].section, bequest));
        }
    }
    let old = sections[largest.from].section.clone();
    let is_renamed = bequests.len() == 1 && largest.of_old == 1.0 && sections[largest.from].is_replaced;
    let heir = &mut sections[heir];
    heir.work.splice(..0, days.into_values());
    heir.put_in_order();
    let (new, width_m) = (&mut heir.section, old.paved_width_m());
    for (own, old) in [
        (&mut new.family, old.family),
        (&mut new.district, old.district),
        (&mut new.surface, old.surface),
        (&mut new.system, old.system),
        (&mut new.road_class, old.road_class),
    ] {
        *own = own.take().or(old);
    }
    new.width_m = new.width_m.or(width_m.filter(|_| new.area_m2.is_none()));
    new.lanes = new.lanes.or(old.lanes);
    new.carriageway.managed = new.carriageway.managed.or(old.carriageway.managed);
    new.length_km = new.length_km.or(old.length_km.filter(|_| is_renamed));
}

/// On each date, the mean of the newest readings of the old sections, each by its share of the new one.
fn blended(old: &[(Vec<Seen<f64>>, f64)]) -> Vec<Seen<f64>> {
    let covered = old.iter().filter(|(readings, _)| !readings.is_empty()).map(|(_, share)| share).sum::<f64>().min(1.0);
    let dates: BTreeSet<NaiveDate> = old.iter().flat_map(|(readings, _)| readings).map(|seen| seen.date).collect();
    let mut blended: Vec<Seen<f64>> = Vec::new();
    for &date in dates.iter().filter(|_| covered >= LEAST_COVERED) {
        let newest = |(readings, share): &'_ (Vec<Seen<f64>>, f64)| {
            Some((readings.iter().rfind(|seen| seen.date <= date)?.clone(), *share))
        };
        let mut newest: Vec<_> = old.iter().filter_map(newest).collect();
        newest.sort_by_key(|(seen, _)| Reverse(seen.date));
        // Sections that followed one another on the same road cover it twice, and the older gives way.
        let (mut sum, mut weight) = (0.0, 0.0);
        for (seen, share) in &newest {
            let share = share.min(1.0 - weight);
            (sum, weight) = (sum + share * seen.value, weight + share);
        }
        if weight >= LEAST_SURVEYED * covered {
            blended.pop_if(|last| old.len() > 1 && (date - last.date).num_days() <= SURVEY_DAYS);
            blended.push(Seen { value: tidy(sum / weight), ..newest[0].0.clone() });
        }
    }
    blended
}

/// The heir's part of a row. An old section that goes on keeps its row, and so the money stays with it.
fn passed_on(row: &WorkRow, old: &Sourced, new: &Section, bequest: &Bequest) -> Option<WorkRow> {
    let km = new.length_km.unwrap_or(1.0) * bequest.of_new;
    let old_km = km / bequest.of_old;
    let on_one_route = |[from, to]: &[f64; 2]| {
        old.section.route == new.route && old.section.stretch().is_some_and(|own| common_km(own, [*from, *to]) > 0.0)
    };
    let (extent, part) = match (row.extent.stretch.filter(on_one_route), new.stretch(), old.section.stretch()) {
        (Some(stretch), Some(heirs), Some(own)) if common_km(own, heirs) > 0.0 => {
            let part = common_km(stretch, heirs) / common_km(stretch, own);
            (Extent { length_km: None, ..row.extent }, Some(part).filter(|&part| part > 0.0)?)
        }
        _ => {
            let given = row.extent.length_km.or(row.extent.stretch.map(|[from, to]| to - from));
            let share = given.map_or(1.0, |given| given / old.section.length_km.unwrap_or(old_km));
            // The stretch keeps the days of one job from adding up to more than the old section was of the new.
            let start = APART_KM * (bequest.from + 1) as f64;
            let extent = match given {
                None if bequest.of_new >= 1.0 - 1e-9 => row.extent,
                None => Extent { stretch: Some(placed(old, new).unwrap_or([start, start + km])), ..row.extent },
                Some(_) => Extent { length_km: Some(share * km), stretch: None, ..row.extent },
            };
            (extent, bequest.of_old)
        }
    };
    let cost = if old.is_replaced { row.cost.map(|cost| cost * part) } else { Some(0.0) };
    Some(WorkRow { cost, extent, ..row.clone() })
}

/// The old section's mileposts, if they overlap the new one's.
fn placed(old: &Sourced, new: &Section) -> Option<[f64; 2]> {
    old.section.stretch().filter(|&own| new.stretch().is_some_and(|heirs| common_km(own, heirs) > 0.0))
}

/// Moves the commitments of replaced sections to their heirs, each with its part of the cost. Gives each such
/// section's heirs.
pub fn pass_on(
    commitments: &mut Vec<Commitment>,
    sections: &[Sourced],
    ordered: &[Vec<Bequest>],
) -> BTreeMap<String, Vec<String>> {
    let mut by_section: BTreeMap<String, Vec<Commitment>> = BTreeMap::new();
    commitments.drain(..).for_each(|one| by_section.entry(one.section_id.clone()).or_default().push(one));
    let id = |n: usize| &sections[n].section.id;
    let is_gone = |bequest: &&Bequest| sections[bequest.from].is_replaced && !sections[bequest.from].is_former;
    for bequest in ordered.iter().flatten().filter(is_gone) {
        let part = |old: &Commitment| {
            let mut part = Commitment { section_id: id(bequest.to).clone(), ..old.clone() };
            if let Order::Committed { cost: Some(cost), .. } = &mut part.order {
                *cost *= bequest.of_old;
            }
            part
        };
        let parts: Vec<_> = by_section.get(id(bequest.from)).into_iter().flatten().map(part).collect();
        if !parts.is_empty() {
            by_section.entry(id(bequest.to).clone()).or_default().extend(parts);
        }
    }
    let mut heirs: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for bequest in ordered.iter().flatten().filter(is_gone) {
        by_section.remove(id(bequest.from));
        heirs.entry(id(bequest.from).clone()).or_default().push(id(bequest.to).clone());
    }
    commitments.extend(by_section.into_values().flatten());
    heirs
}
