//! Which rows of a long list a request asks for.

use serde::Deserialize;
use utoipa::IntoParams;

use crate::refusal::Refusal;

const DEFAULT_PAGE: usize = 100;
const LARGEST_PAGE: usize = 10_000;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Page {
    /// Skip this many rows
    offset: Option<u32>,
    /// List at most this many rows: 100 unless given, and at most 10,000
    limit: Option<usize>,
}

impl Page {
    pub fn bounds(&self) -> Result<(usize, usize), Refusal> {
        page(self.offset, self.limit)
    }
}

/// The offset and length of a page.
pub fn page(offset: Option<u32>, limit: Option<usize>) -> Result<(usize, usize), Refusal> {
    match limit.unwrap_or(DEFAULT_PAGE) {
        limit @ ..=LARGEST_PAGE => Ok((offset.unwrap_or(0) as usize, limit)),
        limit => Err(Refusal::Invalid(format!("limit is {limit}; a page holds at most {LARGEST_PAGE} rows"))),
    }
}
