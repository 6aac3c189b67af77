//! The first period's projects, and those that were approved, as rows, for the SQL views.

use rusqlite::{Connection, params};

use super::results::word;
use crate::decide::{Review, Tracked};
use crate::domain::Section;
use crate::estimate::Model;
use crate::plan::Programme;
use crate::projects::{Limits, Projects};

pub fn insert(db: &Connection, model: &Model, programme: &Programme, projects: &Projects) -> anyhow::Result<()> {
    let mut whole =
        db.prepare_cached("INSERT INTO cycle_projects VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    let mut part = db.prepare_cached("INSERT INTO cycle_project_sections VALUES (?, ?, ?, ?)")?;
    for project in projects.in_period(0) {
        let (mut sections, mut length_km, mut area_m2) = (Vec::<&Section>::new(), 0.0, 0.0);
        for (position, plan) in (1_i64..).zip(project.sections.iter().map(|&n| &programme.sections[n])) {
            part.execute(params![project.id, position, plan.id, project.cost_on(plan)])?;
            let Some(section) = model.position(&plan.id).map(|n| &model.sections[n].section) else { continue };
            length_km += section.length_km.unwrap_or_default();
            area_m2 += section.paved_or_assumed_m2(plan.lane_km);
            sections.push(section);
        }
        let limits = Limits::of(&sections, projects.unit);
        let [from, to] = [0, 1].map(|end| limits.ends.as_ref().map(|ends| &ends[end]));
        whole.execute(params![
            project.id,
            limits.name(),
            limits.road,
            from,
            to,
            sections.first().map(|section| &section.district),
            project.treatment,
            project.committed,
            sections.len() as i64,
            length_km,
            area_m2,
            project.cost,
            project.package,
            project.reason(programme, &model.scale)
        ])?;
    }
    Ok(())
}

pub fn insert_approved(db: &Connection, reviews: &[Review]) -> anyhow::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO cycle_approved VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    for Review { decision, budget_year, projects, .. } in reviews {
        for Tracked { project_id, name, treatment, approved, spent, committed, progress, .. } in projects {
            let progress = word(progress)?;
            insert.execute(params![
                budget_year,
                project_id,
                name,
                treatment,
                approved,
                spent,
                committed,
                progress,
                decision
            ])?;
        }
    }
    Ok(())
}
