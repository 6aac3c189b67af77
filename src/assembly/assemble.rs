//! Makes a history of records. They arrive in order of precedence, so a later one replaces an earlier.

use std::collections::{BTreeMap, HashMap};

use anyhow::Context;
use chrono::NaiveDate;

use super::orders::Orders;
use super::pieces::Piece;
use super::route::Route;
use super::seen::Seen;
use super::series::Series;
use super::sourced::Sourced;
use super::stored::Stored;
use super::succession::{Bequest, Succession};
use super::trips::Demand;
use super::{former, inheritance};
use crate::domain::{Amendment, Expense, History, Relation, Scale};
use crate::ingest::{Day, Field, Link, Value};

pub struct Assembly<'a> {
    pub as_of: NaiveDate,
    scale: &'a Scale,
    measures: &'a [Scale],
    sections: Vec<Sourced>,
    index: HashMap<String, usize>,
    /// The section of the last record. The next is usually on it, or on the one after.
    cursor: usize,
    routes: BTreeMap<String, Route>,
    links: BTreeMap<(String, String), Link>,
    orders: Orders,
    /// Those of the decisions that stand.
    pub amendments: Vec<Amendment>,
    demand: Demand,
    /// What the latest delivery says of each retirement to come, and its revision. None if it says there is none.
    retirements: HashMap<String, (u32, Option<NaiveDate>)>,
}

struct Network {
    /// By id, with any former selves.
    sections: Vec<Sourced>,
    /// How many observations along routes lie on none of them.
    unplaced: usize,
    bequests: Vec<Vec<Bequest>>,
    warnings: Vec<String>,
}

impl<'a> Assembly<'a> {
    pub fn new(scale: &'a Scale, measures: &'a [Scale], as_of: NaiveDate) -> Self {
        let (index, routes, links, orders, demand, retirements) = Default::default();
        Self {
            as_of,
            scale,
            measures,
            sections: Vec::new(),
            index,
            cursor: 0,
            routes,
            links,
            orders,
            amendments: Vec::new(),
            demand,
            retirements,
        }
    }

    pub fn add(&mut self, record: &Stored) -> anyhow::Result<()> {
        let (import, line) = (record.import, record.line);
        let date = || record.day.date().context("it has no date");
        match record.field {
            Field::Condition | Field::Aadt | Field::Esal => {
                let Some((series, value)) = self.observed(record) else { return Ok(()) };
                let seen = Seen { date: date()?, value, import, line };
                if record.span.is_empty() {
                    self.section(record.section).observe(series, record.tag, seen);
                } else {
                    self.route(record.section).series.entry(series).or_default().push(Piece::new(record, seen)?);
                }
            }
            Field::Work => {
                let seen = Seen { date: date()?, value: serde_json::from_str(record.text)?, import, line };
                if record.span.is_empty() {
                    self.section(record.section).work.push(seen);
                } else {
                    self.route(record.section).work.push(Piece::new(record, seen)?);
                }
            }
            Field::Commitment => self.orders.add(record, date()?, serde_json::from_str(record.text)?),
            Field::Relation => self.relate(record.section, record.tag, serde_json::from_str(record.text)?),
            field if field.is_of_demand() => self.demand.add(record),
            Field::Retired => self.retire(record),
            Field::Stretch => {
                let (route, span) = serde_json::from_str(record.text)?;
                self.section(record.section).place_by_reading(record, route, span);
            }
            _ if record.span.is_empty() => self.section(record.section).describe(record),
            field => {
                let value =
                    if record.text.is_empty() { Value::Number(record.number) } else { Value::Text(record.text.into()) };
                let date = record.day.date().unwrap_or(if record.day == Day::ALWAYS {
                    NaiveDate::MAX
                } else {
                    NaiveDate::MIN
                });
                let piece = Piece::new(record, Seen { date, value, import, line })?;
                self.route(record.section).attributes.entry(field).or_default().push(piece);
            }
        }
        Ok(())
    }

    /// Takes a record that is no longer in force, which makes no section.
    pub fn recall(&mut self, record: &Stored) {
        if let Some(&n) = self.index.get(record.section) {
            self.sections[n].recall(record);
        }
    }

    /// A retirement to come does not bring its section into the history.
    fn retire(&mut self, record: &Stored) {
        let (ahead, retired) = (record.day.date().filter(|&date| date > self.as_of), record.number != 0.0);
        if ahead.is_none() {
            self.section(record.section).describe(record);
        }
        // A row dated ahead that is not retired says nothing against the date given beside it.
        if if retired { ahead.is_some() } else { record.day == Day::ALWAYS } {
            let held = self.retirements.entry(record.section.into()).or_insert((record.revision, ahead));
            if record.revision > held.0 || (record.revision == held.0 && held.1.is_none()) {
                *held = (record.revision, ahead);
            }
        }
    }

    /// In the configured unit. None for a reading of something that is not configured now.
    fn observed(&self, record: &Stored) -> Option<(Series, f64)> {
        let series = [Series::Index].into_iter().chain((0..).map(Series::Measure));
        let mut scales = series.zip([self.scale].into_iter().chain(self.measures));
        match record.field {
            Field::Aadt => Some((Series::Aadt, record.number)),
            Field::Esal => Some((Series::Esal, record.number)),
            _ => scales.find_map(|(series, scale)| Some((series, scale.reading(record.tag, record.number)?))),
        }
    }

