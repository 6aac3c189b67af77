//! One section's records, each with the import and line that gave it.

use chrono::NaiveDate;

use super::cuts::Sizes;
use super::jobs::{Job, Logged, jobs};
use super::seen::{Seen, both_ways, keep_last_of_each_date};
use super::series::Series;
use super::stored::Stored;
use crate::domain::{DAY_OVER_PEAK, Expense, MOST_MEASURES, Reading, Section, SectionHistory, Traffic};
use crate::ingest::{Day, Field, MADE_ID, Span, WorkRow, line_ends};

/// How a section came by its mileposts.
#[derive(Debug, Clone, Copy, Default)]
pub struct Placing {
    /// The day of their row, or the greatest number if it is in an undated inventory.
    pub day: u32,
    pub revision: u32,
    /// An HPMS reading gave them.
    pub by_reading: bool,
    /// And its id too.
    pub id_is_made: bool,
}

/// A section and its observations, each with its origin.
#[derive(Debug, Clone, Default)]
pub struct Sourced {
    pub section: Section,
    pub condition: Vec<Seen<f64>>,
    pub measures: [Vec<Seen<f64>>; MOST_MEASURES],
    pub aadt: Vec<Seen<f64>>,
    pub esal: Vec<Seen<f64>>,
    pub work: Vec<Seen<Vec<WorkRow>>>,
    /// Counts in one direction, of vehicles and of axle loads.
    directed: [Vec<(String, Seen<f64>)>; 2],
    /// The ids of the sections whose place it takes, as written.
    pub(super) replaces: Option<String>,
    pub(super) placing: Placing,
    /// Others have its road and its records now.
    pub(super) is_replaced: bool,
    /// It is a copy that holds the records from before its id changed road.
    pub(super) is_former: bool,
    /// Stretches between its ends that other sections have taken.
    pub(super) gaps: Vec<[f64; 2]>,
    pub(super) sizes: Sizes,
    /// That of a row which has been deleted.
    pub(super) former_route: Option<String>,
    shape_km: Option<f64>,
    /// The date that each attribute came with.
    attribute_days: AttributeDays,
    retired_always: bool,
}

#[derive(Debug, Clone)]
struct AttributeDays([u32; Field::ALL.len()]);

impl Default for AttributeDays {
    fn default() -> Self {
        Self([0; _])
    }
}

impl Sourced {
    pub(super) fn new(id: &str) -> Self {
        Self { section: Section { id: id.into(), ..Section::default() }, ..Self::default() }
    }

    pub(super) fn series(&mut self, series: Series) -> &mut Vec<Seen<f64>> {
        match series {
            Series::Index => &mut self.condition,
            Series::Measure(m) => &mut self.measures[m],
            Series::Aadt => &mut self.aadt,
            Series::Esal => &mut self.esal,
        }
    }

    pub(super) fn observe(&mut self, series: Series, tag: &str, seen: Seen<f64>) {
        if !series.is_count() || tag.is_empty() {
            return self.series(series).push(seen);
        }
        self.directed[usize::from(series == Series::Esal)].push((tag.into(), seen));
    }

    /// An inventory's own mileposts outrank a reading's.
    pub(super) fn place_by_reading(&mut self, record: &Stored, route: String, Span(from, to, direction): Span) {
        let is_placed = self.section.from_km.is_some();
        if is_placed && (!self.placing.by_reading || record.day.0 < self.placing.day) {
            return;
        }
        let (day, revision, id_is_made) = (record.day.0, record.revision, record.tag == MADE_ID);
        self.placing = Placing { day, revision, by_reading: true, id_is_made };
        let section = &mut self.section;
        (section.route, section.from_km, section.to_km, section.direction) =
            (Some(route), Some(from), Some(to), direction);
    }

