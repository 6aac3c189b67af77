//! Filters, paging, limits and the OpenAPI document.

use serde_json::{Value, json};

use crate::network::{HORIZON, NO_LENGTH, SECTIONS, SLASHED, UNCOUNTED, assert_totals, figure, id, items, last_year};
use crate::server::Server;

#[test]
fn each_filter_picks_the_rows_that_it_names() {
    let server = Server::planned();
    let all = server.api("recommendations")["recommendations"].take();
    let treated = items(&all).iter().find(|row| row["treatment"].is_string()).unwrap();
    let field = |name: &str| treated[name].as_str().unwrap().replace(' ', "+");
    let check = |query: &str, wanted: &dyn Fn(&Value) -> bool| {
        let expected: Vec<_> = items(&all).iter().filter(|row| wanted(row)).cloned().collect();
        assert!((1..SECTIONS).contains(&expected.len()), "{query} tells nothing apart");
        let found = server.api(&format!("recommendations?{query}"));
        assert_eq!(items(&found["recommendations"]), expected, "{query}");
        assert_totals(&[figure(&found["totals"]["cost"])], expected.iter().map(|row| figure(&row["cost"])).sum());
    };
    check("work=true", &|row| row["treatment"].is_string());
    check("search=bIRCH", &|row| row["name"] == "Birch Street");
    check("search=%27Hare", &|row| row["section_id"] == "0004");
    check("district=north&band=poor", &|row| row["district"] == "North" && figure(&row["condition"]) < 55.0);
    check(&format!("treatment={}", field("treatment")), &|row| row["treatment"] == treated["treatment"]);
    check(&format!("category={}", field("category")), &|row| row["category"] == treated["category"]);
    check(&format!("reason={}", field("reason_code")), &|row| row["reason_code"] == treated["reason_code"]);
    check("flag=assumed_traffic", &|row| row["section_id"] == id(UNCOUNTED));
    assert_eq!(server.api("recommendations?family=gravel")["totals"]["sections"], 0);
    assert_eq!(
        server.api("recommendations?district=South&work=true&sort=cost&limit=3"),
        server.site.json(&["recommendations", "--district", "South", "--work", "--sort", "cost", "--limit", "3"])
    );
}

#[test]
fn parallel_routes_count_as_timed_when_their_work_falls_apart() {
    let server = Server::planned();
    let all = server.api("schedule")["sections"].take();
    let periods = |id: &Value| {
        let section = items(&all).iter().find(|section| section["section_id"] == *id).unwrap();
        items(&section["projects"]).iter().map(|project| project["period"].clone()).collect::<Vec<_>>()
    };
    let apart = |n: &usize| {
        let (own, other) = (periods(&json!(id(*n))), periods(&json!(id(n ^ 1))));
        !other.is_empty() && own.first().is_some_and(|next| !other.contains(next))
    };
    let expected: Vec<_> = (20..SECTIONS).filter(apart).map(id).collect();
    let timed = server.api("schedule?timed=true")["sections"].take();
    assert!(!expected.is_empty());
    assert_eq!(items(&timed).iter().map(|row| row["section_id"].as_str().unwrap()).collect::<Vec<_>>(), expected);
}

#[test]
fn pages_in_any_order_make_up_the_whole() {
    let server = Server::planned();
    for sort in ["cost", "condition", "lane_km", "aadt"] {
        let page =
            |offset| server.api(&format!("recommendations?sort={sort}&descending=true&limit=25&offset={offset}"));
        let rows: Vec<_> =
            [0, 25, 50, 75].into_iter().flat_map(|n| items(&page(n)["recommendations"]).to_vec()).collect();
        let mut expected = items(&server.api("recommendations")["recommendations"]).to_vec();
        expected.sort_by(|a, b| figure(&b[sort]).total_cmp(&figure(&a[sort])));
        assert_eq!(rows, expected, "{sort}");
    }
}

#[test]
fn a_section_is_found_by_its_exact_id_and_the_map_follows_its_plan() {
    let server = Server::planned();
    assert_eq!(server.api("sections/I-35%2FN%20%232%3F"), server.site.json(&["explain", SLASHED]));
    assert!(server.api(&format!("sections/{NO_LENGTH}"))["recommendation"].is_null());
    server.get("/api/v1/sections/4").refused(404, "0004");

    let schedule = server.api("schedule?work=true&limit=1")["sections"][0].take();
    let project = items(&schedule["projects"]).last().unwrap();
    let map = server.api(&format!("map?period={}", project["period"]));
    let feature = items(&map["features"]).iter().find(|feature| feature["id"] == schedule["section_id"]).unwrap();
    assert_eq!(feature["properties"]["treatment"], project["treatment"]);
    assert_eq!(feature["properties"]["condition"], project["condition_before"]);
    assert_eq!(feature["geometry"]["type"], "LineString");
}

