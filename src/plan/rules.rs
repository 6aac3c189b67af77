//! Which treatments a section may or must have in each period, whatever its condition and the money.

use chrono::NaiveDate;

use super::network::{Remedy, Site};
use super::{Inputs, Policy};
use crate::domain::{Commitment, Order, Treatment, years_between};

/// Leap years must not cost a treatment a whole period.
const SLACK_YEARS: f64 = 0.005;
/// Warnings about commitments name this many, and count the rest.
const NAMED: usize = 20;
const UNPLANNED: &str = "is ignored: the section is unknown, retired or has no length";

/// Sets of remedies are bit masks, which is why a catalogue holds at most 64.
#[derive(Debug, Clone)]
pub struct Rules {
    /// The remedies for its family.
    pub suited: u64,
    /// The first period that recorded work, or the want of a survey, leaves open.
    pub free_from: usize,
    /// By period; empty if nothing is forbidden.
    forbidden: Vec<u64>,
    /// By rising period.
    commitments: Vec<Committed>,
}

#[derive(Debug, Clone, Copy)]
pub struct Committed {
    pub period: usize,
    pub remedy: usize,
    pub cost: Option<f64>,
}

pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let k = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(k)
    })
}

pub fn set_of(remedies: impl Iterator<Item = usize>) -> u64 {
    remedies.fold(0, |set, k| set | 1 << k)
}

impl Rules {
    pub fn new(policy: &Policy, family: &str) -> Self {
        let suited = set_of((0..policy.catalogue.len()).filter(|&k| policy.catalogue[k].suits_family(family)));
        Self { suited, free_from: 0, forbidden: Vec::new(), commitments: Vec::new() }
    }

    pub fn commitments(&self) -> &[Committed] {
        &self.commitments
    }

    pub fn committed(&self, t: usize) -> Option<&Committed> {
        self.commitments.iter().find(|c| c.period == t)
    }

    pub fn next_commitment(&self, t: usize) -> Option<&Committed> {
        self.commitments.iter().find(|c| c.period > t)
    }

    pub fn forbidden(&self, t: usize) -> u64 {
        self.forbidden.get(t).copied().unwrap_or(0)
    }

    /// The remedies that the planner may choose in period `t`. None of them still rests when a commitment falls due.
    pub fn open(&self, t: usize, remedies: &[Remedy]) -> u64 {
        if t < self.free_from || self.committed(t).is_some() {
            return 0;
        }
        let open = self.suited & !self.forbidden(t);
        self.next_commitment(t).map_or(open, |c| set_of(members(open).filter(|&k| t + remedies[k].rest <= c.period)))
    }

    /// A remedy's rest, which only a commitment cuts short.
    pub fn rest(&self, t: usize, remedy: &Remedy) -> usize {
        self.next_commitment(t).map_or(remedy.rest, |c| remedy.rest.min(c.period - t))
    }

    fn commit(&mut self, new: Committed) -> Option<Committed> {
        match self.commitments.binary_search_by_key(&new.period, |c| c.period) {
            Ok(i) => Some(std::mem::replace(&mut self.commitments[i], new)),
            Err(i) => {
                self.commitments.insert(i, new);
                None
            }
        }
    }
}

/// Lays recorded work and commitments on the sites, and says what could not be honoured as written.
pub fn apply(sites: &mut [Site], remedies: &[Remedy], inputs: Inputs) -> Vec<String> {
    let calendar = Calendar { as_of: inputs.model.as_of, policy: inputs.policy };
    for site in sites.iter_mut() {
        // A condition that is only assumed is no ground for a contract.
        site.rules.free_from = calendar.free_from(site).max(site.model.last_survey.is_none().into());
    }
    // Bans first, so that a commitment can be checked against them.
    let mut orders: Vec<&Commitment> = inputs.commitments.iter().collect();
    orders.sort_by_key(|c| (matches!(c.order, Order::Committed { .. }), c.date));
    let mut warnings = Vec::new();
    for commitment in orders {
        let site = sites.binary_search_by(|site| site.id().cmp(&commitment.section_id)).ok().map(|n| &mut sites[n]);
        if let Err(trouble) = calendar.obey(commitment, site, remedies) {
            warnings.push(format!(
                "The commitment for section {} on {} {trouble}.",
                commitment.section_id, commitment.date
            ));
        }
    }
    if warnings.len() > NAMED {
        let more = warnings.len() - NAMED;
        warnings.truncate(NAMED);
        warnings.push(format!("{more} more commitments have trouble of these kinds."));
    }
    warnings
}

struct Calendar<'a> {
    as_of: NaiveDate,
    policy: &'a Policy,
}

impl Calendar<'_> {
    fn start(&self, t: usize) -> NaiveDate {
        self.policy.period().start(self.as_of, t)
    }

    fn free_from(&self, site: &Site) -> usize {
        let Some(work) = &site.model.resting_after else { return 0 };
        (0..).take_while(|&t| work.rest_left(&self.policy.catalogue, self.start(t)) > SLACK_YEARS).count()
    }

    fn obey(&self, commitment: &Commitment, site: Option<&mut Site>, remedies: &[Remedy]) -> Result<(), String> {
        let find = |name: &str| {
            let k = Treatment::find(&self.policy.catalogue[..remedies.len()], name);
            k.ok_or_else(|| format!("names \"{name}\", which is not in the catalogue, so it is ignored"))
        };
        let (date, horizon) = (commitment.date, self.policy.settings.horizon);
        match (&commitment.order, site) {
            (Order::Forbidden { until, .. }, None) if until.unwrap_or(date) < self.as_of => Ok(()),
            (Order::Forbidden { .. }, None) => Err(UNPLANNED.into()),
            (Order::Forbidden { treatment, until }, Some(site)) => {
                let set = treatment.as_deref().map_or(Ok(u64::MAX), |name| find(name).map(|k| 1 << k))?;
                site.rules.forbidden.resize(horizon, 0);
                for t in (0..horizon).filter(|&t| date < self.start(t + 1) && self.start(t) <= until.unwrap_or(date)) {
                    site.rules.forbidden[t] |= set;
                }
                Ok(())
            }
            (Order::Committed { treatment, cost }, site) => {
                match (self.policy.period().index(self.as_of, date), site) {
                    (None, site) => self.check_done(date, site),
                    (Some(period), _) if period >= horizon => Ok(()),
                    (Some(_), None) => Err(UNPLANNED.into()),
                    (Some(period), Some(site)) => {
                        let remedy = find(treatment)?;
                        if let Some(old) = site.rules.commit(Committed { period, remedy, cost: *cost }) {
                            return Err(format!(
                                "replaces the {} committed in the same period",
                                remedies[old.remedy].treatment.name
                            ));
                        }
                        if site.rules.forbidden(period) >> remedy & 1 == 1 {
                            return Err(
                                "falls in a period in which that work is forbidden; the commitment stands".into()
                            );
                        }
                        Ok(())
                    }
                }
            }
        }
    }

    /// A commitment is no proof that the work was done, so one just past is worth a word.
    fn check_done(&self, date: NaiveDate, site: Option<&mut Site>) -> Result<(), String> {
        let recent = |day: NaiveDate, than: NaiveDate| years_between(day, than) < 1.0;
        let done = site.is_none_or(|s| s.model.last_work.as_ref().is_some_and(|work| recent(work.date, date)));
        if done || !recent(date, self.as_of) {
            return Ok(());
        }
        Err("is past, and no work is on record: record the work, or give it a new date".into())
    }
}
