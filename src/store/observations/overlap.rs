//! Lays observations made along a route onto the sections that they overlap.

use std::cell::Cell;
use std::cmp::Reverse;

use super::sourced::{Seen, Sourced, Stored};
use crate::ingest::{Field, Job};

/// A day's readings must cover this share of a section to speak for it.
const SURVEYED: f64 = 0.25;
/// A treatment must cover this share of a section to count as done on it.
const TREATED: f64 = 0.5;
/// A millimetre: mileposts that differ by less are the same.
const SLACK_KM: f64 = 1e-6;

pub struct Piece<T> {
    from: f64,
    to: f64,
    order: u32,
    seen: Seen<T>,
    /// The furthest that this piece or any before it goes, once they are sorted.
    reach: f64,
    /// It counts for some section, or a later file has taken its place.
    placed: Cell<bool>,
}

impl<T> Piece<T> {
    pub fn new(record: &Stored, seen: Seen<T>) -> anyhow::Result<Self> {
        let [from, to] = serde_json::from_str(record.span)?;
        Ok(Self { from, to, order: record.order, seen, reach: to, placed: Cell::new(false) })
    }

    fn is_point(&self) -> bool {
        self.to - self.from < SLACK_KM
    }

    /// A point on a boundary belongs to the section that starts there.
    fn touches(&self, [from, to]: [f64; 2]) -> bool {
        let starts_before_end = self.from < to - SLACK_KM;
        starts_before_end && if self.is_point() { self.from >= from - SLACK_KM } else { self.to > from + SLACK_KM }
    }
}

#[derive(Default)]
pub struct Route {
    measures: [Vec<Piece<f64>>; 3],
    pub work: Vec<Piece<Vec<Job>>>,
}

const MEASURES: [Field; 3] = [Field::Condition, Field::Aadt, Field::Esal];

impl Route {
    pub fn measure(&mut self, field: Field) -> &mut Vec<Piece<f64>> {
        &mut self.measures[MEASURES.iter().position(|&measure| measure == field).unwrap_or(0)]
    }

    pub fn prepare(&mut self) {
        self.measures.iter_mut().for_each(|pieces| sort(pieces));
        sort(&mut self.work);
    }

    pub fn unplaced(&self) -> usize {
        let measures = self.measures.iter().flatten().filter(|piece| !piece.placed.get()).count();
        measures + self.work.iter().filter(|piece| !piece.placed.get()).count()
    }

    /// What is laid goes first, so that an observation under the section's own id supersedes it.
    pub fn lay_onto(&self, section: &mut Sourced) {
        let Some((a, b)) = section.section.from_km.zip(section.section.to_km) else { return };
        let stretch = [a.min(b), a.max(b)];
        for (pieces, field) in self.measures.iter().zip(MEASURES) {
            section.measure(field).splice(..0, by_date(pieces, stretch, mean));
        }
        section.work.splice(..0, by_date(&self.work, stretch, |shares| treatments(shares, stretch)));
    }
}

fn sort<T>(pieces: &mut [Piece<T>]) {
    pieces.sort_by(|a, b| a.from.total_cmp(&b.from));
    let mut reach = f64::MIN;
    for piece in pieces {
        reach = reach.max(piece.to);
        piece.reach = reach;
    }
}

/// A piece, and the share of the section for which it stands.
type Share<'a, T> = (&'a Piece<T>, f64);

/// Combines each date's pieces into one observation, which takes the origin of the largest.
fn by_date<T>(pieces: &[Piece<T>], stretch: [f64; 2], combine: impl Fn(&[Share<T>]) -> Option<T>) -> Vec<Seen<T>> {
    let first = pieces.partition_point(|piece| piece.reach < stretch[0] - SLACK_KM);
    let near = pieces[first..].iter().take_while(|piece| piece.from < stretch[1]);
    let mut touching: Vec<&Piece<T>> = near.filter(|piece| piece.touches(stretch)).collect();
    touching.sort_by_key(|piece| (piece.seen.date, Reverse(piece.order)));
    let one_date = |pieces: &[&Piece<T>]| {
        let shares = shares(pieces, stretch);
        let Seen { date, import, line, .. } = shares.iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0.seen;
        Some(Seen { date, value: combine(&shares)?, import, line })
    };
    touching.chunk_by(|a, b| a.seen.date == b.seen.date).filter_map(one_date).collect()
}

/// Imports come latest first, and each takes only the road that later ones left. A point stands for all of that.
fn shares<'a, T>(pieces: &[&'a Piece<T>], stretch: [f64; 2]) -> Vec<Share<'a, T>> {
    let (mut free, mut shares) = (vec![stretch], Vec::new());
    let extent = |piece: &Piece<T>| if piece.is_point() { stretch } else { [piece.from, piece.to] };
    for import in pieces.chunk_by(|a, b| a.order == b.order) {
        for &piece in import {
            let [from, to] = extent(piece);
            let km: f64 = free.iter().map(|[a, b]| (b.min(to) - a.max(from)).max(0.0)).sum();
            if km > SLACK_KM {
                shares.push((piece, km / (stretch[1] - stretch[0])));
            } else {
                piece.placed.set(true);
            }
        }
        for [from, to] in import.iter().map(|piece| extent(piece)) {
            free = free
                .iter()
                .flat_map(|&[a, b]| [[a, b.min(from)], [a.max(to), b]])
                .filter(|[a, b]| b - a > SLACK_KM)
                .collect();
        }
    }
    shares
}

fn mean(shares: &[Share<f64>]) -> Option<f64> {
    let covered: f64 = shares.iter().map(|(_, share)| share).sum();
    if covered < SURVEYED - 1e-6 {
        return None;
    }
    shares.iter().for_each(|(piece, _)| piece.placed.set(true));
    let mean = shares.iter().map(|(piece, share)| piece.seen.value * share).sum::<f64>() / covered;
    // Mileposts in miles do not divide evenly in kilometres, and 61.99999999997 should read 62.
    Some((mean * 1e6).round() / 1e6)
}

/// Each treatment that covers enough of the section, with the section's part of its cost.
fn treatments(shares: &[Share<Vec<Job>>], [from, to]: [f64; 2]) -> Option<Vec<Job>> {
    let mut found: Vec<(Job, f64)> = Vec::new();
    for (piece, share) in shares {
        let part = if piece.is_point() { 1.0 } else { share * (to - from) / (piece.to - piece.from) };
        for job in &piece.seen.value {
            let cost = job.cost.map(|cost| cost * part);
            match found.iter_mut().find(|(other, _)| other.same_treatment(job)) {
                Some((other, covered)) => {
                    (other.cost, *covered) = (other.cost.zip(cost).map(|(a, b)| a + b), *covered + share)
                }
                None => found.push((Job { cost, ..job.clone() }, *share)),
            }
        }
    }
    let jobs: Vec<Job> =
        found.into_iter().filter(|(_, covered)| *covered >= TREATED - 1e-6).map(|(job, _)| job).collect();
    let counts = |job: &Job| jobs.iter().any(|other| other.same_treatment(job));
    for (piece, _) in shares.iter().filter(|(piece, _)| piece.seen.value.iter().all(counts)) {
        piece.placed.set(true);
    }
    (!jobs.is_empty()).then_some(jobs)
}
