//! Finds a table's header, and which of pavecast's columns each name in it stands for.

use std::ops::ControlFlow;

use super::binding::{Binding, Place};
use super::column::{Column, Known};
use super::dates::mid_year;
use super::limits::TITLE_ROWS;
use super::numbers;
use super::problems::{ReadError, quoted, refuse};
use super::rules::Rules;
use super::source::{Names, YEAR};
use super::spelling::folded;
use super::table::{Row, Table};

const NAME_CHARS: usize = 200;
const JOINER: &str = "-";
const UNITS: &str = "km m mi miles ft feet mkm inmi vehday vpd usd eur yyyy yyyymmdd unit units";
/// The words of a remark that leave a measure what it is. Any other, such as `trucks`, may make it something else.
const HARMLESS: &str = "v veh vehs vehicle vehicles vpd vehday per a d day daily y yr year annual average avg mean \
                        total all two way both directions traffic count volume aadt adt esal esals load loads \
                        pavement condition index score rating scale value points pts unit units unitless \
                        measured observed current astm d6433 to";

#[derive(Debug, Clone, Default)]
pub struct Header {
    pub names: Vec<String>,
    /// The names as their row has them, folded and without any row of units.
    words: Vec<String>,
    pub line: u32,
    /// The data starts after this line, which is later than `line` if a row of units follows.
    pub last_line: u32,
}

