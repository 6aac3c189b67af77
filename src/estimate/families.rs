//! The families that share a law of wear.

use std::collections::BTreeSet;

use crate::domain::{SectionHistory, Treatment};

pub struct Families<'a> {
    pub names: Vec<&'a str>,
    /// For each section of the history, a place in `names`.
    pub of_section: Vec<usize>,
    /// The places of those that work turns a section into. No section need be of them yet.
    pub after_work: Vec<usize>,
}

impl<'a> Families<'a> {
    pub fn new(sections: &'a [SectionHistory], catalogue: &'a [Treatment]) -> Self {
        let mut names: BTreeSet<&str> = sections.iter().map(|section| section.section.family()).collect();
        // The inventory's spelling stands, so that one family is not fitted as two.
        let spelt = |name: &'a str, names: &BTreeSet<&'a str>| {
            names.get(name).or_else(|| names.iter().find(|known| known.eq_ignore_ascii_case(name))).copied()
        };
        let mut after_work = BTreeSet::new();
        for name in catalogue.iter().filter_map(|treatment| treatment.becomes.as_deref()) {
            let name = spelt(name, &names).unwrap_or(name);
            names.insert(name);
            after_work.insert(name);
        }
        let sorted = Vec::from_iter(names.iter().copied());
        let place = |name: &'a str| {
            let name = spelt(name, &names).unwrap_or(name);
            sorted.partition_point(|&other| other < name)
        };
        Self {
            of_section: sections.iter().map(|section| place(section.family(catalogue))).collect(),
            after_work: after_work.into_iter().map(place).collect(),
            names: sorted,
        }
    }
}
