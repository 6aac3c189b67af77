//! The variables and rows that tie the sections' work into projects.
//!
//! Every run that is long enough has a variable, and a section has a treatment just when one such run covers it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::plan::instance::{Instance, Readiness, Road, Run};
use crate::plan::section_dp::Arc;

#[derive(Default)]
pub struct Covers {
    pub rows: Vec<Row>,
    pub variables: BTreeMap<String, Variable>,
    /// The section, period and treatment of each piece of work that needs a run.
    work: BTreeSet<[usize; 3]>,
}

pub struct Row {
    /// `E` or `L`. The right-hand side is 0, or else 1.
    pub kind: char,
    pub name: String,
    pub is_one: bool,
}

#[derive(Default)]
pub struct Variable {
    pub entries: Vec<(String, f64)>,
    pub pays: Option<Run>,
}

impl Covers {
    /// `graphs` are by section. None if more than about `most` entries are needed.
    pub fn new(instance: &Instance, graphs: &[Vec<Arc>], most: usize) -> Option<Self> {
        let (mut covers, mut early) = (Self::default(), BTreeSet::new());
        for road in instance.network.roads.iter().filter(|road| road.only().is_none()) {
            let mut jobs = BTreeSet::new();
            for (n, arc) in road.sections.iter().flat_map(|&n| graphs[n].iter().map(move |arc| (n, arc))) {
                if let Some(k) = arc.chosen.filter(|&k| instance.options[k].treatment.is_let_in_runs()) {
                    jobs.insert([arc.t, k]);
                    covers.work.insert([n, arc.t, k]);
                    early.extend((arc.readiness > Readiness::Due).then_some([n, arc.t, k]));
                }
            }
            for [t, k] in jobs {
                covers.add_sections(road, t, k);
                for start in road.places() {
                    let open = road.sections[start..].iter().take_while(|&&n| covers.work.contains(&[n, t, k])).count();
                    for end in start + 1..=start + open {
                        covers.add_run(instance, road, start..end, [t, k], &early);
                    }
                    if covers.rows.len() + covers.variables.len() * open > most {
                        return None;
                    }
                }
            }
        }
        Some(covers)
    }

    /// The rows in which an arc of section `n` has a 1.
    pub fn rows_of(&self, n: usize, arc: &Arc) -> impl Iterator<Item = String> {
        let work = arc.chosen.map(|k| [n, arc.t, k]).filter(|work| self.work.contains(work));
        let rows = &["is_due", "is_ready", "covered"][arc.readiness as usize..];
        work.into_iter().flat_map(move |work| rows.iter().map(move |row| name(row, work)))
    }

    fn add_sections(&mut self, road: &Road, t: usize, k: usize) {
        for work in road.sections.iter().map(|&n| [n, t, k]) {
            if self.work.contains(&work) {
                let rows = [('E', "covered"), ('E', "is_due"), ('E', "is_ready"), ('L', "one_ends_or_starts")];
                self.rows.extend(rows.map(|(kind, row)| Row { kind, name: name(row, work), is_one: kind == 'L' }));
                self.enter(name("due", work), name("is_due", work), -1.0);
                self.enter(name("ready", work), name("is_ready", work), -1.0);
            }
        }
    }

    fn add_run(
        &mut self,
        instance: &Instance,
        road: &Road,
        places: Range<usize>,
        [t, k]: [usize; 2],
        early: &BTreeSet<[usize; 3]>,
    ) {
        let treatment = instance.options[k].treatment;
        if !road.is_long_enough(places.clone(), k, treatment) {
            return;
        }
        let work = |place: usize| [road.sections[place], t, k];
        let own = name(&format!("p{}", road.sections[places.start] + 1), work(places.end - 1)).replacen("_s", "_", 1);
        // Two that meet would be one project.
        self.enter(own.clone(), name("one_ends_or_starts", work(places.end - 1)), 1.0);
        if let Some(before) = places.start.checked_sub(1).map(work).filter(|before| self.work.contains(before)) {
            self.enter(own.clone(), name("one_ends_or_starts", before), 1.0);
        }
        for place in places.clone() {
            self.enter(own.clone(), name("covered", work(place)), -1.0);
            if early.contains(&work(place)) {
                let row = format!("{own}_reaches_s{}", road.sections[place] + 1);
                self.enter(own.clone(), row.clone(), 1.0);
                self.enter(name("ready", work(place)), row.clone(), -1.0);
                for anchor in road.anchors(places.clone(), place, treatment) {
                    self.enter(name("due", work(anchor)), row.clone(), -1.0);
                }
                self.rows.push(Row { kind: 'L', name: row, is_one: false });
            }
        }
        if places.clone().any(|place| early.contains(&work(place))) {
            let row = format!("{own}_half_due");
            self.enter(own.clone(), row.clone(), road.km(places.clone()) / 2.0);
            places
                .clone()
                .for_each(|place| self.enter(name("due", work(place)), row.clone(), -road.km(place..place + 1)));
            self.rows.push(Row { kind: 'L', name: row, is_one: false });
        }
        let mut run = instance.run(t, k, road, places);
        run.cost -= run.sections(road).iter().map(|&n| instance.least_cost(t, n, k)).sum::<f64>();
        self.variables.entry(own).or_default().pays = Some(run);
    }

    fn enter(&mut self, variable: String, row: String, value: f64) {
        self.variables.entry(variable).or_default().entries.push((row, value));
    }
}

fn name(kind: &str, [n, t, k]: [usize; 3]) -> String {
    format!("{kind}_s{}_t{}_k{}", n + 1, t + 1, k + 1)
}
