//! Work suits the surface that it is done on.

use crate::{advice, rows, site, texts};

const FOR_ASPHALT: [&str; 5] = ["crack seal", "microsurfacing", "thin overlay", "mill and overlay", "reconstruction"];

/// Every treatment in the horizon, for each section.
fn treatments(site: &crate::Site) -> Vec<Vec<String>> {
    site.ok(&["export", "--schedule", "-o", "schedule.csv"]);
    let mut all = csv::Reader::from_path(site.path("schedule.csv")).unwrap();
    let all: Vec<std::collections::HashMap<String, String>> = all.deserialize().map(Result::unwrap).collect();
    let of =
        |id: String| all.iter().filter(|row| row["section_id"] == id).map(|row| row["treatment"].clone()).collect();
    texts(&rows(site.json(&["recommendations"]), "recommendations"), "section_id").into_iter().map(of).collect()
}

#[test]
fn the_defaults_suit_each_surface_whether_a_column_or_the_family_gives_it() {
    let for_concrete = ["joint seal", "slab repair and grinding", "concrete overlay", "reconstruction"];
    let for_gravel = ["reshaping", "regravelling", "gravel reconstruction"];
    for column in ["surface", "family"] {
        let kinds = ["AC", "PCC", "gravel", "brick", "", "type 7"];
        let road = |(n, kind)| format!("{n},1,{kind},2025-10-01,55,6000\n");
        let roads: String = kinds.into_iter().enumerate().map(road).collect();
        let site = site("", &format!("section_id,length_km,{column},date,pci,aadt\n{roads}"));
        let advice = advice(&site);
        let allowed: [&[&str]; 6] = [&FOR_ASPHALT, &for_concrete, &for_gravel, &[], &FOR_ASPHALT, &FOR_ASPHALT];
        for (done, allowed) in treatments(&site).iter().zip(allowed) {
            assert!(done.is_empty() == allowed.is_empty(), "{column}: {done:?}");
            assert!(done.iter().all(|name| allowed.contains(&name.as_str())), "{column}: {done:?}");
        }
        assert!(texts(&advice, "reason")[3].starts_with("No treatment is for its surface, brick."));
        let odd = if column == "surface" { r#"["unknown_surface"]"# } else { "[]" };
        assert_eq!(texts(&advice, "flags"), ["[]", "[]", "[]", r#"["unsuited_surface"]"#, "[]", odd]);
    }
}

#[test]
fn a_gravel_road_that_is_paved_then_gets_work_for_asphalt() {
    let settings = "[[treatment]]\nname = 'pave'\ncost_per_m2 = 5\nreset_to = 100\nsurfaces = ['gravel']\n\
                    becomes = 'asphalt'\n\
                    [[treatment]]\nname = 'overlay'\ncost_per_m2 = 9\nreset_to = 100\nsurfaces = ['asphalt']\n";
    let site = site(settings, "section_id,length_km,surface,date,pci,aadt\nA,1,gravel,2025-10-01,40,9000\n");
    advice(&site);
    let done = &treatments(&site)[0];
    assert!(done.len() > 1 && done[0] == "pave" && done[1..].iter().all(|name| name == "overlay"), "{done:?}");
}

#[test]
fn a_misspelt_surface_is_refused() {
    let settings = "[[treatment]]\nname = 'a'\ncost_per_m2 = 5\ngain = 1\nsurfaces = ['ashpalt']\n";
    let error = site(settings, "").fails(&["run", "--once"]);
    assert!(error.contains("`treatment.0.surfaces` has \"ashpalt\""), "{error}");
}
