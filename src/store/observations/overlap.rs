//! Lays observations made along a route onto the sections that they overlap.

use std::cell::Cell;
use std::cmp::Reverse;

use super::sourced::{Seen, Sourced, Stored};
use crate::domain::Expense;
use crate::ingest::{Extent, Field, Status, WorkRow};

/// A day's readings must cover this share of a section to speak for it.
const SURVEYED: f64 = 0.25;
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
    /// The share of it that lies on sections.
    on_sections: Cell<f64>,
}

impl<T> Piece<T> {
    pub fn new(record: &Stored, seen: Seen<T>) -> anyhow::Result<Self> {
        let [from, to] = serde_json::from_str(record.span)?;
        Ok(Self {
            from,
            to,
            order: record.order,
            seen,
            reach: to,
            placed: Cell::new(false),
            on_sections: Cell::new(0.0),
        })
    }

    fn is_point(&self) -> bool {
        self.to - self.from < SLACK_KM
    }

    /// The share of it that `km` of its length are.
    fn part(&self, km: f64) -> f64 {
        if self.is_point() { 1.0 } else { km / (self.to - self.from) }
    }

    fn within(&self, [from, to]: [f64; 2]) -> [f64; 2] {
        [self.from.max(from), self.to.min(to)]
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
    pub work: Vec<Piece<Vec<WorkRow>>>,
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

    /// What work cost where it lies on no section. The money is spent all the same.
    pub fn stray_expenses(&self) -> impl Iterator<Item = Expense> {
        self.work.iter().flat_map(|piece| {
            let stray = 1.0 - piece.on_sections.get();
            let done = piece.seen.value.iter().filter(move |row| row.status == Status::Done && stray > 1e-6);
            done.filter_map(move |row| {
                let (date, treatment, cost) = (piece.seen.date, row.treatment.clone()?, Some(row.cost? * stray));
                Some(Expense {
                    section_id: String::new(),
                    date,
                    treatment,
                    cost,
                    share: 0.0,
                    renews: false,
                    under_way: false,
                })
            })
        })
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
            section.measure(field).splice(..0, by_date(pieces, stretch, |pieces| shares(pieces, stretch), mean));
        }
        section.work.splice(
            ..0,
            by_date(&self.work, stretch, |pieces| work_shares(pieces, stretch), |shares| Some(rows(shares, stretch))),
        );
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
fn by_date<'a, T>(
    pieces: &'a [Piece<T>],
    stretch: [f64; 2],
    shares: impl Fn(&[&'a Piece<T>]) -> Vec<Share<'a, T>>,
    combine: impl Fn(&[Share<T>]) -> Option<T>,
) -> Vec<Seen<T>> {
    let first = pieces.partition_point(|piece| piece.reach < stretch[0] - SLACK_KM);
    let near = pieces[first..].iter().take_while(|piece| piece.from < stretch[1]);
    let mut touching: Vec<&Piece<T>> = near.filter(|piece| piece.touches(stretch)).collect();
    for piece in &touching {
        let [from, to] = piece.within(stretch);
        piece.on_sections.set(piece.on_sections.get() + piece.part(to - from));
    }
    touching.sort_by_key(|piece| (piece.seen.date, Reverse(piece.order)));
    let one_date = |pieces: &[&'a Piece<T>]| {
        let shares = shares(pieces);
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

/// Work yields its road only to later rows that correct it.
fn work_shares<'a>(pieces: &[&'a Piece<Vec<WorkRow>>], stretch: [f64; 2]) -> Vec<Share<'a, Vec<WorkRow>>> {
    let own = |&piece: &&'a Piece<Vec<WorkRow>>| {
        let corrects = |later: &&Piece<Vec<WorkRow>>| {
            piece.seen.value.iter().all(|old| later.seen.value.iter().any(|new| new.corrects(old)))
        };
        let later = pieces.iter().copied().take_while(|later| later.order > piece.order);
        let rivals: Vec<_> = later.filter(corrects).chain([piece]).collect();
        shares(&rivals, stretch).pop().filter(|(last, _)| std::ptr::eq(*last, piece))
    };
    pieces.iter().filter_map(own).collect()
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

/// Each row cut to the section, with the section's part of its cost.
fn rows(shares: &[Share<Vec<WorkRow>>], stretch: [f64; 2]) -> Vec<WorkRow> {
    let cut = |&(piece, share): &Share<Vec<WorkRow>>| {
        piece.placed.set(true);
        let (km, [from, to]) = (share * (stretch[1] - stretch[0]), piece.within(stretch));
        let row = |row: &WorkRow| {
            let extent = match to - from - km {
                _ if piece.is_point() => row.extent,
                // A later file has taken some of it.
                taken if taken > SLACK_KM => Extent { length_km: Some(km), ..row.extent },
                _ => Extent { stretch: Some([from, to]), ..row.extent },
            };
            WorkRow { cost: row.cost.map(|cost| cost * piece.part(km)), extent, ..row.clone() }
        };
        piece.seen.value.iter().map(row).collect::<Vec<_>>()
    };
    shares.iter().flat_map(cut).collect()
}
