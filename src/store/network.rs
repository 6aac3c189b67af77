//! The study of the network, and the season's calendar as rows.

use rusqlite::{Connection, OptionalExtension, params};

use super::Store;
use super::packed::{pack, unpack};
use super::results::word;
use crate::season::{Booking, Changes, Season};
use crate::traffic::Study;

impl Store {
    pub fn study(&self, digest: &str) -> anyhow::Result<Option<Study>> {
        let sql = "SELECT data FROM network_study WHERE digest = ?";
        let data: Option<Vec<u8>> = self.db.query_row(sql, [digest], |row| row.get(0)).optional()?;
        data.map(|data| unpack(&data)).transpose()
    }

    /// In place of any other.
    pub fn save_study(&mut self, study: &Study) -> anyhow::Result<()> {
        let (data, transaction) = (pack(study)?, self.db.transaction()?);
        transaction.execute("DELETE FROM network_study", [])?;
        transaction.execute("INSERT INTO network_study VALUES (?, ?, NULL)", params![study.digest, data])?;
        Ok(transaction.commit()?)
    }

    /// Those that were solved on the study with this digest.
    pub fn closures(&self, digest: &str) -> anyhow::Result<Changes> {
        let sql = "SELECT closures FROM network_study WHERE digest = ? AND closures IS NOT NULL";
        let data: Option<Vec<u8>> = self.db.query_row(sql, [digest], |row| row.get(0)).optional()?;
        data.map_or(Ok(Changes::new()), |data| unpack(&data))
    }

    pub fn save_closures(&mut self, digest: &str, closures: &Changes) -> anyhow::Result<()> {
        self.db.execute("UPDATE network_study SET closures = ? WHERE digest = ?", params![pack(closures)?, digest])?;
        Ok(())
    }
}

pub fn insert_calendar(db: &Connection, season: &Season) -> anyhow::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO cycle_calendar VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    for booking @ Booking { project, start_week, .. } in &season.bookings {
        for section in &project.sections {
            insert.execute(params![
                project.id,
                section,
                project.treatment,
                *start_week as i64,
                project.weeks as i64,
                season.first_day(*start_week),
                season.last_day(booking),
                project.capacity_taken,
                word(&booking.standing)?,
                booking.delay_hours,
                booking.detours.first().map(|(id, _)| id)
            ])?;
        }
    }
    Ok(())
}
