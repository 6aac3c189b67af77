//! A project keeps its id from plan to plan.

use std::collections::BTreeSet;

use crate::{PAVING, members, plan, projects, rows, site, surveyed, texts};

fn route(pci: [u32; 6]) -> String {
    let row = |(n, pci): (usize, u32)| format!("S{n},R1,{n},{},{pci}", n + 1);
    let roads: Vec<String> = pci.into_iter().enumerate().map(row).collect();
    surveyed("section_id,route,from_km,to_km", &roads.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn through_growing_shrinking_splitting_and_being_committed() {
    let site = site(PAVING, &route([95, 30, 30, 30, 95, 95]));
    let id = texts(&projects(&site), "project_id");
    for (pci, sections) in [([30, 30, 30, 30, 30, 95], "S0 S1 S2 S3 S4"), ([95, 95, 30, 30, 30, 30], "S2 S3 S4 S5")] {
        site.write("inbox/roads.csv", route(pci));
        let now = projects(&site);
        assert_eq!((members(&now), texts(&now, "project_id")), (vec![sections.to_owned()], id.clone()));
    }

    // The larger part keeps it.
    site.write("inbox/roads.csv", route([95, 95, 30, 95, 30, 30]));
    let split = projects(&site);
    let ids = texts(&split, "project_id");
    assert_eq!(members(&split), ["S2", "S4 S5"]);
    assert!(ids[0] != id[0] && ids[1] == id[0], "{ids:?}");

    site.write(
        "inbox/let.csv",
        "section_id,date,commitment,treatment\nS4,2026,committed,paving\nS5,2026,committed,paving\n",
    );
    let committed = projects(&site);
    assert_eq!(texts(&committed, "project_id"), ids);
    assert_eq!(texts(&committed, "committed"), ["false", "true"]);
}

#[test]
fn when_it_slips_a_year_but_not_into_the_next_round_of_the_work() {
    let site = site(PAVING, &route([95, 30, 30, 30, 95, 95]));
    let id = texts(&projects(&site), "project_id");
    plan(&site, "2027-03-01");
    assert_eq!(texts(&rows(site.json(&["projects"]), "projects"), "project_id"), id);

    let done: String = (1..4).map(|n| format!("S{n},2027-06-01,paving\n")).collect();
    site.write("inbox/work.csv", format!("section_id,date,treatment\n{done}"));
    plan(&site, "2027-09-01");
    let later = texts(&rows(site.json(&["projects", "--schedule"]), "projects"), "project_id");
    assert!(!later.is_empty() && !later.contains(&id[0]), "{later:?}");
    assert_eq!(BTreeSet::from_iter(&later).len(), later.len());
}

#[test]
fn two_databases_give_one_plan_the_same_ids() {
    let [one, other] = [(); 2].map(|()| projects(&site(PAVING, &route([30, 95, 30, 30, 95, 30]))));
    assert!(one.len() == 3 && one == other);
}
