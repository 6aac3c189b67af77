//! The town's true state, and how a year of work, traffic and wear changes it.

use chrono::Days;

use super::records::{Course, Records};
use super::{Orders, World};
use crate::plan::Closure;
use crate::replay::distress::{Distress, DistressLaws};
use crate::replay::drivers::{Drivers, Roadwork, Upset};
use crate::replay::luck::{Luck, Stream};
use crate::replay::scenario::Scenario;
use crate::replay::town::{Block, Class};
use crate::season::Booking;

/// Others repave only a section that is worn this share of the way to failure, and leave it at the second.
const OTHERS_REPAVE: [f64; 2] = [0.3, 0.05];

/// The truth at the start of a year.
#[derive(Debug, Clone, PartialEq)]
pub struct State {
    pub year: usize,
    pub x: Vec<f64>,
    /// Deterioration at the start of the year before, once its work was done. Late work counts for its share of that year.
    pub x_after_work: Vec<f64>,
    /// Empty in a town that has none.
    pub distress: Vec<Distress>,
    /// Traffic in the year before.
    pub q: Vec<f64>,
    /// The vehicle-hours that its work cost the whole network, where traffic is an equilibrium.
    pub delay_hours: f64,
    /// Last year's chance wear, part of which carries over.
    shock: Vec<f64>,
}

impl World {
    /// Pavements of mixed ages, with the busier roads kept younger.
    pub fn first_state(&self, luck: &mut Luck) -> State {
        let blocks = &self.town.blocks;
        let oldest = |block: &Block| if block.class == Class::Local { 22.0 } else { 16.0 };
        let ages: Vec<usize> = blocks.iter().map(|block| luck.between(0.0, oldest(block)) as usize).collect();
        let aged = |n: usize| (0..ages[n]).fold(0.0, |x, _| self.first_laws.worn(n, x, blocks[n].usual_traffic, 0.0));
        let distressed = |laws: &DistressLaws, n: usize| {
            (0..ages[n]).fold(laws.when_new(n), |now, _| laws.worn(n, now, blocks[n].usual_traffic, 1.0))
        };
        State {
            year: 0,
            x: (0..blocks.len()).map(aged).collect(),
            distress: self.distress.iter().flat_map(|laws| (0..blocks.len()).map(|n| distressed(laws, n))).collect(),
            x_after_work: vec![0.0; blocks.len()],
            q: blocks.iter().map(|block| block.usual_traffic).collect(),
            delay_hours: 0.0,
            shock: vec![0.0; blocks.len()],
        }
    }

    /// A year's traffic but for chance, from last year's and the deterioration before the year's work.
    fn expected_traffic(&self, year: usize, x: &[f64], last_q: &[f64], orders: &Orders) -> Vec<f64> {
        let (laws, g_q) = (self.laws(year), self.scenario.traffic.g_q);
        let usual = self.town.blocks.iter().map(|block| block.usual_traffic);
        let mut q: Vec<f64> = usual.zip(last_q).map(|(usual, last)| usual + g_q * (last - usual)).collect();
        for d in &laws.diversions {
            q[d.on] += d.closed * self.closure(d.of, orders[d.of]).taken + d.failed * x[d.of] / laws.span;
        }
        q
    }

    /// Carries out the orders on the year's first day, lets it pass, and adds to the records.
    pub fn step(&self, state: &State, orders: &Orders, records: &mut Records) -> State {
        self.step_by_calendar(state, orders, &[], records)
    }

