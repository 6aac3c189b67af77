//! Decides which of pavecast's columns each name in a header stands for.

use super::binding::{Binding, Place};
use super::column::{Column, Known, bare_names};
use super::header::Header;
use super::name::Name;
use super::problems::quoted;
use super::rules::Rules;
use super::source::{Names, YEAR};
use super::spelling::folded;

pub const JOINER: &str = "-";

/// What each column is taken for, and any remarks on that.
pub fn bind<'a>(header: &Header, rules: &'a Rules) -> Result<(Vec<Binding<'a>>, Vec<String>), String> {
    let names = header.names.iter().map(|name| Name::new(name)).collect();
    let mut binder = Binder { header, names, rules, bindings: Vec::new(), remarks: Vec::new() };
    binder.bind_all()?;
    Ok((binder.bindings, binder.remarks))
}

struct Binder<'a, 'h> {
    header: &'h Header,
    names: Vec<Name>,
    rules: &'a Rules,
    bindings: Vec<Binding<'a>>,
    remarks: Vec<String>,
}

impl<'a> Binder<'a, '_> {
    /// The configured names go first, then pavecast's own, the usual others, and last the constants.
    fn bind_all(&mut self) -> Result<(), String> {
        let rules = self.rules;
        let on = || rules.known.iter().filter(|k| rules.columns.get(&k.name).is_none_or(|n| !n.all().is_empty()));
        for known in on() {
            if let Some(names) = rules.columns.get(&known.name) {
                self.bind_configured(known, names)?;
            }
        }
        let configured: Vec<Column> = self.bindings.iter().map(|binding| binding.known.column).collect();
        let is_general = |known: &&Known| !known.column.is_of_work_log() && !known.column.is_of_demand();
        // GMNS's capacity is for one lane and one hour.
        if self.header.is_gmns() && !configured.contains(&Column::HourlyLaneCapacity) {
            let by_lane = on().filter(|known| known.column == Column::HourlyLaneCapacity);
            by_lane.into_iter().try_for_each(|known| self.bind_free(known, "capacity").map(drop))?;
        }
        for known in on().filter(is_general).filter(|known| !configured.contains(&known.column)) {
            self.bind_free(known, &folded(&known.name))?;
        }
        for known in on().filter(is_general).filter(|known| known.column != Column::Date) {
            self.bind_usual(known)?;
        }
        if !self.has(Column::SectionId) {
            on().filter(|known| known.column.is_of_demand()).try_for_each(|known| self.bind_usual(known))?;
            on().filter(|known| known.column == Column::Trips).try_for_each(|known| self.bind_volume(known))?;
        }
        // In a plain inventory, a `year` is more likely the year built than the date of the row.
        if self.bindings.iter().any(Binding::needs_date) && !rules.constants.contains_key("date") {
            on().filter(|known| known.column == Column::Date).try_for_each(|known| self.bind_usual(known))?;
        }
        if self.has(Column::DataItem) && self.has(Column::ValueNumeric) {
            on().filter(|known| known.column.is_item()).for_each(|known| self.bind_item(known));
        }
        // In a table that names no work, a status is the survey's or the road's.
        let names_work = self.has(Column::Treatment) || rules.constants.contains_key("treatment");
        if names_work {
            on().filter(|known| known.column.is_of_work_log()).try_for_each(|known| self.bind_usual(known))?;
        }
        for known in on() {
            if let Some(text) = rules.constants.get(&known.name).filter(|_| !self.has(known.column)) {
                self.add(known, Place::Constant(text.clone()));
            }
        }
        Ok(())
    }

    fn bind_configured(&mut self, known: &'a Known, names: &Names) -> Result<(), String> {
        let (yearly, single): (Vec<_>, Vec<_>) = names.all().iter().partition(|name| name.contains(YEAR));
        let found = single.iter().map(|name| self.position(&folded(name), known));
        let found: Vec<usize> = found.filter_map(Result::transpose).collect::<Result<_, _>>()?;
        let all_present = found.len() == single.len() && found.len() > 1 && !found[1..].contains(&found[0]);
        match names {
            Names::Joined { with, .. } if all_present => {
                self.add(known, Place::Joined(found, with.as_deref().unwrap_or(JOINER).into()));
            }
            Names::Joined { .. } => {}
            // Taking only the first of these would merge sections that the others tell apart.
            Names::Any(_) if all_present && known.column == Column::SectionId => {
                self.add(known, Place::Joined(found, JOINER.into()));
                self.remarks.push(
                    "it has every column listed for section_id, so they are joined into one id; \
                     write section_id = { join = [...] } to confirm that, or name one column"
                        .into(),
                );
            }
            _ => found.first().into_iter().for_each(|&index| self.add(known, Place::Cell(index))),
        }
        for (before, after) in yearly.iter().filter_map(|name| name.split_once(YEAR)) {
            self.bind_years(known, &folded(before), &folded(after));
        }
        Ok(())
    }

    fn bind_usual(&mut self, known: &'a Known) -> Result<(), String> {
        if self.has(known.column) {
            return Ok(());
        }
        let words = self.words(known);
        for word in &words {
            if self.bind_free(known, word)? {
                return Ok(());
            }
        }
        for word in words.iter().filter(|_| known.column.is_observed()) {
            if !self.has(known.column) {
                self.bind_years(known, word, "");
                self.bind_years(known, "", word);
            }
        }
        Ok(())
    }

    /// Between two nodes a volume may be a road's count. It is trips only where the names speak of origins.
    fn bind_volume(&mut self, trips: &'a Known) -> Result<(), String> {
        let has_origins = self.has(Column::FromZone) || self.names.iter().any(|name| name.whole == "onodeid");
        for word in ["volume", "total", "demand"] {
            if has_origins && !self.has(Column::Trips) {
                self.bind_free(trips, word)?;
            }
        }
        Ok(())
    }

    /// The names that stand for a column unless the configuration says otherwise.
    fn words(&self, known: &Known) -> Vec<String> {
        let mut words = [&[folded(&known.name)], &known.aliases[..]].concat();
        // A name with no unit is in the configured one, but HPMS always has the federal rule's.
        let is_configured = || self.rules.known.iter().find(|other| other.column == known.column) == Some(known);
        let unit = known.unit().filter(|unit| if self.header.is_hpms() { unit.size == 1.0 } else { is_configured() });
        words.extend(bare_names(unit.map(|unit| unit.metric)).iter().map(|&name| name.into()));
        words
    }

    /// Binds the column of this name, unless it is in use already.
    fn bind_free(&mut self, known: &'a Known, word: &str) -> Result<bool, String> {
        // A route or a milepost that is part of an id is still a route or a milepost.
        let takes = |binding: &Binding, index| {
            let is_part_of_id = binding.known.column == Column::SectionId && matches!(binding.place, Place::Joined(..));
            binding.cells().contains(&index) && !(is_part_of_id && known.column.is_attribute())
        };
        let found = match self.position(word, known) {
            Err(doubt) if known.column.is_detail() => {
                self.remarks.extend((!self.remarks.contains(&doubt)).then_some(doubt));
                None
            }
            found => found?,
        };
        let free = found.filter(|&index| !self.bindings.iter().any(|b| takes(b, index)));
        Ok(free.map(|index| self.add(known, Place::Cell(index))).is_some())
    }

    fn bind_years(&mut self, known: &'a Known, before: &str, after: &str) {
        for index in 0..self.names.len() {
            if let Some(year) = self.names[index].year(before, after, known) {
                self.add(known, Place::Year(index, year));
            }
        }
    }

    /// In the long form, each row names the measure that it holds.
    fn bind_item(&mut self, known: &'a Known) {
        let cell = |column| self.bindings.iter().find(|b| b.known.column == column)?.cells().first().copied();
        let (Some(item), Some(value)) = (
            cell(Column::DataItem),
            cell(if known.column.is_last_work() { Column::ValueDate } else { Column::ValueNumeric }),
        ) else {
            return;
        };
        let mapped = |name: &str| self.rules.columns.get(name).into_iter().flat_map(Names::all).map(|n| folded(n));
        let taken: Vec<String> = self.rules.columns.keys().flat_map(|name| mapped(name)).collect();
        let usual = self.words(known).into_iter().filter(|word| !taken.contains(word));
        self.add(known, Place::Item { item, value, names: mapped(&known.name).chain(usual).collect() });
    }

    fn position(&self, word: &str, known: &Known) -> Result<Option<usize>, String> {
        let mut found: Vec<usize> = (0..self.names.len()).filter(|&i| self.names[i].is(word, known)).collect();
        if found.iter().any(|&i| self.names[i].whole == word) {
            found.retain(|&i| self.names[i].whole == word);
        }
        // `PCI` and `PCI %` fold alike; the name as configured, or as pavecast spells it, settles that.
        let configured = self.rules.columns.get(&known.name).map_or(&[][..], Names::all);
        let exact = |i: &usize| configured.contains(&self.header.names[*i]) || self.header.names[*i] == known.name;
        if found.iter().any(exact) {
            found.retain(exact);
        }
        match found[..] {
            [a, b, ..] => {
                let [first, second] = [a, b].map(|i| format!("{} ({})", i + 1, quoted(&self.header.names[i])));
                Err(format!(
                    "columns {first} and {second} could both be {}; name one in [columns], or rename one",
                    known.name
                ))
            }
            _ => Ok(found.first().copied()),
        }
    }

    fn has(&self, column: Column) -> bool {
        self.bindings.iter().any(|binding| binding.known.column == column)
    }

    fn add(&mut self, known: &'a Known, place: Place) {
        self.bindings.push(Binding::new(known, place, &self.header.names, self.rules));
    }
}
