//! GeoPackages: a table for each layer.

use std::fs::File;
use std::io;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, OptionalExtension};

use super::document::Document;
use crate::ingest::geometry::hex;
use crate::ingest::limits::CELL_BYTES;
use crate::ingest::problems::{Problems, ReadError, refuse};
use crate::ingest::spelling::{UNREADABLE, folded};
use crate::ingest::table::{OwnedCell, Table};

impl From<rusqlite::Error> for ReadError {
    fn from(error: rusqlite::Error) -> Self {
        Self::Refused(format!("it cannot be read as a GeoPackage: {error}"))
    }
}

pub fn read(file: &mut File, wanted: Option<&str>) -> Result<Document, ReadError> {
    // SQLite needs a path, and may write beside it.
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("copy.gpkg");
    io::copy(file, &mut File::create(&path)?)?;
    let db = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    db.execute_batch("PRAGMA trusted_schema = OFF")?;
    // A view could run for ever, so only true tables are read.
    let is_table = |name: &str| {
        db.prepare_cached("SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = ? COLLATE NOCASE")?
            .exists([name])
    };
    if !is_table("gpkg_contents")? {
        return refuse("it is a SQLite database; move it out of the inbox and query it from a [[source]]");
    }
    let mut select =
        db.prepare("SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes') ORDER BY 1")?;
    let layers: Vec<String> = select.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    let has_shapes = is_table("gpkg_geometry_columns")? && is_table("gpkg_spatial_ref_sys")?;
    let (mut tables, mut problems) = (Vec::new(), Problems::default());
    for name in layers.iter().filter(|name| wanted.is_none_or(|wanted| folded(wanted) == folded(name))) {
        if is_table(name)? {
            let geometry = if has_shapes { geometry(&db, name)? } else { None };
            tables.push(layer(&db, name, geometry, &mut problems)?);
        } else {
            problems.note(format!("layer \"{name}\" is a view, and is not read"));
        }
    }
    if let Some(name) = wanted.filter(|_| tables.is_empty()) {
        return refuse(format!("it has no layer \"{name}\", only {}", layers.join(", ")));
    }
    Ok(Document::new("GeoPackage", tables, problems))
}

struct Geometry {
    column: String,
    crs: Option<String>,
}

fn geometry(db: &Connection, layer: &str) -> rusqlite::Result<Option<Geometry>> {
    let sql = "SELECT column_name, iif(upper(organization) = 'EPSG', 'EPSG:' || organization_coordsys_id,
                                       nullif(definition, 'undefined'))
               FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?";
    db.query_row(sql, [layer], |row| Ok(Geometry { column: row.get(0)?, crs: row.get(1)? })).optional()
}

fn layer(db: &Connection, name: &str, geometry: Option<Geometry>, problems: &mut Problems) -> Result<Table, ReadError> {
    let mut select = db.prepare(&format!("SELECT * FROM \"{}\"", name.replace('"', "\"\"")))?;
    let is_shape = |column: &str| geometry.as_ref().is_some_and(|shape| shape.column.eq_ignore_ascii_case(column));
    let names = select.column_names().map(|name| if is_shape(name) { "geometry" } else { name }.to_owned());
    let (names, mut table): (Vec<String>, _) = (names.collect(), Table::new());
    let (mut rows, mut line) = (select.query([])?, 0);
    while let Some(row) = rows.next()? {
        let cell = |(index, name): (usize, &String)| {
            Ok(match row.get_ref(index)? {
                ValueRef::Integer(number) => OwnedCell::text(number.to_string()),
                ValueRef::Real(number) => OwnedCell::number(number),
                ValueRef::Text(text) => OwnedCell::text(String::from_utf8_lossy(text)),
                ValueRef::Blob(bytes) if name == "geometry" && 2 * bytes.len() > CELL_BYTES => {
                    problems.note_once("a shape too long to keep is left out");
                    OwnedCell::default()
                }
                ValueRef::Blob(bytes) if name == "geometry" => OwnedCell::text(hex(bytes)),
                ValueRef::Blob([]) | ValueRef::Null => OwnedCell::default(),
                ValueRef::Blob(_) => OwnedCell::text(UNREADABLE),
            })
        };
        line += 1;
        table.push_owned(line, &names.iter().enumerate().map(cell).collect::<rusqlite::Result<Vec<_>>>()?)?;
    }
    (table.sheet, table.header, table.crs) = (Some(name.into()), Some(names), geometry.and_then(|shape| shape.crs));
    Ok(table)
}
