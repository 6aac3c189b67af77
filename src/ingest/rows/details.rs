//! What a row says of its section's width, area, class and cross streets.
//!
//! A plan can be made without any of them, so a bad cell is a warning and costs nothing else.

use super::{Reader, Subject};
use crate::domain::RoadClass;
use crate::ingest::binding::Place;
use crate::ingest::column::Column;
use crate::ingest::field::Field;
use crate::ingest::numbers;
use crate::ingest::record::{Day, Value};
use crate::ingest::spelling::folded;

impl Reader<'_, '_> {
    pub(super) fn details(&mut self, subject: Subject) {
        let day = match (subject, self.cells.try_date(Column::Date)) {
            (Subject::Job, _) => return,
            (Subject::Section, Some(date)) => date.into(),
            (Subject::Section, None) if !self.cells.layout.has(Column::Date) => Day::ALWAYS,
            _ => Day::UNKNOWN,
        };
        self.cells.only_warns = true;
        let mut values = vec![(Field::WidthM, self.size(Column::Width)), (Field::RoadClass, self.road_class())];
        if self.span.is_none() {
            values.push((Field::AreaM2, self.size(Column::Area)));
            for (column, field) in [(Column::FromStreet, Field::FromStreet), (Column::ToStreet, Field::ToStreet)] {
                values.push((field, self.cells.text(column).map(Value::Text)));
            }
        }
        for (field, value) in values {
            value.into_iter().for_each(|value| self.add(field, day, "", value));
        }
    }

    /// Inventories write 0 for what was never measured.
    fn size(&mut self, column: Column) -> Option<Value> {
        let (binding, content) = self.cells.content(column)?;
        let is_given = numbers::plain(&content.text) != Some(0.0);
        is_given.then(|| self.cells.read_number(binding, &content).ok().map(Value::Number))?
    }

    /// Agencies number their classes in many ways, so a number is taken for HPMS's only under HPMS's name.
    fn road_class(&mut self) -> Option<Value> {
        let (binding, _) = self.cells.content(Column::RoadClass)?;
        let text = self.cells.text(Column::RoadClass)?;
        let is_federal = matches!(binding.place, Place::Item { .. }) || folded(&binding.label) == "fsystem";
        let class = numbers::plain(&text).filter(|_| is_federal).and_then(RoadClass::coded);
        Some(Value::Text(class.map_or(text, |class| class.name().into())))
    }
}
