//! What closures cost road users in a week, alone and together, in vehicle-hours.
//!
//! On the roads of a study, that is the change in the equilibrium's travel time. On any other section it is the
//! plan's own delay and queue, with traffic moved by the demand equation.

use std::collections::BTreeMap;

use super::project::Project;
use super::solved::Solved;
use crate::estimate::{Link, Model};
use crate::plan::{Closure, Costs, Policy, UnitCosts};
use crate::progress::{Cancelled, Progress};
use crate::traffic::{Baseline, Change, Precision, Study};

/// At most so many projects are solved by themselves and in pairs.
const MOST_SOLVED: usize = 200;
/// A project's reach is judged by so many of the links that it changes most.
const WIDEST_REACH: usize = 96;
const DETOURS_SHOWN: usize = 3;
/// Fewer vehicles a day make no detour.
const LEAST_DETOUR: f64 = 1.0;

pub struct Delays<'a> {
    model: &'a Model,
    network: Option<(&'a Study, Baseline<'a>)>,
    solved: &'a Solved,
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
    /// If not, it is put together from the study's responses.
    pub is_solved: bool,
    pub change: Change,
    /// The vehicles a day that the study's roads gain.
    gains: BTreeMap<u32, f64>,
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
        (study, solved): (Option<&'a Study>, &'a Solved),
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
            solved,
            peak_hours,
            in_hours: Policy { costs, ..policy.clone() },
            links,
            others,
            moves,
            progress,
        }
    }

    /// Each project by itself. In a large programme, those that matter least have the sum of their roads' responses.
    pub fn alone(&self, projects: &[Project]) -> Result<Vec<Week>, Cancelled> {
        let mut weeks: Vec<Week> = projects.iter().enumerate().map(|(i, project)| self.roughly(i, project)).collect();
        let mut ranked: Vec<usize> = (0..weeks.len()).filter(|&i| !weeks[i].is_solved).collect();
        ranked.sort_by(|&a, &b| weeks[b].hours.total_cmp(&weeks[a].hours));
        let sets: Vec<Vec<usize>> = ranked.into_iter().take(MOST_SOLVED).map(|i| vec![i]).collect();
        sets.iter().zip(self.each(&sets, WIDEST_REACH)?).for_each(|(set, week)| weeks[set[0]] = week);
        Ok(weeks)
    }

    fn roughly(&self, i: usize, project: &Project) -> Week {
        let mut week = Week { is_solved: self.links[i].is_empty(), ..self.week(&[i], Change::default()) };
        let Some((study, _)) = &self.network else { return week };
        for response in project.sections.iter().filter_map(|id| study.response(id)) {
            week.hours += 7.0 * self.peak_hours * response.delay.at(project.capacity_taken);
            for &(road, gain) in &response.gains {
                // The sections of one project turn away much the same drivers, so their detours do not add up.
                let most = week.gains.entry(road).or_default();
                *most = most.max(f64::from(gain) * response.diversion.at(project.capacity_taken));
            }
        }
        week
    }

    /// The delay with each set of projects open.
    pub fn together(&self, sets: &[Vec<usize>]) -> Result<Vec<f64>, Cancelled> {
        Ok(self.each(sets, 0)?.into_iter().map(|week| week.hours).collect())
    }

    /// Whether an earlier cycle has solved these projects together.
    pub fn is_known(&self, set: &[usize]) -> bool {
        self.solved.knows(&self.closed(set), 0)
    }

    /// The vehicle-hours in a week, from the vehicle-minutes in the peak hour.
    pub fn weekly_hours(&self, vehicle_minutes: f64) -> f64 {
        7.0 * self.peak_hours * vehicle_minutes / 60.0
    }

    fn closed(&self, set: &[usize]) -> Vec<(u32, f64)> {
        let mut closed: Vec<(u32, f64)> = set.iter().flat_map(|&i| &self.links[i]).copied().collect();
        closed.sort_by_key(|&(link, _)| link);
        closed
    }

    /// Each keeps `reach` links: its own, and then those that change most.
    fn each(&self, sets: &[Vec<usize>], reach: usize) -> Result<Vec<Week>, Cancelled> {
        let Some((_, baseline)) = &self.network else {
            return Ok(sets.iter().map(|set| self.week(set, Change::default())).collect());
        };
        let weeks = baseline.each(sets, |trial, set| {
            self.progress.expired()?;
            let closed = self.closed(set);
            let solve = || {
                let mut change = trial.close(closed.iter().copied(), Precision::FINE);
                let is_closed = |link: u32| closed.binary_search_by_key(&link, |own| own.0).is_ok();
                if reach > 0 {
                    change.links.sort_by(|a, b| {
                        is_closed(b.link).cmp(&is_closed(a.link)).then(b.vehicles.abs().total_cmp(&a.vehicles.abs()))
                    });
                }
                change.links.truncate(reach);
                change
            };
            Ok(self.week(set, self.solved.get_or(&closed, reach, solve)))
        });
        weeks.into_iter().collect()
    }

    fn week(&self, set: &[usize], change: Change) -> Week {
        let (hours, moved) = self.by_equation(set);
        let gains = self.network.iter().flat_map(|(study, _)| study.gains(&change)).collect();
        Week { hours: hours + self.weekly_hours(change.vehicle_minutes), is_solved: true, change, gains, moved }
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

    /// The pairs of which one moves traffic on the other by the demand equation.
    pub fn related(&self, alone: &[Week]) -> Vec<[usize; 2]> {
        let project_on: BTreeMap<usize, usize> =
            self.others.iter().enumerate().flat_map(|(i, own)| own.iter().map(move |&(n, _)| (n, i))).collect();
        let felt = alone.iter().enumerate().flat_map(|(i, week)| week.moved.keys().map(move |n| (i, n)));
        let pairs = felt.filter_map(|(i, n)| project_on.get(n).filter(|&&j| j != i).map(|&j| [i.min(j), i.max(j)]));
        pairs.filter(|pair| pair.iter().all(|&i| alone[i].is_solved)).collect()
    }

    /// The sections that gain most, one for each street.
    pub fn detours(&self, week: &Week) -> Vec<(String, f64)> {
        let assigned = self.network.iter().flat_map(|(study, _)| {
            week.gains.iter().map(|(&road, &gain)| (study.roads[road as usize].id.as_str(), gain))
        });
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
