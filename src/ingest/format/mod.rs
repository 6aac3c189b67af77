//! Makes tables of a file. Its content decides its format, since names often lie.

mod delimited;
mod json;
mod text;
mod workbook;

use std::fs::File;
use std::io::{Read, Seek};

use super::limits::{FILE_BYTES, mebibytes};
use super::problems::{Problems, ReadError, refuse};
use super::rules::Rules;
use super::table::Table;
use text::Text;

/// Enough of a file's start to tell its encoding and its delimiter.
const SAMPLE_BYTES: u64 = 64 << 10;

const FOREIGN: [(&[u8], &str); 6] = [
    (b"%PDF", "a PDF document"),
    (b"\x1f\x8b", "compressed with gzip; unpack it"),
    (b"SQLite format 3", "a SQLite database; move it out of the inbox and query it from a [[source]]"),
    (b"\x00\x00\x27\x0a", "a shapefile; export it as GeoJSON"),
    (b"\x00\x01\x00\x00Standard", "an Access database; export its tables as CSV"),
    (b"PAR1", "a Parquet file; export it as CSV"),
];

pub struct Document {
    /// The format in words.
    pub form: String,
    pub tables: Vec<Table>,
    pub problems: Problems,
}

pub fn check_size(bytes: u64) -> Result<(), ReadError> {
    if bytes > FILE_BYTES {
        return refuse(format!("it is {}, over the limit of {}; split it", mebibytes(bytes), mebibytes(FILE_BYTES)));
    }
    Ok(())
}

pub fn open(file: &mut File, rules: &Rules) -> Result<Document, ReadError> {
    check_size(file.metadata()?.len())?;
    file.rewind()?;
    let mut start = Vec::new();
    file.take(SAMPLE_BYTES).read_to_end(&mut start)?;
    file.rewind()?;
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic)) {
        return refuse(format!("it is {what}"));
    }
    if let Some(kind) = workbook::Kind::of(&start) {
        return workbook::read(file, kind, rules.sheet.as_deref());
    }
    let encoding = text::encoding(&start, rules.encoding.as_deref());
    let mut sample = String::new();
    Text::new(&start[..], encoding).read_to_string(&mut sample)?;
    if sample.chars().filter(|c| c.is_control() && !c.is_whitespace()).count() > 8 + sample.len() / 20 {
        return refuse("it is not text, a workbook or JSON");
    }
    let (mut text, mut problems) = (Text::new(file, encoding), Problems::default());
    let (form, table) = match sample.trim_start().as_bytes() {
        [b'<', ..] => return refuse("it is HTML or XML; save it as CSV or xlsx"),
        _ if json::is_json(&sample) => json::read(&mut text, &sample, &mut problems)?,
        _ if sample.lines().skip(1).take(2).any(|line| line.starts_with("{\"")) => {
            return refuse("it looks like JSON, but its first line is not; remove that line");
        }
        _ => delimited::read(&mut text, &sample, rules.delimiter)?,
    };
    let encoding = text.finish(&mut problems)?;
    Ok(Document { form: format!("{form}, {encoding}"), tables: vec![table], problems })
}
