//! Where each of pavecast's columns is found in a table, and whether together they make sense.

use super::binding::{Binding, Place};
use super::column::{Column, Known};
use super::header::Header;
use super::problems::quoted;
use super::rules::Rules;
use super::spelling::folded;
use crate::domain::Scale;

pub struct Layout<'a> {
    pub header: Header,
    pub bindings: Vec<Binding<'a>>,
    /// Warnings about the table as a whole.
    pub remarks: Vec<String>,
    /// Whether a treatment on a survey's row is work done; a first pass over the rows settles it.
    pub work_in_surveys: bool,
    by_column: [Vec<usize>; Column::COUNT],
}

impl<'a> Layout<'a> {
    pub fn new(header: Header, rules: &'a Rules) -> Result<Self, String> {
        let (bindings, remarks) = header.bind(rules)?;
        let mut by_column: [Vec<usize>; Column::COUNT] = std::array::from_fn(|_| Vec::new());
        for (i, binding) in bindings.iter().enumerate() {
            by_column[binding.known.column as usize].push(i);
        }
        Ok(Self { header, bindings, remarks, work_in_surveys: true, by_column })
    }

    pub fn all(&self, column: Column) -> impl Iterator<Item = &Binding<'a>> {
        self.by_column[column as usize].iter().map(|&i| &self.bindings[i])
    }

    pub fn has(&self, column: Column) -> bool {
        !self.by_column[column as usize].is_empty()
    }

    /// Rows are placed by route and mileposts, and not by a section's id.
    pub fn is_linear(&self) -> bool {
        !self.has(Column::SectionId) && self.has(Column::Route) && self.has(Column::From)
    }

    /// The column that dates a measure, work or a commitment: its own if the table has one.
    pub fn date_of(&self, column: Column) -> Option<Column> {
        let own = match column {
            Column::Condition => Column::ConditionDate,
            Column::Aadt | Column::Esal => Column::TrafficDate,
            _ => Column::WorkDate,
        };
        [own, Column::Date, Column::ValueDate].into_iter().find(|&date| self.has(date))
    }

    /// An inventory that also gives each section's last work, and not a log of jobs.
    pub fn may_be_inventory(&self) -> bool {
        self.has(Column::WorkDate) && ![Column::Status, Column::Cost, Column::Commitment].iter().any(|&c| self.has(c))
    }

    pub fn has_attributes(&self) -> bool {
        !self.is_linear() && self.bindings.iter().any(|binding| binding.known.column.is_attribute())
    }

    /// Refuses a table that can give no record, and remarks on columns that will give none.
    pub fn check(&mut self, rules: &Rules) -> Result<(), String> {
        if !self.has(Column::SectionId) && !self.is_linear() {
            let wanted = rules.columns.get("section_id").map(|names| format!(" ({})", names.all().join(", ")));
            let wanted = wanted.unwrap_or_default();
            return Err(format!("no column is section_id{wanted} among {}; name it in [columns]", self.names()));
        }
        let dated = |binding: &Binding| self.date_of(binding.known.column).is_some();
        let observed = |b: &Binding| matches!(b.place, Place::Year(..)) || (b.needs_date() && dated(b));
        let related = self.has(Column::OtherId) && self.has(Column::Relation);
        let (gaps, index, names) = (self.gaps(rules), &rules.index().name, self.names());
        let lack = || {
            format!("no column is {index}, aadt, treatment or relation among {names}; name any that is in [columns]")
        };
        let observes = self.bindings.iter().any(observed) || related;
        if !observes && !self.has_attributes() {
            return Err(gaps.into_iter().next().unwrap_or_else(lack));
        }
        // Dated rows, or rows without a length, were probably meant to give more than an inventory.
        let is_inventory = !self.has(Column::Date) && (self.has(Column::Length) || self.has(Column::To));
        if !observes && !is_inventory && gaps.is_empty() && self.unused().next().is_some() {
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
                let is_named = folded(&known.name) == word || known.aliases.contains(&word);
                is_named
                    && known.column.is_measure()
                    && !self.has(known.column)
                    && !rules.columns.contains_key(&known.name)
            };
            if let Some(known) = rules.known.iter().find(is_unread) {
                let fix = "if it is, name it in [columns], and give any factor in `multiply`";
                gaps.push(format!("{} may not be plain {}, so it is not read; {fix}", quoted(name), known.name));
            } else if is_index && !self.has(Column::Condition) {
                gaps.push(format!("{} is not read, since the index is {}", quoted(name), rules.index().name));
            } else if word.ends_with("length") && !self.has(Column::Length) && !self.has(Column::To) {
                let fix = "name it in [columns] as length_km, length_m, length_mi or length_ft";
                gaps.push(format!("{} has no known unit, so it is not read; {fix}", quoted(name)));
            }
        }
        if self.has(Column::OtherId) != self.has(Column::Relation) {
            gaps.push("a relation needs both other_id and relation, so none is read".into());
        }
        gaps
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
