//! Where each of pavecast's columns is found in a table, and whether together they make sense.

use super::binder::bind;
use super::binding::{Binding, Place};
use super::column::{Column, Known, bare_names};
use super::geometry;
use super::header::Header;
use super::limits::TITLE_ROWS;
use super::problems::quoted;
use super::rules::Rules;
use super::source::Names;
use super::spelling::folded;
use super::table::Row;
use crate::domain::Scale;

pub struct Layout<'a> {
    pub header: Header,
    pub bindings: Vec<Binding<'a>>,
    /// Warnings about the table as a whole.
    pub remarks: Vec<String>,
    /// Whether a treatment on a survey's row is work done; a first pass over the rows settles it.
    pub work_in_surveys: bool,
    pub shapes: geometry::Reader,
    /// It is HPMS, in which each item has its own breaks and those of the condition readings make the sections.
    pub defines_sections: bool,
    /// The setting that would confirm an id that was joined because its own column restarts.
    pub joined_unasked: Option<Names>,
    /// It seems meant to give surveys, counts or work, and gives none.
    pub lacks_observations: bool,
    by_column: [Vec<usize>; Column::COUNT],
}

impl<'a> Layout<'a> {
    pub fn new(header: Header, rules: &'a Rules) -> Result<Self, String> {
        let (mut bindings, remarks) = bind(&header, rules)?;
        let is_hpms = header.is_hpms();
        for binding in bindings.iter_mut().filter(|b| b.known.column.is_item() || b.known.column.is_survey_date()) {
            binding.zero_is_missing = is_hpms && binding.known.range.is_none_or(|[low, _]| low > 0.0);
        }
        let mut by_column: [Vec<usize>; Column::COUNT] = std::array::from_fn(|_| Vec::new());
        for (i, binding) in bindings.iter().enumerate() {
            by_column[binding.known.column as usize].push(i);
        }
        let shapes = geometry::Reader::default();
        let mut layout = Self {
            header,
            bindings,
            remarks,
            work_in_surveys: true,
            shapes,
            defines_sections: false,
            joined_unasked: None,
            lacks_observations: false,
            by_column,
        };
        let cells = |column| layout.all(column).flat_map(Binding::cells);
        let id_has_milepost = cells(Column::SectionId).any(|i| cells(Column::From).any(|j| i == j));
        // Where there are no readings to define the sections, an id that the user gave makes one of each row.
        let is_by_milepost = !layout.has(Column::SectionId) || (id_has_milepost && layout.has(Column::Condition));
        layout.defines_sections =
            is_hpms && is_by_milepost && [Column::Route, Column::From, Column::To].iter().all(|&c| layout.has(c));
        Ok(layout)
    }

    /// Forgets a column, as if the table lacked it.
    pub fn without(self, index: usize, rules: &'a Rules) -> Result<Self, String> {
        let mut header = self.header;
        header.names[index].clear();
        Self::new(header, rules)
    }

    /// The names under `[columns]` that found a column here.
    pub fn matched(&self, rules: &Rules) -> impl Iterator<Item = String> {
        let is_configured = |binding: &&Binding| {
            let mut names = rules.columns.get(&binding.known.name).into_iter().flat_map(Names::all);
            match binding.place {
                Place::Cell(_) => names.any(|name| folded(&binding.label).starts_with(&folded(name))),
                Place::Constant(_) => false,
                _ => names.next().is_some(),
            }
        };
        self.bindings.iter().filter(is_configured).map(|binding| binding.known.name.clone())
    }

    /// Whether a row of the long form is of an item that is not used.
    pub fn passes_over(&self, row: &Row) -> bool {
        self.has(Column::DataItem)
            && self.has(Column::ValueNumeric)
            && !self.bindings.iter().any(|b| b.is_named_by(row))
    }

