//! dBASE and FoxPro tables, which hold a shapefile's rows.
//!
//! The `dbase` crate reads a Float field as f32, which changes long ids and costs; drops deleted rows unseen, which
//! puts every later shape on the wrong row; and fails a whole row for one bad date. A record is only fields of fixed
//! widths, so it is read here.

use std::io::{ErrorKind, Read};
use std::ops::Range;

use chrono::NaiveDate;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::ingest::problems::{ReadError, refuse};
use crate::ingest::spelling::UNREADABLE;
use crate::ingest::table::OwnedCell;

/// Of the header's first part, and of each field's description.
const BLOCK: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
/// The type of FoxPro's hidden field, whose bits say which others are null or short.
const FLAGS: u8 = b'0';
const MAY_BE_NULL: u8 = 0x02;
/// The Julian day before 1 January of the year 1.
const JULIAN_ERA: i32 = 1_721_425;

pub fn is_dbf(start: &[u8]) -> bool {
    let Some(&[version, _, month, day, _, _, _, _, low, high]) = start.first_chunk() else { return false };
    let header = usize::from(u16::from_le_bytes([low, high]));
    [0x03, 0x04, 0x05, 0x30, 0x31, 0x32, 0x83, 0x8b, 0xf5].contains(&version)
        && (month <= 12 && day <= 31 && header > 2 * BLOCK)
        && start.get(BLOCK + 11).is_some_and(u8::is_ascii_uppercase)
}

struct Field {
    kind: u8,
    width: usize,
    decimals: usize,
    may_be_null: bool,
}

pub struct Dbf<R> {
    pub names: Vec<String>,
    pub records: u32,
    /// Some text was not UTF-8, and nothing said what it was.
    pub guessed: bool,
    source: R,
    fields: Vec<Field>,
    record: Vec<u8>,
    /// Where in a record the hidden field lies. Empty if there is none.
    flags: Range<usize>,
    encoding: Option<&'static Encoding>,
}

/// The encoding that a `.cpg` file names, as in `UTF-8`, `1252` or `ANSI 1251`.
pub fn code_page(text: &str) -> Option<&'static Encoding> {
    let word = text.split_whitespace().last()?;
    let label = match word {
        "65001" => "utf-8".into(),
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        _ if word.starts_with("8859") => format!("iso-8859-{}", word[4..].trim_start_matches('-')),
        _ if word.starts_with(|c: char| c.is_ascii_digit()) => format!("windows-{word}"),
        _ => word.into(),
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// The header's language byte. The usual ones, 0 and "ANSI", are written over UTF-8 too, and so say nothing.
fn language(byte: u8) -> Option<&'static Encoding> {
    let pages = [(0x03, "1252"), (0xc8, "1250"), (0xc9, "1251"), (0xca, "1254"), (0xcb, "1253"), (0xcc, "1257")];
    let eastern = [(0x13, "932"), (0x4d, "936"), (0x4e, "949"), (0x4f, "950")];
    code_page(pages.into_iter().chain(eastern).find(|(known, _)| *known == byte)?.1)
}

fn fill(source: &mut impl Read, buffer: &mut [u8]) -> Result<(), ReadError> {
    match source.read_exact(buffer) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => refuse("its table (.dbf) is cut short"),
        filled => Ok(filled?),
    }
}

impl<R: Read> Dbf<R> {
    pub fn open(mut source: R, encoding: Option<&'static Encoding>) -> Result<Self, ReadError> {
        let mut top = [0; BLOCK];
        fill(&mut source, &mut top)?;
        let [header, record] = [8, 10].map(|at| usize::from(u16::from_le_bytes([top[at], top[at + 1]])));
        let mut described = vec![0; header.saturating_sub(BLOCK)];
        fill(&mut source, &mut described)?;
        let mut table = Self {
            names: Vec::new(),
            records: u32::from_le_bytes([top[4], top[5], top[6], top[7]]),
            guessed: false,
            source,
            fields: Vec::new(),
            record: vec![0; record],
            flags: 0..0,
            encoding: encoding.or(language(top[29])),
        };
        let mut end = 1;
        for field in described.chunks_exact(BLOCK).take_while(|field| field[0] != END_OF_FIELDS) {
            let name = field[..11].split(|&byte| byte == 0).next().unwrap_or_default();
            table.names.push(decode(name, table.encoding, &mut table.guessed));
            let (kind, width, may_be_null) = (field[11], usize::from(field[16]), field[18] & MAY_BE_NULL != 0);
            table.fields.push(Field { kind, width, decimals: field[17].into(), may_be_null });
            if kind == FLAGS {
                table.flags = end..end + width;
            }
            end += width;
        }
        if end > record {
            return refuse("its table (.dbf) is damaged: the fields are wider than a row");
        }
        Ok(table)
    }