#[test]
fn bad_requests_are_refused_by_name() {
    let server = Server::planned();
    for (path, status, naming) in [
        ("recommendations?limit=10001", 400, "10000"),
        ("rejections?limit=10001", 400, "10000"),
        ("recommendations?offset=-1", 400, "offset"),
        ("recommendations?famly=asphalt", 400, "famly"),
        ("schedule?band=awful", 400, "poor"),
        ("map?period=0", 400, "period"),
        (&format!("map?period={}", HORIZON + 1), 400, "period"),
        ("diff", 404, "before cycle 1"),
        ("diff?from=1&to=9", 404, "cycle 9"),
        ("exports/pavecast.db", 404, "programme.csv"),
        ("nothing", 404, "openapi.json"),
        ("scenarios", 405, "Method Not Allowed"),
    ] {
        server.get(&format!("/api/v1/{path}")).refused(status, naming);
    }
    let changing = |change: &str| server.scenarios(json!({"scenarios": [{"changes": [change]}]}));
    changing("database='other.db'").refused(400, "plan, costs");
    changing("treatment.0.gain=5").refused(400, "plan, costs");
    changing("plan.budget=-1").refused(400, "plan.budget");
    changing("plan.period_months=6").refused(400, "fitted models");
    changing(&"x".repeat(17_000)).refused(413, "limit");
    server.scenarios(json!({"scenarios": [{}, {}, {}, {}, {}]})).refused(400, "at most 4");
    server.scenarios(json!({"scenarios": [{"least_budget": true}]})).refused(400, "needs a target");
    // A form on another site can post text, but not JSON.
    server.send("POST", "/api/v1/scenarios", &[("Content-Type", "text/plain")], "{}").refused(415, "application/json");
}

/// The fields that a schema declares, through references and flattened parts.
fn declared(schema: &Value, document: &Value) -> Vec<String> {
    if let Some(reference) = schema["$ref"].as_str() {
        return declared(document.pointer(&reference[1..]).unwrap(), document);
    }
    let parts = schema["allOf"].as_array().into_iter().flatten().flat_map(|part| declared(part, document));
    parts.chain(keys(&schema["properties"])).collect()
}

fn keys(object: &Value) -> Vec<String> {
    object.as_object().into_iter().flat_map(|map| map.keys().cloned()).collect()
}

#[test]
fn the_backtest_takes_a_measure_by_name() {
    let server = Server::planned();
    assert_eq!(server.api("backtest?measure=pci"), server.api("backtest"));
    let refused = server.get("/api/v1/backtest?measure=rut_mm");
    assert!(refused.status == 400 && refused.text().contains("one of pci"), "{}", refused.text());
}

#[test]
fn the_openapi_document_describes_what_each_route_gives() {
    let mut server = Server::planned();
    server.survey(7, 20);
    server.wait_until("second cycle", "/api/v1/status", |reply| reply.json()["cycle"] == 2);
    let document = server.api("openapi.json");
    for reference in document.to_string().split("\"$ref\":\"#").skip(1) {
        let pointer = reference.split('"').next().unwrap();
        assert!(document.pointer(pointer).is_some(), "{pointer}");
    }
    let project = server.api("projects")["projects"][0]["project_id"].take();
    let mut described = 0;
    for (path, methods) in document["paths"].as_object().unwrap() {
        let id = if path.contains("projects") { project.as_str().unwrap() } else { "0000" };
        let (reply, operation) = match methods.get("get") {
            Some(get) => (server.get(&path.replace("{id}", id).replace("{file}", "programme.csv")), get),
            None if path.ends_with("scenarios") => (server.scenarios(json!({"scenarios": []})), &methods["post"]),
            None if path.ends_with("preview") => {
                let defer = json!({"action": "defer", "project": project}).to_string();
                (server.send("POST", path, &[("Content-Type", "application/json")], &defer), &methods["post"])
            }
            // Those that only write need the editor's token, and `writes` tests them.
            None => continue,
        };
        assert_eq!(reply.status, 200, "{path}");
        assert!(operation["responses"]["200"]["description"].is_string(), "{path}");
        let mut fields = declared(&operation["responses"]["200"]["content"]["application/json"]["schema"], &document);
        if !fields.is_empty() {
            let mut given = keys(&reply.json());
            fields.sort();
            given.sort();
            assert_eq!(given, fields, "{path}");
            described += 1;
        }
    }
    assert_eq!(described, 23);
}

#[test]
fn flags_and_changes_can_be_searched_by_street() {
    let mut server = Server::planned();
    let flagged = |search: &str| server.api(&format!("flags?search={search}"));
    assert_eq!((&flagged("maple+st")["total"], &flagged("oak")["total"]), (&json!(1), &json!(0)));
    assert_eq!(flagged("maple+st")["rows"][0]["name"], "Maple Street");

    let as_new = (0..SECTIONS).map(|n| format!("{},{}-12-01,100\n", id(n), last_year()));
    server.site.write("inbox/late.csv", "section_id,date,pci\n".to_owned() + &as_new.collect::<String>());
    server.wait_until("second cycle", "/api/v1/diff", |reply| reply.status == 200);
    let (all, found) = (server.api("diff"), server.api("diff?search=birch"));
    let on_birch: Vec<_> = items(&all["recommendations"]).iter().filter(|row| row["name"] == "Birch Street").collect();
    assert!((1..items(&all["recommendations"]).len()).contains(&on_birch.len()));
    assert_eq!((&found["recommendations"], &found["changed_sections"]), (&json!(on_birch), &json!(on_birch.len())));
}
