//! Guesses which of pavecast's columns an unknown one is, for the user to confirm. Nothing is read by a guess.

use super::column::{Column, Known};
use super::layout::Layout;
use super::profile::ROUGHNESS_DIVIDE;
use super::rules::Rules;
use super::source::YEAR;
use super::spelling::folded;
use super::table::Cell;
use super::{dates, numbers};

/// Parts of a name that hint at a column, the strongest first.
const HINTS: [(Column, &str); 11] = [
    (Column::Condition, ""),
    (Column::Aadt, "aadt adt tmja dtv volume traffic"),
    (Column::Esal, "esal"),
    (Column::Length, "length longueur lange longitud len miles"),
    (Column::Date, "date datum fecha year annee jahr yr"),
    (Column::SectionId, "secnum sectionid secid segid section segment inventoryid streetid link station key id"),
    (Column::Lanes, "travellanes lanes"),
    (Column::Treatment, "treat worktype imptype activity"),
    (Column::Family, "family pavetype pavementtype surf pavement class"),
    (Column::District, "district region ward"),
    (Column::Name, "streetname roadname name"),
];

/// For columns that the table lacks: the position of a likely one, and the line for `[columns]`.
/// `samples` holds some filled cells of each column.
pub fn suggest(layout: &Layout, samples: &[Vec<String>], rules: &Rules) -> Vec<(usize, String)> {
    let mut found: Vec<(usize, String)> = Vec::new();
    for (column, hints) in HINTS {
        if layout.has(column) || (column == Column::SectionId && layout.is_linear()) {
            continue;
        }
        let hints = if column == Column::Condition { index_hints(rules.index()) } else { hints.into() };
        let free = || layout.unused().filter(|(index, _)| found.iter().all(|(taken, _)| taken != index));
        let mut hinted = hints.split(' ').flat_map(|hint| free().filter(move |(_, name)| folded(name).contains(hint)));
        let guess =
            hinted.find_map(|(index, name)| Some((index, name, fitting(column, name, &samples[index], rules)?)));
        if let Some((index, name, known)) = guess {
            let name = if column.is_measure() { with_year_open(name, layout) } else { name.clone() };
            found.push((index, format!("{} = {}", known.name, toml::Value::from(name))));
        }
    }
    found
}

fn index_hints(index: &Known) -> String {
    match index.name.as_str() {
        "iri_m_km" | "iri_in_mi" => "iri mri rough".into(),
        "psr" => "psr psi rqi".into(),
        name => format!("{} overall condition rating score index", folded(name)),
    }
}

/// The column's name in the unit that suits the values, if they are of its kind at all.
fn fitting<'a>(column: Column, name: &str, sample: &[String], rules: &'a Rules) -> Option<&'a Known> {
    let mut candidates = rules.known.iter().filter(|known| known.column == column);
    let first = candidates.clone().next().filter(|_| !sample.is_empty())?;
    if column == Column::Date {
        return (2 * sample.iter().filter(|text| dates::parse(text, 2000).is_some()).count() > sample.len())
            .then_some(first);
    } else if first.range.is_none() {
        return Some(first);
    }
    let number = |text: &String| numbers::parse(Cell::text(text), &[]).and_then(|n| n.point.or(n.comma));
    let mut values: Vec<f64> = sample.iter().filter_map(number).collect();
    values.sort_by(f64::total_cmp);
    let median = *values.get(values.len() / 2).filter(|_| 2 * values.len() > sample.len())?;
    let is_year = column != Column::Length && ["year", "date"].iter().any(|word| folded(name).contains(word));
    let unit = match column {
        Column::Condition if !first.units.is_empty() => {
            if median < ROUGHNESS_DIVIDE {
                "iri_m_km"
            } else {
                "iri_in_mi"
            }
        }
        // The size tells a long unit from a short one, and the index is the only clue to the country.
        Column::Length => match (median < 20.0, rules.index().name == "iri_m_km") {
            (true, true) => "length_km",
            (true, false) => "length_mi",
            (false, true) => "length_m",
            (false, false) => "length_ft",
        },
        _ => &first.name,
    };
    candidates.find(|known| known.name == unit && !is_year && known.range.is_some_and(|[_, high]| median <= high))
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
