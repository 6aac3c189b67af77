//! Makes jobs of the rows of one section's work log.
//!
//! Crews log a job a day or a stretch at a time, beside repairs and orders that came to nothing. A job is the rows of
//! one treatment that follow one another closely, and only one that covers enough of the section renews it.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::Serialize;

use super::seen::tidy;
use crate::domain::{Expense, JOB_GAP_DAYS, RENEWING_SHARE, Section, Work, is_routine, treatment_key};
use crate::ingest::{Extent, Status, WorkRow};

/// A row that cancels or closes an order comes within this many days of the row before.
const ORDER_LIFE_DAYS: i64 = 366;
/// A final account is within this share of what the crew logged.
const FINAL_ACCOUNT_MARGIN: f64 = 0.25;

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
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Taken {
    /// Part of a job that counts as its treatment.
    Done,
    /// Part of a job that is paid for, and too small to change the section's condition.
    Partial,
    /// Closes a job that is logged already, and gives its final cost if it has one.
    Closing,
    /// Money back, and no work.
    Credit,
    UnderWay,
    Scheduled,
    Proposed,
    Cancelled,
    Duplicate,
}

pub struct Job<'a> {
    /// By date, each with its place in the log; never empty.
    pub rows: Vec<(usize, Logged<'a>)>,
    /// Of the section, from 0 to 1.
    pub share: f64,
    pub taken: Taken,
    /// What closing rows add to its cost.
    settlement: Option<f64>,
}

/// The jobs of a log that is sorted by date, in the order in which they ended.
pub fn jobs<'a>(log: &[Logged<'a>], section: &Section) -> Vec<Job<'a>> {
    let mut kinds: Vec<Taken> = (0..log.len()).map(|i| kind(log, i)).collect();
    // By the last row that each closes. Of several accounts of one order, the last holds.
    let mut settlements = BTreeMap::new();
    for i in (0..log.len()).filter(|&i| log[i].row.closes) {
        let closed = closed_by(log, &kinds, i);
        if let Some(&last) = closed.last() {
            kinds[i] = Taken::Closing;
            settlements.extend(log[i].row.cost.map(|cost| (last, cost - cost_of(log, &closed))));
        }
    }
    let mut order: Vec<(Taken, String, usize)> =
        (0..log.len()).map(|i| (kinds[i], treatment_key(log[i].treatment()), i)).collect();
    order.sort_unstable();
    let together = order.chunk_by(|(kind, name, i), (next_kind, next_name, next)| {
        (kind, name) == (next_kind, next_name) && (log[*next].date - log[*i].date).num_days() <= JOB_GAP_DAYS
    });
    let job = |members: &[(Taken, String, usize)]| {
        let rows: Vec<_> = members.iter().map(|&(.., i)| (i, log[i])).collect();
        let share = share(rows.iter().map(|(_, logged)| logged.row.extent), section);
        let taken = if members[0].0 == Taken::Done && share < RENEWING_SHARE { Taken::Partial } else { members[0].0 };
        let settlement = rows.iter().filter_map(|(i, _)| settlements.get(i).copied()).reduce(|a, b| a + b);
        Job { rows, share, taken, settlement }
    };
    let mut jobs: Vec<Job> = together.map(job).collect();
    jobs.sort_by_key(|job| job.rows[job.rows.len() - 1].0);
    jobs
}

fn kind(log: &[Logged], i: usize) -> Taken {
    match log[i].row.status {
        Status::Done if log[i].row.is_credit() => Taken::Credit,
        Status::Done => Taken::Done,
        Status::UnderWay if ends_cancelled(log, i) => Taken::Cancelled,
        Status::UnderWay => Taken::UnderWay,
        Status::Scheduled => Taken::Scheduled,
        Status::Proposed => Taken::Proposed,
        Status::Cancelled => Taken::Cancelled,
        Status::Duplicate => Taken::Duplicate,
    }
}

