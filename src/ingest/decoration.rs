//! Tells the rows that dress a table for people, such as totals and comments, from its data.

use super::column::Column;
use super::layout::Layout;
use super::problems::ReadError;
use super::spelling::folded;
use super::table::Row;

const TOTALS: [&str; 9] = ["total", "totals", "grandtotal", "subtotal", "sum", "average", "summe", "gesamt", "totaux"];

/// The column that should hold the section's id, its route, or the origin of trips.
fn key_column(layout: &Layout) -> Option<usize> {
    let keys = [Column::SectionId, Column::Route].into_iter().chain(layout.trip_ends().map(|[origin, _]| origin));
    keys.flat_map(|column| layout.all(column)).find_map(|binding| binding.cells().first()).copied()
}

/// A comment, a row of units under the header, or the header again where files were joined.
pub fn is_decoration(row: &Row, layout: &Layout, is_first: bool) -> Result<bool, ReadError> {
    let Some(key) = key_column(layout) else { return Ok(false) };
    let is_units = is_first
        && row.cell(key).text.is_empty()
        && row.cells.iter().all(|cell| !cell.text.starts_with(|c: char| c.is_ascii_digit()));
    let is_comment = row.cells.len() == 1 && row.cell(0).text.starts_with(['#', '`']);
    Ok(is_units || is_comment || layout.header.is_repeated_by(row, key)?)
}

pub fn is_total(row: &Row, layout: &Layout) -> bool {
    let word = |text: &str| {
        let label = text.split(['(', ':']).next().unwrap_or(text);
        if text.starts_with(['T', 't', 'G', 'g', 'S', 's', 'A', 'a']) { folded(label) } else { String::new() }
    };
    let id = key_column(layout).map_or("", |key| row.cell(key).text);
    let first = row.cells.iter().map(|cell| cell.text).find(|text| !text.is_empty()).unwrap_or_default();
    // Excel's Subtotal and its pivot tables write `North Total`, where the group's name stood.
    if is_subtotal(if id.is_empty() { first } else { id }) {
        return true;
    }
    let first = word(first);
    // Beside a good id, a word such as SUM may well be a county's code.
    TOTALS.contains(&word(id).as_str())
        || (TOTALS.contains(&first.as_str()) && (id.is_empty() || first.contains("total")))
}

fn is_subtotal(label: &str) -> bool {
    const LAST_WORDS: [&str; 8] = ["total", "totals", "subtotal", "sub-total", "average", "sum", "count", "ergebnis"];
    let is_among =
        |word: &str, words: &[&str]| words.iter().any(|known| word.trim_end_matches(':').eq_ignore_ascii_case(known));
    label.rsplit_once(' ').is_some_and(|(_, last)| is_among(last, &LAST_WORDS))
        || label.split_once(' ').is_some_and(|(first, _)| is_among(first, &LAST_WORDS[..4]))
}
