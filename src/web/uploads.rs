//! The routes that take a file for the inbox. It goes to disk as it comes, so its size costs no memory.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::{Query, State};
use axum::http::StatusCode;
use http_body_util::BodyExt;
use serde::{Deserialize, Serialize};
use tokio::task::spawn_blocking;
use utoipa::{IntoParams, ToSchema};

use super::answer::{Error, Result, json};
use super::app::App;
use super::remark::VIA;
use crate::cycle::trial::Checked;
use crate::cycle::upload::Upload;
use crate::decide::Signature;
use crate::ingest::FILE_BYTES;

/// A sender that is silent for so long has gone, and must not keep its turn.
const SILENCE: Duration = Duration::from_secs(60);

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct UploadQuery {
    /// The file's name in the inbox
    name: String,
    /// Take the place of a file that has this name, as its next version
    replace: Option<bool>,
    who: Option<String>,
    note: Option<String>,
}

/// What `pavecast check --format json` gives for one file.
#[derive(Serialize, ToSchema)]
pub struct UploadCheck {
    #[serde(flatten)]
    #[schema(value_type = Object)]
    checked: Checked,
    /// The inbox has a file of this name.
    replaces: bool,
}

/// How a file would be read; nothing is kept
#[utoipa::path(
    post,
    path = "/api/v1/uploads/check",
    security(("editor" = [])),
    params(UploadQuery),
    request_body(content = Vec<u8>, content_type = "application/octet-stream"),
    responses((status = OK, body = UploadCheck))
)]
pub async fn check(State(app): State<Arc<App>>, Query(query): Query<UploadQuery>, body: Body) -> Result {
    Ok(json(try_file(&app, query.name, body).await?.1)?)
}

/// Puts a file in the inbox, unless it cannot be read
#[utoipa::path(
    post,
    path = "/api/v1/uploads",
    security(("editor" = [])),
    params(UploadQuery),
    request_body(content = Vec<u8>, content_type = "application/octet-stream"),
    responses((status = OK, body = UploadCheck))
)]
pub async fn upload(State(app): State<Arc<App>>, Query(query): Query<UploadQuery>, body: Body) -> Result {
    let by = Signature::new(query.who.as_deref(), VIA, query.note.as_deref())?;
    let (upload, check) = try_file(&app, query.name, body).await?;
    let replace = query.replace.unwrap_or(false);
    let delivered =
        app.write(by, move |store, signed| upload.deliver(&check.checked, replace, store, signed).map(|()| check));
    Ok(json(delivered.await?)?)
}

async fn try_file(app: &App, name: String, body: Body) -> Result<(Upload, UploadCheck)> {
    let busy = |_| Error::new(StatusCode::TOO_MANY_REQUESTS, "other files are being uploaded; try again shortly");
    let (permit, config) = (app.uploads.clone().try_acquire_owned().map_err(busy)?, app.live().config);
    let (upload, file) = Upload::begin(&config, &name)?;
    let file = receive(body, file, FILE_BYTES).await?;
    let inspect = move || {
        let _permit = permit;
        file.sync_all()?;
        let check = UploadCheck { checked: upload.check(&config)?, replaces: upload.replaces() };
        anyhow::Ok((upload, check))
    };
    Ok(spawn_blocking(inspect).await??)
}

async fn receive(mut body: Body, mut file: File, limit: u64) -> Result<File> {
    let broken =
        |cause: &dyn std::fmt::Display| Error::new(StatusCode::BAD_REQUEST, format!("the upload broke off: {cause}"));
    let mut received = 0;
    // The hint is what is left of a stated length, so a file that is too large is refused before any of it comes.
    while body.size_hint().lower().saturating_add(received) <= limit {
        let Some(frame) = tokio::time::timeout(SILENCE, body.frame()).await.map_err(|cause| broken(&cause))? else {
            return Ok(file);
        };
        let bytes = frame.map_err(|cause| broken(&cause))?.into_data().unwrap_or_default();
        received += bytes.len() as u64;
        file = spawn_blocking(move || file.write_all(&bytes).map(|()| file)).await??;
    }
    Err(Error::new(StatusCode::PAYLOAD_TOO_LARGE, format!("a file may hold at most {} MiB", limit >> 20)))
}

#[cfg(test)]
mod tests {
    use axum::response::IntoResponse;

    use super::*;

    #[tokio::test]
    async fn a_body_that_states_no_length_is_held_to_the_limit() {
        let unstated = || Body::new(Body::from("12345").map_frame(|frame| frame));
        assert_eq!(unstated().size_hint().lower(), 0);
        let file = receive(unstated(), tempfile::tempfile().unwrap(), 5).await.unwrap();
        assert_eq!(file.metadata().unwrap().len(), 5);
        let refusal = receive(unstated(), tempfile::tempfile().unwrap(), 4).await.unwrap_err();
        assert_eq!(refusal.into_response().status(), StatusCode::PAYLOAD_TOO_LARGE);
    }
}
