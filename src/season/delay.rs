//! What closures cost road users in a week, alone and together, in vehicle-hours.
//!
//! On the roads of a study, that is the change in the equilibrium's travel time. On any other section it is the
//! plan's own delay and queue, with traffic moved by the demand equation.

use std::collections::BTreeMap;

use super::anneal::Pairs;
use super::calendar::Project;
use crate::estimate::{Link, Model};
use crate::plan::{Closure, Costs, Policy, UnitCosts};
use crate::progress::{Cancelled, Progress};
use crate::traffic::{Baseline, Change, Precision, Study};

/// A project's reach is judged by so many of the links that it changes most.
const WIDEST_REACH: usize = 96;
/// A pair that looks to matter less than this share of all the projects' delay is not solved.
const SLIGHTEST_PAIR: f64 = 2e-5;
const DETOURS_SHOWN: usize = 3;
/// Fewer vehicles a day make no detour.
const LEAST_DETOUR: f64 = 1.0;

pub struct Delays<'a> {
    model: &'a Model,
    network: Option<(&'a Study, Baseline<'a>)>,
    peak_hours: f64,
    /// With an hour at the price of 1.
    in_hours: Policy,
    /// For each project: its links in the study, and the places of its other sections, with the share taken.
    links: Vec<Vec<(u32, f64)>>,
    others: Vec<Vec<(usize, f64)>>,
    /// For each of those sections, the demand equation's links from it.
    moves: BTreeMap<usize, Vec<&'a Link>>,
    progress: Progress<'a>,
}

/// One week with some projects open.
pub struct Week {
    pub hours: f64,
    change: Change,
    /// The vehicles a day that the demand equation moves, by section.
    moved: BTreeMap<usize, f64>,
}

impl Week {
    pub fn effort(&self) -> usize {
        self.change.effort
    }
}