/// A log that adds a row for each change of status leaves the start of a cancelled job standing.
fn ends_cancelled(log: &[Logged], i: usize) -> bool {
    let Logged { date, row } = log[i];
    let soon = log[log.partition_point(|other| other.date < date)..].iter();
    let mut soon = soon.take_while(|other| (other.date - date).num_days() <= ORDER_LIFE_DAYS).map(|other| other.row);
    let end = soon.find(|other| matches!(other.status, Status::Done | Status::Cancelled) && other.same_order(row));
    end.is_some_and(|end| end.status == Status::Cancelled)
}

/// The rows that a closing row says again: those of its order before it, if they come to the same size and money.
fn closed_by(log: &[Logged], kinds: &[Taken], i: usize) -> Vec<usize> {
    let Logged { date, row } = log[i];
    let [first, end] = [ORDER_LIFE_DAYS, -1].map(|days| log.partition_point(|old| (date - old.date).num_days() > days));
    let is_open = |&j: &usize| kinds[j] == Taken::Done && !log[j].row.closes && log[j].row.same_order(row);
    let open: Vec<usize> = (first..end).filter(|_| kinds[i] == Taken::Done).filter(is_open).collect();
    let near = |a: f64, b: f64| (a - b).abs() <= FINAL_ACCOUNT_MARGIN * b;
    let same_size = row.extent == Extent::default() || matches!(open[..], [j] if log[j].row.extent == row.extent);
    let logged = cost_of(log, &open);
    let same_money = row.cost.is_none_or(|cost| logged == 0.0 || near(cost, logged));
    let is_numbered = row.order.is_some() && open.iter().all(|&j| log[j].row.order.is_some());
    // Upkeep recurs, so only its number shows that it is the same.
    if same_size && same_money && (is_numbered || !is_routine(log[i].treatment())) { open } else { Vec::new() }
}

fn cost_of(log: &[Logged], rows: &[usize]) -> f64 {
    rows.iter().filter_map(|&i| log[i].row.cost).sum()
}

/// A stretch that is gone over twice counts once. Bare lengths cannot be placed, so they add up.
fn share(extents: impl Iterator<Item = Extent>, section: &Section) -> f64 {
    let posts = section.stretch();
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
    tidy((added + edges.windows(2).map(covered).sum::<f64>()).min(1.0))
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
            cost: self.all(|row| row.cost).chain(self.settlement).reduce(|a, b| a + b),
            intensity: self.all(|row| row.intensity).reduce(f64::max),
        })
    }

    /// The rows with no cost make one expense between them.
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
        let costs: Vec<f64> = self.all(|row| row.cost).collect();
        let each = || self.rows.iter().map(|(_, logged)| expense(logged, logged.row.cost.or(Some(0.0))));
        let same_extent = self.rows.iter().all(|(_, logged)| logged.row.extent == self.last().row.extent);
        match (self.taken, self.settlement) {
            // Each report of progress gives the whole order's cost again.
            (Taken::UnderWay, _) if same_extent || costs.windows(2).all(|pair| pair[0] == pair[1]) => {
                vec![expense(&self.rows[0].1, costs.last().copied())]
            }
            (Taken::Done | Taken::Partial, Some(more)) => {
                // The final account belongs to the year of the work.
                let mut expenses: Vec<Expense> = each().collect();
                expenses.last_mut().into_iter().for_each(|last| last.cost = last.cost.map(|cost| cost + more));
                expenses
            }
            (Taken::Done | Taken::Partial, None) => {
                let (costed, uncosted): (Vec<&(usize, Logged)>, Vec<_>) =
                    self.rows.iter().partition(|(_, l)| l.row.cost.is_some());
                let rows = costed.into_iter().chain(uncosted.last().copied());
                rows.map(|(_, logged)| expense(logged, logged.row.cost)).collect()
            }
            (Taken::UnderWay | Taken::Credit, _) => each().collect(),
            _ => Vec::new(),
        }
    }
}
