//! Decisions, each written in one transaction with its import and its entry in the audit trail.

use std::collections::HashSet;

use anyhow::{Context, bail};
use chrono::{DateTime, Utc};
use rusqlite::{Connection, OptionalExtension, Params, Row, params};

use super::precedence::Precedence;
use super::{Delivery, imports};
use crate::decide::{Action, Approval, Draft};
use crate::domain::Amendment;
use crate::refusal::Refusal;
use crate::store::packed::{pack, unpack};
use crate::store::results::word;
use crate::store::{Signed, Store};

#[derive(Debug, Clone)]
pub struct Decision {
    pub id: i64,
    pub action: Action,
    pub summary: String,
    pub at: DateTime<Utc>,
    pub who: String,
    pub note: String,
    pub budget_year: Option<String>,
    pub project_id: Option<String>,
    pub sections: Vec<String>,
    pub cost: f64,
    pub undone: bool,
}

impl Decision {
    /// With its number, the name of its import's source.
    pub const PREFIX: &str = "decision:";
}

const JOINED: &str = "decisions JOIN imports ON imports.id = import";

impl Store {
    /// Saves a decision that was drawn up against the plan of `cycle`, unless that plan no longer shows what it acts on.
    pub fn decide(
        &mut self,
        draft: &Draft,
        approval: Option<&Approval>,
        cycle: i64,
        signed: Signed,
    ) -> anyhow::Result<Decision> {
        let db = self.db.transaction()?;
        check_is_current(&db, draft, cycle)?;
        let id: i64 = db.query_row("SELECT coalesce(max(id), 0) + 1 FROM decisions", [], |row| row.get(0))?;
        let source = &format!("{}{id}", Decision::PREFIX);
        let delivery = Delivery { source, digest: source, rules: "", replace: None, at: signed.at };
        let import = imports::insert(&db, &delivery, None, None)?;
        imports::raise_version(&db, import)?;
        let action = word(&draft.action)?;
        db.execute(
            "INSERT INTO decisions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                id,
                import,
                action,
                draft.summary,
                signed.by.who,
                signed.by.note,
                draft.budget_year,
                draft.project_id,
                draft.cost,
                serde_json::to_string(&draft.sections)?,
                pack(&draft.amendment)?,
                approval.map(pack).transpose()?
            ],
        )?;
        signed.record(&db, &action, &format!("Decision {id}: {}", draft.summary))?;
        let decision = numbered(&db, id)?;
        db.commit()?;
        Ok(decision)
    }

    /// It waits for no plan, since the decision may be what stops one from being made.
    pub fn undo(&mut self, id: i64, signed: Signed) -> anyhow::Result<Decision> {
        let db = self.db.transaction()?;
        let decision = numbered(&db, id)?;
        if decision.undone {
            bail!(Refusal::Conflict(format!("decision {id} is undone already")));
        }
        // What this one withdrew would come back beside what the later one put in its place.
        let standing = standing(&db)?;
        let withdrew = standing.iter().any(|(own, _, amendment)| *own == id && !amendment.lifts.is_empty());
        let builds_on_it = |amendment: &Amendment| amendment.lifts.iter().any(|lift| lift.decision == Some(id));
        if let Some((later, ..)) = standing.iter().rfind(|(_, _, amendment)| withdrew && builds_on_it(amendment)) {
            bail!(Refusal::Conflict(format!("decision {later} has changed that work again; undo it first")));
        }
        let import: i64 = db.query_row("SELECT import FROM decisions WHERE id = ?", [id], |row| row.get(0))?;
        db.execute("UPDATE imports SET retracted = 1 WHERE id = ?", [import])?;
        imports::raise_version(&db, import)?;
        signed.record(&db, "undo", &format!("Undid decision {id}: {}", decision.summary))?;
        db.commit()?;
        Ok(Decision { undone: true, ..decision })
    }

    /// Newest first, with those that are undone.
    pub fn decisions(&self) -> anyhow::Result<Vec<Decision>> {
        select(&self.db, "ORDER BY decisions.id DESC", [])
    }

    /// Those that stand, by the numbers of their decisions.
    pub fn approvals(&self) -> anyhow::Result<Vec<(i64, Approval)>> {
        let sql = format!("SELECT decisions.id, approval FROM {JOINED} WHERE approval IS NOT NULL AND NOT retracted");
        let read = |row: &Row| Ok((row.get(0)?, unpack(row.get_ref(1)?.as_blob()?).context("an approval is damaged")?));
        self.db.prepare_cached(&sql)?.query_and_then([], read)?.collect()
    }
}

