//! The database's format, and the migrations that bring it up to date.

use anyhow::{bail, ensure};
use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};

/// A released migration never changes: a new format is a new file at the end of this list.
const MIGRATIONS: [&str; 7] = [
    include_str!("../../migrations/0001_observations.sql"),
    include_str!("../../migrations/0002_cycles.sql"),
    include_str!("../../migrations/0003_books.sql"),
    include_str!("../../migrations/0004_bound.sql"),
    include_str!("../../migrations/0005_traffic.sql"),
    include_str!("../../migrations/0006_projects.sql"),
    include_str!("../../migrations/0007_decisions.sql"),
];

const APPLICATION_ID: i32 = i32::from_be_bytes(*b"PAVE");

/// The number of migrations applied. Refuses another program's database, and a newer pavecast's.
pub fn version(db: &Connection) -> anyhow::Result<usize> {
    let (id, version, objects): (i32, i64, i64) = db.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    let blank = (id, version, objects) == (0, 0, 0);
    ensure!(blank || id == APPLICATION_ID, "it is not a pavecast database, and is left untouched");
    match usize::try_from(version) {
        Ok(version) if version <= MIGRATIONS.len() => Ok(version),
        _ => bail!(
            "a newer pavecast wrote it (format {version}; this one reads up to {}), and it is left untouched; \
             upgrade pavecast",
            MIGRATIONS.len()
        ),
    }
}

pub fn is_current(db: &Connection) -> anyhow::Result<bool> {
    let version = version(db)?;
    ensure!(version > 0, "it is empty; put files in the inbox and run `pavecast run --once`");
    Ok(version == MIGRATIONS.len())
}

/// In a temporary file, which SQLite removes when it is closed.
pub fn migrated_copy(db: &Connection) -> anyhow::Result<Connection> {
    let mut copy = Connection::open("")?;
    ensure!(Backup::new(db, &mut copy)?.step(-1)? == StepResult::Done, "it is locked");
    migrate(&mut copy)?;
    Ok(copy)
}

pub fn migrate(db: &mut Connection) -> anyhow::Result<()> {
    if version(db)? < MIGRATIONS.len() {
        apply(db, &MIGRATIONS)?;
    }
    Ok(())
}

/// Applies all the migrations that are missing, or none of them.
fn apply(db: &mut Connection, migrations: &[&str]) -> anyhow::Result<()> {
    let transaction = db.transaction()?;
    // Asked again under the lock, since another process may have come first.
    for sql in &migrations[version(&transaction)?..] {
        transaction.execute_batch(sql)?;
    }
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", migrations.len() as i64)?;
    Ok(transaction.commit()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_migration_that_fails_leaves_the_old_format_whole() {
        let mut db = Connection::open_in_memory().unwrap();
        let first = "CREATE TABLE a (x); INSERT INTO a VALUES (7);";
        apply(&mut db, &[first]).unwrap();
        apply(&mut db, &[first, "DELETE FROM a; CREATE TABLE b (x); SELECT * FROM missing;"]).unwrap_err();
        assert_eq!(version(&db).unwrap(), 1);
        assert_eq!(db.query_row("SELECT x FROM a", [], |row| row.get(0)), Ok(7));
        apply(&mut db, &[first, "CREATE TABLE b (x);"]).unwrap();
        assert_eq!(version(&db).unwrap(), 2);
    }
}