    pub fn all(&self, column: Column) -> impl Iterator<Item = &Binding<'a>> {
        self.by_column[column as usize].iter().map(|&i| &self.bindings[i])
    }

    pub fn has(&self, column: Column) -> bool {
        !self.by_column[column as usize].is_empty()
    }

    /// Whether it has the index or any measure.
    pub fn has_surveys(&self) -> bool {
        Column::surveyed().any(|column| self.has(column))
    }

    /// Rows are placed by route and mileposts, and not by a section's id.
    pub fn is_linear(&self) -> bool {
        self.defines_sections || (!self.has(Column::SectionId) && self.has(Column::Route) && self.has(Column::From))
    }

    /// In a table of trips, the columns of their two ends.
    pub fn trip_ends(&self) -> Option<[Column; 2]> {
        let ends = [[Column::FromNode, Column::ToNode], [Column::FromZone, Column::ToZone]];
        let is_of_trips = self.has(Column::Trips) && !self.has(Column::SectionId);
        ends.into_iter().find(|ends| is_of_trips && ends.iter().all(|&end| self.has(end)))
    }

    /// A table that says which zone each node is in.
    pub fn is_of_nodes(&self) -> bool {
        self.has(Column::NodeId) && self.has(Column::ZoneId) && !self.has(Column::SectionId)
    }

    /// The column that dates a measure, work or a commitment: its own if the table has one.
    pub fn date_of(&self, column: Column) -> Option<Column> {
        let shared = match column {
            _ if column.is_surveyed() => Column::ConditionDate,
            Column::Aadt | Column::Esal => Column::TrafficDate,
            _ => Column::WorkDate,
        };
        column.measure_date().into_iter().chain([shared, Column::Date, Column::ValueDate]).find(|&date| self.has(date))
    }

    /// An inventory that also gives each section's last work, and not a log of jobs.
    pub fn may_be_inventory(&self) -> bool {
        self.has(Column::WorkDate) && !self.has(Column::Status) && !self.has(Column::Cost)
    }

    pub fn has_attributes(&self) -> bool {
        let describes =
            |column: Column| if self.is_linear() { column.lies_along_routes() } else { column.is_attribute() };
        self.bindings.iter().any(|binding| describes(binding.known.column) && !binding.known.column.is_detail())
    }

    pub fn has_details(&self) -> bool {
        self.bindings.iter().any(|binding| binding.known.column.is_detail())
    }

    /// Refuses a table that can give no record, and remarks on columns that will give none.
    pub fn check(&mut self, rules: &Rules) -> Result<(), String> {
        if self.trip_ends().is_some() || self.is_of_nodes() {
            return Ok(());
        } else if (self.has(Column::Trips) || self.has(Column::FromZone)) && !self.has(Column::SectionId) {
            let fix = "name any that is missing in [columns]";
            return Err(format!("trips need from_node, to_node and trips, and it has {}; {fix}", self.names()));
        } else if self.header.may_be_lower {
            let fix = "name section_id in [columns], or delete the rows above the header";
            return Err(format!(
                "no column is section_id in the first {TITLE_ROWS} rows, the limit for a header; {fix}; the widest has {}",
                self.names()
            ));
        } else if !self.has(Column::SectionId) && !self.is_linear() {
            let wanted = rules.columns.get("section_id").map(|names| format!(" ({})", names.all().join(", ")));
            let wanted = wanted.unwrap_or_default();
            let may_be_trips = self.has(Column::FromNode) && self.has(Column::ToNode);
            let or = if may_be_trips { ", or name `trips` there if it is a table of trips" } else { "" };
            return Err(format!("no column is section_id{wanted} among {}; name it in [columns]{or}", self.names()));
        }
        let dated = |binding: &Binding| self.date_of(binding.known.column).is_some();
        let observed = |b: &Binding| {
            matches!(b.place, Place::Year(..)) || b.known.column.is_last_work() || (b.needs_date() && dated(b))
        };
        let related = self.has(Column::OtherId) && self.has(Column::Relation);
        let (gaps, index, names) = (self.gaps(rules), &rules.index().name, self.names());
        let lack = || {
            format!("no column is {index}, aadt, treatment or relation among {names}; name any that is in [columns]")
        };
        let observes = self.bindings.iter().any(observed) || related;
        let only_details = self.has_details() && gaps.is_empty() && !self.has(Column::Date);
        if !observes && !self.has_attributes() && !only_details {
            return Err(gaps.into_iter().next().unwrap_or_else(lack));
        }
        // Dated rows, or rows without a length, were probably meant to give more than an inventory.
        let is_inventory = !self.has(Column::Date)
            && [Column::Length, Column::To, Column::Width, Column::Area].iter().any(|&c| self.has(c));
        self.lacks_observations = !observes && (!gaps.is_empty() || (!is_inventory && self.unused().next().is_some()));
        if self.lacks_observations && gaps.is_empty() {
            self.remarks.push(lack());
        }
        self.remarks.extend(gaps);
        Ok(())
    }

    /// Columns that look like data and cannot be used as they stand.
    fn gaps(&self, rules: &Rules) -> Vec<String> {
        let undated = self.bindings.iter().filter(|b| b.needs_date() && self.date_of(b.known.column).is_none());
        let fix = "name the date column in [columns], or give the [[source]] constants = { date = ... }";
        let mut gaps: Vec<String> =
            undated.map(|b| format!("{} has no date, so it is not read; {fix}", quoted(&b.label))).collect();
        for (_, name) in self.unused() {
            let word = folded(name.split(['(', '[']).next().unwrap_or(name));
            let is_index = word.starts_with("iri") || Scale::built_in(&word).is_some();
            let is_unread = |known: &&Known| {
                let bare =
                    bare_names(known.unit().map(|unit| unit.metric).filter(|_| known.column != Column::Condition));
                let is_named = folded(&known.name) == word || known.aliases.contains(&word) || bare.contains(&&*word);
                is_named
                    && known.column.is_observed()
                    && !self.has(known.column)
                    && !rules.columns.contains_key(&known.name)
            };
            if let Some(known) = rules.known.iter().find(is_unread) {
                let fix = "if it is, name it in [columns], and give any factor in `multiply`";
                gaps.push(format!("{} may not be plain {}, so it is not read; {fix}", quoted(name), known.name));
            } else if let Some(known) = rules.known.iter().find(|known| self.lacks_one_of(known, name)) {
                gaps.push(format!(
                    "{} is not read; if it is the {} that is wanted, name it in [columns]",
                    quoted(name),
                    known.name
                ));
            } else if is_index && !self.has_surveys() {
                gaps.push(format!("{} is not read, since the index is {}", quoted(name), rules.index().name));
            } else if word.ends_with("length") && !self.has(Column::Length) && !self.has(Column::To) {
                let fix = "name it in [columns] as length_km, length_m, length_mi or length_ft";
                gaps.push(format!("{} has no known unit, so it is not read; {fix}", quoted(name)));
            } else if word == "freespeed" && !self.has(Column::FreeSpeed) && !self.has(Column::FreeFlowMinutes) {
                let fix = "name it in [columns] as free_speed_kmh or free_speed_mph";
                gaps.push(format!("{} has no known unit, so it is not read; {fix}", quoted(name)));
            }
        }
        if self.is_linear() {
            let of_sections = [Column::Replaces, Column::FromNode, Column::ToNode, Column::Retired, Column::Geometry];
            let unread = of_sections.into_iter().filter(|&column| column != Column::Geometry || !self.defines_sections);
            let unread = unread.flat_map(|column| self.all(column));
            gaps.extend(unread.map(|b| format!("{} is not read, since the rows have no section_id", quoted(&b.label))));
        }
        let cut_short = self.all(Column::LastImprovement).filter(|binding| folded(&binding.label) == "yearlast");
        gaps.extend(cut_short.map(|b| {
            format!(
                "{} is read as year_last_improvement; if it is year_last_construction, name both in [columns]",
                quoted(&b.label)
            )
        }));
        if self.has(Column::OtherId) != self.has(Column::Relation) {
            gaps.push("a relation needs both other_id and relation, so none is read".into());
        }
        gaps
    }

    /// Whether the table lacks a measure, and `name` is one of several that start with it, as `PCI Previous` does.
    fn lacks_one_of(&self, known: &Known, name: &str) -> bool {
        let starts = |name: &str| name.split(' ').next().is_some_and(|first| folded(first) == folded(&known.name));
        known.column.is_observed()
            && !self.has(known.column)
            && starts(name)
            && self.unused().filter(|(_, other)| starts(other)).count() > 1
    }

    /// The named columns that nothing is read from.
    pub fn unused(&self) -> impl Iterator<Item = (usize, &String)> {
        let used = |index: usize| self.bindings.iter().any(|binding| binding.cells().contains(&index));
        self.header.names.iter().enumerate().filter(move |(index, name)| !name.is_empty() && !used(*index))
    }

    fn names(&self) -> String {
        let mut names: Vec<String> =
            self.header.names.iter().filter(|n| !n.is_empty()).take(13).map(|n| quoted(n)).collect();
        if let Some(last) = names.get_mut(12) {
            *last = "...".into();
        }
        names.join(", ")
    }
}