    /// The next record's cells, or None if it is marked as deleted.
    pub fn next_record(&mut self) -> Result<Option<Vec<OwnedCell>>, ReadError> {
        fill(&mut self.source, &mut self.record)?;
        let mut rest = &self.record[1..];
        let mut flags = self.record[self.flags.clone()].iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1));
        let cell = |field: &Field| {
            let mut bytes;
            (bytes, rest) = rest.split_at(field.width);
            // A value that does not fill a field of varying width has its length in the last byte.
            if matches!(field.kind, b'V' | b'Q') && flags.next() == Some(1) {
                bytes = bytes.last().and_then(|&length| bytes.get(..length.into())).unwrap_or(bytes);
            }
            // A null number is stored as 0.
            if field.may_be_null && flags.next() == Some(1) {
                return OwnedCell::default();
            }
            field.cell(bytes, |text| decode(text, self.encoding, &mut self.guessed))
        };
        Ok((self.record[0] != b'*').then(|| self.fields.iter().map(cell).collect()))
    }
}

fn decode(bytes: &[u8], encoding: Option<&'static Encoding>, guessed: &mut bool) -> String {
    // A width in bytes can cut the last character in two.
    let is_utf8 = || str::from_utf8(bytes).err().is_none_or(|e| e.error_len().is_none() && bytes.len() > 40);
    let is_guess = encoding.is_none() && !is_utf8();
    *guessed |= is_guess;
    let encoding = encoding.unwrap_or(if is_guess { WINDOWS_1252 } else { UTF_8 });
    encoding.decode_without_bom_handling(bytes).0.trim_end_matches('\u{fffd}').into()
}

impl Field {
    fn cell(&self, bytes: &[u8], mut decode: impl FnMut(&[u8]) -> String) -> OwnedCell {
        let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
        match (self.kind, bytes) {
            (b'I' | b'+', &[a, b, c, d]) => OwnedCell::number(i32::from_le_bytes([a, b, c, d]).into()),
            (b'B' | b'O', &[a, b, c, d, e, f, g, h]) => OwnedCell::number(f64::from_le_bytes([a, b, c, d, e, f, g, h])),
            // Currency counts ten-thousandths.
            (b'Y', &[a, b, c, d, e, f, g, h]) => {
                OwnedCell::number(i64::from_le_bytes([a, b, c, d, e, f, g, h]) as f64 / 1e4)
            }
            // Stars and zeros are how GDAL writes nothing.
            (b'N' | b'F', _) if text.iter().all(|&byte| byte == b'*') => OwnedCell::default(),
            (b'D', _) if text.iter().all(|&byte| byte == b'0') => OwnedCell::default(),
            (b'N' | b'F', _) => {
                let text = decode(text);
                // Only a fraction is padded, and a long whole number would lose digits as a float.
                let number = text.parse().ok().filter(|_| self.decimals > 0 || text.contains(['.', 'e', 'E']));
                number.map_or_else(|| OwnedCell::text(text), OwnedCell::number)
            }
            (b'C' | b'D' | b'L' | b'V', _) if text != b"?" => OwnedCell::text(decode(text)),
            (b'C' | b'D' | b'L' | b'V' | FLAGS, _) => OwnedCell::default(),
            // An empty memo points to block 0, in binary or in digits.
            _ if bytes.iter().all(|byte| b"\0 ".contains(byte)) || (bytes.len() == 10 && text == b"0") => {
                OwnedCell::default()
            }
            (b'T', &[a, b, c, d, _, _, _, _]) => julian_day(i32::from_le_bytes([a, b, c, d])),
            _ => OwnedCell::text(UNREADABLE),
        }
    }
}

/// The first half of a FoxPro datetime. The second is the time of day, which an empty one may have too.
fn julian_day(day: i32) -> OwnedCell {
    match NaiveDate::from_num_days_from_ce_opt(day.saturating_sub(JULIAN_ERA)) {
        _ if day == 0 => OwnedCell::default(),
        Some(date) => OwnedCell::text(date.to_string()),
        None => OwnedCell::text(UNREADABLE),
    }
}
