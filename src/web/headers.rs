//! The headers that keep a browser safe.

use axum::extract::State;
use axum::http::{HeaderValue, header};
use axum::response::Response;

use crate::config::ServerSettings;

/// The hash is that of the one-line script in `page/index.html`.
const POLICY: &str = "default-src 'none'; script-src 'self' 'sha256-Y0XQXim+tYaQcAlmS1dYZNrXaA35dbh2JJjuetb29NM='; \
    style-src 'self'; connect-src 'self'; base-uri 'none'; \
    form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; img-src 'self'";

/// Images may also come from the map's tile server.
pub fn content_policy(settings: &ServerSettings) -> anyhow::Result<HeaderValue> {
    Ok(settings.tiles_origin().map_or(POLICY.into(), |tiles| format!("{POLICY} {tiles}")).try_into()?)
}

pub async fn harden(State(policy): State<HeaderValue>, mut response: Response) -> Response {
    let headers = [
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response.headers_mut().insert(header::CONTENT_SECURITY_POLICY, policy);
    response
}
