//! Observations on stretches of a route, and the share of a section for which each stands.

use std::cell::Cell;
use std::cmp::Reverse;

use super::seen::Seen;
use super::sourced::Sourced;
use super::stored::Stored;
use crate::ingest::Span;

/// A millimetre: mileposts that differ by less are the same.
pub const SLACK_KM: f64 = 1e-6;

pub struct Piece<T> {
    from: f64,
    to: f64,
    pub direction: Option<String>,
    pub order: u32,
    pub seen: Seen<T>,
    /// The furthest that this piece or any before it goes, once they are sorted.
    reach: f64,
    /// It counts for some section, or a later file has taken its place.
    pub placed: Cell<bool>,
    /// The share of it that lies on sections: 2 if it lies on both sides of a divided road.
    pub on_sections: Cell<f64>,
}

/// A piece, and the share of the section for which it stands.
pub type Share<'a, T> = (&'a Piece<T>, f64);

impl<T> Piece<T> {
    pub fn new(record: &Stored, seen: Seen<T>) -> anyhow::Result<Self> {
        let Span(from, to, direction) = serde_json::from_str(record.span)?;
        let (placed, on_sections) = Default::default();
        Ok(Self { from, to, direction, order: record.order, seen, reach: to, placed, on_sections })
    }

    pub fn is_point(&self) -> bool {
        self.to - self.from < SLACK_KM
    }

    /// The share of it that `km` of its length are.
    pub fn part(&self, km: f64) -> f64 {
        if self.is_point() { 1.0 } else { km / (self.to - self.from) }
    }

    /// A point stands for all of the stretch.
    pub fn within(&self, stretch @ [from, to]: [f64; 2]) -> [f64; 2] {
        if self.is_point() { stretch } else { [self.from.max(from), self.to.min(to)] }
    }

    /// A point on a boundary belongs to the section that starts there.
    fn touches(&self, [from, to]: [f64; 2]) -> bool {
        let starts_before_end = self.from < to - SLACK_KM;
        starts_before_end && if self.is_point() { self.from >= from - SLACK_KM } else { self.to > from + SLACK_KM }
    }
}

pub fn common_km([a, b]: [f64; 2], [from, to]: [f64; 2]) -> f64 {
    (b.min(to) - a.max(from)).max(0.0)
}

/// Takes a stretch out of those that are free.
pub fn take(free: &mut Vec<[f64; 2]>, [from, to]: [f64; 2]) {
    let sides = free.iter().flat_map(|&[a, b]| [[a, b.min(from)], [a.max(to), b]]);
    *free = sides.filter(|[a, b]| b - a > SLACK_KM).collect();
}

/// Whether two things could be on the same side of the road.
pub fn same_side(a: &Option<String>, b: &Option<String>) -> bool {
    a.as_ref().zip(b.as_ref()).is_none_or(|(a, b)| a == b)
}

pub fn sort<T>(pieces: &mut [Piece<T>]) {
    pieces.sort_by(|a, b| a.from.total_cmp(&b.from));
    let mut reach = f64::MIN;
    for piece in pieces {
        reach = reach.max(piece.to);
        piece.reach = reach;
    }
}

/// The sorted pieces that lie on a section: by date, and within a date the latest import first.
pub fn touching<'a, T>(pieces: &'a [Piece<T>], own: &Sourced) -> Vec<&'a Piece<T>> {
    let Some(stretch) = own.section.stretch() else { return Vec::new() };
    let in_gap = |p: &Piece<T>| own.gaps.iter().any(|[from, to]| from - SLACK_KM <= p.from && p.to <= to + SLACK_KM);
    let first = pieces.partition_point(|piece| piece.reach < stretch[0] - SLACK_KM);
    let near = pieces[first..].iter().take_while(|piece| piece.from < stretch[1]);
    let mut touching: Vec<_> =
        near.filter(|p| p.touches(stretch) && !in_gap(p) && same_side(&p.direction, &own.section.direction)).collect();
    touching.sort_by_key(|piece| (piece.seen.date, Reverse(piece.order)));
    touching
}

/// Imports come latest first, and each takes only the road that later ones left. A point stands for all of that.
pub fn shares<'a, T>(pieces: &[&'a Piece<T>], stretch: [f64; 2]) -> Vec<Share<'a, T>> {
    let (mut free, mut shares) = (vec![stretch], Vec::new());
    for import in pieces.chunk_by(|a, b| (a.order, a.seen.date) == (b.order, b.seen.date)) {
        for &piece in import {
            let km: f64 = free.iter().map(|&free| common_km(free, piece.within(stretch))).sum();
            if km > SLACK_KM {
                shares.push((piece, km / (stretch[1] - stretch[0])));
            } else {
                piece.placed.set(true);
            }
        }
        import.iter().for_each(|piece| take(&mut free, piece.within(stretch)));
    }
    shares
}

/// An observation with the date and the origin of the largest of its pieces.
pub fn seen_as<T, U>(shares: &[Share<T>], value: U) -> Option<Seen<U>> {
    let Seen { date, import, line, .. } = shares.iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0.seen;
    Some(Seen { date, value, import, line })
}
