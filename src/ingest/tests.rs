//! No input makes a reader panic, or gives a record that is not fit to store.

use std::io::{Cursor, Read, Write};
use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::domain::Scale;

const SAMPLES: [&[u8]; 6] = [
    include_bytes!("../../fixtures/input/survey.csv"),
    include_bytes!("../../fixtures/input/work.csv"),
    include_bytes!("../../fixtures/input/sections.geojson"),
    include_bytes!("../../fixtures/input/survey.xls"),
    b"{\"section_id\": 381.10, \"date\": \"3/25/21\", \"pci\": 5}\n{\"section_id\": \"A\", \"wkt\": \"POINT (1 2)\"}\n",
    b"RouteID|BeginPoint|EndPoint|DataItem|ValueNumeric|ValueDate\n15|0|0,1|AADT|1.200|08/2020\n",
];

const COLUMNS: [&str; 20] = [
    "date",
    "pci",
    "aadt",
    "PCI 2019",
    "length_mi",
    "lanes",
    "treatment",
    "cost",
    "commitment",
    "until",
    "other_id",
    "relation",
    "retired",
    "geometry",
    "route",
    "from_km",
    "to_km",
    "work_date",
    "Length",
    "",
];

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() }
}

/// Reads as a load does and as `check` does.
fn assert_sound(content: &[u8]) {
    let scale = Scale::built_in("pci").unwrap();
    let settings =
        Settings::new(Columns::new(), InputSettings::default(), Vec::new(), &scale, &[], Path::new("")).unwrap();
    let (rules, mut file) = (settings.rules_for("any").unwrap(), tempfile::tempfile().unwrap());
    file.write_all(content).unwrap();
    let mut input = file.into();
    let inspection = inspect(&mut input, rules, 2026);
    let mut batch = match read(&mut input, rules, 2026) {
        Ok(batch) => batch,
        Err(ReadError::Refused(reason)) => return assert_eq!(inspection.error, Some(reason)),
        Err(ReadError::Io(error)) => panic!("the content was blamed on the machine: {error}"),
    };
    let mut last: Option<Key> = None;
    while let Some(Record { key, value, .. }) = batch.next_record().unwrap() {
        assert!(!key.section.is_empty() && last.as_ref().is_none_or(|last| *last < key), "{key:?}");
        assert!(key.day <= Day::UNKNOWN || key.day.date().is_some(), "{key:?}");
        if let Value::Number(number) = value {
            assert!(number.is_finite() && (key.field != Field::Condition || (0.0..=100.0).contains(&number)));
        }
        last = Some(key);
    }
}

/// Each edit overwrites a byte, inserts one, deletes one, or cuts the rest off.
fn damaged(content: &[u8], edits: &[(prop::sample::Index, u8, u8)]) -> Vec<u8> {
    let mut bytes = content.to_vec();
    for (place, action, byte) in edits {
        let at = place.index(bytes.len());
        match action % 16 {
            0 => bytes.truncate(at + 1),
            1 | 2 if bytes.len() > 1 => drop(bytes.remove(at)),
            3 | 4 => bytes.insert(at, *byte),
            5..10 => bytes[at] = *byte,
            _ => bytes[at] = b"\",;\n\r{}[]0.-/:e\\"[usize::from(byte % 16)],
        }
    }
    bytes
}

fn edits() -> impl Strategy<Value = Vec<(prop::sample::Index, u8, u8)>> {
    prop::collection::vec(any::<(prop::sample::Index, u8, u8)>(), 1..6)
}

/// A sound archive around a damaged part, so that the damage gets past the checksums.
fn workbook_with(damage: impl Fn(&str, Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    let date = rust_xlsxwriter::Format::new().set_num_format("yyyy-mm-dd");
    let sheet = book.add_worksheet().write_row(0, 0, ["section_id", "pci", "date"]).unwrap();
    sheet.write_row(1, 0, [101, 60]).unwrap().write_with_format(1, 2, 44_259, &date).unwrap();
    let mut source = zip::ZipArchive::new(Cursor::new(book.save_to_buffer().unwrap())).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..source.len() {
        let (mut part, mut bytes) = (source.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut bytes).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        copy.start_file(&name, zip::write::SimpleFileOptions::default()).unwrap();
        copy.write_all(&damage(&name, bytes)).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

fn cell() -> impl Strategy<Value = String> {
    prop_oneof![
        "[AB]?",
        "-?[0-9]{0,14}([.,e][0-9]{0,4})?",
        "[0-9]{1,4}[-/. 年][0-9]{1,2}([-/.][0-9]{2,4})?([T ][0-9:+Z]{0,9})?",
        "(committed|forbidden|withdrawn|complement|yes|Total|NaN|Mar 3|POINT\\(1 2\\)|LINESTRING\\(\\(é)",
        "\\PC{0,6}",
    ]
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn any_bytes(bytes in prop::collection::vec(any::<u8>(), 0..200)) {
        assert_sound(&bytes);
    }

    #[test]
    fn a_damaged_file(sample in prop::sample::select(&SAMPLES[..]), edits in edits()) {
        assert_sound(&damaged(sample, &edits));
    }

    #[test]
    fn any_cells_under_known_columns(
        id in prop::sample::select(&["section_id", "x"][..]),
        columns in prop::sample::subsequence(&COLUMNS[..], 2..14),
        rows in prop::collection::vec(prop::collection::vec(cell(), 14), 1..5),
    ) {
        let lines = rows.iter().map(|row| row[..=columns.len()].join("\t") + "\n");
        assert_sound(format!("{id}\t{}\n{}", columns.join("\t"), lines.collect::<String>()).as_bytes());
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_damaged_workbook(part in "sheet1|sharedStrings|styles|workbook.xml|archive", edits in edits()) {
        let book = workbook_with(|name, bytes| if name.contains(&part) { damaged(&bytes, &edits) } else { bytes });
        assert_sound(&if part == "archive" { damaged(&book, &edits) } else { book });
    }
}
