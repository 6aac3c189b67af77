//! The best cutting of a road into projects in one period: a longest path along it, with an arc for each legal project.
//!
//! A cutting also shapes later years. A scrap that it leaves untreated, too short to be let, must wait until its
//! neighbours have rested, and may fail meanwhile. So a scrap is charged.
//!
//! If the money does not reach, that is a knapsack problem too. Each place then keeps its best path for each of several
//! sums spent.

use std::ops::Range;

use super::openings::Openings;
use crate::plan::evaluate::Spending;
use crate::plan::instance::{Instance, Road, Run, Runs, SLACK_KM, TreatmentSet};
use crate::plan::tuning::STRETCH;

/// What one road's work is worth in one period.
pub struct Terms<'a, W, M> {
    pub instance: &'a Instance<'a>,
    pub t: usize,
    pub road: &'a Road,
    pub openings: &'a Openings,
    /// Takes a place and a treatment: what the work saves there, beyond its price.
    pub worth: W,
    /// Takes a treatment: the price of a unit of its mobilisation.
    pub rate: M,
}

/// Memory that one cutting hands on to the next.
#[derive(Default)]
pub struct Cutter {
    /// By place and sum of money: the best path that far.
    paths: Vec<Path>,
    /// Each project of a path, with the place here of the one before it.
    trail: Vec<(Run, Option<u32>)>,
    /// By treatment and place: the worth and the cost of its work before there, and where its openings last began.
    totals: Vec<Total>,
}

#[derive(Clone, Copy)]
struct Path {
    worth: f64,
    money: f64,
    last: Option<u32>,
}

#[derive(Clone, Copy, Default)]
struct Total {
    worth: f64,
    money: f64,
    open_from: usize,
    /// What is charged for a project that starts there, and for one that ends there, in units of cost.
    to_start: f64,
    to_end: f64,
}

#[derive(Clone, Copy)]
struct Limit<'a> {
    spending: &'a Spending<'a>,
    /// About the most of it that a path could take.
    most: f64,
}

const NO_PATH: Path = Path { worth: f64::NEG_INFINITY, money: 0.0, last: None };

impl Cutter {
    /// With no limit on money.
    pub fn best<W: Fn(usize, usize) -> f64, M: Fn(usize) -> f64>(&mut self, terms: &Terms<W, M>) -> Runs {
        let paying = self.add_up(terms);
        if paying.is_empty() { Runs::new() } else { self.longest_path(terms, paying, None) }
    }

    pub fn best_within<W: Fn(usize, usize) -> f64, M: Fn(usize) -> f64>(
        &mut self,
        terms: &Terms<W, M>,
        spending: &Spending,
    ) -> Runs {
        let paying = self.add_up(terms);
        let wanted = if paying.is_empty() { Runs::new() } else { self.longest_path(terms, paying, None) };
        if spending.affords_all(&wanted) {
            return wanted;
        }
        let left = paying.iter().map(|k| spending.left(terms.t, terms.road.sections[0], k)).fold(0.0, f64::max);
        let most = left.min(wanted.iter().map(|run| run.cost).sum()).max(f64::MIN_POSITIVE);
        self.longest_path(terms, paying, Some(Limit { spending, most }))
    }

    /// Returns the treatments that might repay their mobilisation.
    fn add_up<W: Fn(usize, usize) -> f64, M: Fn(usize) -> f64>(&mut self, terms: &Terms<W, M>) -> TreatmentSet {
        let Terms { instance, road, openings, .. } = terms;
        let stride = road.sections.len() + 1;
        self.totals.resize(self.totals.len().max(instance.options.len() * stride), Total::default());
        openings.any().keeping(|k| {
            let (totals, mut at_best) = (&mut self.totals[k * stride..][..stride], 0.0);
            totals[0] = Total::default();
            for (place, &n) in road.sections.iter().enumerate() {
                let Total { worth, money, open_from, .. } = totals[place];
                totals[place + 1] = if openings.open[place].contains(k) {
                    let own = (terms.worth)(place, k);
                    at_best += own.max(0.0);
                    Total {
                        worth: worth + own,
                        money: money + instance.sections[n].work[k],
                        open_from,
                        ..Total::default()
                    }
                } else {
                    Total { open_from: place + 1, ..Total::default() }
                };
            }
            let pays = at_best > (terms.rate)(k) * instance.least_mobilisation(terms.t, road.sections[0], k);
            if pays && road.only().is_none() {
                charge_ends(terms, k, totals);
            }
            pays
        })
    }