fn check_is_current(db: &Connection, draft: &Draft, cycle: i64) -> anyhow::Result<()> {
    let seen = "SELECT data_version FROM cycles WHERE id = ?";
    let seen: i64 = db.query_row(seen, [cycle], |row| row.get(0)).optional()?.unwrap_or(-1);
    let unseen = "WHERE import IN (SELECT import FROM changes WHERE version > ?)";
    let sections: HashSet<&String> = draft.sections.iter().collect();
    let is_in_the_way =
        |other: &Decision| other.action == Action::Approve || other.sections.iter().any(|id| sections.contains(id));
    if let Some(Decision { id, .. }) = select(db, unseen, [seen])?.into_iter().find(is_in_the_way) {
        bail!(Refusal::Conflict(format!(
            "the plan does not show decision {id} yet; try again when it has been made anew"
        )));
    }
    let is_behind = "SELECT 1 WHERE ?1 < (SELECT max(id) FROM cycles) OR ?2 < (SELECT max(version) FROM changes)";
    if draft.action == Action::Approve && db.prepare(is_behind)?.exists([cycle, seen])? {
        bail!(Refusal::Conflict(format!(
            "cycle {cycle} is not the plan of the newest data, or a later cycle has failed; approve the next one"
        )));
    }
    Ok(())
}

fn numbered(db: &Connection, id: i64) -> anyhow::Result<Decision> {
    let found = select(db, "WHERE decisions.id = ?", [id])?.pop();
    Ok(found.ok_or_else(|| Refusal::NotFound(format!("there is no decision {id}")))?)
}

fn select(db: &Connection, rest: &str, parameters: impl Params) -> anyhow::Result<Vec<Decision>> {
    let decision = |row: &Row| {
        let (id, action, summary, at, who, note, budget_year, project_id, sections, cost, undone): (
            _,
            String,
            _,
            _,
            _,
            _,
            _,
            _,
            String,
            _,
            _,
        ) = row.try_into()?;
        let (action, sections) = (serde_json::from_value(action.into())?, serde_json::from_str(&sections)?);
        Ok(Decision { id, action, summary, at, who, note, budget_year, project_id, sections, cost, undone })
    };
    let columns = "decisions.id, action, summary, at, who, note, budget_year, project_id, sections, cost, retracted";
    db.prepare_cached(&format!("SELECT {columns} FROM {JOINED} {rest}"))?
        .query_and_then(parameters, decision)?
        .collect()
}

/// Each one's number, import and amendment, oldest first.
fn standing(db: &Connection) -> anyhow::Result<Vec<(i64, i64, Amendment)>> {
    let sql = format!("SELECT decisions.id, import, amendment FROM {JOINED} WHERE NOT retracted ORDER BY decisions.id");
    let read = |row: &Row| {
        let id = row.get(0)?;
        Ok((id, row.get(1)?, unpack(row.get_ref(2)?.as_blob()?).with_context(|| format!("decision {id} is damaged"))?))
    };
    db.prepare_cached(&sql)?.query_and_then([], read)?.collect()
}

/// Of the decisions that stand, each with its precedence among the imports.
pub(super) fn amendments(db: &Connection, precedence: &Precedence) -> anyhow::Result<Vec<Amendment>> {
    let place = |import: i64| precedence.imports.iter().rposition(|own| own.id == import).unwrap_or_default() as u32;
    Ok(standing(db)?.into_iter().map(|(id, import, amendment)| amendment.numbered(id, place(import))).collect())
}
