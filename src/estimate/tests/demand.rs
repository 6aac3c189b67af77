//! Traffic, relations and the demand equation as the planner gets it.

use super::{Setup, assert_near, count, fit, history, july, section};
use crate::domain::RelationKind::{Complement, Substitute};
use crate::domain::{History, Relation, RelationKind, SectionHistory, Traffic};
use crate::estimate::Model;

/// Sections named by their end nodes, such as `AB`, each a kilometre long.
fn network(names: &str) -> History {
    let mut names: Vec<&str> = names.split(' ').collect();
    names.sort_unstable();
    let link = |(i, name): (usize, &&str)| {
        let mut link = SectionHistory {
            traffic: vec![count(july(2020), 300.0 * 4f64.powi(i as i32 % 4))],
            ..section(name, &[(2020, 70.0)])
        };
        (link.section.from_node, link.section.to_node) = (Some(name[..1].into()), Some(name[1..2].into()));
        link
    };
    history(july(2020), names.iter().enumerate().map(link).collect())
}

fn pairs(model: &Model, kind: RelationKind) -> String {
    let id = |place: usize| &model.sections[place].section.id;
    let links = model.links.iter().filter(|link| link.kind == Some(kind) && link.on < link.of);
    links.map(|link| format!("{}-{}", id(link.on), id(link.of))).collect::<Vec<_>>().join(" ")
}

/// Next period's traffic, with each section's deterioration and open share given.
fn traffic(model: &Model, q: &[f64], state: impl Fn(usize) -> (f64, f64)) -> Vec<f64> {
    let mut next: Vec<f64> = model.sections.iter().zip(q).map(|(section, q)| section.g_q * q + section.k_q).collect();
    for link in &model.links {
        let (x, open) = state(link.of);
        next[link.on] += link.lambda_x * x + link.lambda_u * open * model.sections[link.of].capacity;
    }
    next
}

fn relation(on: &str, of: &str, kind: RelationKind) -> Relation {
    Relation { section_id: on.into(), other_id: of.into(), kind, lambda_u: None, lambda_x: None }
}

#[test]
fn in_series_are_complements_and_short_detours_are_substitutes() {
    let diamond = fit(&network("AB BD AC CD"));
    assert_eq!(pairs(&diamond, Complement), "AB-BD AC-CD");
    assert_eq!(pairs(&diamond, Substitute), "AB-AC BD-CD");

    // The two directions of a street are neither.
    let two_way = fit(&network("AB BA BC CB"));
    assert_eq!((pairs(&two_way, Complement).as_str(), pairs(&two_way, Substitute).as_str()), ("AB-BC BA-CB", ""));

    let mut bypass = network("AB1 AB2");
    assert_eq!(pairs(&fit(&bypass), Substitute), "AB1-AB2");
    bypass.sections.extend(network("AB3").sections);
    bypass.sections[0].section.retired = true;
    assert_eq!(pairs(&fit(&bypass), Substitute), "AB2-AB3");
}

#[test]
fn a_section_that_says_which_way_it_runs_is_believed() {
    let related = |names: &str, directed: bool| {
        let mut streets = network(names);
        streets.sections.iter_mut().for_each(|own| own.section.carriageway.directed = Some(directed));
        let model = fit(&streets);
        [Complement, Substitute].map(|kind| pairs(&model, kind))
    };
    // Round a one-way block there is no detour, and the two halves of a divided road are not each other's.
    assert_eq!(related("AB BC CA", true), ["AB-BC AB-CA BC-CA", ""]);
    assert_eq!(related("AB BA BC CD DE", true), ["AB-BC BC-CD CD-DE", ""]);
    // Two streets that are both two-way are, whichever way they were drawn.
    assert_eq!(related("AB BA", false), ["", "AB-BA"]);
}

#[test]
fn a_long_way_round_is_no_substitute_and_a_street_goes_on_under_its_name() {
    let mut streets = network("AB BC BD DE EF FA AG DH EI FJ");
    let related = |model: &Model| model.links.iter().filter(|link| link.on == 0).filter_map(|link| link.kind).count();
    assert_eq!(related(&fit(&streets)), 0);
    for name in ["AB", "BC"] {
        streets.sections.iter_mut().find(|section| section.section.id == name).unwrap().section.name =
            Some("High St".into());
    }
    assert!(pairs(&fit(&streets), Complement).starts_with("AB-BC"));
}

