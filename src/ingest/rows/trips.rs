//! A row of a table of trips, or of the table that puts nodes in zones.

use crate::ingest::cells::{Cells, SetAside};
use crate::ingest::column::Column;
use crate::ingest::field::Field;
use crate::ingest::record::{Day, Key, Record, Value};

/// None for a node that is in no zone.
pub fn read(cells: &mut Cells) -> Result<Option<Record>, SetAside> {
    let (section, field, tag, value) = if let Some([from, to]) = cells.layout.trip_ends() {
        let (origin, destination) = (cells.required(from, "origin")?, cells.required(to, "destination")?);
        let Some((binding, content)) = cells.content(Column::Trips) else {
            return Err(cells.reject(Column::Trips, "the number of trips is missing".into()));
        };
        let field = if from == Column::FromZone { Field::ZoneTrips } else { Field::Trips };
        (origin, field, destination, Value::Number(cells.read_number(binding, &content)?))
    } else {
        let Some(zone) = cells.text(Column::ZoneId) else { return Ok(None) };
        (cells.required(Column::NodeId, "node's id")?, Field::Zone, String::new(), Value::Text(zone))
    };
    let key = Key { section, field, day: Day::ALWAYS, tag, span: String::new() };
    Ok(Some(Record { key, value, origin: cells.origin }))
}
