//! The route that compares two cycles.

use std::sync::Arc;

use axum::extract::{Query, State};
use serde::Deserialize;
use utoipa::IntoParams;

use super::answer::{Result, json};
use super::app::{App, Size};
use super::paging::page;
use crate::domain::Sought;
use crate::report::{Diff, Report};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct DiffQuery {
    /// The earlier cycle; the good one before `to` unless given
    from: Option<i64>,
    /// The later cycle; the current one unless given
    to: Option<i64>,
    /// Only the changed sections of this street or route, or with this text in their id or name
    search: Option<String>,
    /// Skip this many changed sections
    offset: Option<u32>,
    /// List at most this many changed sections: 100 unless given, and at most 10,000
    limit: Option<usize>,
}

/// What changed between two cycles, and the data behind it
#[utoipa::path(get, path = "/api/v1/diff", params(DiffQuery), responses((status = OK, body = Diff)))]
pub async fn diff(State(app): State<Arc<App>>, Query(query): Query<DiffQuery>) -> Result {
    let (offset, limit) = page(query.offset, query.limit)?;
    let response = app.read(Size::Large, move |store| {
        let (from, to) = Report::pair(store, query.from, query.to)?;
        let mut diff = from.diff(&to, store)?;
        if let Some(sought) = query.search.as_deref().map(Sought::new) {
            diff.recommendations.retain(|row| [&from, &to].iter().any(|side| side.mentions(row.section_id, &sought)));
            diff.changed_sections = diff.recommendations.len();
        }
        diff.recommendations = diff.recommendations.into_iter().skip(offset).take(limit).collect();
        json(diff)
    });
    Ok(response.await?)
}
