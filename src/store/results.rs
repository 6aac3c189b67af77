//! A good cycle's results as rows, for the SQL views.

use anyhow::Context;
use rusqlite::{Connection, params};
use serde::Serialize;

use crate::domain::{Band, Calendar};
use crate::estimate::Model;
use crate::plan::{LedgerLine, Programme, Summary};

/// Periods count from 1 in SQL, as they do wherever people read them.
fn period_number(index: usize) -> i64 {
    index as i64 + 1
}

/// A variant's name as JSON output spells it.
pub fn word(variant: &impl Serialize) -> anyhow::Result<String> {
    Ok(serde_json::from_value(serde_json::to_value(variant)?)?)
}

/// Empties the tables that hold the newest good cycle alone.
pub fn clear_current(db: &Connection) -> rusqlite::Result<()> {
    db.execute_batch(
        "DELETE FROM cycle_sections; DELETE FROM cycle_schedule; DELETE FROM cycle_budgets; DELETE FROM cycle_ledger;
         DELETE FROM cycle_calendar; DELETE FROM cycle_projects; DELETE FROM cycle_project_sections;
         DELETE FROM cycle_federal; DELETE FROM cycle_approved",
    )
}

pub fn insert(db: &Connection, cycle: i64, model: &Model, programme: &Programme) -> anyhow::Result<()> {
    clear_current(db)?;
    solver(db, cycle, &programme.summary)?;
    recommendations(db, cycle, programme)?;
    sections(db, model, programme)?;
    schedule(db, programme)?;
    outlook(db, cycle, &programme.summary)?;
    federal(db, &programme.summary)?;
    budgets(db, &programme.summary)?;
    ledger(db, cycle, programme.calendar(model.period), &programme.summary)?;
    coefficients(db, cycle, model)
}

fn solver(db: &Connection, cycle: i64, summary: &Summary) -> anyhow::Result<()> {
    let relaxed = summary.relaxed.as_ref();
    db.prepare_cached(
        "UPDATE cycles SET (objective, solver_status, solver_objective, solver_residual, solver_iterations,
                            solver_seconds, lower_bound) = (?, ?, ?, ?, ?, ?, ?) WHERE id = ?",
    )?
    .execute(params![
        summary.objective,
        relaxed.map(|r| word(&r.status)).transpose()?,
        relaxed.map(|r| r.objective),
        relaxed.map(|r| r.residual),
        relaxed.map(|r| r.iterations as i64),
        relaxed.map(|r| r.seconds),
        summary.lower_bound.map(|bound| bound.value),
        cycle
    ])?;
    Ok(())
}

fn recommendations(db: &Connection, cycle: i64, programme: &Programme) -> anyhow::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO cycle_recommendations VALUES (?, ?, ?, ?, ?, ?)")?;
    for plan in &programme.sections {
        let (treatment, cost) = (plan.now().map(|project| &project.treatment), plan.cost_now());
        insert.execute(params![cycle, plan.id, plan.condition.first(), plan.intensity.first(), treatment, cost])?;
    }
    Ok(())
}

fn sections(db: &Connection, model: &Model, programme: &Programme) -> anyhow::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO cycle_sections VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    for plan in &programme.sections {
        let position = model.position(&plan.id).with_context(|| format!("section {} has no model", plan.id))?;
        let state = &model.sections[position];
        insert.execute(params![
            plan.id,
            state.section.name,
            state.section.family(),
            state.section.district,
            plan.lane_km,
            state.q,
            state.traffic_assumed,
            state.last_survey,
            word(&plan.reason.code)?,
            plan.reason.text
        ])?;
    }
    Ok(())
}

fn schedule(db: &Connection, programme: &Programme) -> anyhow::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO cycle_schedule VALUES (?, ?, ?, ?, ?, ?)")?;
    for plan in &programme.sections {
        for work in &plan.projects {
            let period = period_number(work.period);
            insert.execute(params![plan.id, period, work.treatment, work.category, work.cost, work.committed])?;
        }
    }
    Ok(())
}

fn outlook(db: &Connection, cycle: i64, summary: &Summary) -> anyhow::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO cycle_outlook VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    for (scenario, periods) in [("plan", &summary.outlook), ("do_nothing", &summary.do_nothing)] {
        for (index, period) in periods.iter().enumerate() {
            insert.execute(params![
                cycle,
                scenario,
                period_number(index),
                period.start,
                period.agency_cost,
                period.upkeep_cost,
                period.user_cost,
                period.condition.average,
                period.condition.good,
                period.condition.fair,
                period.condition.poor,
                period.backlog
            ])?;
        }
    }
    Ok(())
}

fn federal(db: &Connection, summary: &Summary) -> anyhow::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO cycle_federal VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?;
    for (scenario, periods) in [("plan", &summary.outlook), ("do_nothing", &summary.do_nothing)] {
        for (index, period) in periods.iter().enumerate() {
            for tally in &period.federal {
                let [good, fair, poor] = [Band::Good, Band::Fair, Band::Poor].map(|band| tally.share(band));
                let (system, unrated, lane_km) = (tally.system.key(), tally.share_unrated(), tally.lane_km());
                insert.execute(params![scenario, period_number(index), system, good, fair, poor, unrated, lane_km])?;
            }
        }
    }
    Ok(())
}

fn budgets(db: &Connection, summary: &Summary) -> anyhow::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO cycle_budgets VALUES (?, ?, ?, ?, ?)")?;
    for budget in &summary.budgets {
        for (index, spent) in budget.spent.iter().enumerate() {
            let (limit, price) = (budget.limit.get(index), budget.shadow_price.get(index));
            insert.execute(params![budget.name, period_number(index), limit, spent, price])?;
        }
    }
    Ok(())
}

fn ledger(db: &Connection, cycle: i64, calendar: Calendar, summary: &Summary) -> anyhow::Result<()> {
    db.prepare_cached("UPDATE cycles SET (budget_year, year_start) = (?, ?) WHERE id = ?")?.execute(params![
        calendar.name(0),
        calendar.start(0),
        cycle
    ])?;
    let mut insert = db.prepare_cached("INSERT INTO cycle_ledger VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    for line in &summary.ledger {
        let &LedgerLine { ref budget, period, allotted, carried_in, spent, committed, recommended, left } = line;
        let (name, start) = (calendar.name(period), calendar.start(period));
        insert.execute(params![
            budget,
            name,
            period + 1,
            start,
            allotted,
            carried_in,
            spent,
            committed,
            recommended,
            left
        ])?;
    }
    Ok(())
}

fn coefficients(db: &Connection, cycle: i64, model: &Model) -> anyhow::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO cycle_coefficients VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    for (position, fitted) in (0_i64..).zip(&model.coefficients) {
        insert.execute(params![
            cycle,
            position,
            fitted.equation,
            fitted.group,
            fitted.name,
            fitted.value,
            fitted.standard_error,
            fitted.samples as i64,
            word(&fitted.decided_by)?
        ])?;
    }
    Ok(())
}
