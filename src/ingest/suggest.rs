//! Guesses which of pavecast's columns an unknown one is, for the user to confirm. Nothing is read by a guess.
//!
//! A name only raises a guess. The column's values must then bear it out.

use super::column::{Column, Known};
use super::dates;
use super::ids::cell_of;
use super::layout::Layout;
use super::profile::ROUGHNESS_DIVIDE;
use super::rules::Rules;
use super::sample::{Sample, number};
use super::source::{Names, YEAR};
use super::spelling::folded;
use super::table::Row;
use crate::domain::RoadClass;

/// For each column: parts of a name that hint at it, the strongest first, and parts that rule it out.
/// A part of up to three letters must be a whole word. The id comes last, since it is tested against the others.
const HINTS: [(Column, &str, &str); 19] = [
    (Column::Condition, "", "date year yr prev change lwp rwp left right"),
    (Column::Aadt, "aadt adt tmja dtv dailytraffic volume vol traffic", "index truck pct percent future year yr date"),
    (Column::Esal, "esal", "year yr date"),
    (
        Column::Date,
        "insp survey rated date datum fecha year annee jahr yr",
        "built const overlay lastwork lasttreat edit creat next paved pavedate paveyear paveyr surf rehab install",
    ),
    (Column::Length, "length longueur lange longitud len miles", "longitude lane"),
    (Column::From, "kmde kminicial vonkm frommp begmp beginmile frommile", ""),
    (Column::To, "kmate kmfinal biskm tomp endmp endmile tomile", ""),
    (Column::Route, "route rte highway estrada rodovia carretera", ""),
    (Column::Direction, "direction sentido richtung sens", ""),
    (Column::Lanes, "travellanes lanes ln", "width bike park"),
    (Column::Treatment, "treat worktype imptype activity", "plan propos recommend"),
    (Column::Family, "family pavetype pavementtype surf pavement functional class", "wi width area"),
    (Column::District, "district region ward", ""),
    (Column::Name, "streetname roadname name", ""),
    (Column::RoadClass, "functional class fc", ""),
    (Column::Width, "width wid wi", "lane shoulder shld median row rightofway walk crack"),
    (Column::FromStreet, "from begin beg", "node date mp mile sta"),
    (Column::ToStreet, "to end tostreet toroad", "node date mp mile sta"),
    (
        Column::SectionId,
        "secnum sectionid secid segid segnum section segment inventoryid streetid link station asset key id ref",
        "",
    ),
];
/// An id may repeat on a few rows by mistake.
const UNIQUE_SHARE: f64 = 0.95;

pub struct Suggestion {
    /// The position of the column, or of the last that it joins.
    pub index: usize,
    pub column: Column,
    /// Pavecast's name, which gives the unit.
    pub name: String,
    pub names: Names,
    /// Nothing but its size speaks for its unit.
    pub unit_is_guessed: bool,
}

impl Suggestion {
    /// For `[columns]`.
    pub fn line(&self) -> String {
        format!("{} = {}", self.name, self.names)
    }
}

struct Guesser<'a> {
    layout: &'a Layout<'a>,
    sample: &'a Sample,
    rules: &'a Rules,
    found: Vec<Suggestion>,
}

/// For columns that the table lacks.
pub fn suggest(layout: &Layout, sample: &Sample, rules: &Rules) -> Vec<Suggestion> {
    if layout.trip_ends().is_some() || layout.is_of_nodes() {
        return Vec::new();
    }
    let mut guesser = Guesser { layout, sample, rules, found: Vec::new() };
    for (column, hints, bars) in HINTS.into_iter().filter(|(column, ..)| !layout.has(*column)) {
        let hints = if column == Column::Condition { index_hints(rules.index()) } else { hints.into() };
        let mut hinted = guesser.hinted(&hints, bars);
        // As part of a name, this word says nothing.
        let is_street = |(_, name): &(usize, &String)| column == Column::Name && folded(name) == "street";
        hinted.extend(guesser.free().filter(is_street).map(|(index, _)| index));
        let guess = match column {
            Column::SectionId if layout.is_linear() => None,
            Column::SectionId => guesser.id(&hinted),
            Column::Length if guesser.cell(Column::To).is_some() => None,
            _ => hinted.into_iter().find_map(|index| guesser.test(column, index)),
        };
        guesser.found.extend(guess);
    }
    guesser.found
}

