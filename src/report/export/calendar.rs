//! The season's calendar as CSV, and as iCalendar (RFC 5545).

use chrono::{DateTime, Days, Utc};
use serde_json::json;

use super::sheet::Sheet;
use crate::report::{CalendarProject, SeasonCalendar};
use crate::season::Standing;

pub const CALENDAR_COLUMNS: &[&str] = &[
    "project_id",
    "sections",
    "name",
    "treatment",
    "start_week",
    "weeks",
    "first_day",
    "last_day",
    "capacity_taken",
    "cost",
    "standing",
    "delay_hours",
    "detours",
];
/// The longest line, in bytes.
const FOLD: usize = 75;

/// A project with its lists as text.
pub fn calendar_row(project: &CalendarProject) -> serde_json::Value {
    let mut row = json!(project);
    (row["sections"], row["detours"]) = (json!(project.sections.join(";")), json!(project.detours_in_words()));
    row
}

pub fn csv(calendar: &SeasonCalendar) -> anyhow::Result<Vec<u8>> {
    Sheet::new("Calendar", CALENDAR_COLUMNS, calendar.projects.iter().map(calendar_row)).csv(&calendar.stamp)
}

/// An event keeps its UID from cycle to cycle, so a calendar program moves it and does not add another.
pub fn ics(calendar: &SeasonCalendar, made: DateTime<Utc>) -> Vec<u8> {
    let mut lines = Vec::from(["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//pavecast//calendar//EN"].map(String::from));
    for project in &calendar.projects {
        let mut about =
            format!("Project {} closes {:.0}% of the road.", project.project_id, 100.0 * project.capacity_taken);
        if !project.detours.is_empty() {
            about += &format!(" Detours, in vehicles a day: {}.", project.detours_in_words());
        }
        about.extend(calendar.stamp.warning().map(|stale| format!(" {stale}")));
        let is_firm = matches!(project.standing, Standing::Fixed | Standing::UnderWay);
        lines.extend([
            "BEGIN:VEVENT".into(),
            format!("UID:{}-{}@pavecast", calendar.stamp.year_start, escaped(project.project_id)),
            format!("SEQUENCE:{}", calendar.stamp.cycle),
            format!("DTSTAMP:{}", made.format("%Y%m%dT%H%M%SZ")),
            format!("DTSTART;VALUE=DATE:{}", project.first_day.format("%Y%m%d")),
            format!(
                "DTEND;VALUE=DATE:{}",
                project.last_day.checked_add_days(Days::new(1)).unwrap_or_default().format("%Y%m%d")
            ),
            format!("SUMMARY:{}", escaped(&format!("{}: {}", project.treatment, project.name))),
            format!("DESCRIPTION:{}", escaped(&about)),
            format!("STATUS:{}", if is_firm { "CONFIRMED" } else { "TENTATIVE" }),
            "END:VEVENT".into(),
        ]);
    }
    lines.push("END:VCALENDAR".into());
    lines.iter().map(|line| folded(line)).collect::<String>().into_bytes()
}

fn escaped(text: &str) -> String {
    let text = text.replace('\\', r"\\").replace(';', r"\;").replace(',', r"\,").replace('\n', r"\n");
    text.replace(char::is_control, " ")
}

fn folded(mut line: &str) -> String {
    let (mut text, mut room) = (String::new(), FOLD);
    while line.len() > room {
        let (head, rest) = line.split_at(line.floor_char_boundary(room));
        text.extend([head, "\r\n "]);
        (line, room) = (rest, FOLD - 1);
    }
    text + line + "\r\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_break_out_of_its_line() {
        assert_eq!(escaped("a,b;c\\d\r\nEND:VEVENT"), r"a\,b\;c\\d \nEND:VEVENT");
        let line = "é".repeat(100);
        let text = folded(&line);
        assert!(text.split("\r\n").all(|part| part.len() <= 75));
        assert_eq!(text.replace("\r\n ", ""), line + "\r\n");
    }
}
