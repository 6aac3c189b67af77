//! Who may ask: the Host check and the token. Also the headers that keep a browser safe.

use std::net::IpAddr;
use std::sync::Arc;

use anyhow::{Context, ensure};
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use sha2::{Digest, Sha256};

use super::error::Error;
use crate::config::ServerSettings;

const TOKEN_VARIABLE: &str = "PAVECAST_TOKEN";
const SHORTEST_TOKEN: usize = 16;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

pub struct Guard {
    /// The names that may stand in a Host header besides loopback's own; None if any may.
    hosts: Option<Vec<String>>,
    token_digest: Option<[u8; 32]>,
}

impl Guard {
    pub fn from_environment(settings: &ServerSettings) -> anyhow::Result<Self> {
        let token = match &settings.token_file {
            Some(file) => Some(
                std::fs::read_to_string(file)
                    .with_context(|| format!("cannot read {} (`server.token_file`)", file.display()))?,
            ),
            None => std::env::var(TOKEN_VARIABLE).ok().filter(|token| !token.is_empty()),
        };
        Self::new(settings, token.as_deref().map(str::trim))
    }

    fn new(settings: &ServerSettings, token: Option<&str>) -> anyhow::Result<Self> {
        let loopback = settings.listen.ip().to_canonical().is_loopback();
        ensure!(
            loopback || token.is_some(),
            "`server.listen` is {}, which other machines can reach, so it needs a token: \
             set {TOKEN_VARIABLE} or `server.token_file`",
            settings.listen
        );
        ensure!(
            token.is_none_or(|token| token.len() >= SHORTEST_TOKEN && token.bytes().all(|b| b.is_ascii_graphic())),
            "the token must be at least {SHORTEST_TOKEN} ASCII characters with no spaces; try `openssl rand -hex 24`"
        );
        Ok(Self { hosts: loopback.then(|| settings.allowed_hosts.clone()), token_digest: token.map(digest) })
    }

    /// Another site can point its own name at 127.0.0.1, but cannot make a browser send ours.
    fn knows_host(&self, header: Option<&str>) -> bool {
        let Some(names) = &self.hosts else { return true };
        let authority = header.filter(|host| !host.contains('@')).and_then(|host| host.parse::<Authority>().ok());
        authority.as_ref().map(Authority::host).is_some_and(|host| {
            host.eq_ignore_ascii_case("localhost")
                || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|ip| ip.to_canonical().is_loopback())
                || names.iter().any(|name| name.eq_ignore_ascii_case(host))
        })
    }

    /// Compares whole digests, so the time taken says nothing of the token's length or letters.
    fn admits(&self, authorization: Option<&str>) -> bool {
        let Some(expected) = &self.token_digest else { return true };
        let (scheme, token) = authorization.and_then(|value| value.split_once(' ')).unwrap_or_default();
        let difference = digest(token.trim()).iter().zip(expected).fold(0, |bits, (a, b)| bits | (a ^ b));
        scheme.eq_ignore_ascii_case("bearer") && difference == 0
    }
}

fn digest(token: &str) -> [u8; 32] {
    Sha256::digest(token).into()
}

fn text_of(request: &Request, name: HeaderName) -> Option<&str> {
    request.headers().get(name)?.to_str().ok()
}

pub async fn require_host(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    if guard.knows_host(text_of(&request, header::HOST)) {
        return next.run(request).await;
    }
    let message = "the Host header must be localhost, a loopback address or one of `server.allowed_hosts`";
    Error::new(StatusCode::FORBIDDEN, message).into_response()
}

pub async fn require_token(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    if guard.admits(text_of(&request, header::AUTHORIZATION)) {
        return next.run(request).await;
    }
    let refusal = Error::new(StatusCode::UNAUTHORIZED, "send the token as `Authorization: Bearer TOKEN`");
    ([(header::WWW_AUTHENTICATE, "Bearer")], refusal).into_response()
}

pub async fn harden(mut response: Response) -> Response {
    let headers = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    const TOKEN: &str = "0123456789abcdef";

    fn guard(listen: &str, token: Option<&str>) -> anyhow::Result<Guard> {
        let allowed_hosts = vec!["roads.example".into()];
        Guard::new(&ServerSettings { listen: listen.parse()?, allowed_hosts, ..ServerSettings::default() }, token)
    }

    #[test]
    fn loopback_answers_only_to_its_own_names() {
        let guard = guard("127.0.0.1:0", None).unwrap();
        for host in ["localhost", "LOCALHOST:8750", "127.0.0.1:1", "127.0.0.2", "[::1]:8750", "roads.example:443"] {
            assert!(guard.knows_host(Some(host)), "{host}");
        }
        for host in ["", "other.example", "localhost.other.example", "127.0.0.1.other.example", "other@localhost"] {
            assert!(!guard.knows_host(Some(host)), "{host}");
        }
        assert!(!guard.knows_host(None));
    }

    #[test]
    fn any_other_address_needs_a_sound_token() {
        for listen in ["0.0.0.0:8750", "[::]:8750", "192.0.2.1:8750"] {
            for token in [None, Some(""), Some("short"), Some("long enough but spaced")] {
                assert!(guard(listen, token).is_err(), "{listen} {token:?}");
            }
            assert!(guard(listen, Some(TOKEN)).unwrap().knows_host(Some("other.example")));
        }
    }

    #[test]
    fn only_the_whole_token_is_admitted() {
        let guard = guard("0.0.0.0:8750", Some(TOKEN)).unwrap();
        assert!(guard.admits(Some(&format!("Bearer {TOKEN}"))) && guard.admits(Some(&format!("bearer {TOKEN}"))));
        for wrong in [TOKEN, "Bearer ", "Bearer 0123456789abcde", "Bearer 0123456789abcdef0", "Basic 0123456789abcdef"]
        {
            assert!(!guard.admits(Some(wrong)), "{wrong}");
        }
        assert!(!guard.admits(None));
    }
}
