//! The town's agency: it runs the real cycle, and follows the advice through one year.

use anyhow::{Context, ensure};
use chrono::{Months, NaiveDate};

use super::controller::Controller;
use super::drivers::Upset;
use super::letting::{Advice, Contract, Letting};
use super::outturn::Year;
use super::scratch::Scratch;
use super::work_log::WorkLog;
use super::world::{Records, State, World};
use crate::domain::{History, years_between};
use crate::estimate::Model;
use crate::plan::Programme;
use crate::season::Booking;

pub struct Agency<'a> {
    world: &'a World,
    controller: Controller,
    site: Scratch,
    first_model: Option<Model>,
    /// Let, and not done before this year.
    contracts: Vec<Contract>,
    /// Called after each cycle.
    tick: &'a dyn Fn(),
}

impl<'a> Agency<'a> {
    pub fn new(world: &'a World, controller: Controller, site: Scratch, tick: &'a dyn Fn()) -> Self {
        Self { world, controller, site, first_model: None, contracts: Vec::new(), tick }
    }

    /// Takes `state` a year on, and adds the records that are delivered at the year's end.
    pub fn year(&mut self, state: &mut State, records: &mut Records) -> anyhow::Result<Year> {
        let world = self.world;
        if world.scenario.agency.lets_contracts() {
            self.let_contracts(state.year)?;
            return Ok(self.finish_contracts(state, records));
        }
        let mut orders = vec![None; state.x.len()];
        let (programme, calendar) = self.cycle(state.year, world.date(state.year))?;
        for Advice { n, k, .. } in advice(world, &programme)? {
            orders[n] = Some(k);
        }
        *state = world.step_by_calendar(state, &orders, &calendar, records);
        Ok(Year::new(world, &orders, state))
    }

    fn let_contracts(&mut self, year: usize) -> anyhow::Result<()> {
        let (world, practice) = (self.world, self.world.scenario.agency);
        let (mut letting, mut log) = (Letting::new(world, year), WorkLog::new(world, year));
        let day = |month: u32| if month < 12 { world.date(year) + Months::new(month) } else { world.date(year + 1) };
        for month in 0..12 {
            if month % practice.replan_months == 0 {
                let (programme, _) = self.cycle(year, day(month))?;
                // Advice for the next year cannot be let in this one.
                let is_this_year = programme.summary.outlook[0].start <= day(month);
                let mut advice = if is_this_year { advice(world, &programme)? } else { Vec::new() };
                // The simulator has room for one job a year on each section.
                advice.retain(|advice| self.contracts.iter().all(|contract| contract.n != advice.n));
                letting.follow(advice, free_money(&programme));
            }
            if month < practice.letting_months {
                self.contracts.extend(letting.hold(day(month), practice.letting_months - month));
            }
            log.deliver(&self.site.config.inbox, [day(month), day(month + 1)], &self.contracts)?;
        }
        Ok(())
    }

    fn finish_contracts(&mut self, state: &mut State, records: &mut Records) -> Year {
        let world = self.world;
        let (start, end) = (world.date(state.year), world.date(state.year + 1));
        let spent = self
            .contracts
            .iter()
            .filter(|contract| contract.let_on >= start)
            .fold(0.0, |sum, contract| sum + contract.bid);
        let (mut orders, mut done_after, mut agency_cost) = (vec![None; state.x.len()], vec![0.0; state.x.len()], 0.0);
        for contract in self.contracts.extract_if(.., |contract| contract.done_on < end) {
            orders[contract.n] = Some(contract.k);
            done_after[contract.n] = years_between(start, contract.done_on);
            agency_cost += contract.bid / world.price_level(contract.let_on);
        }
        *state = world.pass_year(state, &orders, |n| done_after[n], &Upset::default(), records);
        Year { spent, agency_cost, ..Year::new(world, &orders, state) }
    }

    fn cycle(&mut self, year: usize, date: NaiveDate) -> anyhow::Result<(Programme, Vec<Booking>)> {
        let Self { world, controller, site, first_model, .. } = self;
        site.take_in(date)?;
        check_intake(site, world)?;
        let belief = |history: &History, fit| controller.believe(world, year, history, fit, first_model.as_ref());
        let cycle = site.cycle(date, Some(&belief)).with_context(|| format!("seed {}", world.seed))?;
        first_model.get_or_insert(cycle.model);
        (self.tick)();
        Ok((cycle.programme, cycle.season.map(|season| season.bookings).unwrap_or_default()))
    }
}

/// The controllers rely on a section having the same place in the model as in the town.
fn check_intake(site: &Scratch, world: &World) -> anyhow::Result<()> {
    let status = site.store.data_status()?;
    ensure!(status.failing_sources.is_empty(), "a simulated file was refused: {:?}", status.failing_sources);
    ensure!(status.sections == world.town.blocks.len(), "only {} simulated sections were taken in", status.sections);
    Ok(())
}

/// The first period's projects, but for those that are already committed.
fn advice(world: &World, programme: &Programme) -> anyhow::Result<Vec<Advice>> {
    ensure!(programme.sections.len() == world.town.blocks.len(), "the programme leaves out a section");
    let mut advice = Vec::new();
    for (n, plan) in programme.sections.iter().enumerate() {
        let Some(project) = plan.now().filter(|project| !project.committed) else { continue };
        let (name, cost) = (&project.treatment, project.cost);
        let k = world.treatment_named(name).with_context(|| format!("{name} is not in the catalogue"))?;
        advice.push(Advice { n, k, cost, urgency: plan.delay_cost.unwrap_or_default() / cost });
    }
    Ok(advice)
}

/// What the ledger shows as neither spent nor committed in the first period's total budget.
fn free_money(programme: &Programme) -> f64 {
    let total = programme.summary.total_line(0);
    total.and_then(|line| Some(line.left? + line.recommended)).unwrap_or(f64::INFINITY)
}
