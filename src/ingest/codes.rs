//! Settles what a column's codes mean, by the others that it holds.

use std::collections::BTreeMap;

use super::binding::{Binding, Place};
use super::column::Column;
use super::problems::quoted;
use super::spelling::direction;

/// A column with more different cells than this holds no codes.
const MOST_CODES: usize = 200;

/// A column's different cells, each with the first line that has it.
#[derive(Debug, Clone, Default)]
pub struct Codes(BTreeMap<String, u32>);

impl Codes {
    pub fn are_in(column: Column) -> bool {
        matches!(column, Column::Direction)
    }

    pub fn see(&mut self, text: &str, line: u32) {
        if self.0.len() < MOST_CODES && !self.0.contains_key(text) {
            self.0.insert(text.into(), line);
        }
    }

    /// Beside `+`, a dash is the other direction, and beside words such as `NB` it is a blank. Alone it gets a warning.
    pub fn settle_dash(&self, binding: &mut Binding) -> Option<String> {
        let line = self.0.get("-").filter(|_| !matches!(binding.place, Place::Constant(_)))?;
        if self.0.contains_key("+") {
            binding.nothing.retain(|&word| word != "-");
            return None;
        }
        let mut others = self.0.keys().filter(|text| !binding.nothing.contains(&&*text.to_lowercase()));
        others.all(|text| direction(text).is_none_or(|way| way == "+")).then(|| {
            format!(
                "in column {}, \"-\" on line {line} is read as no direction, since no row has \"+\"; in its [[source]], \
                 set missing = [\"-\"] to confirm that, or if every row is of the decreasing side, set \
                 columns = {{ direction = [] }} and constants = {{ direction = \"-\" }}",
                quoted(&binding.label)
            )
        })
    }
}
