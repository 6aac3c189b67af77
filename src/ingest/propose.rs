//! Settings for files that pavecast has never seen, from their names and their values.

use std::collections::BTreeSet;

use super::column::{Column, known_columns};
use super::header::Header;
use super::input::Input;
use super::layout::Layout;
use super::problems::{ReadError, quoted};
use super::profile::ROUGHNESS_DIVIDE;
use super::rules::Rules;
use super::sample::Sample;
use super::source::{Columns, Names};
use super::spelling::folded;
use super::suggest::suggest;
use super::table::Table;
use super::{format, ids, reader};
use crate::domain::Scale;

/// On a tie the earlier wins. HPMS has a PSR beside its IRI, for the roads that have no IRI.
const INDEXES: [&str; 5] = ["pci", "iri_in_mi", "iri_m_km", "paser", "psr"];
/// A column with more different words than this is no rating.
const MOST_RATINGS: usize = 15;

#[derive(Default)]
pub struct Proposal {
    pub index: String,
    pub columns: Columns,
    /// The words of a rating, whose values only the agency knows.
    pub ratings: BTreeSet<String>,
    /// What the files do not settle.
    pub doubts: Vec<String>,
    /// How well they bear the index out.
    evidence: usize,
    /// The id that rows by milepost could be given, and whether any table has ids of its own.
    by_milepost: Option<Names>,
    has_ids: bool,
}

/// A file that cannot be read proposes nothing; a trial of the settings will say why.
pub fn propose(inputs: impl Iterator<Item = Input>) -> Result<Proposal, ReadError> {
    let rules = INDEXES.map(|name| Rules::new(known_columns(&Scale::built_in(name).expect("each is built in"), &[])));
    let mut proposals = INDEXES.map(|index| Proposal { index: index.into(), ..Proposal::default() });
    for mut input in inputs {
        for mut table in unless_refused(format::open(&mut input, &rules[0]))?.into_iter().flat_map(|d| d.tables) {
            for (proposal, rules) in proposals.iter_mut().zip(&rules) {
                unless_refused(proposal.see(&mut table, rules))?;
            }
        }
    }
    let mut best = proposals.into_iter().rev().max_by_key(|proposal| proposal.evidence).unwrap_or_default();
    if best.evidence == 0 {
        best.doubts
            .push("no column looks like a PCI, IRI, PASER or PSR; set condition.index, and name its column".into());
    }
    if let Some(names) = best.by_milepost.take().filter(|_| !best.has_ids) {
        best.add("section_id", names);
    }
    Ok(best)
}

fn unless_refused<T>(result: Result<T, ReadError>) -> Result<Option<T>, ReadError> {
    match result {
        Err(ReadError::Refused(_)) => Ok(None),
        other => other.map(Some),
    }
}

impl Proposal {
    fn see(&mut self, table: &mut Table, rules: &Rules) -> Result<(), ReadError> {
        let Some(header) = Header::find(table, rules)? else { return Ok(()) };
        let layout = reader::layout(table, header, rules)?;
        let sample = Sample::of(table, &layout)?;
        let guesses = suggest(&layout, &sample, rules);
        let has_id = layout.has(Column::SectionId) || guesses.iter().any(|guess| guess.column == Column::SectionId);
        if !has_id && !layout.is_linear() {
            return Ok(());
        }
        self.has_ids |= has_id || layout.defines_sections;
        if !has_id && layout.has(Column::Condition) && layout.has(Column::To) {
            self.by_milepost.get_or_insert_with(|| ids::by_milepost(&layout));
        }
        self.weigh(&layout, &sample);
        layout.joined_unasked.iter().for_each(|names| self.add("section_id", names.clone()));
        for guess in guesses {
            let name = &layout.header.names[guess.index];
            if guess.name == self.index {
                // A name such as `Rating` could be any index.
                self.evidence += if folded(name).contains(&self.index[..3]) { 2 } else { 1 };
            }
            let doubt = format!("{} has no unit, and is taken as {} by its size", quoted(name), guess.name);
            if guess.unit_is_guessed && !self.doubts.contains(&doubt) {
                self.doubts.push(doubt);
            }
            self.add(&guess.name, guess.names);
        }
        Ok(())
    }

    /// A column that is read as the index speaks for it, if its values are of the index's size.
    fn weigh(&mut self, layout: &Layout, sample: &Sample) {
        for binding in layout.all(Column::Condition).filter(|binding| binding.known.name == self.index).take(1) {
            let (mut values, mut words) = (Vec::new(), BTreeSet::new());
            for row in sample.rows() {
                let Some(content) = binding.content(&row) else { continue };
                match content.number(binding.known).and_then(|written| written.point.or(written.comma)) {
                    Some(value) => values.push(value),
                    None => drop(words.insert(content.text.to_lowercase())),
                }
            }
            values.sort_by(f64::total_cmp);
            let is_of_its_size = |median: &f64| match self.index.as_str() {
                "iri_m_km" => *median < ROUGHNESS_DIVIDE,
                "iri_in_mi" => *median >= ROUGHNESS_DIVIDE,
                _ => binding.known.range.is_some_and(|[_, high]| *median <= high),
            };
            let is_in_words = values.is_empty() && (1..=MOST_RATINGS).contains(&words.len());
            self.evidence += 3 * usize::from(is_in_words || values.get(values.len() / 2).is_some_and(is_of_its_size));
            self.ratings.extend(words.into_iter().filter(|_| is_in_words));
        }
    }

    /// Files that name a column differently each add their name to a list. A join cannot be in one.
    fn add(&mut self, name: &str, names: Names) {
        let held = self.columns.entry(name.into()).or_insert_with(|| names.clone());
        match (&*held, names) {
            (Names::One(_) | Names::Any(_), Names::One(new)) if !held.all().contains(&new) => {
                *held = Names::Any([held.all(), &[new]].concat());
            }
            (_, names) if !names.all().iter().all(|new| held.all().contains(new)) => {
                self.doubts
                    .push(format!("some files need {name} = {names}; give them a [[source]] with that in `columns`"));
            }
            _ => {}
        }
    }
}
