//! The routes of decisions, approval and the audit trail.

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Path, Query, State};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::ToSchema;

use super::answer::{Result, json};
use super::app::{App, Size};
use super::paging::Page;
use super::remark::{Remark, VIA};
use crate::decide::{self, Preview, Request, Signature};
use crate::refusal::Refusal;
use crate::report::{self, Approvals, Audit, DecisionRecord, Decisions};

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ApprovalRequest {
    /// The cycle whose programme was read. If another has followed it, nothing is approved.
    cycle: Option<i64>,
    who: Option<String>,
    note: Option<String>,
}

/// A body of JSON that may be left out.
fn optional<T: Default + DeserializeOwned>(body: &[u8]) -> std::result::Result<T, Refusal> {
    if body.is_empty() {
        return Ok(T::default());
    }
    serde_json::from_slice(body)
        .map_err(|cause| Refusal::Invalid(format!("the body is not the JSON expected: {cause}")))
}

/// Every decision and approval, newest first
#[utoipa::path(get, path = "/api/v1/decisions", responses((status = OK, body = Decisions)))]
pub async fn decisions(State(app): State<Arc<App>>) -> Result {
    Ok(app.read(Size::Small, |store| json(report::decisions(store)?)).await?)
}

/// What a decision would cost and push out; it plans again, and stores nothing
#[utoipa::path(post, path = "/api/v1/decisions/preview", request_body = Request, responses((status = OK, body = Preview)))]
pub async fn preview(State(app): State<Arc<App>>, Json(request): Json<Request>) -> Result {
    app.solve(move |report, progress| {
        let cycle = report.cycle();
        json(decide::preview(&cycle.draft(&request)?, cycle.current(), progress)?)
    })
    .await
}

/// Commits, changes or defers a project, or bars a road
#[utoipa::path(
    post,
    path = "/api/v1/decisions",
    security(("editor" = [])),
    request_body = Request,
    responses((status = OK, body = DecisionRecord))
)]
pub async fn decide(State(app): State<Arc<App>>, Json(request): Json<Request>) -> Result {
    let by = Signature::new(request.who.as_deref(), VIA, request.note.as_deref())?.with_reason()?;
    let report = app.report().await?;
    let saved = app.write(by, move |store, signed| {
        let cycle = report.cycle();
        store.decide(&cycle.draft(&request)?, None, cycle.info.id, signed)
    });
    Ok(json(DecisionRecord::from(saved.await?))?)
}

/// Undoes a decision or an approval
#[utoipa::path(
    post,
    path = "/api/v1/decisions/{id}/undo",
    security(("editor" = [])),
    params(("id" = i64, Path, description = "The decision's number")),
    request_body = Option<Remark>,
    responses((status = OK, body = DecisionRecord))
)]
pub async fn undo(State(app): State<Arc<App>>, Path(id): Path<i64>, body: Bytes) -> Result {
    let undone = app.write(optional::<Remark>(&body)?.signature()?, move |store, signed| store.undo(id, signed));
    Ok(json(DecisionRecord::from(undone.await?))?)
}

/// Each approved programme beside the recorded work, and where new surveys argue for a change
#[utoipa::path(get, path = "/api/v1/approval", responses((status = OK, body = Approvals)))]
pub async fn approval(State(app): State<Arc<App>>) -> Result {
    app.answer(Size::Large, |report, store| json(report.approvals(store)?)).await
}

/// Makes the first period's programme binding
#[utoipa::path(
    post,
    path = "/api/v1/approval",
    security(("editor" = [])),
    request_body = Option<ApprovalRequest>,
    responses((status = OK, body = DecisionRecord))
)]
pub async fn approve(State(app): State<Arc<App>>, body: Bytes) -> Result {
    let ApprovalRequest { cycle: seen, who, note } = optional(&body)?;
    let (by, report) = (Remark { who, note }.signature()?, app.report().await?);
    let saved = app.write(by, move |store, signed| {
        let (draft, approval) = report.cycle().approval(seen)?;
        store.decide(&draft, Some(&approval), approval.cycle, signed)
    });
    Ok(json(DecisionRecord::from(saved.await?))?)
}

/// Who changed what, when and why, newest first
#[utoipa::path(get, path = "/api/v1/audit", params(Page), responses((status = OK, body = Audit)))]
pub async fn audit(State(app): State<Arc<App>>, Query(query): Query<Page>) -> Result {
    let (offset, limit) = query.bounds()?;
    Ok(app.read(Size::Small, move |store| json(report::audit(store, offset, limit)?)).await?)
}
