//! The audit trail, a page at a time.

use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use crate::store::{AuditEntry, Store};

#[derive(Debug, Serialize, ToSchema)]
pub struct Audit {
    /// On all pages.
    pub total: i64,
    /// Newest first.
    pub entries: Vec<AuditRecord>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct AuditRecord {
    pub id: i64,
    pub at: DateTime<Utc>,
    /// As they gave it. The token shows only that they were an editor.
    pub who: String,
    /// `HTTP` or `command line`.
    pub via: String,
    pub action: String,
    pub what: String,
    pub note: String,
}

pub fn audit(store: &Store, offset: usize, limit: usize) -> anyhow::Result<Audit> {
    let record =
        |AuditEntry { id, at, who, via, action, what, note }| AuditRecord { id, at, who, via, action, what, note };
    Ok(Audit { total: store.audit_length()?, entries: store.audit(offset, limit)?.into_iter().map(record).collect() })
}