impl<'a> Delays<'a> {
    pub fn new(
        projects: &[Project],
        (model, policy): (&'a Model, &Policy),
        study: Option<&'a Study>,
        peak_hours: f64,
        progress: Progress<'a>,
    ) -> Self {
        let (mut links, mut others) = (vec![Vec::new(); projects.len()], vec![Vec::new(); projects.len()]);
        for (i, project) in projects.iter().enumerate() {
            for id in &project.sections {
                match study.filter(|study| study.response(id).is_some()).and_then(|s| Some(&s.roads[s.position(id)?])) {
                    Some(road) => links[i].extend(road.closed(project.capacity_taken)),
                    None => others[i].extend(model.position(id).map(|n| (n, project.capacity_taken))),
                }
            }
        }
        let mut moves: BTreeMap<usize, Vec<&Link>> = others.iter().flatten().map(|&(n, _)| (n, Vec::new())).collect();
        for link in &model.links {
            moves.get_mut(&link.of).into_iter().for_each(|from| from.push(link));
        }
        let costs = Costs { delay_hour: 1.0, ..policy.costs.clone() };
        let network = study.map(|study| (study, Baseline::new(&study.equilibrium)));
        Self {
            model,
            network,
            peak_hours,
            in_hours: Policy { costs, ..policy.clone() },
            links,
            others,
            moves,
            progress,
        }
    }

    /// Solves each set of projects, and keeps what `keep` makes of it.
    pub fn each<T: Send>(&self, sets: &[Vec<usize>], keep: impl Fn(Week) -> T + Sync) -> Result<Vec<T>, Cancelled> {
        let week = |set: &[usize], change: Change| {
            let (hours, moved) = self.by_equation(set);
            keep(Week { hours: hours + 7.0 * self.peak_hours * change.vehicle_minutes / 60.0, change, moved })
        };
        let Some((_, baseline)) = &self.network else {
            return Ok(sets.iter().map(|set| week(set, Change::default())).collect());
        };
        let weeks = baseline.each(sets, |trial, set| {
            self.progress.expired()?;
            Ok(week(set, trial.close(set.iter().flat_map(|&i| self.links[i].iter().copied()), Precision::FINE)))
        });
        weeks.into_iter().collect()
    }

    fn by_equation(&self, set: &[usize]) -> (f64, BTreeMap<usize, f64>) {
        let (mut taken, mut moved) = (BTreeMap::<usize, f64>::new(), BTreeMap::new());
        for &(n, share) in set.iter().flat_map(|&i| &self.others[i]) {
            taken.entry(n).and_modify(|most| *most = most.max(share)).or_insert(share);
        }
        for (&n, share) in &taken {
            let closed = share * self.model.sections[n].capacity;
            self.moves[&n].iter().for_each(|link| *moved.entry(link.on).or_default() -= link.lambda_u * closed);
        }
        let delay = |(n, &share): (&usize, &f64)| {
            let section = &self.model.sections[*n];
            let q = (section.q + moved.get(n).unwrap_or(&0.0)).max(0.0);
            UnitCosts::new(&self.in_hours, &self.model.scale, section).disruption(
                q,
                section.q,
                Closure { taken: share, days: 7.0 },
            )
        };
        (taken.iter().map(delay).sum(), moved)
    }

    /// What pairs add to their delays `alone`. The likeliest are solved first, until `effort` is spent.
    pub fn pairs(&self, alone: &[Week], effort: usize) -> Result<Pairs, Cancelled> {
        // To first order, a pair adds the traffic that each moves times the minutes that the other adds there.
        let mut on_link: BTreeMap<u32, Vec<(usize, f64, f64)>> = BTreeMap::new();
        for (i, week) in alone.iter().enumerate() {
            let mut links = week.change.links.clone();
            let is_closed = |link: u32| self.links[i].iter().any(|&(own, _)| own == link);
            links.sort_by(|a, b| {
                is_closed(b.link).cmp(&is_closed(a.link)).then(b.vehicles.abs().total_cmp(&a.vehicles.abs()))
            });
            for own in links.into_iter().take(WIDEST_REACH) {
                on_link.entry(own.link).or_default().push((i, own.vehicles.abs(), own.minutes.abs()));
            }
        }
        let mut likely: BTreeMap<[usize; 2], f64> = BTreeMap::new();
        for felt in on_link.values() {
            for (place, a) in felt.iter().enumerate() {
                for b in &felt[place + 1..] {
                    *likely.entry([a.0, b.0]).or_default() += (a.1 * b.2 + b.1 * a.2) * 7.0 * self.peak_hours / 60.0;
                }
            }
        }
        let slightest = SLIGHTEST_PAIR * alone.iter().map(|week| week.hours.abs()).sum::<f64>();
        let mut likely: Vec<_> = likely.into_iter().filter(|&(_, hours)| hours > slightest).collect();
        likely.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut spent = 0;
        let affordable = likely.into_iter().map(|(pair, _)| pair).take_while(|pair| {
            spent += alone[pair[0]].effort() + alone[pair[1]].effort();
            spent <= effort
        });
        let mut sets: Vec<Vec<usize>> = affordable.chain(self.related(alone)).map(Vec::from).collect();
        sets.sort();
        sets.dedup();
        let mut pairs = vec![Vec::new(); alone.len()];
        for (set, together) in sets.iter().zip(self.each(&sets, |week| week.hours)?) {
            let added = together - alone[set[0]].hours - alone[set[1]].hours;
            if added.abs() > f64::EPSILON.sqrt() * together.abs() {
                pairs[set[0]].push((set[1], added));
                pairs[set[1]].push((set[0], added));
            }
        }
        Ok(pairs)
    }

    /// The pairs of which one moves traffic on the other by the demand equation.
    fn related(&self, alone: &[Week]) -> Vec<[usize; 2]> {
        let project_on: BTreeMap<usize, usize> =
            self.others.iter().enumerate().flat_map(|(i, own)| own.iter().map(move |&(n, _)| (n, i))).collect();
        let felt = alone.iter().enumerate().flat_map(|(i, week)| week.moved.keys().map(move |n| (i, n)));
        let pairs = felt.filter_map(|(i, n)| project_on.get(n).filter(|&&j| j != i).map(|&j| [i.min(j), i.max(j)]));
        pairs.collect()
    }

    /// The sections that gain most, one for each street.
    pub fn detours(&self, week: &Week) -> Vec<(String, f64)> {
        let assigned = self.network.iter().flat_map(|(study, _)| study.gains(&week.change));
        let moved = week.moved.iter().map(|(&n, &vehicles)| (self.model.sections[n].section.id.as_str(), vehicles));
        let mut gains: Vec<(&str, f64)> = assigned.chain(moved).filter(|gain| gain.1 >= LEAST_DETOUR).collect();
        gains.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut streets = Vec::new();
        let is_first_of_street = |(id, _): &(&str, f64)| {
            let section = self.model.position(id).map(|n| &self.model.sections[n].section);
            let street = section.and_then(|section| section.route.as_ref().or(section.name.as_ref()));
            let is_new = street.is_none() || !streets.contains(&street);
            streets.push(street);
            is_new
        };
        gains.into_iter().filter(is_first_of_street).take(DETOURS_SHOWN).map(|(id, gain)| (id.into(), gain)).collect()
    }
}
