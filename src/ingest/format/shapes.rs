//! Shapefiles: the rows of the table, each with its shape if the shapes are there and are whole.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use encoding_rs::Encoding;
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape as Record, ShapeReader};

use super::dbf::{self, Dbf};
use super::document::Document;
use super::unwinding::contained;
use crate::ingest::geometry::{Kind, Ring, Shape};
use crate::ingest::input::Input;
use crate::ingest::limits::CELL_BYTES;
use crate::ingest::problems::{Problems, ReadError, refuse};
use crate::ingest::table::{OwnedCell, Table};

/// Of a `.prj` or a `.cpg`.
const NOTE_BYTES: u64 = 16 << 10;

pub fn read(input: &mut Input, encoding: Option<&str>) -> Result<Document, ReadError> {
    let code_page = text_of(&mut input.sidecars.code_page)?.and_then(|text| dbf::code_page(&text));
    let encoding = encoding.and_then(|name| Encoding::for_label(name.as_bytes())).or(code_page);
    let crs = text_of(&mut input.sidecars.projection)?;
    let Some(shapes) = &mut input.sidecars.shapes else { return rows(&mut input.file, encoding, None) };
    let mut document = match contained(|| rows(&mut input.file, encoding, Some(shapes))) {
        // If the table is at fault, it fails again.
        Err(ReadError::Refused(reason)) => {
            let mut document = rows(&mut input.file, encoding, None)?;
            document.problems.note(format!("its shapes (.shp) are left out, so it has no map: {reason}"));
            document
        }
        document => document?,
    };
    document.tables[0].crs = crs;
    Ok(document)
}

fn text_of(file: &mut Option<File>) -> Result<Option<String>, ReadError> {
    let Some(file) = file else { return Ok(None) };
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(NOTE_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').trim().to_owned();
    Ok(Some(text).filter(|text| !text.is_empty()))
}

fn rows(
    file: &mut File,
    encoding: Option<&'static Encoding>,
    shapes: Option<&mut File>,
) -> Result<Document, ReadError> {
    let broken = |error: shapefile::Error| ReadError::Refused(error.to_string());
    let open = |file: &'_ mut File| file.rewind().and_then(|()| file.try_clone()).map(BufReader::new);
    let mut dbf = Dbf::open(open(file)?, encoding)?;
    let mut reader = shapes.map(open).transpose()?.map(ShapeReader::new).transpose().map_err(broken)?;
    let mut shapes = reader.as_mut().map(ShapeReader::iter_shapes);
    let (mut table, mut problems) = (Table::new(), Problems::default());
    table.header = Some(dbf.names.iter().cloned().chain(shapes.is_some().then(|| "geometry".into())).collect());
    // A part of an older or a newer version would put its shapes on the wrong rows.
    let uneven = format!("they are not as many as the {} rows of its table (.dbf)", dbf.records);
    for line in 1..=dbf.records {
        let record = shapes.as_mut().map(|shapes| shapes.next().ok_or_else(|| ReadError::Refused(uneven.clone())));
        let record = record.transpose()?.transpose().map_err(broken)?;
        let Some(mut cells) = dbf.next_record()? else { continue };
        match record.as_ref().and_then(shape).map(|shape| shape.geojson()) {
            Some(text) if text.len() > CELL_BYTES => problems.note_once("a shape too long to keep is left out"),
            text => cells.extend(text.map(OwnedCell::text)),
        }
        table.push_owned(line.into(), &cells)?;
    }
    if shapes.as_mut().is_some_and(|shapes| shapes.next().is_some()) {
        return refuse(uneven);
    }
    if dbf.guessed {
        problems
            .note("it is not UTF-8 and has no .cpg, so it is read as Windows-1252; `encoding` names another".into());
    }
    Ok(Document::new(if shapes.is_some() { "shapefile" } else { "dBASE table" }, vec![table], problems))
}

fn shape(record: &Record) -> Option<Shape> {
    Some(match record {
        Record::Point(point) => points(Kind::Point, &[*point]),
        Record::PointM(point) => points(Kind::Point, &[*point]),
        Record::PointZ(point) => points(Kind::Point, &[*point]),
        Record::Multipoint(all) => points(Kind::MultiPoint, all.points()),
        Record::MultipointM(all) => points(Kind::MultiPoint, all.points()),
        Record::MultipointZ(all) => points(Kind::MultiPoint, all.points()),
        Record::Polyline(line) => lines(line.parts()),
        Record::PolylineM(line) => lines(line.parts()),
        Record::PolylineZ(line) => lines(line.parts()),
        Record::Polygon(polygon) => polygons(polygon.rings()),
        Record::PolygonM(polygon) => polygons(polygon.rings()),
        Record::PolygonZ(polygon) => polygons(polygon.rings()),
        Record::NullShape | Record::Multipatch(_) => return None,
    })
}

fn ring(points: &[impl HasXY]) -> Ring {
    points.iter().map(|point| [point.x(), point.y()]).collect()
}

fn points(kind: Kind, all: &[impl HasXY]) -> Shape {
    Shape { kind, parts: vec![vec![ring(all)]] }
}

fn lines(parts: &[Vec<impl HasXY>]) -> Shape {
    let kind = if parts.len() == 1 { Kind::LineString } else { Kind::MultiLineString };
    Shape { kind, parts: vec![parts.iter().map(|part| ring(part)).collect()] }
}

fn polygons(rings: &[PolygonRing<impl HasXY>]) -> Shape {
    let with_holes = rings.chunk_by(|_, next| matches!(next, PolygonRing::Inner(_)));
    let parts: Vec<Vec<Ring>> = with_holes.map(|rings| rings.iter().map(|one| ring(one.points())).collect()).collect();
    Shape { kind: if parts.len() == 1 { Kind::Polygon } else { Kind::MultiPolygon }, parts }
}
