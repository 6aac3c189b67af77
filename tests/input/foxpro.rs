//! Visual FoxPro's tables, built here byte by byte.

use super::*;

/// Each field is its name, type, width and flags.
fn table(fields: &[(&str, u8, u8, u8)], rows: &[&[&[u8]]]) -> Vec<u8> {
    let mut bytes = vec![0x30, 24, 1, 1, rows.len() as u8, 0, 0, 0];
    bytes.extend((33 + 32 * fields.len() as u16).to_le_bytes());
    bytes.push(1 + fields.iter().map(|field| field.2).sum::<u8>());
    bytes.resize(32, 0);
    for &(name, kind, width, flags) in fields {
        let mut field = [0; 32];
        field[..name.len()].copy_from_slice(name.as_bytes());
        (field[11], field[16], field[18]) = (kind, width, flags);
        bytes.extend(field);
    }
    bytes.push(0x0d);
    rows.iter().for_each(|row| bytes.extend([b" ", &row.concat()[..]].concat()));
    bytes
}

#[test]
fn currency_datetimes_short_texts_and_nulls_are_read() {
    let fields = [
        ("SECTION_ID", b'C', 1, 0),
        ("DATE", b'T', 8, 0),
        ("TREATMENT", b'V', 6, 0),
        ("COST", b'Y', 8, 2),
        ("_NullFlags", b'0', 1, 5),
    ];
    // Julian day 2,451,545 is 1 January 2000, so 60 days on is 1 March.
    let time = [2_451_605_i32, 86_399_000].map(i32::to_le_bytes).concat();
    let rows: [&[&[u8]]; 3] = [
        &[b"A", &time, b"sealxx", &12_345_000_i64.to_le_bytes(), &[0b00]],
        &[b"B", &time, b"sealx\x04", &[0; 8], &[0b11]],
        &[b"C", &[0; 8], b"sealxx", &[0; 8], &[0b00]],
    ];
    let site = site("");
    deliver(&site, "work.dbf", table(&fields, &rows));
    assert_eq!(listed(&site, "work"), ["A,2000-03-01,sealxx,1234.5,", "B,2000-03-01,seal,,"]);
    assert_starts(&problems(&site, false), &["3 DATE: the date is missing"]);
}

#[test]
fn a_field_that_is_not_understood_is_reported_if_it_is_used() {
    let fields = [("SECTION_ID", b'C', 1, 0), ("LANES", b'N', 1, 0), ("NAME", b'M', 4, 0), ("PHOTO", b'G', 4, 0)];
    let site = site("");
    let block = &[8, 0, 0, 0];
    deliver(&site, "roads.dbf", table(&fields, &[&[b"A", b"2", block, block], &[b"B", b"2", &[0; 4], block]]));
    assert_eq!(listed(&site, "sections").len(), 2);
    assert_starts(&problems(&site, false), &["1 NAME: the cell is of a type that cannot be read"]);
}
