//! Sets aside ratings of exactly 0 that stand for "not rated".

use std::collections::BTreeSet;

use chrono::Datelike;

use crate::domain::{Reading, Scale, SectionHistory, listed, years_between};

/// No road falls by more than this share of its scale between surveys,
const SUDDEN_FALL: f64 = 0.35;
/// and this much more for each year between them.
const FALL_A_YEAR: f64 = 0.02;

/// Returns a warning if any was set aside.
pub fn set_aside_zeros(sections: &mut [SectionHistory], scale: &Scale) -> Option<String> {
    if scale.lowest != 0.0 || scale.best < scale.worst {
        return None;
    }
    let has_zero = |section: &&mut SectionHistory| section.condition.iter().any(|reading| reading.value == 0.0);
    let mut suspects: Vec<&mut SectionHistory> = sections.iter_mut().filter(has_zero).collect();
    let counts: Vec<usize> = suspects.iter().map(|section| section.condition.len()).collect();
    let mut years = BTreeSet::new();
    for section in &mut suspects {
        let mut before: Option<Reading> = None;
        section.condition.retain(|&reading| {
            let fall = |before: Reading| before.value / scale.span();
            let most = |before: Reading| SUDDEN_FALL + FALL_A_YEAR * years_between(before.date, reading.date);
            let unrated = reading.value == 0.0 && before.is_some_and(|before| fall(before) > most(before));
            if unrated {
                years.insert(reading.date.year());
            } else {
                before = Some(reading);
            }
            !unrated
        });
    }
    // A survey that wrote 0 for "not rated" on good roads wrote it on poor and new ones too.
    for section in &mut suspects {
        section.condition.retain(|reading| reading.value != 0.0 || !years.contains(&reading.date.year()));
    }
    let changed = suspects.iter().zip(counts).filter(|(section, count)| section.condition.len() < *count);
    let ids: Vec<&str> = changed.map(|(section, _)| section.section.id.as_str()).collect();
    (!ids.is_empty()).then(|| {
        format!(
            "exact zeros follow good readings, so the zeros of those surveys are taken as not rated, on {}; set \
             missing = [0] under [input] to confirm this, or give a road that has truly failed a rating just above 0",
            listed(&ids, 5)
        )
    })
}
