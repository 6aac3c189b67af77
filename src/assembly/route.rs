//! Lays what was recorded along a route onto the sections that it overlaps.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::pieces::{Piece, SLACK_KM, Share, common_km, seen_as, shares, sort, touching};
use super::seen::{SURVEY_DAYS, Seen, both_ways, tidy};
use super::series::Series;
use super::sourced::Sourced;
use crate::domain::{Expense, Section};
use crate::ingest::{Extent, Field, Status, Value, WorkRow};

/// A survey's readings must cover this share of a section to speak for it.
const SURVEYED: f64 = 0.25;
/// Readings that go over more than this share of what is surveyed already are of another survey.
const RESURVEYED: f64 = 0.25;

#[derive(Default)]
pub struct Route {
    pub series: BTreeMap<Series, Vec<Piece<f64>>>,
    pub work: Vec<Piece<Vec<WorkRow>>>,
    pub attributes: BTreeMap<Field, Vec<Piece<Value>>>,
    /// The first direction that a section on it has, and whether another has a different one.
    direction: Option<String>,
    is_divided: bool,
}

impl Route {
    pub fn prepare(&mut self) {
        self.series.values_mut().for_each(|pieces| sort(pieces));
        self.attributes.values_mut().for_each(|pieces| sort(pieces));
        sort(&mut self.work);
    }

    /// It must be shown all its sections before anything is laid onto one.
    pub fn admit(&mut self, own: &Sourced) {
        let Some(stretch) = own.section.stretch() else { return };
        if let Some(direction) = &own.section.direction {
            self.is_divided |= self.direction.get_or_insert_with(|| direction.clone()) != direction;
        }
        for piece in touching(&self.work, own) {
            let [from, to] = piece.within(stretch);
            piece.on_sections.set(piece.on_sections.get() + piece.part(to - from));
        }
    }

    /// What work cost where it lies on no section. The money is spent all the same.
    pub fn stray_expenses(&self) -> impl Iterator<Item = Expense> {
        self.work.iter().flat_map(|piece| {
            let stray = 1.0 - piece.on_sections.get();
            let done = piece.seen.value.iter().filter(move |row| row.status == Status::Done && stray > 1e-6);
            done.filter_map(move |row| {
                let (date, treatment, cost) = (piece.seen.date, row.treatment.clone()?, Some(row.cost? * stray));
                let (section_id, share, renews, under_way) = Default::default();
                Some(Expense { section_id, date, treatment, cost, share, renews, under_way })
            })
        })
    }

    pub fn unplaced(&self) -> usize {
        let observations = self.series.values().flatten().filter(|piece| !piece.placed.get()).count();
        observations + self.work.iter().filter(|piece| !piece.placed.get()).count()
    }

    /// What is laid goes first, so that an observation under the section's own id supersedes it.
    pub fn lay_onto(&self, section: &mut Sourced) {
        let (Some(stretch), one_way) = (section.section.stretch(), section.section.direction.is_some()) else { return };
        for (&series, pieces) in &self.series {
            let laid = self.observations(touching(pieces, section), stretch, series, one_way);
            section.series(series).splice(..0, laid);
        }
        let work = touching(&self.work, section);
        let days = work.chunk_by(|a, b| a.seen.date == b.seen.date).map(|day| work_shares(day, stretch));
        section.work.splice(..0, days.filter_map(|shares| seen_as(&shares, rows(&shares, stretch))));
        for (&field, pieces) in &self.attributes {
            let mut newest_first = touching(pieces, section);
            newest_first.sort_by_key(|piece| Reverse((piece.seen.date, piece.order)));
            describe(&mut section.section, field, &shares(&newest_first, stretch));
        }
    }

    fn observations(
        &self,
        pieces: Vec<&Piece<f64>>,
        stretch: [f64; 2],
        series: Series,
        one_way: bool,
    ) -> Vec<Seen<f64>> {
        let mut by_direction: BTreeMap<&Option<String>, Vec<_>> = BTreeMap::new();
        pieces.into_iter().for_each(|piece| by_direction.entry(&piece.direction).or_default().push(piece));
        let (mut undirected, mut directed) = (Vec::new(), Vec::new());
        for (direction, pieces) in by_direction {
            let observations =
                surveys(&pieces, stretch).into_iter().filter_map(|shares| seen_as(&shares, mean(&shares)?));
            match direction {
                Some(direction) => directed.extend(observations.map(|seen| (direction.clone(), seen))),
                None => undirected.extend(observations),
            }
        }
        if !one_way {
            return [both_ways(directed, series), undirected].concat();
        }
        // A count with no direction is of both sides of a divided road.
        if series.is_count() && self.is_divided {
            undirected.iter_mut().for_each(|count| count.value /= 2.0);
        }
        undirected.into_iter().chain(directed.into_iter().map(|(_, seen)| seen)).collect()
    }
}

