//! Ids that survive replanning.
//!
//! A project takes over the id of the last plan's project that is most like it. A new id is a digest of the work, so
//! that no counter is kept, and so that two databases give the same plan the same ids.

use foldhash::{HashMap, HashSet};
use sha2::{Digest, Sha256};

use super::{Grouped, Project};
use crate::domain::{Calendar, Treatment, same_treatment, treatment_key, years_between};
use crate::plan::{Programme, SectionPlan};

/// Crockford's base 32, which has no letter that looks like a digit.
const LETTERS: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const ID_LETTERS: usize = 6;
/// Two projects are one if they share this much of the shorter,
const LEAST_SHARED: f64 = 0.499;
/// and it has moved by no more years than this, nor by so many that it could be the treatment's next round.
const MOST_YEARS_MOVED: f64 = 3.0;

pub fn give(
    projects: &mut [Project],
    programme: &Programme,
    calendar: Calendar,
    catalogue: &[Treatment],
    previous: Option<Grouped>,
) {
    let mut taken: HashSet<String> = HashSet::default();
    let pairs = previous.map(|previous| likenesses(projects, programme, calendar, catalogue, previous));
    for Likeness { new, old, .. } in pairs.into_iter().flatten() {
        if projects[new].id.is_empty() && taken.insert(old.id.clone()) {
            projects[new].id.clone_from(&old.id);
        }
    }
    for project in projects.iter_mut().filter(|project| project.id.is_empty()) {
        let first = project.sections.first().map_or("", |&n| &programme.sections[n].id);
        let work = format!("{first}\n{}\n{}", treatment_key(&project.treatment), calendar.start(project.period as i32));
        project.id = (0..).map(|attempt| id(&work, attempt)).find(|id| !taken.contains(id)).unwrap_or_default();
        taken.insert(project.id.clone());
    }
}

fn id(work: &str, attempt: u32) -> String {
    let digest = Sha256::new().chain_update(attempt.to_le_bytes()).chain_update(work).finalize();
    "P-".chars().chain(digest[..ID_LETTERS].iter().map(|&byte| char::from(LETTERS[usize::from(byte % 32)]))).collect()
}

struct Likeness<'a> {
    new: usize,
    old: &'a Project,
    months_moved: u32,
    shared_km: f64,
}

/// The pairs that could be one project, the likeliest first.
fn likenesses<'a>(
    projects: &[Project],
    programme: &Programme,
    calendar: Calendar,
    catalogue: &[Treatment],
    (old_programme, old): Grouped<'a>,
) -> Vec<Likeness<'a>> {
    let mut on_section: HashMap<&str, Vec<usize>> = HashMap::default();
    for (p, project) in old.all.iter().enumerate() {
        let ids = project.sections.iter().filter_map(|&n| old_programme.sections.get(n));
        ids.for_each(|plan| on_section.entry(&plan.id).or_default().push(p));
    }
    let km = |project: &Project, plans: &[SectionPlan]| {
        project.sections.iter().filter_map(|&n| plans.get(n)).map(|plan| plan.lane_km).sum::<f64>()
    };
    let old_km: Vec<f64> = old.all.iter().map(|project| km(project, &old_programme.sections)).collect();
    let old_calendar = old_programme.calendar.unwrap_or(calendar);
    let mut found = Vec::new();
    for (new, project) in projects.iter().enumerate() {
        let mut shared: Vec<(usize, f64)> = Vec::new();
        for plan in project.sections.iter().map(|&n| &programme.sections[n]) {
            let there = on_section.get(plan.id.as_str()).into_iter().flatten();
            shared.extend(there.map(|&p| (p, plan.lane_km)));
        }
        shared.sort_by_key(|&(p, _)| p);
        let (start, own_km) = (calendar.start(project.period as i32), km(project, &programme.sections));
        let rest = Treatment::find(catalogue, &project.treatment).map_or(f64::MAX, |k| catalogue[k].min_years);
        for parts in shared.chunk_by(|a, b| a.0 == b.0) {
            let (p, shared_km) = (parts[0].0, parts.iter().map(|part| part.1).sum::<f64>());
            let months = (12.0 * years_between(old_calendar.start(old.all[p].period as i32), start)).abs().round();
            let is_near = months == 0.0 || (months < 12.0 * rest && months <= 12.0 * MOST_YEARS_MOVED);
            if is_near
                && shared_km >= LEAST_SHARED * own_km.min(old_km[p])
                && same_treatment(&old.all[p].treatment, &project.treatment)
            {
                found.push(Likeness { new, old: &old.all[p], months_moved: months as u32, shared_km });
            }
        }
    }
    found.sort_by(|a, b| b.shared_km.total_cmp(&a.shared_km).then(a.months_moved.cmp(&b.months_moved)));
    found.sort_by_key(|likeness| likeness.months_moved > 0);
    found
}
