//! Makes tables of a file. Its content decides its format, since names often lie.

mod archive;
mod dbf;
mod delimited;
mod document;
mod geopackage;
mod json;
mod shapes;
mod text;
mod unwinding;
mod workbook;

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek};

pub use document::Document;

use self::archive::Archive;
use self::text::Text;
use super::input::Input;
use super::limits::ROW_BYTES;
use super::problems::{Problems, ReadError, refuse};
use super::rules::Rules;

/// Enough of a file's start to tell its encoding and its delimiter.
const SAMPLE_BYTES: u64 = 64 << 10;

const FOREIGN: [(&[u8], &str); 8] = [
    (b"%PDF", "a PDF document"),
    (b"\x00\x00\x27\x0a", "the shapes of a shapefile, whose rows are in a .dbf of the same name; add that too"),
    (b"\x00\x01\x00\x00Standard", "an Access database; export its tables as CSV"),
    (b"PAR1", "a Parquet file; export it as CSV"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it"),
    (b"Rar!\x1a", "a RAR archive; unpack it"),
    (b"\xfd7zXZ", "compressed with xz; unpack it"),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard; unpack it"),
];

pub fn open(input: &mut Input, rules: &Rules) -> Result<Document, ReadError> {
    if input.is_query {
        input.file.rewind()?;
        return json::read_query(BufReader::new(&input.file));
    }
    let start = start_of(&mut input.file)?;
    if archive::is_gzip(&start) {
        let inner = open_plain(&mut archive::gunzip(&mut input.file)?.into(), rules)?;
        return Ok(Document { form: format!("{}, in gzip", inner.form), ..inner });
    }
    if archive::is_zip(&start) && workbook::Kind::of(&start, &mut input.file)?.is_none() {
        return open_members(Archive::open(&mut input.file)?, rules);
    }
    open_plain(input, rules)
}

/// Members that cannot be read, such as a report beside the data, are passed over as long as another can.
fn open_members(mut archive: Archive, rules: &Rules) -> Result<Document, ReadError> {
    let (mut all, mut unread) = (Document::new("zip archive", Vec::new(), Problems::default()), Vec::new());
    for name in archive.data_members() {
        match open_plain(&mut archive.unpack(&name)?, rules) {
            Ok(member) => all.add_member(&name, member),
            Err(ReadError::Refused(reason)) => unread.push(format!("{name}: {reason}")),
            Err(error) => return Err(error),
        }
    }
    if all.tables.is_empty() {
        unread.truncate(3);
        return refuse(if unread.is_empty() { "it is a zip archive with no data".into() } else { unread.join("; ") });
    }
    // What the archive's last version gave must not be withdrawn for want of a member that is broken.
    all.is_partial |= !unread.is_empty();
    unread.iter().for_each(|reason| all.problems.note_once(&format!("not read: {reason}")));
    Ok(all)
}

fn start_of(file: &mut File) -> Result<Vec<u8>, ReadError> {
    let mut start = Vec::new();
    file.rewind()?;
    file.take(SAMPLE_BYTES).read_to_end(&mut start)?;
    file.rewind()?;
    Ok(start)
}

/// Anything but an archive.
fn open_plain(input: &mut Input, rules: &Rules) -> Result<Document, ReadError> {
    let start = start_of(&mut input.file)?;
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic)) {
        refuse(format!("it is {what}"))
    } else if let Some(kind) = workbook::Kind::of(&start, &mut input.file)? {
        workbook::read(&mut input.file, kind, rules.sheet.as_deref())
    } else if archive::is_gzip(&start) || archive::is_zip(&start) {
        refuse("it is an archive within an archive; unpack the outer one")
    } else if start.get(257..262) == Some(b"ustar") {
        refuse("it is a tar archive; unpack it, or pack it as zip")
    } else if start.starts_with(b"SQLite format 3\0") {
        geopackage::read(&mut input.file, rules.sheet.as_deref())
    } else if dbf::is_dbf(&start) {
        shapes::read(input, rules.encoding.as_deref())
    } else {
        open_text(&mut input.file, &start, rules)
    }
}

fn open_text(file: &mut File, start: &[u8], rules: &Rules) -> Result<Document, ReadError> {
    let encoding = text::encoding(start, rules.encoding.as_deref());
    let mut sample = String::new();
    Text::new(start, encoding).read_to_string(&mut sample)?;
    if sample.chars().filter(|c| c.is_control() && !c.is_whitespace()).count() > 8 + sample.len() / 20 {
        return refuse("it is not text, a workbook, JSON or a GIS file");
    }
    let mut text = Text::new(file, encoding);
    let mut document = match sample.trim_start().as_bytes() {
        [b'<', ..] => return refuse("it is HTML or XML; save it as CSV or xlsx"),
        _ if json::is_json(&sample) => {
            // The first row may be far longer than the sample, and only its end tells a row from a document.
            let (mut text, mut head) = (BufReader::new(&mut text), Vec::new());
            let mut limited = (&mut text).take(ROW_BYTES);
            while limited.read_until(b'\n', &mut head)? > 0 && head.trim_ascii().is_empty() {}
            text.by_ref().take(SAMPLE_BYTES).read_to_end(&mut head)?;
            let sample = String::from_utf8_lossy(&head).into_owned();
            json::read(Cursor::new(head).chain(text), &sample)?
        }
        _ if sample.lines().skip(1).take(2).any(|line| line.starts_with("{\"")) => {
            return refuse("it looks like JSON, but its first line is not; remove that line");
        }
        _ => {
            let (form, table) = delimited::read(&mut text, &sample, rules.delimiter)?;
            Document::new(form, vec![table], Problems::default())
        }
    };
    document.form = format!("{}, {}", document.form, text.finish(&mut document.problems)?);
    Ok(document)
}
