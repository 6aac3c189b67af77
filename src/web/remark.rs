//! How a request signs its change.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use crate::decide::Signature;
use crate::refusal::Refusal;

pub const VIA: &str = "HTTP";

/// Who, and why, for the audit trail.
#[derive(Default, Deserialize, ToSchema, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Remark {
    pub who: Option<String>,
    pub note: Option<String>,
}

impl Remark {
    pub fn signature(&self) -> Result<Signature, Refusal> {
        Signature::new(self.who.as_deref(), VIA, self.note.as_deref())
    }
}