fn index_hints(index: &Known) -> String {
    match index.name.as_str() {
        "iri_m_km" | "iri_in_mi" => "avgiri iriavg meaniri irimean mri iri rough".into(),
        "psr" => "psr psi rqi".into(),
        "pci" => "pci oci pqi overall condition rating score nota".into(),
        name => format!("{} overall condition rating score index", folded(name)),
    }
}

/// Whether a name has a part. `PavementWi` has the words pavement and wi.
fn has(name: &str, part: &str) -> bool {
    if part.len() > 3 {
        return folded(name).contains(part);
    }
    let chars: Vec<char> = name.chars().collect();
    let same_word =
        |a: &char, b: &char| a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase());
    !part.is_empty() && chars.chunk_by(same_word).any(|word| folded(&String::from_iter(word)) == part)
}

impl Guesser<'_> {
    /// Where a column is, by the settings or by an earlier guess.
    fn cell(&self, column: Column) -> Option<usize> {
        cell_of(self.layout, column).or(self.found.iter().find(|guess| guess.column == column).map(|guess| guess.index))
    }

    fn free(&self) -> impl Iterator<Item = (usize, &String)> {
        let is_free = |index: usize| self.found.iter().all(|guess| guess.index != index);
        self.layout.unused().filter(move |&(index, _)| is_free(index) && self.sample.filled(index).next().is_some())
    }

    fn hinted(&self, hints: &str, bars: &str) -> Vec<usize> {
        let allowed = || self.free().filter(|(_, name)| !bars.split(' ').any(|bar| has(name, bar)));
        hints
            .split(' ')
            .flat_map(|hint| allowed().filter(|(_, name)| has(name, hint)))
            .map(|(index, _)| index)
            .collect()
    }

    fn test(&self, column: Column, index: usize) -> Option<Suggestion> {
        let (name, sample) = (&self.layout.header.names[index], self.sample);
        let known = || self.rules.known.iter().filter(|known| known.column == column);
        let (numbers, distinct) = (sample.numbers(index), sample.distinct(&[index]));
        let are_whole = |values: &[f64]| values.iter().all(|value| value.fract() == 0.0);
        let (mut unit, mut unit_is_guessed) = (known().next()?.name.as_str(), false);
        let fits = match (column, numbers.as_deref()) {
            (Column::Date, _) => {
                let is_date = |text: &str| dates::parse(text, 2000).is_some() && (text.len() != 5 || has(name, "date"));
                2 * sample.filled(index).filter(|cell| is_date(&cell.text)).count() > sample.filled(index).count()
            }
            // Beside a survey, it is the surface or a proposal.
            (Column::Treatment, _) => self.cell(Column::Condition).is_none() && !self.layout.has(Column::Condition),
            (Column::Family | Column::District, values) => {
                values.is_none_or(are_whole) && distinct <= 12.max(sample.len() / 5)
            }
            (Column::Direction, _) => distinct <= 5,
            (Column::Route, _) => self.cell(Column::From).is_some(),
            (Column::Name, values) => values.is_none(),
            (Column::RoadClass, _) => sample.filled(index).any(|cell| RoadClass::named(&cell.text).is_some()),
            (Column::FromStreet | Column::ToStreet, values) => {
                let needs = if column == Column::FromStreet { Column::Name } else { Column::FromStreet };
                let is_date = |text: &str| dates::parse(text, 2000).is_some();
                values.is_none() && self.cell(needs).is_some() && !sample.filled(index).any(|cell| is_date(&cell.text))
            }
            (_, None) => false,
            (_, Some(values)) => {
                let (median, largest) = (values[values.len() / 2], values[values.len() * 19 / 20]);
                let are_years = are_whole(values) && values.len() > 2 && values[0] >= 1950.0 && largest <= 2100.0;
                (unit, unit_is_guessed) = self.unit(column, index, median).unwrap_or((unit, false));
                let [low, high] = known().find(|known| known.name == unit)?.range?;
                let is_of_its_size = match column {
                    Column::Aadt => median >= 30.0,
                    Column::Condition => high > 100.0 || largest > high / 10.0,
                    _ => true,
                };
                !are_years && is_of_its_size && median >= low && largest <= high
            }
        };
        let names = Names::One(if column.is_observed() { with_year_open(name, self.layout) } else { name.clone() });
        fits.then(|| Suggestion { index, column, name: unit.into(), names, unit_is_guessed })
    }

    /// The name in the unit that suits the values, and whether that is a guess. None if there is only one.
    fn unit(&self, column: Column, index: usize, median: f64) -> Option<(&str, bool)> {
        let in_km = has(&self.layout.header.names[index], "km");
        Some(match column {
            Column::Condition if self.rules.index().units.is_empty() => return None,
            Column::Condition => (if median < ROUGHNESS_DIVIDE { "iri_m_km" } else { "iri_in_mi" }, false),
            Column::From => (if in_km { "from_km" } else { "from_mi" }, false),
            Column::To => (if in_km { "to_km" } else { "to_mi" }, false),
            // Few roads are 15 m wide, and few are under 15 ft.
            Column::Width => (if median < 15.0 { "width_m" } else { "width_ft" }, true),
            Column::Length => {
                match (self.unit_by_shapes(index), median < 20.0, self.rules.index().name == "iri_m_km") {
                    (Some(unit), ..) => (unit, false),
                    // The size tells a long unit from a short one, and the index is the only clue to the country.
                    (None, true, true) => ("length_km", true),
                    (None, true, false) => ("length_mi", true),
                    (None, false, true) => ("length_m", true),
                    (None, false, false) => ("length_ft", true),
                }
            }
            _ => return None,
        })
    }

    /// The unit in which a column agrees with the lengths of the table's lines.
    fn unit_by_shapes(&self, index: usize) -> Option<&str> {
        let geometry = cell_of(self.layout, Column::Geometry)?;
        let km_a_unit = |row: Row| {
            let (shape, _) = self.layout.shapes.read(row.cell(geometry).text).ok()??;
            Some(shape.length_km()? / number(&row.cell(index).into())?)
        };
        let mut ratios: Vec<f64> = self.sample.rows().filter_map(km_a_unit).collect();
        ratios.sort_by(f64::total_cmp);
        let ratio = *ratios.get(ratios.len() / 2)?;
        let mut lengths = self.rules.known.iter().filter(|known| known.column == Column::Length);
        lengths.find(|known| (0.8..1.25).contains(&(ratio / known.factor))).map(|known| known.name.as_str())
    }

    /// One column, or a join, under which no section has two lengths or two readings on one date.
    fn id(&self, hinted: &[usize]) -> Option<Suggestion> {
        let cells = |columns: &[Column]| columns.iter().filter_map(|&column| self.cell(column)).collect::<Vec<_>>();
        let (date, values) =
            (cells(&[Column::Date]), cells(&[Column::Condition, Column::Length, Column::From, Column::Aadt]));
        let is_log = self.cell(Column::Treatment).is_some();
        let tells_apart = |parts: &Vec<usize>| {
            let key = [&parts[..], &date].concat();
            let rows =
                if values.is_empty() { self.sample.len() } else { self.sample.distinct(&[&key[..], &values].concat()) };
            is_log || self.sample.distinct(&key) as f64 >= UNIQUE_SHARE * rows as f64
        };
        let along = cells(&[Column::Route, Column::Direction, Column::From]);
        let along = (self.cell(Column::Route).is_some() && self.cell(Column::From).is_some()).then_some(along);
        let singles = hinted.iter().map(|&index| vec![index]);
        let others = || hinted.iter().copied().chain(self.cell(Column::Route)).chain(self.cell(Column::Name));
        let pairs =
            hinted.iter().flat_map(|&a| others().filter(move |&b| a != b).map(move |b| vec![a.min(b), a.max(b)]));
        let parts = singles.chain(along).chain(pairs).find(tells_apart)?;
        let mut names: Vec<String> = parts.iter().map(|&index| self.layout.header.names[index].clone()).collect();
        let names =
            if names.len() == 1 { Names::One(names.remove(0)) } else { Names::Joined { join: names, with: None } };
        Some(Suggestion {
            index: *parts.last()?,
            column: Column::SectionId,
            name: "section_id".into(),
            names,
            unit_is_guessed: false,
        })
    }
}

/// `VOL2023` becomes `VOL{year}` if the table has it for other years too.
fn with_year_open(name: &str, layout: &Layout) -> String {
    let open = |name: &str| {
        let year = name.split(|c: char| !c.is_ascii_digit()).find(|run| run.len() == 4 && dates::is_plain(run))?;
        Some(name.replacen(year, YEAR, 1))
    };
    let repeated =
        |pattern: &String| layout.unused().filter(|(_, other)| open(other).as_ref() == Some(pattern)).count() > 1;
    open(name).filter(repeated).unwrap_or_else(|| name.into())
}