    /// The same, with traffic disturbed in the calendar's weeks. Work that is not in it is scattered over the season.
    pub fn step_by_calendar(
        &self,
        state: &State,
        orders: &Orders,
        calendar: &[Booking],
        records: &mut Records,
    ) -> State {
        let roadwork = |(n, &order): (usize, &Option<usize>)| {
            let Closure { taken, days } = self.closure(n, Some(order?));
            let booking = calendar.iter().find(|own| own.project.sections.contains(&self.town.blocks[n].section.id));
            let (start, weeks) = match booking {
                Some(booking) => (booking.start_week - 1, booking.project.weeks),
                None => (n % self.config.season.weeks, (days / 7.0).ceil() as usize),
            };
            Some(Roadwork { n, taken, weeks: start..start + weeks })
        };
        let upset = |drivers: &Drivers| drivers.upset(&Vec::from_iter(orders.iter().enumerate().filter_map(roadwork)));
        let upset = self.drivers.as_ref().map(upset).unwrap_or_default();
        let next_day = self.date(state.year) + Days::new(1);
        records.work.extend(orders.iter().enumerate().filter_map(|(n, order)| Some((n, next_day, (*order)?))));
        self.pass_year(state, orders, |_| 0.0, &upset, records)
    }

    /// Lets a year pass in which section `n`'s order is carried out once `done_after(n)` of it has gone,
    /// and adds its surveys and counts to the records.
    ///
    /// The same numbers are drawn whatever the orders are, so every controller meets the same luck.
    pub fn pass_year(
        &self,
        state: &State,
        orders: &Orders,
        done_after: impl Fn(usize) -> f64,
        upset: &Upset,
        records: &mut Records,
    ) -> State {
        let Scenario { wear, traffic, work, .. } = &self.scenario;
        let (year, laws) = (state.year, self.laws(state.year));
        let mut luck = Luck::new(self.seed, Stream::Year(year));
        let mut distress_luck = Luck::new(self.seed, Stream::DistressSurveys(year));
        let mut next = State { year: year + 1, delay_hours: upset.delay_hours, ..state.clone() };
        next.q = self.expected_traffic(year, &state.x, &state.q, orders);
        upset.gains.iter().for_each(|(&n, gain)| next.q[n] += gain);
        for (n, block) in self.town.blocks.iter().enumerate() {
            let distress = self.distress.as_ref().map(|laws| (laws, state.distress[n]));
            let treatment = orders[n].map(|k| &self.config.policy.catalogue[k]);
            let achieved = distress.zip(treatment).map_or(1.0, |((laws, now), work)| laws.achieved(now, work));
            let treated = |x: f64| orders[n].map_or(x, |k| achieved * laws.effects[k].apply(x) + (1.0 - achieved) * x);
            let repaved = luck.chance(work.by_others) && treated(state.x[n]) > OTHERS_REPAVE[0] * laws.span;
            next.q[n] = (next.q[n] + block.usual_traffic * luck.normal(traffic.noise)).max(0.0);
            next.shock[n] = luck.normal(wear.noise);
            let switch = if repaved { 0.0 } else { done_after(n) };
            let mut wear_factor = 1.0;
            if let Some((laws, now)) = distress {
                let before = if repaved { laws.when_new(n) } else { laws.worn(n, now, next.q[n], switch) };
                let after = treatment.map_or(before, |treatment| laws.treated(n, before, treatment));
                next.distress[n] = laws.worn(n, after, next.q[n], 1.0 - switch);
                wear_factor = laws.wear_factor(next.distress[n]);
            }
            let shock = next.shock[n] + wear.moving_average * state.shock[n];
            let worn = |x: f64| laws.worn(n, x, next.q[n], shock + (wear_factor - 1.0) * laws.wear(n, x, next.q[n]));
            let idle = [state.x[n], worn(state.x[n])];
            let x =
                if repaved { OTHERS_REPAVE[1] * laws.span } else { treated(idle[0] + switch * (idle[1] - idle[0])) };
            // The line through the condition that the work leaves, from the year's start to its end.
            let missed = switch * (worn(x) - x);
            let course = Course { idle, worked: [x - missed, worn(x) - missed], switch };
            next.x_after_work[n] = switch * idle[0] + (1.0 - switch) * course.worked[0];
            next.x[n] = course.worked[1];

            records.counts.extend(self.count(n, year, next.q[n], &mut luck));
            let survey = self.survey(n, year, course, &mut luck);
            let readings = distress.map(|(laws, _)| laws.survey(next.distress[n], &mut distress_luck));
            records.distress.extend(survey.zip(readings).map(|((n, date, _), readings)| (n, date, readings)));
            records.surveys.extend(survey);
        }
        next
    }
}
