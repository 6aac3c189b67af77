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
    let source = "[[source]]\nfiles = 'down.csv'\ncolumns = { direction = [] }\nconstants = { direction = '-' }";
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
