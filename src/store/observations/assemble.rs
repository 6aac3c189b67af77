//! Makes a history of records. They arrive in order of precedence, so a later one replaces an earlier.

use std::collections::{BTreeMap, HashMap};

use anyhow::Context;
use chrono::NaiveDate;

use super::overlap::{Piece, Route};
use crate::domain::{Commitment, History, Order, Reading, Relation, Road, Scale, Section, Traffic, Work};
use crate::ingest::{Day, Decision, Field, Job, Link};

/// A record as it lies in the store. Its value is `number` or `text`.
pub struct Stored<'a> {
    pub section: &'a str,
    pub field: Field,
    pub day: Day,
    pub tag: &'a str,
    pub span: &'a str,
    pub number: f64,
    pub text: &'a str,
    pub import: u32,
    pub line: u32,
    /// The precedence of its import.
    pub order: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Seen<T> {
    pub date: NaiveDate,
    pub value: T,
    pub import: u32,
    pub line: u32,
}

/// A section and its observations, each with its origin.
#[derive(Debug, Clone, Default)]
pub struct Sourced {
    pub section: Section,
    pub condition: Vec<Seen<f64>>,
    pub aadt: Vec<Seen<f64>>,
    pub esal: Vec<Seen<f64>>,
    pub work: Vec<Seen<Vec<Job>>>,
    /// The date that each attribute came with.
    attribute_days: [u32; Field::ALL.len()],
    retired_always: bool,
}

pub struct Assembly<'a> {
    pub as_of: NaiveDate,
    scale: &'a Scale,
    roads: Vec<Sourced>,
    index: HashMap<String, usize>,
    /// The road of the last record. The next is usually on it, or on the one after.
    cursor: usize,
    routes: HashMap<String, Route>,
    links: BTreeMap<(String, String), Link>,
    orders: BTreeMap<(String, NaiveDate), Vec<Job>>,
}

impl<'a> Assembly<'a> {
    pub fn new(scale: &'a Scale, as_of: NaiveDate) -> Self {
        let (index, routes, links, orders) = Default::default();
        Self { as_of, scale, roads: Vec::new(), index, cursor: 0, routes, links, orders }
    }

    pub fn add(&mut self, record: &Stored) -> anyhow::Result<()> {
        let (import, line) = (record.import, record.line);
        let date = || record.day.date().context("it has no date");
        match record.field {
            Field::Condition | Field::Aadt | Field::Esal => {
                let value = if record.field == Field::Condition { self.in_index(record) } else { Some(record.number) };
                let Some(value) = value else { return Ok(()) };
                let (seen, slot) = (Seen { date: date()?, value, import, line }, record.field);
                if record.span.is_empty() {
                    self.road(record.section).measure(slot).push(seen);
                } else {
                    self.route(record.section).measure(slot).push(Piece::new(record, seen)?);
                }
            }
            Field::Work => {
                let seen = Seen { date: date()?, value: serde_json::from_str(record.text)?, import, line };
                if record.span.is_empty() {
                    self.road(record.section).work.push(seen);
                } else {
                    self.route(record.section).work.push(Piece::new(record, seen)?);
                }
            }
            Field::Commitment => {
                drop(self.orders.insert((record.section.into(), date()?), serde_json::from_str(record.text)?))
            }
            Field::Relation => self.relate(record.section, record.tag, serde_json::from_str(record.text)?),
            _ => self.road(record.section).describe(record),
        }
        Ok(())
    }

    /// Roughness converts between its units. A reading in any other index is not one of this index.
    fn in_index(&self, record: &Stored) -> Option<f64> {
        let value = match record.tag {
            index if index == self.scale.name => record.number,
            "iri_m_km" => record.number * self.scale.per_m_km()?,
            "iri_in_mi" => record.number * self.scale.per_m_km()? / Scale::built_in(record.tag)?.per_m_km()?,
            _ => return None,
        };
        (self.scale.lowest..=self.scale.highest).contains(&value).then_some(value)
    }

    fn road(&mut self, id: &str) -> &mut Sourced {
        let near = (self.cursor..self.roads.len()).take(2).find(|&i| self.roads[i].section.id == id);
        self.cursor = near.or_else(|| self.index.get(id).copied()).unwrap_or_else(|| {
            self.index.insert(id.into(), self.roads.len());
            self.roads.push(Sourced { section: Section { id: id.into(), ..Section::default() }, ..Sourced::default() });
            self.roads.len() - 1
        });
        &mut self.roads[self.cursor]
    }

    fn route(&mut self, name: &str) -> &mut Route {
        self.routes.entry(name.into()).or_default()
    }

    /// A relation's kind holds both ways, so a new kind also supersedes the old one written the other way round.
    fn relate(&mut self, section: &str, other: &str, link: Link) {
        let reverse = (other.to_owned(), section.to_owned());
        if self.links.get(&reverse).is_some_and(|old| old.kind != link.kind) {
            self.links.remove(&reverse);
        }
        self.links.insert((section.into(), other.into()), link);
    }

    pub fn route_of(&self, id: &str) -> Option<String> {
        self.roads[*self.index.get(id)?].section.route.clone()
    }

