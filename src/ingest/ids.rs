//! Notices an id column that cannot tell the sections apart: one that is empty, or that restarts on each street.

use std::collections::{HashMap, HashSet};
use std::hash::BuildHasher;
use std::ops::ControlFlow;

use chrono::Datelike;
use foldhash::fast::FixedState;

use super::binder::JOINER;
use super::binding::Place;
use super::column::Column;
use super::dates::{
    self,
    DateOrder::{DayFirst, MonthFirst},
};
use super::layout::Layout;
use super::problems::{ReadError, quoted};
use super::rules::Rules;
use super::source::Names;
use super::spelling::{direction, folded};
use super::table::{Row, Table};

/// Fewer clashes than this share of the ids may be slips, or streets that were renamed and measured again.
const RESTARTING_SHARE: f64 = 0.1;

/// Folded names of the column that a section's number is counted within.
const STREET_IDS: [&str; 6] = ["streetid", "branchid", "roadid", "street", "branch", "road"];

pub fn cell_of(layout: &Layout, column: Column) -> Option<usize> {
    layout.all(column).find_map(|binding| if let Place::Cell(index) = binding.place { Some(index) } else { None })
}

fn each_row(
    table: &mut Table,
    layout: &Layout,
    mut visit: impl FnMut(&Row) -> ControlFlow<()>,
) -> Result<(), ReadError> {
    table.each(|row| Ok(if row.line > layout.header.last_line { visit(row) } else { ControlFlow::Continue(()) }))
}

/// An id column with nothing in it is no id column.
pub fn drop_if_empty<'a>(table: &mut Table, layout: Layout<'a>, rules: &'a Rules) -> Result<Layout<'a>, ReadError> {
    let Some(id) = cell_of(&layout, Column::SectionId) else { return Ok(layout) };
    let (mut rows, mut filled) = (0, false);
    each_row(table, &layout, |row| {
        (rows, filled) = (rows + 1, !row.cell(id).text.is_empty());
        if filled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    if filled || rows < 2 {
        return Ok(layout);
    }
    let mut remark = format!("column {} is empty, so it is not the id", quoted(&layout.header.names[id]));
    let mut layout = layout.without(id, rules).map_err(ReadError::Refused)?;
    if layout.is_linear() {
        remark += &format!("; to make sections of its rows, set section_id = {}", by_milepost(&layout));
    }
    layout.remarks.push(remark);
    Ok(layout)
}

pub fn join(layout: &Layout, parts: &[usize]) -> Names {
    Names::Joined { join: parts.iter().map(|&index| layout.header.names[index].clone()).collect(), with: None }
}

/// The id of a section that a row by milepost would make.
pub fn by_milepost(layout: &Layout) -> Names {
    let parts = [Column::Route, Column::Direction, Column::From].into_iter().filter_map(|c| cell_of(layout, c));
    join(layout, &parts.collect::<Vec<_>>())
}

/// In an inventory, one id with two names and two lengths, or with two directions, is two roads.
pub fn keep_apart(table: &mut Table, layout: &mut Layout) -> Result<(), ReadError> {
    let is_inventory =
        layout.has(Column::Condition) || !(layout.has(Column::Treatment) || layout.has(Column::Commitment));
    let size = cell_of(layout, Column::Length).or(cell_of(layout, Column::To)).filter(|_| is_inventory);
    let (Some(id), Some(size)) = (cell_of(layout, Column::SectionId), size) else { return Ok(()) };
    let only_counts = layout.has(Column::Aadt) && !layout.has(Column::Condition);
    let (name, way) = (cell_of(layout, Column::Name), cell_of(layout, Column::Direction).filter(|_| !only_counts));
    let street = layout.unused().find(|(_, name)| STREET_IDS.contains(&folded(name).as_str())).map(|(index, _)| index);
    let street = street.or(cell_of(layout, Column::Route));
    let name = name.or(street);
    if name.or(way).is_none() {
        return Ok(());
    }
    // Hashes, so that a million rows need little memory. A blank is 0, and clashes with nothing.
    let hash = |text: &str| if text.is_empty() { 0 } else { FixedState::default().hash_one(text) };
    let (mut first, mut clashes, mut example) = (HashMap::new(), [HashSet::new(), HashSet::new()], None);
    let (mut ways, date) = (HashMap::new(), layout.date_of(Column::Condition).and_then(|date| cell_of(layout, date)));
    each_row(table, layout, |row| {
        let text = |index: Option<usize>| index.map_or("", |index| row.cell(index).text);
        let own =
            [folded(text(name)), text(Some(size)).into(), direction(text(way)).unwrap_or_default()].map(|t| hash(&t));
        let key = hash(row.cell(id).text);
        let mut held = *first.entry(key).or_insert(own);
        // A road may be driven one way this year, and the other way next.
        let year = way
            .and_then(|_| dates::parse(text(date), 2000))
            .and_then(|d| d.date(Some(MonthFirst)).or(d.date(Some(DayFirst))))
            .map(|d| d.year());
        held[2] = way.map_or(0, |_| *ways.entry((key, year)).or_insert(own[2]));
        let differs = |i: usize| key != 0 && own[i] != 0 && held[i] != 0 && own[i] != held[i];
        for (ids, _) in clashes.iter_mut().zip([differs(0) && differs(1), differs(2)]).filter(|(_, clash)| *clash) {
            ids.insert(key);
            example.get_or_insert_with(|| format!("{} on line {}", quoted(row.cell(id).text), row.line));
        }
        ControlFlow::Continue(())
    })?;
    let Some(example) = example else { return Ok(()) };
    let [by_name, by_way] = clashes.each_ref().map(|ids| !ids.is_empty());
    let parts: Vec<usize> =
        [street.or(name).filter(|_| by_name), Some(id), way.filter(|_| by_way)].into_iter().flatten().collect();
    let (count, setting) = (clashes[0].union(&clashes[1]).count(), join(layout, &parts));
    let what = if by_name { "different names and lengths" } else { "two directions" };
    let is_pattern = count as f64 >= RESTARTING_SHARE * first.len() as f64;
    let outcome = if is_pattern {
        "the columns are joined into one id; to confirm that, and for your other files,"
    } else {
        "each is taken as one section; if they are different roads,"
    };
    layout
        .remarks
        .push(format!("some ids ({count}), such as {example}, have {what}, so {outcome} set section_id = {setting}"));
    if let Some(binding) = layout.bindings.iter_mut().find(|b| is_pattern && b.known.column == Column::SectionId) {
        binding.place = Place::Joined(parts, JOINER.into());
        layout.joined_unasked = Some(setting);
    }
    Ok(())
}
