//! Another program's SQLite file, read without a lock and without a write beside it.
//!
//! An ordinary reader holds a lock that keeps the owner from committing, or, in WAL mode, leaves files of its own that
//! the owner cannot write. So a file at rest is read as immutable, and one with a journal from a copy of both. Either
//! way the rows count only if the file did not change meanwhile.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use anyhow::{Context, bail, ensure};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags};
use serde_json::{Map, Value};

use super::dump::{Dump, check_names};
use crate::ingest::geometry::hex;
use crate::ingest::limits::CELL_BYTES;
use crate::ingest::spelling::UNREADABLE;

const JOURNALS: [&str; 2] = ["-wal", "-journal"];
const ATTEMPTS: u32 = 6;
const PAUSE: Duration = Duration::from_millis(100);

pub fn fetch(path: &Path, query: &str, timeout: Duration) -> anyhow::Result<Dump> {
    let unopened = || format!("cannot open {}", path.display());
    // The journals lie beside the file itself, and not beside a link to it.
    let path = &path.canonicalize().with_context(unopened)?;
    for attempt in 0..ATTEMPTS {
        std::thread::sleep(attempt * PAUSE);
        let before = State::of(path).with_context(unopened)?;
        let is_unchanged = || State::of(path).is_ok_and(|now| now == before);
        // A copy is quicker than most queries, so it is the better chance against a busy owner.
        if attempt == 0 && before.journals.iter().all(Vec::is_empty) {
            let result = immutable(path).with_context(unopened).and_then(|db| run(&db, query, timeout));
            if is_unchanged() {
                return result;
            }
        } else {
            let folder = tempfile::tempdir()?;
            let copied = copy(path, folder.path());
            if is_unchanged() {
                let db = Connection::open(copied.with_context(unopened)?)?;
                db.pragma_update(None, "query_only", true)?;
                return run(&db, query, timeout);
            }
        }
    }
    bail!("{} kept changing while it was read", path.display())
}

/// What changes when the file is written, or a journal is begun anew. Frames added to a WAL do no harm.
#[derive(PartialEq)]
struct State {
    modified: SystemTime,
    bytes: u64,
    header: Vec<u8>,
    journals: [Vec<u8>; 2],
}

impl State {
    fn of(path: &Path) -> io::Result<Self> {
        let start = |path: &Path, bytes: u64| {
            let mut start = Vec::new();
            File::open(path)?.take(bytes).read_to_end(&mut start).map(|_| start)
        };
        let [wal, journal] = JOURNALS.map(|ending| match start(&beside(path, ending), 32) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            header => header,
        });
        let metadata = fs::metadata(path)?;
        Ok(Self {
            modified: metadata.modified()?,
            bytes: metadata.len(),
            header: start(path, 100)?,
            journals: [wal?, journal?],
        })
    }
}

/// The path with `ending` added to its last part, as SQLite names a database's journals.
pub fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

fn immutable(path: &Path) -> rusqlite::Result<Connection> {
    let escaped: String = path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02X}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags)
}

fn copy(path: &Path, folder: &Path) -> io::Result<PathBuf> {
    let copy = folder.join("source.db");
    for ending in [""].into_iter().chain(JOURNALS).filter(|ending| beside(path, ending).exists()) {
        io::copy(&mut File::open(beside(path, ending))?, &mut File::create(beside(&copy, ending))?)?;
    }
    Ok(copy)
}

fn run(db: &Connection, query: &str, timeout: Duration) -> anyhow::Result<Dump> {
    let (interrupt, (done, waiting)) = (db.get_interrupt_handle(), mpsc::channel::<()>());
    std::thread::spawn(move || {
        if waiting.recv_timeout(timeout) == Err(mpsc::RecvTimeoutError::Timeout) {
            interrupt.interrupt();
        }
    });
    let result = copy_rows(db, query);
    drop(done);
    let code = result.as_ref().err().and_then(|error| error.downcast_ref::<rusqlite::Error>()?.sqlite_error_code());
    if code == Some(ErrorCode::OperationInterrupted) {
        bail!("the query ran past timeout_seconds");
    }
    result
}

fn copy_rows(db: &Connection, query: &str) -> anyhow::Result<Dump> {
    let (mut statement, mut dump) = (db.prepare(query)?, Dump::new()?);
    ensure!(statement.readonly() && statement.column_count() > 0, "the query must be a SELECT");
    let names: Vec<String> = statement.column_names().map(Into::into).collect();
    check_names(names.iter().map(String::as_str))?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let mut object = Map::new();
        for (index, name) in names.iter().enumerate() {
            let value = match row.get_ref(index)? {
                ValueRef::Integer(number) => number.into(),
                ValueRef::Real(number) => number.into(),
                ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
                // It may be a shape.
                ValueRef::Blob(bytes) if 2 * bytes.len() <= CELL_BYTES => hex(bytes).into(),
                ValueRef::Blob(_) => UNREADABLE.into(),
                ValueRef::Null => Value::Null,
            };
            object.insert(name.clone(), value);
        }
        dump.push(&Value::Object(object).to_string())?;
    }
    Ok(dump)
}