    fn section(&mut self, id: &str) -> &mut Sourced {
        let near = (self.cursor..self.sections.len()).take(2).find(|&i| self.sections[i].section.id == id);
        self.cursor = near.or_else(|| self.index.get(id).copied()).unwrap_or_else(|| {
            self.index.insert(id.into(), self.sections.len());
            self.sections.push(Sourced::new(id));
            self.sections.len() - 1
        });
        &mut self.sections[self.cursor]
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

    /// Whether a section's records may be under a route or another section's id.
    pub fn reaches_beyond(&self, id: &str) -> bool {
        let section = self.index.get(id).map(|&n| &self.sections[n]);
        section
            .is_some_and(|own| own.replaces.is_some() || (own.section.route.is_some() && own.section.from_km.is_some()))
    }

    fn network(&mut self) -> Network {
        let mut sections = std::mem::take(&mut self.sections);
        // Where an inventory gives sections their mileposts, HPMS's readings are laid onto those, and make none.
        if sections
            .iter()
            .any(|own| own.section.route.is_some() && own.section.stretch().is_some() && !own.placing.id_is_made)
        {
            sections.retain(|own| !own.placing.id_is_made);
        }
        sections.sort_unstable_by(|a, b| a.section.id.cmp(&b.section.id));
        sections.iter_mut().for_each(Sourced::settle);
        former::add(&mut sections);
        let Succession { bequests, warnings, .. } = Succession::settle(&mut sections);
        former::take_back(&mut sections);
        let bequests = inheritance::in_order(&bequests);
        bequests.iter().for_each(|bequests| inheritance::inherit(&mut sections, bequests));

        self.routes.values_mut().for_each(Route::prepare);
        for own in sections.iter().filter(|own| !own.is_replaced) {
            if let Some(route) = own.section.route.as_ref().and_then(|name| self.routes.get_mut(name)) {
                route.admit(own);
            }
        }
        for own in sections.iter_mut().filter(|own| !own.is_replaced) {
            if let Some(route) = own.section.route.as_ref().and_then(|name| self.routes.get(name)) {
                route.lay_onto(own);
                own.put_in_order();
            }
            let section = &mut own.section;
            section.retires =
                self.retirements.get(&section.id).and_then(|&(_, date)| date).filter(|_| !section.retired);
            // HPMS has no families, and asphalt does not wear as concrete does.
            section.family = section.family.take().or(section.surface.clone().filter(|_| own.placing.by_reading));
        }
        Network { sections, unplaced: self.routes.values().map(Route::unplaced).sum(), bequests, warnings }
    }

    /// Each section's records with their origins, and how many observations along routes they leave out.
    pub fn sourced(mut self) -> (Vec<Sourced>, usize) {
        let Network { mut sections, unplaced, .. } = self.network();
        sections.retain(|own| !own.is_former);
        (sections, unplaced)
    }

    /// The history, and how many observations along routes it leaves out.
    pub fn history(mut self) -> (History, usize) {
        let Network { sections, unplaced, bequests, mut warnings } = self.network();
        let known = |id: &String| sections.binary_search_by(|own| own.section.id.cmp(id)).is_ok();
        let links = std::mem::take(&mut self.links).into_iter().filter(|((a, b), _)| known(a) && known(b));
        let relations = links.filter_map(|((section_id, other_id), Link { kind, lambda_u, lambda_x })| {
            Some(Relation { section_id, other_id, kind: kind?, lambda_u, lambda_x })
        });
        let relations = relations.collect();
        let (as_of, mut commitments, mut withdrawn) = (self.as_of, self.orders.commitments(), self.orders.withdrawn());
        commitments.extend(self.amendments.iter().flat_map(|amendment| amendment.orders.iter().cloned()));
        // A decision names sections as they were when it was taken, which may be before they were replaced or after.
        self.amendments.iter().for_each(|amendment| amendment.lift(&mut commitments, &mut withdrawn));
        let heirs = inheritance::pass_on(&mut commitments, &sections, &bequests);
        if !heirs.is_empty() {
            self.amendments.iter().for_each(|amendment| amendment.lift(&mut commitments, &mut withdrawn));
        }
        let approved = self.amendments.iter().filter_map(|amendment| amendment.approves).collect();
        let mut expenses: Vec<Expense> = self.routes.values().flat_map(Route::stray_expenses).collect();
        let sections =
            sections.into_iter().filter(|own| !own.is_former).map(|own| own.history(&mut expenses)).collect();
        expenses.sort_by(|a, b| (&a.section_id, a.date).cmp(&(&b.section_id, b.date)));
        warnings.extend(self.orders.warnings(as_of).take(20));
        let trips = self.demand.trips(&mut warnings);
        (
            History { as_of, sections, relations, trips, commitments, withdrawn, approved, heirs, expenses, warnings },
            unplaced,
        )
    }
}
