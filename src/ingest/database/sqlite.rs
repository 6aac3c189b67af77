//! Another program's SQLite file.

use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags};
use serde_json::{Map, Value};

use super::Dump;

pub fn fetch(path: &Path, query: &str, timeout: Duration, dump: &mut Dump) -> anyhow::Result<()> {
    let db = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)
        .with_context(|| format!("cannot open {}", path.display()))?;
    db.busy_timeout(timeout.min(Duration::from_secs(10)))?;
    let (interrupt, (done, waiting)) = (db.get_interrupt_handle(), mpsc::channel::<()>());
    std::thread::spawn(move || {
        if waiting.recv_timeout(timeout) == Err(mpsc::RecvTimeoutError::Timeout) {
            interrupt.interrupt();
        }
    });
    let result = copy_rows(&db, query, dump);
    drop(done);
    let code = result.as_ref().err().and_then(|error| error.downcast_ref::<rusqlite::Error>()?.sqlite_error_code());
    if code == Some(ErrorCode::OperationInterrupted) {
        bail!("the query ran past timeout_seconds");
    }
    result
}

fn copy_rows(db: &Connection, query: &str, dump: &mut Dump) -> anyhow::Result<()> {
    let mut statement = db.prepare(query)?;
    ensure!(statement.readonly() && statement.column_count() > 0, "the query must be a SELECT");
    let names: Vec<String> = statement.column_names().map(Into::into).collect();
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let mut object = Map::new();
        for (index, name) in names.iter().enumerate() {
            let value = match row.get_ref(index)? {
                ValueRef::Integer(number) => number.into(),
                ValueRef::Real(number) => number.into(),
                ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
                ValueRef::Null | ValueRef::Blob(_) => Value::Null,
            };
            ensure!(object.insert(name.clone(), value).is_none(), "the query gives two columns named {name}");
        }
        dump.push(&Value::Object(object).to_string())?;
    }
    Ok(())
}