    fn longest_path<W, M: Fn(usize) -> f64>(
        &mut self,
        terms: &Terms<W, M>,
        treatments: TreatmentSet,
        limit: Option<Limit>,
    ) -> Runs {
        let Terms { instance, t, road, openings, .. } = *terms;
        let (count, sums) = (road.sections.len(), sums(limit));
        self.trail.clear();
        self.paths.clear();
        self.paths.resize((count + 1) * sums, NO_PATH);
        self.paths[0].worth = 0.0;
        for end in 1..=count {
            self.paths.copy_within((end - 1) * sums..end * sums, end * sums);
            for k in treatments.within(openings.open[end - 1]).iter() {
                let (usual, rate) = (instance.options[k].treatment.mobilisation, (terms.rate)(k));
                let may_be_spared = instance.least_mobilisation(t, road.sections[0], k) < usual;
                let left =
                    limit.map_or(f64::INFINITY, |limit| limit.spending.left(t, road.sections[0], k) * (1.0 + 1e-9));
                let to = self.totals[k * (count + 1) + end];
                // The longest first, since it is often the best, and the rest then need no check.
                for start in to.open_from..end {
                    let from = self.totals[k * (count + 1) + start];
                    let mobilisation =
                        if may_be_spared { instance.mobilisation(t, k, &road.sections[start..end]) } else { usual };
                    let worth = to.worth - from.worth - rate * (mobilisation + from.to_start + to.to_end);
                    let project = Path { worth, money: to.money - from.money + mobilisation, last: None };
                    if worth > 0.0 && project.money <= left {
                        self.extend(terms, (k, start..end), project, from.to_start > 0.0, limit);
                    }
                }
            }
        }
        let best = self.paths[count * sums..].iter().fold(NO_PATH, |a, &b| if b.worth > a.worth { b } else { a });
        self.runs(best)
    }

    /// Adds a project to each path that reaches its start, and keeps those that are then the best for their money.
    #[inline]
    fn extend<W, M: Fn(usize) -> f64>(
        &mut self,
        terms: &Terms<W, M>,
        (k, places): (usize, Range<usize>),
        project: Path,
        is_scrap_charged: bool,
        limit: Option<Limit>,
    ) {
        let (Terms { instance, t, road, openings, .. }, sums, mut is_legal) = (terms, sums(limit), None);
        for before in places.start * sums..(places.start + 1) * sums {
            let before = self.paths[before];
            let (mut worth, money) = (before.worth + project.worth, before.money + project.money);
            let sum = limit.map_or(0, |limit| ((money / limit.most * sums as f64) as usize).min(sums - 1));
            let rival = self.paths[places.end * sums + sum].worth;
            if let Some((last, _)) = before.last.filter(|_| worth > rival).map(|last| self.trail[last as usize]) {
                let gap = last.places().end..places.start;
                if gap.is_empty() && last.k() == k {
                    // The two would be one project, which is tried as such.
                    continue;
                } else if !is_scrap_charged {
                    worth -= (terms.rate)(k) * scrap(instance, road, gap, [k, last.k()]);
                }
            }
            let allows =
                || road.allows(places.clone(), k, instance.options[k].treatment, |place| openings.readiness(place, k));
            if worth > rival && *is_legal.get_or_insert_with(allows) {
                self.trail.push((instance.run(*t, k, road, places.clone()), before.last));
                let path = Path { worth, money, last: Some(self.trail.len() as u32 - 1) };
                if limit.is_none_or(|limit| limit.spending.affords_all(&self.runs(path))) {
                    self.paths[places.end * sums + sum] = path;
                }
            }
        }
    }

    fn runs(&self, path: Path) -> Runs {
        let step = |last: Option<u32>| last.map(|last| self.trail[last as usize]);
        let mut runs: Runs =
            std::iter::successors(step(path.last), |&(_, before)| step(before)).map(|(run, _)| run).collect();
        runs.reverse();
        runs
    }
}

fn sums(limit: Option<Limit>) -> usize {
    if limit.is_some() { STRETCH.sums_of_money } else { 1 }
}

/// A project that starts or ends just beside a seam leaves a scrap between the two.
fn charge_ends<W, M>(terms: &Terms<W, M>, k: usize, totals: &mut [Total]) {
    let Terms { instance, road, openings, .. } = *terms;
    let (count, mut before) = (road.sections.len(), 0);
    for after in (1..=count).filter(|&place| place == count || openings.is_seam[place]) {
        for (place, total) in totals.iter_mut().enumerate().take(after).skip(before + 1) {
            total.to_start = scrap(instance, road, before..place, [k; 2]);
            total.to_end = scrap(instance, road, place..after, [k; 2]);
        }
        before = after;
    }
}

/// The charge for leaving some places untreated, between two treatments.
#[inline]
fn scrap(instance: &Instance, road: &Road, places: Range<usize>, beside: [usize; 2]) -> f64 {
    let [a, b] = beside.map(|k| &instance.options[k]);
    if road.km(places.clone()) + SLACK_KM >= a.treatment.min_length_km.max(b.treatment.min_length_km) {
        return 0.0;
    }
    let years = a.min_interval.min(b.min_interval) as f64 * instance.policy.period().years();
    let stake: f64 = road.sections[places].iter().map(|&n| instance.sections[n].dearest).sum();
    STRETCH.scrap * stake * (years / STRETCH.long_rest).min(1.0).powi(2)
}