    /// The roads by id, and how many observations along routes lie on none of them.
    pub fn sourced(mut self) -> (Vec<Sourced>, usize) {
        self.routes.values_mut().for_each(Route::prepare);
        for road in &mut self.roads {
            if let Some(route) = road.section.route.as_ref().and_then(|name| self.routes.get(name)) {
                route.lay_onto(road);
            }
            road.settle();
        }
        self.roads.sort_unstable_by(|a, b| a.section.id.cmp(&b.section.id));
        (self.roads, self.routes.values().map(Route::unplaced).sum())
    }

    /// The history, and how many observations along routes it leaves out.
    pub fn history(mut self) -> (History, usize) {
        let known = |id: &String| self.index.contains_key(id);
        let links = std::mem::take(&mut self.links).into_iter().filter(|((a, b), _)| known(a) && known(b));
        let relations = links.filter_map(|((section_id, other_id), Link { kind, lambda_u, lambda_x })| {
            Some(Relation { section_id, other_id, kind: kind?, lambda_u, lambda_x })
        });
        let relations = relations.collect();
        let mut commitments = Vec::new();
        for ((section_id, date), jobs) in std::mem::take(&mut self.orders) {
            commitments.extend(orders(jobs).map(|order| Commitment { section_id: section_id.clone(), date, order }));
        }
        let (as_of, (roads, unplaced)) = (self.as_of, self.sourced());
        (History { as_of, roads: roads.into_iter().map(Sourced::road).collect(), relations, commitments }, unplaced)
    }
}

/// A withdrawal cancels the orders beside it in its own file too: all of them, or those of the treatment it names.
fn orders(jobs: Vec<Job>) -> impl Iterator<Item = Order> {
    let (withdrawals, jobs): (Vec<_>, Vec<_>) =
        jobs.into_iter().partition(|job| job.commitment == Some(Decision::Withdrawn));
    let stands = move |job: &Job| !withdrawals.iter().any(|w| w.treatment.is_none() || w.same_treatment(job));
    jobs.into_iter().filter(stands).filter_map(|Job { commitment, treatment, cost, until, .. }| match commitment? {
        Decision::Committed => Some(Order::Committed { treatment: treatment?, cost }),
        _ => Some(Order::Forbidden { treatment, until }),
    })
}

impl Sourced {
    pub(super) fn measure(&mut self, field: Field) -> &mut Vec<Seen<f64>> {
        match field {
            Field::Aadt => &mut self.aadt,
            Field::Esal => &mut self.esal,
            _ => &mut self.condition,
        }
    }

    /// An inventory outranks dated rows, and of those the latest holds.
    fn describe(&mut self, record: &Stored) {
        if (record.field, record.day) == (Field::Retired, Day::ALWAYS) {
            self.retired_always = record.number != 0.0;
            return;
        }
        let (day, held) = (record.day.0.wrapping_sub(1), &mut self.attribute_days[record.field as usize]);
        if day < *held {
            return;
        }
        *held = day;
        let text = |slot: &mut Option<String>| record.text.clone_into(slot.get_or_insert_default());
        let (section, number) = (&mut self.section, Some(record.number));
        match record.field {
            Field::Name => text(&mut section.name),
            Field::Family => text(&mut section.family),
            Field::District => text(&mut section.district),
            Field::Route => text(&mut section.route),
            Field::FromNode => text(&mut section.from_node),
            Field::ToNode => text(&mut section.to_node),
            Field::LengthKm => section.length_km = number,
            Field::Lanes => section.lanes = number,
            Field::Capacity => section.capacity = number,
            Field::FromKm => section.from_km = number,
            Field::ToKm => section.to_km = number,
            Field::Retired => section.retired = record.number != 0.0,
            _ => {}
        }
    }

    fn settle(&mut self) {
        [&mut self.condition, &mut self.aadt, &mut self.esal].into_iter().for_each(keep_last_of_each_date);
        keep_last_of_each_date(&mut self.work);
        let section = &mut self.section;
        section.retired |= self.retired_always;
        let between_posts = section.from_km.zip(section.to_km).map(|(from, to)| (to - from).abs());
        section.length_km = section.length_km.or(between_posts.filter(|&km| km > 0.0));
    }

    fn road(self) -> Road {
        let mut traffic: Vec<Traffic> =
            self.aadt.iter().map(|s| Traffic { date: s.date, aadt: Some(s.value), esal: None }).collect();
        for seen in &self.esal {
            match traffic.binary_search_by_key(&seen.date, |count| count.date) {
                Ok(i) => traffic[i].esal = Some(seen.value),
                Err(i) => traffic.insert(i, Traffic { date: seen.date, aadt: None, esal: Some(seen.value) }),
            }
        }
        let jobs = self.work.into_iter().flat_map(|seen| seen.value.into_iter().map(move |job| (seen.date, job)));
        let work = jobs.map(|(date, job)| Work {
            date,
            treatment: job.treatment.unwrap_or_default(),
            cost: job.cost,
            intensity: job.intensity,
        });
        let condition = self.condition.iter().map(|seen| Reading { date: seen.date, value: seen.value }).collect();
        Road { section: self.section, condition, traffic, work: work.collect() }
    }
}

fn keep_last_of_each_date<T>(list: &mut Vec<Seen<T>>) {
    list.sort_by_key(|seen| seen.date);
    list.dedup_by(|later, kept| {
        let same = later.date == kept.date;
        if same {
            std::mem::swap(later, kept);
        }
        same
    });
}
