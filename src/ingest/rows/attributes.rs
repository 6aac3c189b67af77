//! What a row says of its section, or of its stretch of a route.

use super::{Reader, Subject};
use crate::domain::DAY_OVER_PEAK;
use crate::ingest::cells::SetAside;
use crate::ingest::column::Column;
use crate::ingest::field::Field;
use crate::ingest::geometry::{Fault, Shape};
use crate::ingest::record::{Day, Key, MADE_ID, Record, Span, Value};
use crate::ingest::spelling::folded;

const NAMES: [(Column, Field); 3] =
    [(Column::Name, Field::Name), (Column::Family, Field::Family), (Column::District, Field::District)];
const LINKS: [(Column, Field); 3] =
    [(Column::FromNode, Field::FromNode), (Column::ToNode, Field::ToNode), (Column::Replaces, Field::Replaces)];
const DISTANCES: [(Column, Field); 3] =
    [(Column::Length, Field::LengthKm), (Column::From, Field::FromKm), (Column::To, Field::ToKm)];

impl Reader<'_, '_> {
    pub(super) fn attributes(&mut self, subject: Subject) {
        let day = match self.cells.content(Column::Date) {
            None if self.cells.layout.has(Column::Date) => Day::UNKNOWN,
            None => Day::ALWAYS,
            Some(_) => match self.date_in(Column::Date) {
                Ok(date) => date.into(),
                Err(SetAside) => return,
            },
        };
        if self.span.is_some() {
            if subject != Subject::Job {
                self.texts(&NAMES, day);
                self.cross_section(day);
            }
            return;
        }
        let before = self.out.len();
        self.texts(&NAMES, day);
        self.texts(&[(Column::Route, Field::Route)], day);
        if subject != Subject::Job {
            let day = if subject == Subject::Either { Day::UNKNOWN } else { day };
            self.cross_section(day);
            self.position(day);
            self.carriageway(day);
            if self.out.len() == before {
                self.add(Field::Listed, day, "", Value::Number(1.0));
            }
        }
        self.retirement(day);
    }

    fn texts(&mut self, columns: &[(Column, Field)], day: Day) {
        for &(column, field) in columns {
            self.cells.text(column).into_iter().for_each(|text| self.add(field, day, "", Value::Text(text)));
        }
    }

    fn cross_section(&mut self, day: Day) {
        if let Some(text) = self.cells.text(Column::Surface) {
            let is_federal = self.cells.content(Column::Surface).is_some_and(|(binding, _)| binding.is_federal);
            let name = self.cells.rules.surface(&text, is_federal).map_or(text, |surface| surface.name().into());
            self.add(Field::Surface, day, "", Value::Text(name));
        }
        self.texts(&[(Column::System, Field::System)], day);
        let lanes = self.cells.number(Column::Lanes);
        let hourly = self.cells.number(Column::HourlyLaneCapacity).zip(lanes);
        let (hourly, daily) = (hourly.map(|(each, lanes)| each * lanes), self.cells.number(Column::Capacity));
        let capacity = daily.or(hourly.map(|hourly| hourly * DAY_OVER_PEAK));
        let hourly = self.cells.number(Column::HourlyCapacity).or(daily.and(hourly)).filter(|_| self.span.is_none());
        for (field, number) in [(Field::Lanes, lanes), (Field::Capacity, capacity), (Field::HourlyCapacity, hourly)] {
            number.into_iter().for_each(|number| self.add(field, day, "", Value::Number(number)));
        }
    }

    fn carriageway(&mut self, day: Day) {
        for (column, field) in
            [(Column::FreeFlowMinutes, Field::FreeFlowMinutes), (Column::FreeSpeed, Field::FreeSpeedKmh)]
        {
            self.cells.number(column).into_iter().for_each(|number| self.add(field, day, "", Value::Number(number)));
        }
        for (column, field) in [(Column::Directed, Field::Directed), (Column::Managed, Field::Managed)] {
            let Some((binding, content)) = self.cells.content(column) else { continue };
            // Folding would read -1, which some models use for the other way, as 1.
            match yes_or_no(&content.text).filter(|_| !content.text.starts_with('-')) {
                Some(yes) => self.add(field, day, "", Value::Number(u8::from(yes).into())),
                None => drop(self.cells.reject_cell(binding, &content, "is not yes or no")),
            }
        }
    }

