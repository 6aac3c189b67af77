use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

fn text(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.into())
}

fn posted(id: &str, from: f64, to: f64) -> Section {
    Section { id: id.into(), route: text("R"), from_km: Some(from), to_km: Some(to), ..Section::default() }
}

fn link(id: &str, name: &str, from: &str, to: &str) -> Section {
    Section { id: id.into(), name: text(name), from_node: text(from), to_node: text(to), ..Section::default() }
}

fn block(id: &str, name: &str, from: &str, to: &str) -> Section {
    Section { id: id.into(), name: text(name), from_street: text(from), to_street: text(to), ..Section::default() }
}

/// Its ends are in metres north of a point.
fn line(id: &str, name: &str, from: f64, to: f64) -> Section {
    let line_ends = Some([from, to].map(|metres| [-71.0, 42.0 + metres / 111_195.0]));
    Section { id: id.into(), name: text(name), line_ends, ..Section::default() }
}

fn chains(sections: &[Section]) -> String {
    let ids = |chain: &Vec<usize>| chain.iter().map(|&n| &*sections[n].id).collect::<String>();
    roads(&sections.iter().collect::<Vec<_>>()).iter().map(ids).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_gap_a_direction_a_route_or_a_district_ends_a_chain() {
    let sections = [
        posted("b", 0.0, 1.0),
        posted("a", 1.002, 2.0),
        posted("c", 2.0, 2.002),
        posted("d", 3.0, 2.002),
        posted("e", 3.1, 4.0),
        Section { direction: text("NB"), ..posted("f", 4.0, 5.0) },
        Section { route: text("S"), ..posted("g", 4.0, 5.0) },
        Section { district: text("East"), ..posted("h", 4.0, 5.0) },
        Section { id: "i".into(), ..Section::default() },
    ];
    assert_eq!(chains(&sections), "bacd e f g h i");
}

#[test]
fn the_sides_of_a_divided_road_are_kept_apart() {
    let sides = [posted("a", 0.0, 1.0), posted("b", 1.0, 2.0), posted("c", 1.0, 0.0), posted("d", 2.0, 1.0)];
    assert_eq!(chains(&sides), "ab cd");
    assert_eq!(chains(&[posted("a", 0.0, 1.0), posted("b", 1.0, 2.0), posted("c", 1.0, 2.0)]), "a b c");
    let links = [("a", "1", "2"), ("b", "2", "3"), ("c", "3", "2"), ("d", "2", "1")];
    assert_eq!(chains(&links.map(|(id, from, to)| link(id, "Elm", from, to))), "ab cd");
}

#[test]
fn a_street_goes_on_through_a_crossing_and_not_through_a_fork() {
    let mut sections =
        vec![link("a", "Elm St", "1", "2"), link("b", "ELM STREET", "3", "2"), link("c", "Oak", "2", "4")];
    assert_eq!(chains(&sections), "ab c");
    sections[2].name = text("Elm St.");
    assert_eq!(chains(&sections), "a b c");
    sections.iter_mut().for_each(|section| section.name = None);
    assert_eq!((chains(&sections), chains(&sections[..2])), ("a b c".into(), "ab".into()));
    assert_eq!(chains(&[link("b", "", "1", "2"), link("c", "", "2", "3"), link("a", "", "3", "1")]), "abc");
}

#[test]
fn cross_streets_join_blocks_and_dead_ends_do_not() {
    let sections = [
        block("a", "Elm St", "Oak Av", "DEAD END"),
        block("b", "Elm St", "Ash St", "OAK AVENUE"),
        block("c", "Elm St", "Dead End", "Fir St & Elm St"),
        block("d", "Elm St", "Elm St & Fir St", "Cul-de-sac"),
        block("e", "Yew St", "Ash St", "Box St"),
        block("f", "", "Box St", "Bay St"),
    ];
    assert_eq!(chains(&sections), "ba cd e f");
}

#[test]
fn lines_join_where_they_touch_unless_mileposts_or_nodes_say_otherwise() {
    let mut sections = [line("a", "Elm", 0.0, 90.0), line("b", "Elm", 200.0, 92.0), line("c", "Elm", 210.0, 300.0)];
    assert_eq!(chains(&sections), "ab c");
    (sections[0].from_km, sections[0].to_km) = (Some(0.0), Some(0.09));
    (sections[1].from_km, sections[1].to_km) = (Some(0.0), Some(0.11));
    assert_eq!(chains(&sections), "ab c");
    (sections[1].from_km, sections[1].to_km) = (Some(1.0), Some(1.11));
    assert_eq!(chains(&sections), "a b c");
    let over = |section: Section, from, to| Section { from_node: text(from), to_node: text(to), ..section };
    assert_eq!(chains(&[over(line("a", "", 0.0, 9.0), "1", "2"), over(line("b", "", 9.0, 20.0), "3", "4")]), "a b");
}

#[test]
fn streets_with_blocks_missing_come_back_as_they_were_built_in_any_order() {
    let mut luck = ChaCha8Rng::seed_from_u64(17);
    for _ in 0..40 {
        let (mut sections, mut built) = (Vec::new(), Vec::<Vec<String>>::new());
        for street in 0..8 {
            built.push(Vec::new());
            for step in 0..12 {
                if luck.random_bool(0.2) {
                    built.push(Vec::new());
                    continue;
                }
                let (id, name) = (format!("{:08}", luck.random_range(0..99_999_999)), format!("Street {street}"));
                let ([from, to], km) = ([step, step + 1].map(|n| format!("{n} Ave")), f64::from(step) / 10.0);
                sections.push(match street % 4 {
                    0 => Section { route: Some(name), ..posted(&id, km, km + 0.1) },
                    1 => link(&id, &name, &from, &to),
                    2 => block(&id, &name, &from, &to),
                    _ => line(&id, &name, km * 1e3, km * 1e3 + 100.0),
                });
                built.last_mut().unwrap().push(id);
            }
        }
        let mut built: Vec<String> = built.iter().map(|ids| ids.concat()).filter(|ids| !ids.is_empty()).collect();
        built.sort();
        sections.shuffle(&mut luck);
        assert_eq!(chains(&sections), built.join(" "));
    }
}