/// The pieces of each survey. A van that carries on the next day is making the same one.
fn surveys<'a>(pieces: &[&'a Piece<f64>], stretch: [f64; 2]) -> Vec<Vec<Share<'a, f64>>> {
    let mut surveys: Vec<Vec<Share<f64>>> = Vec::new();
    for day in pieces.chunk_by(|a, b| a.seen.date == b.seen.date) {
        let new = shares(day, stretch);
        let carries_on = |old: &&mut Vec<Share<f64>>| {
            let common = |(a, _): &Share<f64>| {
                old.iter().map(|(b, _)| common_km(a.within(stretch), b.within(stretch))).sum::<f64>()
            };
            let km = |shares: &[Share<f64>]| covered(shares) * (stretch[1] - stretch[0]);
            old.first().is_some_and(|(first, _)| (day[0].seen.date - first.seen.date).num_days() <= SURVEY_DAYS)
                && new.iter().map(common).sum::<f64>() <= RESURVEYED * km(old).min(km(&new))
        };
        match surveys.last_mut().filter(carries_on) {
            Some(survey) => survey.extend(new),
            None => surveys.push(new),
        }
    }
    surveys
}

fn covered<T>(shares: &[Share<T>]) -> f64 {
    shares.iter().map(|(_, share)| share).sum()
}

fn mean(shares: &[Share<f64>]) -> Option<f64> {
    let covered = Some(covered(shares)).filter(|&covered| covered >= SURVEYED - 1e-6)?;
    shares.iter().for_each(|(piece, _)| piece.placed.set(true));
    Some(tidy(shares.iter().map(|(piece, share)| piece.seen.value * share).sum::<f64>() / covered))
}

/// Fills in what the section's own rows leave out: a number by its mean, and a name by the longest.
fn describe(section: &mut Section, field: Field, shares: &[Share<Value>]) {
    let (mut sum, mut names) = (0.0, BTreeMap::new());
    for (piece, share) in shares {
        match &piece.seen.value {
            Value::Number(number) => sum += number * share,
            Value::Text(name) => *names.entry(name).or_insert(0.0) += share,
        }
    }
    let mean = (!shares.is_empty()).then(|| tidy(sum / covered(shares)));
    let longest = names.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(name, _)| name);
    let fill = |slot: &mut Option<String>| *slot = slot.take().or(longest.cloned());
    match field {
        Field::Lanes => section.lanes = section.lanes.or(mean),
        Field::Capacity => section.capacity = section.capacity.or(mean),
        Field::WidthM => section.width_m = section.width_m.or(mean),
        Field::RoadClass => fill(&mut section.road_class),
        Field::Name => fill(&mut section.name),
        Field::Family => fill(&mut section.family),
        Field::District => fill(&mut section.district),
        Field::Surface => fill(&mut section.surface),
        Field::System => fill(&mut section.system),
        _ => {}
    }
}

/// Work yields its road only to later rows that correct it.
fn work_shares<'a>(pieces: &[&'a Piece<Vec<WorkRow>>], stretch: [f64; 2]) -> Vec<Share<'a, Vec<WorkRow>>> {
    let own = |&piece: &&'a Piece<Vec<WorkRow>>| {
        let corrects = |later: &&Piece<Vec<WorkRow>>| {
            later.direction == piece.direction
                && piece.seen.value.iter().all(|old| later.seen.value.iter().any(|new| new.corrects(old)))
        };
        let later = pieces.iter().copied().take_while(|later| later.order > piece.order);
        let rivals: Vec<_> = later.filter(corrects).chain([piece]).collect();
        shares(&rivals, stretch).pop().filter(|(last, _)| std::ptr::eq(*last, piece))
    };
    pieces.iter().filter_map(own).collect()
}

/// Each row cut to the section, with the section's part of its cost.
fn rows(shares: &[Share<Vec<WorkRow>>], stretch: [f64; 2]) -> Vec<WorkRow> {
    let cut = |&(piece, share): &Share<Vec<WorkRow>>| {
        piece.placed.set(true);
        let (km, [from, to]) = (share * (stretch[1] - stretch[0]), piece.within(stretch));
        let part = piece.part(km) / tidy(piece.on_sections.get()).max(1.0);
        let row = |row: &WorkRow| {
            let extent = match to - from - km {
                _ if piece.is_point() => row.extent,
                // A later file has taken some of it.
                taken if taken > SLACK_KM => Extent { length_km: Some(km), ..row.extent },
                _ => Extent { stretch: Some([from, to]), ..row.extent },
            };
            WorkRow { cost: row.cost.map(|cost| cost * part), extent, ..row.clone() }
        };
        piece.seen.value.iter().map(row).collect::<Vec<_>>()
    };
    shares.iter().flat_map(cut).collect()
}
