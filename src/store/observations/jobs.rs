//! Makes jobs of the rows of one section's work log.
//!
//! Crews log a job a day or a stretch at a time, beside repairs and orders that came to nothing. A job is the rows of
//! one treatment that follow one another closely, and only one that covers enough of the section renews it.

use chrono::NaiveDate;
use serde::Serialize;

use crate::domain::{Expense, JOB_GAP_DAYS, RENEWING_SHARE, Section, Work, treatment_key};
use crate::ingest::{Extent, Status, WorkRow};

/// A cancellation this soon after a start is of the same order.
const ORDER_LIFE_DAYS: i64 = 366;

/// A row of the log, with its date.
#[derive(Clone, Copy)]
pub struct Logged<'a> {
    pub date: NaiveDate,
    pub row: &'a WorkRow,
}

impl Logged<'_> {
    fn treatment(&self) -> &str {
        self.row.treatment.as_deref().unwrap_or_default()
    }
}

/// How a row was taken.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Taken {
    /// Part of a job that counts as its treatment.
    Done,
    /// Part of a job that is paid for, and too small to change the section's condition.
    Partial,
    UnderWay,
    Scheduled,
    Proposed,
    Cancelled,
}

pub struct Job<'a> {
    /// By date, each with its place in the log; never empty.
    pub rows: Vec<(usize, Logged<'a>)>,
    /// Of the section, from 0 to 1.
    pub share: f64,
    pub taken: Taken,
}

/// The jobs of a log that is sorted by date, in the order in which they ended.
pub fn jobs<'a>(log: &[Logged<'a>], section: &Section) -> Vec<Job<'a>> {
    let mut order: Vec<(Status, String, usize)> =
        (0..log.len()).map(|i| (status(log, i), treatment_key(log[i].treatment()), i)).collect();
    order.sort_unstable();
    let together = order.chunk_by(|(status, name, i), (next_status, next_name, next)| {
        (status, name) == (next_status, next_name) && (log[*next].date - log[*i].date).num_days() <= JOB_GAP_DAYS
    });
    let job = |members: &[(Status, String, usize)]| {
        let rows: Vec<_> = members.iter().map(|&(.., i)| (i, log[i])).collect();
        let share = share(rows.iter().map(|(_, logged)| logged.row.extent), section);
        let taken = match members[0].0 {
            Status::Done if share >= RENEWING_SHARE => Taken::Done,
            Status::Done => Taken::Partial,
            Status::UnderWay => Taken::UnderWay,
            Status::Scheduled => Taken::Scheduled,
            Status::Proposed => Taken::Proposed,
            Status::Cancelled => Taken::Cancelled,
        };
        Job { rows, share, taken }
    };
    let mut jobs: Vec<Job> = together.map(job).collect();
    jobs.sort_by_key(|job| job.rows[job.rows.len() - 1].0);
    jobs
}

/// A log that adds a row for each change of status leaves the start of a cancelled job standing.
fn status(log: &[Logged], i: usize) -> Status {
    let Logged { date, row } = log[i];
    if row.status != Status::UnderWay {
        return row.status;
    }
    let soon = log[log.partition_point(|other| other.date < date)..].iter();
    let mut soon = soon.take_while(|other| (other.date - date).num_days() <= ORDER_LIFE_DAYS).map(|other| other.row);
    let end = soon.find(|other| matches!(other.status, Status::Done | Status::Cancelled) && other.same_treatment(row));
    if end.is_some_and(|end| end.status == Status::Cancelled) { Status::Cancelled } else { Status::UnderWay }
}

/// A stretch that is gone over twice counts once. Bare lengths cannot be placed, so they add up.
fn share(extents: impl Iterator<Item = Extent>, section: &Section) -> f64 {
    let posts = section.from_km.zip(section.to_km).map(|(a, b)| [a.min(b), a.max(b)]).filter(|[a, b]| a < b);
    let of_length = |km: f64| section.length_km.map_or(1.0, |length| km / length);
    let (mut added, mut placed) = (0.0, Vec::new());
    for Extent { length_km, stretch, lanes } in extents {
        let width = lanes.zip(section.lanes).map_or(1.0, |(done, all)| (done / all).min(1.0));
        match (stretch.filter(|[from, to]| from < to), posts) {
            (Some([from, to]), Some([start, end])) if from < end && to > start => {
                placed.push(([from, to].map(|km| ((km - start) / (end - start)).clamp(0.0, 1.0)), width));
            }
            (Some(stretch), _) if section.length_km.is_some() => placed.push((stretch.map(of_length), width)),
            _ => added += width * length_km.map_or(1.0, of_length),
        }
    }
    let mut edges: Vec<f64> = placed.iter().flat_map(|(ends, _)| *ends).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let covered = |piece: &[f64]| {
        let over = placed.iter().filter(|([from, to], _)| *from <= piece[0] && piece[1] <= *to);
        (piece[1] - piece[0]) * over.map(|(_, width)| width).sum::<f64>().min(1.0)
    };
    // Mileposts in miles do not divide evenly in kilometres, and half a section must count as half.
    ((added + edges.windows(2).map(covered).sum::<f64>()).min(1.0) * 1e6).round() / 1e6
}

impl Job<'_> {
    fn last(&self) -> &Logged<'_> {
        &self.rows[self.rows.len() - 1].1
    }

    /// Its last day.
    pub fn date(&self) -> NaiveDate {
        self.last().date
    }

    fn all(&self, figure: fn(&WorkRow) -> Option<f64>) -> impl Iterator<Item = f64> {
        self.rows.iter().filter_map(move |(_, logged)| figure(logged.row))
    }

    pub fn work(&self) -> Option<Work> {
        (self.taken == Taken::Done).then(|| Work {
            date: self.date(),
            treatment: self.last().treatment().into(),
            cost: self.all(|row| row.cost).reduce(|a, b| a + b),
            intensity: self.all(|row| row.intensity).reduce(f64::max),
        })
    }

    /// A job with a cost on any row has been costed, so its other rows add nothing.
    pub fn expenses(&self, section_id: &str) -> Vec<Expense> {
        let (renews, under_way) = (self.taken == Taken::Done, self.taken == Taken::UnderWay);
        let expense = |logged: &Logged, cost| Expense {
            section_id: section_id.into(),
            date: logged.date,
            treatment: logged.treatment().into(),
            cost,
            share: self.share,
            renews,
            under_way,
        };
        let cost = self.all(|row| row.cost);
        match self.taken {
            // Each report of progress gives the whole order's cost again.
            Taken::UnderWay if self.rows.iter().all(|(_, logged)| logged.row.extent == self.last().row.extent) => {
                vec![expense(&self.rows[0].1, cost.last())]
            }
            Taken::Done | Taken::Partial | Taken::UnderWay => match cost.count() {
                0 => vec![expense(self.last(), None)],
                _ => self.rows.iter().map(|(_, logged)| expense(logged, logged.row.cost.or(Some(0.0)))).collect(),
            },
            Taken::Scheduled | Taken::Proposed | Taken::Cancelled => Vec::new(),
        }
    }
}
