//! Takes each of a source's tables from its header to its records, and makes one batch of them.

use std::collections::BTreeSet;

use super::batch::{Batch, Unread};
use super::body::Body;
use super::format::Document;
use super::header::Header;
use super::layout::Layout;
use super::problems::{Problems, ReadError, refuse};
use super::rules::Rules;
use super::sorter::Sorter;
use super::table::Table;
use super::{geometry, ids, profile, survey_work};

/// Is shown each table's layout, even one that gives nothing.
pub type Watch<'a> = dyn FnMut(&mut Table, &Layout) -> Result<(), ReadError> + 'a;

/// Sheets that hold no data, such as notes, are passed over as long as another does.
pub fn read(document: Document, rules: &Rules, this_year: i32, watch: &mut Watch) -> Result<Batch, ReadError> {
    let Document { tables, problems, is_partial, .. } = document;
    let sheets: Vec<Option<String>> = tables.iter().map(|table| table.sheet.clone()).collect();
    let mut reader =
        Reader { rules, this_year, problems, sorter: Sorter::default(), matched: BTreeSet::new(), unread: Vec::new() };
    let (mut unused, mut any_read) = (Vec::new(), false);
    for (index, mut table) in (0..).zip(tables) {
        let prefix = table.sheet.as_ref().map(|name| format!("sheet \"{name}\": ")).unwrap_or_default();
        let Some(header) = Header::find(&mut table, rules)? else { continue };
        match reader.read_table(&mut table, header, index, watch) {
            Ok(Outcome::Read(remarks)) => {
                any_read = true;
                remarks.iter().for_each(|remark| reader.problems.note(format!("{prefix}{remark}")));
            }
            Ok(Outcome::NoData(reason)) => unused.push(prefix + &reason),
            Err(ReadError::Refused(reason)) => return refuse(prefix + &reason),
            Err(error) => return Err(error),
        }
    }
    if !any_read {
        return refuse(if unused.is_empty() { "it is empty".into() } else { unused[..unused.len().min(3)].join("; ") });
    }
    unused.into_iter().for_each(|reason| reader.problems.note(format!("not read: {reason}")));
    let mut batch = Batch::new(sheets, reader.problems, reader.sorter.sorted()?, rules);
    (batch.is_partial, batch.matched, batch.unread) = (is_partial, reader.matched, reader.unread);
    Ok(batch)
}

pub fn layout<'a>(table: &mut Table, header: Header, rules: &'a Rules) -> Result<Layout<'a>, ReadError> {
    let mut layout = ids::drop_if_empty(table, Layout::new(header, rules).map_err(ReadError::Refused)?, rules)?;
    ids::keep_apart(table, &mut layout)?;
    layout.shapes = geometry::Reader::new(rules.crs.clone(), table.crs.clone());
    layout.bindings.iter_mut().for_each(|binding| binding.epoch = table.epoch);
    Ok(layout)
}

enum Outcome {
    /// With remarks on the table as a whole.
    Read(Vec<String>),
    NoData(String),
}

struct Reader<'a> {
    rules: &'a Rules,
    this_year: i32,
    problems: Problems,
    sorter: Sorter,
    matched: BTreeSet<String>,
    unread: Vec<(Option<String>, Unread)>,
}

impl Reader<'_> {
    fn read_table(
        &mut self,
        table: &mut Table,
        header: Header,
        index: u32,
        watch: &mut Watch,
    ) -> Result<Outcome, ReadError> {
        let mut layout = layout(table, header, self.rules)?;
        self.matched.extend(layout.matched(self.rules));
        if let Err(reason) = layout.check(self.rules) {
            self.unread.push((table.sheet.clone(), Unread::Everything));
            let reason = [&layout.remarks[..], &[reason]].concat().join("; ");
            return watch(table, &layout).map(|()| Outcome::NoData(reason));
        }
        if layout.lacks_observations {
            self.unread.push((table.sheet.clone(), Unread::Observations));
        }
        if layout.is_linear() && !layout.defines_sections && layout.unused().next().is_some() {
            self.unread.push((table.sheet.clone(), Unread::Ids));
        }
        let settled = profile::settle(table, &mut layout, self.rules, self.this_year)
            .and_then(|()| survey_work::settle(table, &mut layout, self.rules));
        watch(table, &layout).and(settled)?;
        let Self { rules, this_year, problems, sorter, .. } = self;
        let mut body = Body { rules, this_year: *this_year, problems, sorter };
        if body.read(table, &layout, index)? == 0 {
            layout.remarks.push("it has a header and no rows".into());
        }
        Ok(Outcome::Read(layout.remarks))
    }
}
