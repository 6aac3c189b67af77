//! Settles what a column's codes mean, by the others that it holds.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::binding::{Binding, Place};
use super::column::Column;
use super::numbers;
use super::problems::quoted;
use super::rules::Rules;
use super::spelling::{direction, folded};

/// A column with more different cells than this holds no codes.
const MOST_CODES: usize = 200;

const HPMS_CODES: RangeInclusive<f64> = 1.0..=11.0;

/// A column's different cells, each with the first line that has it.
#[derive(Debug, Clone, Default)]
pub struct Codes(BTreeMap<String, u32>);

impl Codes {
    pub fn are_in(column: Column) -> bool {
        matches!(column, Column::Direction | Column::Surface)
    }

    pub fn see(&mut self, text: &str, line: u32) {
        if self.0.len() < MOST_CODES && !self.0.contains_key(text) {
            self.0.insert(text.into(), line);
        }
    }

    /// Beside `+`, a dash is the other direction, and beside words such as `NB` it is a blank. Alone it gets a warning.
    pub fn settle_dash(&self, binding: &mut Binding) -> Option<String> {
        let line = self.0.get("-").filter(|_| binding.nothing.contains(&"-"))?;
        if self.0.contains_key("+") {
            binding.nothing.retain(|&word| word != "-");
            return None;
        }
        let mut others = self.0.keys().filter(|text| !binding.nothing.contains(&&*text.to_lowercase()));
        others.all(|text| direction(text).is_none_or(|way| way == "+")).then(|| {
            format!(
                "in column {}, \"-\" on line {line} is read as no direction, since no row has \"+\"; in its [[source]], \
                 set missing = [\"-\"] to confirm that, or if every row is of the decreasing side, set \
                 constants = {{ direction = \"-\" }}",
                quoted(&binding.label)
            )
        })
    }

    /// Agencies number their surfaces in many ways. Outside a federal file or column, numbers are taken for HPMS's only
    /// under pavecast's own name for the column, if all of them fit, and with a warning.
    pub fn settle_surfaces(&self, binding: &mut Binding, is_hpms: bool, rules: &Rules) -> Option<String> {
        let (name, has_own) = (folded(&binding.label), !rules.surfaces.is_empty());
        let has_federal_name = ["surfacetype", "surfacety"].contains(&name.as_str());
        binding.is_federal = match binding.place {
            Place::Item { .. } => true,
            Place::Constant(_) => !has_own,
            _ => name.contains("hpms") || (is_hpms && (has_federal_name || !has_own)),
        };
        let unlisted = self.0.iter().filter(|(text, _)| !binding.is_federal && rules.surface(text, false).is_none());
        let codes = unlisted.filter_map(|(text, line)| Some((line, text, numbers::plain(text).filter(|&n| n > 0.0)?)));
        let codes: Vec<_> = codes.collect();
        let (line, text, _) = codes.iter().min_by_key(|(line, ..)| line)?;
        binding.is_federal = !has_own && name == "surface" && codes.iter().all(|(.., n)| HPMS_CODES.contains(n));
        let outcome =
            if binding.is_federal { "are read as HPMS's codes, in which 1 is gravel" } else { "name no surface" };
        Some(format!(
            "in column {}, numbers such as {} on line {line} {outcome}; under [input] or its [[source]], set \
             surfaces = \"hpms\", or list your own codes, as in surfaces = {{ asphalt = [1], jointed = [2] }}",
            quoted(&binding.label),
            quoted(text)
        ))
    }
}
