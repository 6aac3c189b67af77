//! From an agency's files to settings that read them: `init --from`, suggestions, and what matches nothing.

use std::io::ErrorKind;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;

use super::*;

fn rows(header: &str, count: usize, row: impl Fn(usize) -> String) -> String {
    (0..count).fold(format!("{header}\n"), |text, n| text + &row(n) + "\n")
}

#[test]
fn a_guess_must_suit_the_column_s_values() {
    let cases: [(String, &[&str]); 8] = [
        (rows("section_id,Street Type,Street", 5, |n| format!("S{n},Avenue,Elm {n}")), &[r#"name = "Street""#]),
        (
            rows("section_id,PAVE_DATE,INSP_DATE,LANE_MILES,CL_MILES", 5, |n| {
                format!("S{n},2001-05-01,2025-05-01,4,1")
            }),
            &[r#"date = "INSP_DATE""#, r#"length_mi = "CL_MILES""#],
        ),
        (
            rows("LINKID_MAP,SEGNUM,LENGTH,PCI,YEAR", 30, |n| format!("X{},{},1.0{n},{},2025", n / 10, n % 10, 50 + n)),
            &[r#"section_id = { join = ["LINKID_MAP", "SEGNUM"] }"#, r#"length_mi = "LENGTH""#],
        ),
        (
            rows("Estrada;Sentido;Km_De;Km_Ate", 20, |n| format!("ZZ-9;{};{};{}", ["C", "D"][n % 2], n / 2, n / 2 + 1)),
            &[
                r#"route = "Estrada""#,
                r#"direction = "Sentido""#,
                "from_km = \"Km_De\"\nsection_id = { join = [\"Estrada\", \"Sentido\", \"Km_De\"] }",
                r#"to_km = "Km_Ate""#,
            ],
        ),
        (
            rows("ID,PavementWi,OCI,Inspection,TreatmentB", 18, |n| format!("{n},24,{},2025/05/{},X1", 30 + n, 10 + n)),
            &[r#"section_id = "ID""#, r#"width_ft = "PavementWi""#, r#"pci = "OCI""#, r#"date = "Inspection""#],
        ),
        (
            rows("section_id,name,family,FromMP,From1,To1,Func_Class2,Lane Width", 9, |n| {
                format!("S{n},Elm St,AC,x{n},Oak {n} St,Oak {} St,Local,11", n + 1)
            }),
            &[r#"from_street = "From1""#, r#"to_street = "To1""#, r#"road_class = "Func_Class2""#],
        ),
        (rows("Calendar year,Road", 12, |n| format!("{},Road {n}", 2027 + n / 4)), &[r#"date = "Calendar year""#]),
        (
            rows("Section ID,Year,PCI,Traffic Index,Avg Daily Traffic", 12, |n| {
                format!("S{n},2025,50,{},9{n}0", 5 + n % 4)
            }),
            &[r#"aadt = "Avg Daily Traffic""#],
        ),
    ];
    for (content, expected) in cases {
        let site = site("");
        put(&site, "export.csv", content);
        let report: serde_json::Value =
            serde_json::from_slice(&site.output(&["check", "--format", "json"]).stdout).unwrap();
        let columns = report[0]["tables"][0]["columns"].as_array().unwrap();
        assert_eq!(columns.iter().filter_map(|column| column["suggestion"].as_str()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn init_goes_from_files_to_a_programme_and_says_what_it_could_not_decide() {
    let site = site("");
    // A hundredth of a degree of latitude is 1,111 m here, where the size alone would suggest feet.
    let line = |n: usize| format!("\"LINESTRING ({n} 45, {n} 45.01)\"");
    site.write(
        "survey.csv",
        rows("Key,Length,Rough,Inspected,WKT", 6, |n| format!("K{n},1110,14{n},2025-06-01,{}", line(n))),
    );
    site.write("counts.csv", "Key,AADT\nK1,900\n");
    let said = site.ok(&["init", "roads", "--from", "survey.csv", "counts.csv"]);
    assert!(said.contains("plan.budget") && said.contains("counts.csv: \"AADT\" has no date"), "{said}");
    let run = |args: &[&str]| site.ok(&[&["--config", "roads/pavecast.toml"], args].concat());
    run(&["run", "--once", "--as-of", "2025-06-01"]);
    let rows = run(&["recommendations", "--format", "json"]);
    let first = &serde_json::from_str::<serde_json::Value>(&rows).unwrap()["recommendations"][0];
    assert_eq!((first["lane_km"].as_f64(), first["condition"].as_f64().map(f64::round)), (Some(2.22), Some(140.0)));
    assert!(site.fails(&["init", "roads", "--from", "survey.csv"]).contains("exists already"));
    assert!(
        site.fails(&["init", "other", "--from", "absent.csv"]).contains("absent.csv") && !site.path("other").exists()
    );
}

#[test]
fn init_brings_a_shapefile_s_other_parts() {
    let site = site("");
    site.ok(&[
        "init",
        "roads",
        "--from",
        &format!("{}/fixtures/input/gis/national-grid.shp", env!("CARGO_MANIFEST_DIR")),
    ]);
    assert!(["shp", "dbf", "prj", "cpg"].iter().all(|e| site.path(&format!("roads/inbox/national-grid.{e}")).exists()));
}

#[test]
fn ratings_in_words_take_the_values_that_the_user_gives() {
    let site = site("[input.ratings]\n'very good' = 92\n'B+' = 80\nB = 75");
    deliver(&site, "ratings.csv", "section_id,year,PCI Rating\nA,2025,VERY GOOD\nB,2025,b+\nC,2025,61\nD,2025,Poor\n");
    assert_eq!(listed(&site, "condition"), ["A,2025-07-01,92.0", "B,2025-07-01,80.0", "C,2025-07-01,61.0"]);
    assert!(problems(&site, false)[0].contains("[input.ratings]"));
}

#[test]
fn a_setting_that_matches_nothing_is_named_until_it_is_mended() {
    let site = site("[columns]\nlanes = 'NumLanes'\n[[source]]\nfiles = 'cuonts*'\nmissing = [0]");
    put(&site, "survey.csv", "section_id,length_km,date,pci,LN_CT\nM1,1,2025-06-01,60,6\n");
    for said in [plan(&site), site.ok(&["status"]), site.ok(&["check"])] {
        assert!(said.contains("gives lanes as \"NumLanes\"") && said.contains("\"cuonts*\" matches no file"), "{said}");
    }
    site.write("pavecast.toml", format!("{PCI}[columns]\nlanes = 'LN_CT'"));
    assert!(!plan(&site).contains("[columns]"));
}

#[test]
fn an_empty_id_column_is_absent_and_check_fails_if_nothing_would_go_in() {
    let site = site("");
    put(&site, "survey.csv", "SectionID,route,from_km,to_km,date,pci\n,H2,0,4,2025,66\n,H2,4,9,2025,48\n");
    let said = String::from_utf8(site.output(&["check"]).stdout).unwrap();
    assert!(said.contains("is empty") && said.contains("join"), "{said}");
    assert!(site.fails(&["check"]).contains("no section"));
    site.write("pavecast.toml", format!("{PCI}[columns]\nsection_id = {{ join = ['route', 'from_km'] }}"));
    plan(&site);
    assert_starts(&planned(&site), &["H2-0 8 ", "H2-4 10 "]);
    put(&site, "survey.csv", "section_id,date,pci\nA,2025,high\n");
    assert!(site.fails(&["check"]).contains("nothing would be taken in"));
}

#[test]
fn a_folder_that_cannot_be_read_is_a_failing_source_until_it_can() {
    let site = site("");
    put(&site, "old.csv", "section_id,length_km,date,pci\nA,1,2020-06-01,80\n");
    std::fs::create_dir(site.path("inbox/2026")).unwrap();
    put(&site, "2026/new.csv", "section_id,date,pci\nA,2026-02-01,30\n");
    let allow =
        |name: &str, mode: u32| std::fs::set_permissions(site.path(name), PermissionsExt::from_mode(mode)).unwrap();
    // Root may read anything, so it runs a copy of the program as nobody.
    std::fs::copy(env!("CARGO_BIN_EXE_pavecast"), site.path("pavecast")).unwrap();
    let succeeds = |args: &[&str]| {
        let mut command = std::process::Command::new(site.path("pavecast"));
        command.current_dir(site.path("")).args(args);
        if site.path("inbox").metadata().unwrap().uid() == 0 {
            command.uid(65_534).gid(65_534);
        }
        // Another test's child may hold the copy open for a moment.
        let mut attempts = std::iter::repeat_with(|| command.output());
        attempts
            .find(|run| !run.as_ref().is_err_and(|e| e.kind() == ErrorKind::ExecutableFileBusy))
            .unwrap()
            .unwrap()
            .status
            .success()
    };
    allow("", 0o777);
    for (mode, failing) in [(0o000, &["2026"][..]), (0o755, &[])] {
        allow("inbox/2026", mode);
        assert_eq!([succeeds(&["run", "--once", "--strict"]), succeeds(&["check"])], [failing.is_empty(); 2]);
        assert_eq!(query(&site, "SELECT source FROM failures"), failing);
    }
}
