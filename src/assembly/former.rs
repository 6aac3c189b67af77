//! An id that is kept through a split, a merger or a renumbering stood for other road before.
//!
//! Its earlier records are moved to a *former self*: a retired copy with the earlier ends, from which it and its
//! neighbours inherit as from any old section. Mileposts that change while the ids stay the same have only been
//! measured again or corrected, and move nothing.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;

use super::cuts::{Cut, ROUNDING_KM, Since};
use super::pieces::common_km;
use super::sourced::Sourced;
use crate::domain::Section;

/// Adds the former selves, each before its present one. The sections are sorted by id.
pub fn add(sections: &mut Vec<Sourced>) {
    let mut heirs: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    let mut routes: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (n, own) in sections.iter().enumerate() {
        own.replaced_among(sections).flatten().for_each(|old| heirs.entry(old).or_default().push(n));
        let route = own.section.route.as_ref().or(own.former_route.as_ref()).filter(|_| !own.placing.by_reading);
        route.into_iter().for_each(|route| routes.entry(route).or_default().push(n));
    }
    let mut earlier: BTreeMap<usize, Earlier> = routes.values().flat_map(|route| recut(sections, route)).collect();
    earlier.extend(heirs.iter().filter_map(|(&n, heirs)| Some((n, renamed(sections, n, heirs)?))));
    let mut selves = Vec::new();
    for (n, Earlier { cuts, heirs }) in earlier {
        let first_apart =
            heirs.iter().filter(|&&heir| heir != n).filter_map(|&heir| sections[heir].first_survey()).min();
        let own = &mut sections[n];
        if let [.., last] = cuts[..]
            && own.section.length_km.is_none()
            && last.stretch().is_some()
        {
            // Its row was deleted, and others lie where it did.
            own.section = placed(own, &last);
        }
        selves.extend(cuts.windows(2).map(|pair| {
            let until = last_day_before(own, pair[1].since, first_apart);
            own.split_off(placed(own, &pair[0]), until)
        }));
    }
    if !selves.is_empty() {
        sections.splice(..0, selves);
        sections.sort_by(|a, b| a.section.id.cmp(&b.section.id));
    }
}

/// Gives its records back to each section whose former self found no heir.
pub fn take_back(sections: &mut [Sourced]) {
    for same_id in sections.chunk_by_mut(|a, b| a.section.id == b.section.id) {
        let [selves @ .., present] = same_id else { continue };
        selves.iter_mut().filter(|former| !former.is_replaced).for_each(|former| present.rejoin(former));
    }
}

/// The last day of a section's records from before a change. An undated change came after what was delivered before
/// it. If nothing was, it came before the first survey of the new sections.
pub fn last_day_before(old: &Sourced, change: Since, first_apart: Option<NaiveDate>) -> NaiveDate {
    let work = old.work.iter().map(|seen| (seen.import, seen.date));
    let all = old.condition.iter().chain(&old.aadt).map(|seen| (seen.import, seen.date)).chain(work);
    let was_surveyed = old.condition.iter().any(|seen| seen.import < change.import);
    let delivered = all.filter(|&(import, _)| was_surveyed && import < change.import).map(|(_, date)| date).max();
    let eve = |date: Option<NaiveDate>| date?.pred_opt();
    eve(change.date()).or(delivered).or(eve(first_apart)).unwrap_or(NaiveDate::MAX)
}

struct Earlier {
    /// Oldest first, and the present one last.
    cuts: Vec<Cut>,
    /// The sections that may have some of its road now.
    heirs: Vec<usize>,
}

fn placed(own: &Sourced, cut: &Cut) -> Section {
    let (route, Cut { from_km, to_km, .. }) = (own.section.route.clone().or(own.former_route.clone()), *cut);
    let length_km = cut.length_km.or(cut.stretch().map(|[from, to]| to - from));
    Section { route, from_km, to_km, length_km, retired: true, ..own.section.clone() }
}

/// The sections of a route whose ends have moved or gone, if an id came or went on the road that they had or have.
fn recut(sections: &[Sourced], route: &[usize]) -> Vec<(usize, Earlier)> {
    let cuts: Vec<(usize, Vec<Cut>)> = route.iter().map(|&n| (n, sections[n].sizes.cuts())).collect();
    let is_deleted = |n: usize| sections[n].section.length_km.is_none();
    let overlap = |a: &Cut, b: &Cut| a.stretch().zip(b.stretch()).is_some_and(|(a, b)| common_km(a, b) > ROUNDING_KM);
    let (mut changed, mut is_recut) = (Vec::new(), false);
    for (n, own) in cuts.iter().filter(|(n, own)| own.len() > 1 || is_deleted(*n)) {
        let Some(last) = own.last() else { continue };
        let mut heirs = Vec::new();
        for (other, theirs) in cuts.iter().filter(|(other, _)| other != n) {
            let (Some(first), Some(present)) = (theirs.first(), theirs.last()) else { continue };
            let has_its_road = !is_deleted(*other) && own.iter().any(|cut| overlap(cut, present));
            heirs.extend(has_its_road.then_some(*other));
            let is_new =
                first.since > own[0].since && own.get(1).is_none_or(|cut| first.since.is_with_or_after(cut.since));
            is_recut |= (has_its_road && is_new) || overlap(last, present);
        }
        changed.extend((!is_deleted(*n) || !heirs.is_empty()).then(|| (*n, Earlier { cuts: own.clone(), heirs })));
    }
    if is_recut { changed } else { Vec::new() }
}

/// The earlier size of a section that is named in `replaces`, if its id lives on.
fn renamed(sections: &[Sourced], n: usize, heirs: &[usize]) -> Option<Earlier> {
    let (own, km) = (&sections[n], |n: usize| sections[n].section.length_km.unwrap_or(0.0));
    let change = heirs.iter().filter_map(|&heir| Some(sections[heir].sizes.cuts().last()?.since)).max()?;
    let mut cuts = own.sizes.cuts();
    let present = cuts.pop()?;
    let before = match cuts.pop() {
        Some(before) if own.replaces.is_some() || present.since >= change => before,
        // With no earlier row, it was as long as its heirs, less what else they replace.
        _ if heirs.contains(&n) => {
            let others: BTreeSet<usize> =
                heirs.iter().flat_map(|&h| sections[h].replaced_among(sections)).flatten().collect();
            let [had, beside] =
                [heirs.iter().map(|&h| km(h)).sum(), others.iter().filter(|&&o| o != n).map(|&o| km(o)).sum::<f64>()];
            Cut { length_km: Some(had - beside).filter(|&km| km > 0.0), ..Cut::default() }
        }
        _ => return None,
    };
    Some(Earlier { cuts: vec![before, Cut { since: change, ..present }], heirs: heirs.to_vec() })
}
