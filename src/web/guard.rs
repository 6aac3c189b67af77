//! Who may ask: the Host check, the reader's and the editor's tokens, and the page that a write comes from.

use std::net::IpAddr;
use std::sync::Arc;

use anyhow::{Context, ensure};
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::answer::Error;
use super::token::{Token, secret};
use crate::config::ServerSettings;

const TOKEN_VARIABLE: &str = "PAVECAST_TOKEN";
const EDITOR_VARIABLE: &str = "PAVECAST_EDITOR_TOKEN";

pub struct Guard {
    /// The names that may stand in a Host header besides loopback's own.
    hosts: Vec<String>,
    /// Any name may, since a token guards all the data.
    any_host: bool,
    reader: Option<Token>,
    editor: Option<Token>,
}

/// What a request's token allows.
#[derive(Clone, Copy)]
pub struct Access {
    /// An editor's token is set.
    pub writes: bool,
    pub is_editor: bool,
}

impl Guard {
    pub fn from_environment(settings: &ServerSettings) -> anyhow::Result<Self> {
        let reader = secret(settings.token_file.as_deref(), "server.token_file", TOKEN_VARIABLE)?;
        let editor = secret(settings.editor_token_file.as_deref(), "server.editor_token_file", EDITOR_VARIABLE)?;
        Self::new(settings, reader.as_deref(), editor.as_deref())
    }

    fn new(settings: &ServerSettings, reader: Option<&str>, editor: Option<&str>) -> anyhow::Result<Self> {
        let loopback = settings.listen.ip().to_canonical().is_loopback();
        ensure!(
            loopback || reader.is_some(),
            "`server.listen` is {}, which other machines can reach, so it needs a token: \
             set {TOKEN_VARIABLE} or `server.token_file`",
            settings.listen
        );
        let reader = reader.map(Token::new).transpose()?;
        let editor = editor.map(Token::new).transpose().context("the editor's token is unfit")?;
        ensure!(
            editor.is_none() || editor != reader,
            "the editor's token is the reader's too, so every reader could write"
        );
        Ok(Self { hosts: settings.allowed_hosts.clone(), any_host: !loopback, reader, editor })
    }

    /// Another site can point its own name at 127.0.0.1, but cannot make a browser send ours.
    fn knows_host(&self, header: Option<&str>) -> bool {
        let is_ours = |host: &str| {
            host.eq_ignore_ascii_case("localhost")
                || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|ip| ip.to_canonical().is_loopback())
                || self.is_allowed(host)
        };
        self.any_host || header.and_then(authority).is_some_and(|authority| is_ours(authority.host()))
    }

    fn is_allowed(&self, host: &str) -> bool {
        self.hosts.iter().any(|name| name.eq_ignore_ascii_case(host))
    }

    fn admits(&self, authorization: Option<&str>) -> bool {
        self.reader.as_ref().is_none_or(|token| token.is_in(authorization)) || self.is_editor(authorization)
    }

    fn is_editor(&self, authorization: Option<&str>) -> bool {
        self.editor.as_ref().is_some_and(|token| token.is_in(authorization))
    }

    /// A browser says which page a request is from, and no page can unsay it. Other programs send neither header.
    /// Another port of this machine is another site too.
    fn is_from_our_page(&self, headers: &HeaderMap) -> bool {
        if let Some(site) = headers.get("sec-fetch-site") {
            return site == "same-origin";
        }
        let Some(origin) = headers.get(header::ORIGIN) else { return true };
        let origin = origin.to_str().ok().and_then(|origin| authority(origin.split_once("://")?.1));
        let host = text_of(headers, header::HOST).and_then(authority);
        // A proxy may put its own target in Host, and then the page's name is among those allowed.
        origin.zip(host).is_some_and(|(origin, host)| {
            origin == host
                || (self.is_allowed(origin.host()) && (host.port().is_none() || origin.host() != host.host()))
        })
    }
}

fn authority(text: &str) -> Option<Authority> {
    text.parse().ok().filter(|_| !text.contains('@'))
}

fn text_of(headers: &HeaderMap, name: header::HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

fn forbidden(message: impl Into<String>) -> Response {
    Error::new(StatusCode::FORBIDDEN, message).into_response()
}

fn unauthorised(whose: &str) -> Response {
    let refusal = Error::new(StatusCode::UNAUTHORIZED, format!("send {whose} as `Authorization: Bearer TOKEN`"));
    ([(header::WWW_AUTHENTICATE, "Bearer")], refusal).into_response()
}

pub async fn require_host(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    if guard.knows_host(text_of(request.headers(), header::HOST)) {
        return next.run(request).await;
    }
    forbidden("the Host header must be localhost, a loopback address or one of `server.allowed_hosts`")
}

pub async fn require_token(State(guard): State<Arc<Guard>>, mut request: Request, next: Next) -> Response {
    let authorization = text_of(request.headers(), header::AUTHORIZATION);
    if !guard.admits(authorization) {
        return unauthorised("the token");
    }
    let access = Access { writes: guard.editor.is_some(), is_editor: guard.is_editor(authorization) };
    request.extensions_mut().insert(access);
    next.run(request).await
}

/// It answers before any of the body is read.
pub async fn require_editor(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let authorization = text_of(request.headers(), header::AUTHORIZATION);
    if !guard.is_from_our_page(request.headers()) {
        forbidden("a page on another site may not write here")
    } else if guard.editor.is_none() {
        forbidden(format!("writes are off; set {EDITOR_VARIABLE} or `server.editor_token_file`, and restart pavecast"))
    } else if guard.is_editor(authorization) {
        next.run(request).await
    } else if guard.reader.as_ref().is_some_and(|token| token.is_in(authorization)) {
        forbidden("that token may only read; a change needs the editor's token")
    } else {
        unauthorised("the editor's token")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TOKEN: &str = "0123456789abcdef";

    fn guard(listen: &str, token: Option<&str>) -> anyhow::Result<Guard> {
        let allowed_hosts = vec!["roads.example".into()];
        Guard::new(&ServerSettings { listen: listen.parse()?, allowed_hosts, ..ServerSettings::default() }, token, None)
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
    fn a_write_must_come_from_our_own_page_or_from_no_page() {
        let guard = guard("127.0.0.1:0", None).unwrap();
        let passes = |host: &str, name: &'static str, value: &str| {
            let headers = [(header::HOST, host), (header::HeaderName::from_static(name), value)];
            guard.is_from_our_page(&headers.into_iter().map(|(name, value)| (name, value.parse().unwrap())).collect())
        };
        assert!(passes("localhost:8750", "accept", "*/*") && passes("localhost:8750", "sec-fetch-site", "same-origin"));
        assert!(!passes("localhost:8750", "sec-fetch-site", "same-site"));
        for (host, origin, is_ours) in [
            ("localhost:8750", "http://localhost:8750", true),
            ("127.0.0.1:8750", "https://roads.example", true),
            ("roads.example", "https://roads.example:8443", true),
            ("roads.example:8750", "http://roads.example:3000", false),
            ("localhost:8750", "http://localhost:3000", false),
            ("localhost:8750", "http://localhost", false),
            ("localhost:8750", "https://roads.example.other.example", false),
            ("localhost:8750", "null", false),
        ] {
            assert_eq!(passes(host, "origin", origin), is_ours, "{origin} to {host}");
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
