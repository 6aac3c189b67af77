//! What a history holds on a given date.

use std::io::Write;
use std::path::Path;

use super::*;
use crate::domain::{History, Scale};
use crate::ingest;
use crate::store::Store;

fn scale() -> Scale {
    Scale::built_in("pci").unwrap()
}

fn store(files: &[&str]) -> Store {
    let settings =
        ingest::Settings::new(Default::default(), Default::default(), Vec::new(), &scale(), &[], Path::new(""));
    let (settings, mut store) = (settings.unwrap(), Store::in_memory().unwrap());
    for (i, content) in files.iter().enumerate() {
        let (source, mut file) = (&format!("{i}.csv"), tempfile::tempfile().unwrap());
        file.write_all(content.as_bytes()).unwrap();
        let mut batch = ingest::read(&mut file.into(), settings.rules_for(source).unwrap(), 2026).unwrap();
        let delivery = Delivery { source, digest: source, rules: "", replace: None, at: DateTime::UNIX_EPOCH };
        store.load(&delivery, &mut batch).unwrap();
    }
    store
}

fn on(store: &Store, date: &str) -> History {
    store.history(&scale(), &[], date.parse().unwrap()).unwrap()
}

const FILES: [&str; 6] = [
    "section_id,date,pci,family,length_km\nA,2018,80,asphalt,1\n",
    "section_id,date,pci,family,length_km\nA,2020,95,concrete,1.1\nB,2020,50,asphalt,2\n",
    "section_id,lanes,route,from_km,to_km,retired\nA,4,R,0,1,2022-01-01\n",
    "section_id,other_id,relation\nA,B,complement\n",
    "section_id,date,commitment\nA,2030,forbidden\n",
    "route,from_km,to_km,date,aadt\nR,0,9,2020,700\n",
];

#[test]
fn nothing_dated_later_is_used_but_commitments() {
    let store = store(&FILES);
    let early = on(&store, "2020-06-30");
    let [section] = &early.sections[..] else { panic!("{early:?}") };
    assert_eq!(
        (section.section.family(), section.section.length_km, section.section.lanes),
        ("asphalt", Some(1.0), Some(4.0))
    );
    assert_eq!(
        (section.condition.len(), section.traffic.len(), early.relations.len(), early.commitments.len()),
        (1, 0, 0, 1)
    );

    let later = on(&store, "2020-07-01");
    let section = &later.sections[0];
    assert_eq!(
        (section.section.family(), section.section.length_km, section.section.retired),
        ("concrete", Some(1.1), false)
    );
    assert_eq!(
        (later.sections.len(), section.condition.len(), section.traffic.len(), later.relations.len()),
        (2, 2, 1, 1)
    );
    assert!(on(&store, "2022-01-01").sections[0].section.retired);
}

#[test]
fn the_order_of_the_files_makes_no_difference() {
    // A commitment keeps the place of its file, by which a later one can postpone it.
    let read = |files: &[_]| {
        let mut history = on(&store(files), "2025-01-01");
        history.commitments.iter_mut().for_each(|commitment| (commitment.revision, commitment.entered) = (0, 0));
        history
    };
    let expected = read(&FILES);
    for turn in 0..FILES.len() {
        let mut files = FILES;
        files.reverse();
        files.rotate_left(turn);
        assert_eq!(read(&files), expected);
    }
}

#[test]
fn an_inventory_outranks_dated_rows_and_those_outrank_undated_ones() {
    let length = |files: &[&str]| on(&store(files), "2025-01-01").sections[0].section.length_km;
    let (inventory, undated) = ("section_id,length_km\nA,3\n", "section_id,date,length_km\nA,,5\n");
    assert_eq!(
        [length(&[inventory, FILES[0]]), length(&[FILES[0], undated]), length(&[undated])],
        [3.0, 1.0, 5.0].map(Some)
    );
}

#[test]
fn one_section_is_its_part_of_the_history() {
    let store = store(&FILES);
    let history = on(&store, "2025-01-01");
    let section = |id| store.section_history(id, &scale(), &[], history.as_of).unwrap();
    assert_eq!(
        [section("A"), section("B"), section("R")],
        [Some(history.sections[0].clone()), Some(history.sections[1].clone()), None]
    );
}

#[test]
fn changes_and_status_follow_imports_and_retractions() {
    let mut store = store(&FILES);
    let changed = |store: &Store, after, upto| store.sections_changed_between(after, upto).unwrap();
    assert_eq!(
        (store.data_version().unwrap(), changed(&store, 0, 1), changed(&store, 5, 6)),
        (6, vec!["A".into()], vec!["A".into()])
    );
    let status = store.data_status().unwrap();
    assert_eq!((status.sections, status.newest_condition), (2, "2020-07-01".parse().ok()));

    let by = &crate::decide::Signature::new(None, "a test", None).unwrap();
    store.set_retracted(&[2], true, crate::store::Signed { by, at: Default::default() }).unwrap();
    let status = store.data_status().unwrap();
    assert_eq!((status.sections, status.newest_condition), (1, "2018-07-01".parse().ok()));
    assert_eq!(changed(&store, 6, 7), ["A", "B"]);
    let imports = store.imports_between(6, 7).unwrap();
    assert_eq!(imports.iter().map(|import| (import.id, import.retracted)).collect::<Vec<_>>(), [(2, true)]);
}

#[test]
fn geometry_is_kept() {
    let store = store(&[include_str!("../../../fixtures/input/sections.geojson")]);
    let line = r#"{"type":"LineString","coordinates":[[-93.1,44.9],[-93.11,44.91]]}"#;
    assert_eq!(store.geometries().unwrap(), [("0101".into(), line.into())]);
}
