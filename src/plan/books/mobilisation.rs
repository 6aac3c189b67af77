//! Who pays the mobilisation of work that is ordered or recorded with no cost.
//!
//! Logs and commitments list sections, not projects. Neighbours with one treatment in one period are taken to be one
//! project, as they would be in the programme, and share its mobilisation by lane length.

use foldhash::{HashMap, HashSet};

use crate::domain::{Calendar, Commitment, Expense, Order, Section, Treatment};
use crate::plan::policy::Policy;

/// By section, treatment and period.
#[derive(Default)]
pub struct Shares<'a>(HashMap<(&'a str, usize, i32), f64>);

impl<'a> Shares<'a> {
    pub fn new(
        roads: &[Vec<&'a Section>],
        commitments: &[Commitment],
        expenses: &[Expense],
        policy: &Policy,
        calendar: Calendar,
    ) -> Self {
        let ordered = commitments.iter().filter_map(|Commitment { section_id, date, order, .. }| {
            let Order::Committed { treatment, until, .. } = order else { return None };
            Some((section_id, treatment, *date, until.unwrap_or(*date).max(*date)))
        });
        let recorded = expenses.iter().map(|row| (&row.section_id, &row.treatment, row.date, row.date));
        let mut work: HashMap<&str, HashSet<(usize, i32)>> = HashMap::default();
        let mut known: HashMap<&str, Option<usize>> = HashMap::default();
        for (id, name, from, to) in ordered.chain(recorded).take_while(|_| !roads.is_empty()) {
            if let Some(k) = *known.entry(name).or_insert_with(|| Treatment::find(&policy.catalogue, name)) {
                work.entry(id).or_default().extend((calendar.index(from)..=calendar.index(to)).map(|t| (k, t)));
            }
        }
        let mut shares = Self::default();
        for road in roads {
            let own: Vec<_> = road.iter().map(|section| work.get(section.id.as_str())).collect();
            let has = |i: usize, job: &(usize, i32)| own[i].is_some_and(|jobs| jobs.contains(job));
            for (first, jobs) in own.iter().enumerate() {
                for job in jobs.iter().copied().flatten().filter(|job| first == 0 || !has(first - 1, job)) {
                    let run = &road[first..][..(first..road.len()).take_while(|&i| has(i, job)).count()];
                    let whole: f64 = run.iter().map(|section| policy.costs.lane_km(section)).sum();
                    shares.0.extend(run.iter().map(|s| ((&*s.id, job.0, job.1), policy.costs.lane_km(s) / whole)));
                }
            }
        }
        shares
    }

    /// Work that has no neighbour pays it all.
    pub fn of(&self, section: &Section, k: usize, t: i32) -> f64 {
        self.0.get(&(section.id.as_str(), k, t)).map_or(1.0, |&share| share)
    }
}