    /// An inventory outranks dated rows, and of those the latest holds.
    pub(super) fn describe(&mut self, record: &Stored) {
        if (record.field, record.day) == (Field::Retired, Day::ALWAYS) {
            self.retired_always = record.number != 0.0;
            return;
        }
        self.sizes.note(record.field, record.number, record.day, record.import);
        let (day, held) = (record.day.0.wrapping_sub(1), &mut self.attribute_days.0[record.field as usize]);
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
            Field::FromStreet => text(&mut section.from_street),
            Field::ToStreet => text(&mut section.to_street),
            Field::RoadClass => text(&mut section.road_class),
            Field::Geometry => section.line_ends = line_ends(record.text),
            Field::WidthM => section.width_m = number,
            Field::AreaM2 => section.area_m2 = number,
            Field::LengthKm => section.length_km = number,
            Field::Lanes => section.lanes = number,
            Field::Capacity => section.capacity = number,
            Field::HourlyCapacity => section.carriageway.hourly_capacity = number,
            Field::FreeFlowMinutes => section.carriageway.free_flow_minutes = number,
            Field::FreeSpeedKmh => section.carriageway.free_speed_kmh = number,
            Field::Directed => section.carriageway.directed = Some(record.number != 0.0),
            Field::Managed => section.carriageway.managed = Some(record.number != 0.0),
            Field::Surface => text(&mut section.surface),
            Field::System => text(&mut section.system),
            Field::Direction => text(&mut section.direction),
            Field::Replaces => text(&mut self.replaces),
            Field::ShapeKm => self.shape_km = number,
            Field::FromKm => {
                section.from_km = number;
                self.placing = Placing { day, revision: record.revision, ..Placing::default() };
            }
            Field::ToKm => section.to_km = number,
            Field::Retired => section.retired = record.number != 0.0,
            _ => {}
        }
    }

    /// Notes where a row that is no longer in force put it.
    pub(super) fn recall(&mut self, record: &Stored) {
        self.sizes.note(record.field, record.number, record.day, record.import);
        if record.field == Field::Route {
            self.former_route = Some(record.text.into());
        }
    }

    /// The place among the sections, which are sorted by id, of each that it replaces, or else the unknown id.
    /// Of an id with former selves, that is the last of them.
    pub(super) fn replaced_among<'a>(&'a self, all: &'a [Self]) -> impl Iterator<Item = Result<usize, &'a str>> {
        let find = |id: &'a str| {
            let end = all.partition_point(|other| other.section.id.as_str() <= id);
            let present = end.checked_sub(1).filter(|&n| all[n].section.id == id).ok_or(id)?;
            Ok(present.checked_sub(1).filter(|&n| all[n].section.id == id).unwrap_or(present))
        };
        let text = self.replaces.as_deref().unwrap_or_default();
        let is_one_id = !text.is_empty() && find(text).is_ok();
        text.split(move |c| !is_one_id && ",;|".contains(c)).map(str::trim).filter(|id| !id.is_empty()).map(find)
    }

    pub(super) fn first_survey(&self) -> Option<NaiveDate> {
        self.condition.first().map(|seen| seen.date)
    }

    /// Moves its records up to a day to a former self.
    pub(super) fn split_off(&mut self, section: Section, until: NaiveDate) -> Self {
        let work = self.work.extract_if(.., |seen| seen.date <= until).collect();
        let mut former = Self { section, work, is_former: true, ..Self::default() };
        for series in Series::all() {
            former.series(series).extend(self.series(series).extract_if(.., |seen| seen.date <= until));
        }
        former
    }

    pub(super) fn rejoin(&mut self, former: &mut Self) {
        for series in Series::all() {
            self.series(series).append(former.series(series));
        }
        self.work.append(&mut former.work);
        self.put_in_order();
        former.is_replaced = true;
    }

    /// Settles what its own records say.
    pub(super) fn settle(&mut self) {
        for (counts, series) in std::mem::take(&mut self.directed).into_iter().zip([Series::Aadt, Series::Esal]) {
            self.series(series).splice(..0, both_ways(counts, series));
        }
        self.put_in_order();
        let section = &mut self.section;
        section.retired |= self.retired_always;
        section.capacity =
            section.capacity.or(section.carriageway.hourly_capacity.map(|hourly| hourly * DAY_OVER_PEAK));
        let between_posts = section.stretch().map(|[from, to]| to - from);
        section.length_km = section.length_km.or(between_posts).or(self.shape_km);
    }

    /// Of observations on one date, the one that was put last holds.
    pub(super) fn put_in_order(&mut self) {
        Series::all().for_each(|series| keep_last_of_each_date(self.series(series)));
        drop_corrected_work(&mut self.work);
    }

    /// The rows of its work log, by date.
    pub fn log(&self) -> impl Iterator<Item = (&Seen<Vec<WorkRow>>, &WorkRow)> {
        self.work.iter().flat_map(|seen| seen.value.iter().map(move |row| (seen, row)))
    }

    pub fn jobs(&self) -> Vec<Job<'_>> {
        jobs(&self.log().map(|(seen, row)| Logged { date: seen.date, row }).collect::<Vec<_>>(), &self.section)
    }

    /// Adds what its work cost to `expenses`.
    pub(super) fn history(self, expenses: &mut Vec<Expense>) -> SectionHistory {
        if self.is_replaced {
            return SectionHistory { section: self.section, ..SectionHistory::default() };
        }
        let mut traffic: Vec<Traffic> =
            self.aadt.iter().map(|s| Traffic { date: s.date, aadt: Some(s.value), esal: None }).collect();
        for seen in &self.esal {
            match traffic.binary_search_by_key(&seen.date, |count| count.date) {
                Ok(i) => traffic[i].esal = Some(seen.value),
                Err(i) => traffic.insert(i, Traffic { date: seen.date, aadt: None, esal: Some(seen.value) }),
            }
        }
        let jobs = self.jobs();
        expenses.extend(jobs.iter().flat_map(|job| job.expenses(&self.section.id)));
        let work = jobs.iter().filter_map(Job::work).collect();
        let readings = |all: &Vec<Seen<f64>>| all.iter().map(|s| Reading { date: s.date, value: s.value }).collect();
        let surveyed = self.measures.iter().rposition(|all| !all.is_empty()).map_or(0, |m| m + 1);
        let measures = self.measures[..surveyed].iter().map(readings).collect();
        SectionHistory { section: self.section, condition: readings(&self.condition), measures, traffic, work }
    }
}

/// Each day's lists come in order of precedence.
fn drop_corrected_work(lists: &mut [Seen<Vec<WorkRow>>]) {
    lists.sort_by_key(|seen| seen.date);
    for day in lists.chunk_by_mut(|a, b| a.date == b.date) {
        for i in 1..day.len() {
            let (earlier, later) = day.split_at_mut(i);
            let is_corrected = |old: &WorkRow| later[0].value.iter().any(|new| new.corrects(old));
            earlier.iter_mut().for_each(|list| list.value.retain(|old| !is_corrected(old)));
        }
    }
}
