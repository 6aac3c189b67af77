//! The season's calendar as rows, for the SQL view.

use rusqlite::{Connection, params};

use super::results::word;
use crate::season::{Booking, Season};

pub fn insert(db: &Connection, season: &Season) -> anyhow::Result<()> {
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
