//! Cells whose meaning depends on the rest of their column, or on a setting.

use super::*;

const COUNTS: &str = "section_id,date,direction,aadt\n";

#[test]
fn a_dash_is_a_direction_beside_a_plus_and_a_blank_beside_words() {
    let site = site("");
    put(&site, "signs.csv", format!("{COUNTS}A,2024,-,500\nA,2024,+,400\n"));
    deliver(&site, "words.csv", format!("{COUNTS}B,2024,NB,300\nB,2024,SB,350\nB,2024,-,650\n"));
    assert_eq!(listed(&site, "traffic"), ["A,2024-07-01,900.0", "B,2024-07-01,650.0"]);
    assert_eq!(problems(&site, true), [""; 0]);
}

#[test]
fn dashes_alone_get_a_warning_whose_setting_makes_them_a_side() {
    let site = site("");
    put(&site, "up.csv", format!("{COUNTS}A,2024,+,400\n"));
    deliver(&site, "down.csv", format!("{COUNTS}A,2024,-,500\n"));
    assert_starts(&problems(&site, true), &["- -: in column \"direction\", \"-\" on line 2 is read as no direction"]);
    let source = "[[source]]\nfiles = 'down.csv'\nconstants = { direction = '-' }";
    site.write("pavecast.toml", format!("{PCI}{source}"));
    take(&site);
    assert_eq!(listed(&site, "traffic"), ["A,2024-07-01,900.0"]);
}

#[test]
fn a_word_for_nothing_means_what_the_settings_say() {
    let site =
        site("[input]\nratings = { '-' = 30 }\nstatuses = { cancelled = ['-'] }\ntreatments = { seal = ['NA'] }");
    put(&site, "survey.csv", "section_id,date,pci\nA,2024,-\n");
    deliver(&site, "work.csv", "section_id,date,treatment,status\nA,2024,overlay,-\nB,2024,NA,done\n");
    assert_eq!(listed(&site, "condition"), ["A,2024-07-01,30.0"]);
    assert_eq!(listed(&site, "work"), ["B,2024-07-01,seal,,"]);
}

#[test]
fn surface_codes_are_federal_only_where_something_says_so() {
    let own = "[input]\nsurfaces = { asphalt = [1], concrete = ['02', 'X'] }";
    let cases = [
        ("", "surface", "1 2 -1", "gravel asphalt -1", Some("in which 1 is gravel")),
        ("", "Surface_Type", "1 2", "1 2", Some("name no surface")),
        ("", "SURFACETYPE", "5 6", "5 6", Some("name no surface")),
        ("", "surface", "2 12 AC", "2 12 asphalt", Some("name no surface")),
        ("[columns]\nsurface = 'PAVE'", "PAVE", "2 3", "2 3", Some("name no surface")),
        ("", "surface", "2 3.0 5", "asphalt jointed crcp", Some("are read as HPMS's")),
        ("[columns]\nsurface = 'HPMS_SURF'", "HPMS_SURF", "1 2", "gravel asphalt", None),
        ("[input]\nsurfaces = 'hpms'", "surface", "1 2", "gravel asphalt", None),
        (own, "surface", "1 2 x", "asphalt jointed jointed", None),
        (own, "surface", "1 3", "asphalt 3", Some("\"3\" on line 3 name no surface")),
    ];
    let surfaces = |site: &Site| query(site, "SELECT value FROM records WHERE field = 'surface' ORDER BY section");
    for (settings, column, codes, expected, warning) in cases {
        let site = site(settings);
        let rows: Vec<String> = codes.split(' ').enumerate().map(|(n, code)| format!("S{n},1,{code}\n")).collect();
        deliver(&site, "roads.csv", format!("section_id,length_km,{column}\n{}", rows.concat()));
        assert_eq!(surfaces(&site).join(" "), expected);
        let warnings = problems(&site, true).concat();
        assert!(warning.map_or(warnings.is_empty(), |words| warnings.contains(words)), "{codes}: {warnings}");
    }
    let site = site(own);
    deliver(&site, "hpms.csv", "Route_ID,Begin_Point,End_Point,Surface_Type\nR7,0,1,1\n");
    assert_eq!(surfaces(&site), ["gravel"]);
}

#[test]
fn a_date_in_two_parts_is_warned_of_until_its_column_or_a_setting_decides() {
    let read = |settings: &str, rows: &str| {
        let site = site(settings);
        deliver(&site, "survey.csv", format!("section_id,date,pci,built\n{rows}\n"));
        (listed(&site, "condition").join(" "), [problems(&site, false), problems(&site, true)].concat())
    };
    let (dates, doubts) = read("", "A,2011/12,50,");
    assert_eq!(dates, "A,2011-12-01,50.0");
    assert_starts(
        &doubts,
        &["- -: in column \"date\", \"2011/12\" on line 2 is read as a month, but could be a fiscal"],
    );
    let (dates, doubts) = read("", "A,14-Mar,50,\nB,2-Apr,50,");
    assert_eq!(dates, "");
    assert_starts(&doubts, &["2 date: \"14-Mar\" is a day with no year", "3 date: \"2-Apr\" is a day with no year"]);
    for (settings, row, date) in [
        ("[input]\nshort_dates = 'fiscal_years'", "A,2011/12,50,", "2012-01-01"),
        ("[input]\nshort_dates = 'months'", "A,14-Mar,50,", "2014-03-01"),
        ("[columns]\ndate = { join = ['date', 'built'] }", "A,14-Mar,50,2024", "2024-03-14"),
    ] {
        assert_eq!(read(settings, row), (format!("A,{date},50.0"), Vec::new()));
    }
}