    fn position(&mut self, day: Day) {
        let layout = self.cells.layout;
        self.texts(&LINKS, day);
        let distances = DISTANCES.map(|(column, field)| (field, self.cells.number(column)));
        for (field, number) in distances {
            number.into_iter().for_each(|number| self.add(field, day, "", Value::Number(number)));
        }
        // Beside a count alone, a direction is the count's.
        let counts = layout.has(Column::Aadt) || layout.has(Column::Esal);
        let describes =
            if counts { layout.has(Column::Condition) } else { !layout.has_surveys() || layout.has(Column::From) };
        if let Some(direction) = self.direction().filter(|_| describes) {
            self.add(Field::Direction, day, "", Value::Text(direction));
        }
        let Some(shape) = self.shape() else { return };
        self.add(Field::Geometry, day, "", Value::Text(shape.geojson()));
        if let Some(km) = shape.length_km().filter(|_| distances.iter().all(|(_, given)| given.is_none())) {
            self.add(Field::ShapeKm, day, "", Value::Number(km));
        }
    }

    fn shape(&mut self) -> Option<Shape> {
        let (binding, content) = self.cells.content(Column::Geometry)?;
        let problems = &mut self.cells.problems;
        match self.cells.layout.shapes.read(&content.text) {
            Ok(found) => {
                let (shape, doubt) = found?;
                doubt.into_iter().for_each(|doubt| problems.note_once(doubt));
                return Some(shape);
            }
            Err(Fault::Shared(reason)) => problems.note_once(&reason),
            Err(Fault::Own(reason)) => problems.warn(self.cells.origin, Some(&binding.label), reason.into()),
        }
        None
    }

    /// Makes a section of the road that an HPMS reading covers, named by its route and its first milepost.
    pub(super) fn stretch(&mut self, day: Day) {
        let Some(span @ Span(from, ..)) = self.span.clone().filter(|Span(from, to, _)| from < to) else { return };
        let (id, tag) = match self.cells.text(Column::SectionId) {
            Some(id) => (id, ""),
            None => {
                let unit = self.cells.layout.all(Column::From).next().map_or(1.0, |binding| binding.known.factor);
                let way = span.2.as_ref().map(|direction| format!("-{direction}")).unwrap_or_default();
                (format!("{}{way}-{}", self.section, (from / unit * 1e6).round() / 1e6), MADE_ID)
            }
        };
        let place = (Field::Stretch, tag, Value::json(&(&self.section, span)));
        let shape = self.shape().map(|shape| (Field::Geometry, "", Value::Text(shape.geojson())));
        for (field, tag, value) in [place].into_iter().chain(shape) {
            let key = Key { section: id.clone(), field, day, tag: tag.into(), span: String::new() };
            self.out.push(Record { key, value, origin: self.cells.origin });
        }
    }

    /// Yes or no as of the row's date, or the date itself.
    fn retirement(&mut self, day: Day) {
        let Some((binding, content)) = self.cells.content(Column::Retired) else { return };
        let (day, retired) = match (folded(&content.text).as_str(), self.cells.try_date(Column::Retired)) {
            (word, _) if yes_or_no(word) == Some(true) || ["x", "retired"].contains(&word) => (day, 1.0),
            (word, _) if yes_or_no(word) == Some(false) || word == "active" => (day, 0.0),
            (_, Some(date)) => (date.into(), 1.0),
            _ if self.cells.means_never(Column::Retired) => (day, 0.0),
            _ => {
                self.cells.reject_cell(binding, &content, "is not yes, no or a date");
                return;
            }
        };
        self.add(Field::Retired, day, "", Value::Number(retired));
    }
}

fn yes_or_no(text: &str) -> Option<bool> {
    match folded(text).as_str() {
        "1" | "y" | "yes" | "t" | "true" => Some(true),
        "0" | "n" | "no" | "f" | "false" => Some(false),
        _ => None,
    }
}