impl Header {
    /// The row near the top that names the most columns, or failing any, the first of the widest.
    pub fn find(table: &mut Table, rules: &Rules) -> Result<Option<Self>, ReadError> {
        if let Some(names) = &table.header {
            return Ok(Some(Self { names: names.clone(), ..Self::default() }));
        }
        let mut rows: Vec<Self> = Vec::new();
        table.each(|row| {
            let names = row.cells.iter().map(|cell| cell.text.chars().take(NAME_CHARS).collect()).collect();
            rows.push(Self { names, words: Vec::new(), line: row.line, last_line: row.line });
            Ok(if rows.len() < TITLE_ROWS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        let vocabulary = vocabulary(rules);
        let score = |row: &Self| {
            let known = row.names.iter().map(|name| Name::new(name)).filter(|name| name.is_in(&vocabulary)).count();
            (known, row.names.iter().filter(|name| !name.is_empty()).count())
        };
        let scores: Vec<_> = rows.iter().map(score).collect();
        let Some(best) = (0..rows.len()).rev().max_by_key(|&i| scores[i]) else { return Ok(None) };
        let mut header = rows[best].clone();
        header.words = header.names.iter().map(|name| folded(name)).collect();
        if let Some(units) = rows.get(best + 1).filter(|row| row.is_units()) {
            header.take_units(units);
        }
        Ok(Some(header))
    }

    /// Whether a row is this header again, as where files were joined. `key` is the column of the id.
    /// A header with other columns, or another order, would put the values under it in the wrong ones.
    pub fn is_repeated_by(&self, row: &Row, key: usize) -> Result<bool, ReadError> {
        let Some(name) = self.words.get(key) else { return Ok(false) };
        // Every row comes through here, so most are ruled out without folding.
        let initial = |text: &str| text.bytes().next().map(|byte| byte.to_ascii_lowercase());
        let is_key = |text: &str| {
            initial(text) == initial(&self.names[key]) && text.len() >= name.len() && folded(text) == *name
        };
        if !row.cells.iter().any(|cell| is_key(cell.text)) {
            return Ok(false);
        }
        let word = |i: usize| folded(&row.cell(i).text.chars().take(NAME_CHARS).collect::<String>());
        let words: Vec<String> = (0..row.cells.len().max(self.words.len())).map(word).collect();
        if words.starts_with(&self.words) && words[self.words.len()..].iter().all(String::is_empty) {
            return Ok(true);
        }
        let named = || self.words.iter().filter(|word| !word.is_empty());
        if is_key(row.cell(key).text) || 2 * named().filter(|word| words.contains(word)).count() > named().count() {
            return refuse(format!(
                "line {} is a header that differs from the one on line {}; give each part a file of its own",
                row.line, self.line
            ));
        }
        Ok(false)
    }

    fn is_units(&self) -> bool {
        let is_unit =
            |text: &&String| UNITS.split(' ').any(|unit| unit == folded(text)) || text.starts_with(['(', '[']);
        let words: Vec<&String> = self.names.iter().filter(|text| !folded(text).is_empty()).collect();
        let units = words.iter().copied().filter(is_unit).count();
        units > 0 && 2 * units > words.len() && words.iter().all(|text| numbers::plain(text).is_none())
    }

    fn take_units(&mut self, units: &Self) {
        for (name, unit) in self.names.iter_mut().zip(&units.names) {
            if !folded(unit).is_empty() && !folded(name).ends_with(&folded(unit)) {
                *name = format!("{name} ({})", unit.trim_matches(['(', ')', '[', ']']));
            }
        }
        self.last_line = units.line;
    }

    /// What each column is taken for, and any remarks on that.
    pub fn bind<'a>(&self, rules: &'a Rules) -> Result<(Vec<Binding<'a>>, Vec<String>), String> {
        let names = self.names.iter().map(|name| Name::new(name)).collect();
        let mut binder = Binder { header: self, names, rules, bindings: Vec::new(), remarks: Vec::new() };
        binder.bind_all()?;
        Ok((binder.bindings, binder.remarks))
    }
}

fn vocabulary(rules: &Rules) -> Vec<String> {
    let mapped = rules.columns.values().flat_map(Names::all).map(|name| folded(name));
    let own = rules.known.iter().flat_map(|known| known.aliases.iter().cloned().chain([folded(&known.name)]));
    let mut words: Vec<String> = mapped.chain(own).collect();
    words.sort_unstable();
    words
}

struct Name {
    whole: String,
    /// Without a remark in brackets, unless that scales the numbers.
    stem: String,
    /// Its remark, if it has one, leaves a measure what it is.
    harmless: bool,
}

impl Name {
    fn new(text: &str) -> Self {
        let (stem, remark) = text.split_once(['(', '[', '（']).unwrap_or((text, ""));
        let (harmless, remark) = (is_harmless(remark), folded(remark));
        let scaled = ["000", "x10", "hundred", "thousand", "million"].iter().any(|word| remark.contains(word))
            || ["k", "m", "100s"].contains(&remark.as_str());
        Self { whole: folded(text), stem: folded(if scaled { text } else { stem }), harmless }
    }

    fn is_in(&self, vocabulary: &[String]) -> bool {
        vocabulary.binary_search(&self.whole).is_ok() || vocabulary.binary_search(&self.stem).is_ok()
    }

    /// A remark is passed over, unless it could name another unit than the column's own, or another measure.
    fn is(&self, word: &str, known: &Known) -> bool {
        let remark = self.whole.strip_prefix(word).filter(|_| self.stem == word);
        let passes = known.units.is_empty() && (self.harmless || !known.column.is_measure());
        self.whole == word || remark.is_some_and(|remark| passes || known.units.contains(&remark))
    }

    /// The year that stands between `before` and `after`.
    fn year(&self, before: &str, after: &str, known: &Known) -> Option<i32> {
        let digits = self.whole.strip_prefix(before)?.get(..4)?;
        let year = digits.parse().ok().filter(|&year| mid_year(year).is_some())?;
        self.is(&format!("{before}{digits}{after}"), known).then_some(year)
    }
}

/// Two numbers are a scale's ends, as in `0-100`. One alone is a year or a factor.
fn is_harmless(remark: &str) -> bool {
    let words = remark.split(|c: char| !c.is_alphanumeric() && c != '.').map(folded).filter(|word| !word.is_empty());
    let others: Vec<String> = words.filter(|word| !HARMLESS.split(' ').any(|known| known == word)).collect();
    let is_end = |word: &String| word.parse::<u16>().is_ok_and(|end| end <= 100);
    others.is_empty() || (others.len() == 2 && others.iter().all(is_end))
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
        for known in on().filter(|known| !configured.contains(&known.column) && !known.column.is_of_work_log()) {
            self.bind_free(known, &folded(&known.name))?;
        }
        for known in on().filter(|known| known.column != Column::Date && !known.column.is_of_work_log()) {
            self.bind_usual(known)?;
        }
        // In a plain inventory, a `year` is more likely the year built than the date of the row.
        if self.bindings.iter().any(Binding::needs_date) && !rules.constants.contains_key("date") {
            on().filter(|known| known.column == Column::Date).try_for_each(|known| self.bind_usual(known))?;
        }
        if self.has(Column::DataItem) && self.has(Column::ValueNumeric) {
            on().filter(|known| known.column.is_measure()).for_each(|known| self.bind_item(known));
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
        for word in words.iter().filter(|_| known.column.is_measure()) {
            if !self.has(known.column) {
                self.bind_years(known, word, "");
                self.bind_years(known, "", word);
            }
        }
        Ok(())
    }

    /// The names that stand for a column unless the configuration says otherwise.
    fn words(&self, known: &Known) -> Vec<String> {
        let mut words = [&[folded(&known.name)], &known.aliases[..]].concat();
        // A bare IRI is in the configured unit, but HPMS always has inches a mile.
        let hpms = self.names.iter().any(|name| name.whole == "beginpoint");
        if known.name.starts_with("iri_") && known.name == if hpms { "iri_in_mi" } else { &self.rules.index().name } {
            words.push("iri".into());
        }
        words
    }

    /// Binds the column of this name, unless it is in use already.
    fn bind_free(&mut self, known: &'a Known, word: &str) -> Result<bool, String> {
        let free =
            self.position(word, known)?.filter(|&index| !self.bindings.iter().any(|b| b.cells().contains(&index)));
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
        let (Some(item), Some(value)) = (cell(Column::DataItem), cell(Column::ValueNumeric)) else { return };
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
