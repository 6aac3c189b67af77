//! Finds a table's header, which may be under titles, over a row of units, or on two rows.

use std::ops::ControlFlow;

use super::limits::TITLE_ROWS;
use super::name::{Name, vocabulary};
use super::problems::{ReadError, refuse};
use super::rules::Rules;
use super::spelling::folded;
use super::table::{Row, Table};
use super::{dates, numbers};

/// Parts of a group's name that make the columns beneath it something other than they say.
const QUALIFIERS: &str =
    "truck heavy future forecast predict projected previous prior recommend propos planned lastwork lasttreat";
const NAME_CHARS: usize = 200;
const UNITS: &str = "km m mi miles ft feet mkm inmi vehday vpd usd eur yyyy yyyymmdd unit units";
#[derive(Debug, Clone, Default)]
pub struct Header {
    pub names: Vec<String>,
    /// The names as their row has them, folded and without any row of units.
    words: Vec<String>,
    pub line: u32,
    /// The data starts after this line, which is later than `line` if a row of units follows.
    pub last_line: u32,
    /// No row near the top names any column, and there are more below.
    pub may_be_lower: bool,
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
            rows.push(Self { names, line: row.line, last_line: row.line, ..Self::default() });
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
        header.may_be_lower = scores[best].0 == 0 && rows.len() == TITLE_ROWS;
        let (above, below) = (best.checked_sub(1).map(|i| &rows[i]), rows.get(best + 1));
        if let Some(units) = below.filter(|row| row.is_units()) {
            header.take_units(units);
        } else if let Some(lower) = below.filter(|lower| rows[best].stands_over(lower)) {
            header.take_names(&rows[best], lower, &vocabulary);
        } else if let Some(upper) = above.filter(|upper| upper.stands_over(&rows[best]) || rows[best].needs(upper)) {
            header.take_names(upper, &rows[best], &vocabulary);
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

    /// Whether it has the columns of the federal Highway Performance Monitoring System, in any of their spellings.
    pub fn is_hpms(&self) -> bool {
        self.names.iter().any(|name| ["beginpoint", "beginpoin"].contains(&folded(name).as_str()))
    }

    /// Whether it is the table of links of the General Modeling Network Specification.
    pub fn is_gmns(&self) -> bool {
        ["link_id", "from_node_id", "to_node_id", "lanes"].iter().all(|&own| self.names.iter().any(|name| name == own))
    }

    fn name(&self, index: usize) -> &str {
        self.names.get(index).map_or("", String::as_str)
    }

    /// Whether the two rows are one header: some name spans several below it, and the first spans both rows.
    fn stands_over(&self, lower: &Self) -> bool {
        let Some(first) = self.names.iter().position(|name| !name.is_empty()) else { return false };
        let is_value = |text: &String| numbers::plain(text).is_some() || dates::parse(text, 2000).is_some();
        lower.line == self.line + 1
            && self.names.iter().filter(|name| !name.is_empty()).count() > 1
            && ["", self.name(first)].contains(&lower.name(first))
            && (first..lower.names.len()).any(|i| self.name(i).is_empty() && !lower.name(i).is_empty())
            && lower.names.iter().all(|name| is_year(name) || !is_value(name))
    }

    /// Whether it repeats a name, which the groups on the row above would tell apart.
    fn needs(&self, upper: &Self) -> bool {
        let repeats = |name: &String| !name.is_empty() && self.names.iter().filter(|other| *other == name).count() > 1;
        self.line == upper.line + 1
            && upper.names.iter().filter(|name| !name.is_empty()).count() > 1
            && self.names.iter().any(repeats)
    }

    /// A lower name stands alone, unless it needs its group to be told apart or understood.
    fn take_names(&mut self, upper: &Self, lower: &Self, vocabulary: &[String]) {
        let is_known = |text: &str| Name::new(text).is_in(vocabulary);
        let mut group = "";
        let name = |index: usize| {
            let (above, own) = (upper.name(index), lower.name(index));
            if own.is_empty() || own == above {
                group = "";
                return above.to_owned();
            }
            group = if above.is_empty() { group } else { above };
            let both = format!("{group} {own}").trim().to_owned();
            let repeats = lower.names.iter().filter(|other| *other == own).count() > 1;
            let qualifies = is_known(group) && !is_known(own) && !folded(own).contains(&folded(group));
            let changes_meaning = QUALIFIERS.split(' ').any(|word| folded(group).contains(word));
            if repeats || qualifies || changes_meaning || is_year(group) || is_known(&both) {
                both
            } else {
                own.to_owned()
            }
        };
        self.names = (0..upper.names.len().max(lower.names.len())).map(name).collect();
        (self.line, self.last_line) = (upper.line, lower.line);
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
}

fn is_year(text: &str) -> bool {
    text.len() == 4 && dates::is_plain(text)
}