#[test]
fn mileposts_join_the_sections_of_one_route() {
    let stretch = |&(id, route, from, to): &(&str, &str, f64, f64)| {
        let mut section = section(id, &[]);
        (section.section.route, section.section.from_km, section.section.to_km) =
            (Some(route.into()), Some(from), Some(to));
        section
    };
    let stretches = [("a", "7", 1.0, 2.5), ("b", "7", 1.01, 0.0), ("c", "7", 3.0, 4.0), ("d", "9", 4.0, 5.0)];
    assert_eq!(pairs(&fit(&history(july(2020), stretches.iter().map(stretch).collect())), Complement), "a-b");
}

#[test]
fn a_relations_file_replaces_the_topology_and_its_coefficients_win() {
    let mut diamond = network("AB BD AC CD");
    diamond.relations = vec![
        Relation { lambda_u: Some(-0.004), ..relation("AB", "CD", Substitute) },
        relation("AC", "no such section", Complement),
    ];
    let model = fit(&diamond);
    assert_eq!((pairs(&model, Substitute).as_str(), pairs(&model, Complement).as_str()), ("AB-CD", ""));
    assert_eq!(model.links.iter().find(|link| (link.on, link.of) == (0, 3)).unwrap().lambda_u, -0.004);

    let mut setup = Setup::new("pci");
    setup.settings.topology = false;
    assert_eq!(setup.fit(&network("AB BD AC CD")).links.len(), 4);
}

#[test]
fn traffic_stays_level_is_only_diverted_and_never_runs_out() {
    let model = fit(&network("AB BD AC CD AD DE EF DF"));
    let today: Vec<f64> = model.sections.iter().map(|section| section.q).collect();
    let level = traffic(&model, &today, |i| (model.sections[i].x, 1.0));
    level.iter().zip(&today).for_each(|(&level, &today)| assert_near(level, today, 1e-6));
    for closed in 0..today.len() {
        let during = traffic(&model, &today, |i| (model.sections[i].x, f64::from(i != closed)));
        assert!(during[closed] < today[closed] && during.iter().sum::<f64>() < today.iter().sum());
        for link in model.links.iter().filter(|link| link.of == closed) {
            assert_eq!(during[link.on] > today[link.on], link.kind == Some(Substitute));
        }
    }
    let ruined = (0..50).fold(today.clone(), |q, _| traffic(&model, &q, |_| (100.0, 0.0)));
    assert!(ruined.iter().zip(&today).all(|(ruined, today)| *ruined > 0.5 * today));
}

#[test]
fn a_loop_that_would_run_away_is_reined_in() {
    let mut pair = network("AB1 AB2");
    let strong = |on, of| Relation { lambda_x: Some(5000.0), ..relation(on, of, Substitute) };
    pair.relations = vec![strong("AB1", "AB2"), strong("AB2", "AB1")];
    let model = fit(&pair);
    assert!(model.warnings.iter().any(|warning| warning.contains("unstably on 2 sections")), "{:?}", model.warnings);
    let (mut x, mut q): (Vec<f64>, Vec<f64>) = model.sections.iter().map(|section| (section.x, section.q)).unzip();
    for _ in 0..40 {
        q = traffic(&model, &q, |i| (x[i], 1.0));
        model.sections.iter().zip(&mut x).zip(&q).for_each(|((s, x), q)| *x = s.g_x * *x + s.lambda_q * q + s.k_x);
    }
    assert!(x.iter().all(|&x| x < 400.0), "{x:?}");
}

#[test]
fn axle_loads_stand_in_for_counts_and_a_section_with_neither_takes_its_familys() {
    let loaded = |id, aadt, esal| SectionHistory {
        traffic: vec![Traffic { date: july(2020), aadt, esal }],
        ..section(id, &[(2020, 70.0)])
    };
    let sections = vec![loaded("a", None, Some(365_000.0)), loaded("b", Some(0.0), None)];
    let model = fit(&history(july(2020), sections));
    let seen: Vec<_> = model.sections.iter().map(|s| (s.q, s.traffic_assumed, s.capacity >= 2.0 * s.q)).collect();
    assert_eq!(seen, [(10_000.0, false, true), (10_000.0, true, true)]);

    let sections =
        ["a", "b", "c"].into_iter().zip([1e4, 1e4, 3e4]).map(|(id, esal)| loaded(id, Some(500.0), Some(esal)));
    let model = fit(&history(july(2020), sections.collect()));
    assert_near(model.sections[2].lambda_q / model.sections[0].lambda_q, 3.0, 1e-9);
}
