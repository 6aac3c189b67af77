//! What a handler answers: JSON, and for a failure the status that fits it.

use crate::refusal::Refusal;
use axum::Json;
use axum::body::{Body, to_bytes};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;

#[derive(Debug, Serialize, ToSchema)]
pub struct Error {
    #[serde(skip)]
    status: StatusCode,
    /// What went wrong, for a person.
    error: String,
}

pub type Result<T = Response> = std::result::Result<T, Error>;

impl Error {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, error: message.into() }
    }
}

impl<E: Into<anyhow::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        let error = error.into();
        let status = match error.downcast_ref() {
            Some(Refusal::NoPlan | Refusal::NotFound(_)) => StatusCode::NOT_FOUND,
            Some(Refusal::Invalid(_)) => StatusCode::BAD_REQUEST,
            Some(Refusal::Conflict(_)) => StatusCode::CONFLICT,
            None => {
                tracing::warn!("a request failed: {error:#}");
                StatusCode::INTERNAL_SERVER_ERROR
            }
        };
        Self::new(status, format!("{error:#}"))
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        (self.status, Json(self)).into_response()
    }
}

pub fn json(value: impl Serialize) -> anyhow::Result<Response> {
    Ok(Json(value).into_response())
}

pub async fn no_route() -> Error {
    Error::new(StatusCode::NOT_FOUND, "no such route; /api/v1/openapi.json lists them")
}

/// The framework refuses a bad query, body or method in plain text; this gives those the shape of ours.
pub async fn as_json(response: Response) -> Response {
    let json = HeaderValue::from_static("application/json");
    if !response.status().is_client_error() || response.headers().get(header::CONTENT_TYPE) == Some(&json) {
        return response;
    }
    let (mut parts, body) = response.into_parts();
    let text = to_bytes(body, super::BODY_BYTES).await.unwrap_or_default();
    let message = if text.is_empty() { parts.status.to_string().into() } else { String::from_utf8_lossy(&text) };
    parts.headers.remove(header::CONTENT_LENGTH);
    parts.headers.insert(header::CONTENT_TYPE, json);
    Response::from_parts(parts, Body::from(json!({"error": message}).to_string()))
}
