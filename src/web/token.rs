//! The reader's and the editor's secrets.

use std::path::Path;

use anyhow::{Context, ensure};
use sha2::{Digest, Sha256};

const SHORTEST_TOKEN: usize = 16;

/// Only its digest is kept.
#[derive(PartialEq)]
pub struct Token([u8; 32]);

impl Token {
    pub fn new(text: &str) -> anyhow::Result<Self> {
        ensure!(
            text.len() >= SHORTEST_TOKEN && text.bytes().all(|b| b.is_ascii_graphic()),
            "the token must be at least {SHORTEST_TOKEN} ASCII characters with no spaces; try `openssl rand -hex 24`"
        );
        Ok(Self(Sha256::digest(text).into()))
    }

    /// Compares whole digests, so the time taken says nothing of the token's length or letters.
    pub fn is_in(&self, authorization: Option<&str>) -> bool {
        let (scheme, given) = authorization.and_then(|value| value.split_once(' ')).unwrap_or_default();
        let difference = Sha256::digest(given.trim()).iter().zip(self.0).fold(0, |bits, (a, b)| bits | (a ^ b));
        scheme.eq_ignore_ascii_case("bearer") && difference == 0
    }
}

pub fn secret(file: Option<&Path>, setting: &str, variable: &str) -> anyhow::Result<Option<String>> {
    let read = |file: &Path| {
        std::fs::read_to_string(file).with_context(|| format!("cannot read {} (`{setting}`)", file.display()))
    };
    let text = file.map(read).transpose()?.or_else(|| std::env::var(variable).ok().filter(|token| !token.is_empty()));
    Ok(text.map(|text| text.trim().to_owned()))
}
