//! The report for a council.

use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::path::Path;

use serde_json::{Value, json};

use crate::common::Site;
use crate::network::{self, figure, grouped, items};
use crate::server::Server;

fn report(site: &Site, args: &[&str]) -> String {
    site.ok(&[&["report", "-o", "report.html"], args].concat());
    let page = fs::read_to_string(site.path("report.html")).unwrap();
    for absent in ["<script", "<link", "<img", "url(", "@import", "http:", "https:", "NaN", "\u{202e}", "\u{1b}"] {
        assert!(!page.contains(absent), "{absent:?} in {page}");
    }
    page
}

/// What a reader sees of some markup, with one space where there were tags.
fn text(markup: &str) -> String {
    let pieces = markup.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    let text = pieces.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}

fn part(page: &str, id: &str) -> Option<String> {
    Some(text(page.split_once(&format!("<section id=\"{id}\">"))?.1.split_once("</section>")?.0))
}

fn assert_says(page: &str, id: &str, words: &str) {
    let text = part(page, id).unwrap_or_else(|| panic!("no part {id}"));
    assert!(text.contains(words), "no {words:?} in {id}: {text}");
}

fn dollars(amount: &Value) -> String {
    format!("${}", grouped(figure(amount).round_ties_even()))
}

fn planned(plan: &str) -> Site {
    let site = Site::new(&network::config(plan));
    network::fill(&site);
    site.ok(&["run", "--once"]);
    site
}

#[test]
fn it_names_every_section_and_has_the_totals_of_the_commands() {
    let site = network::planned_site();
    let (page, list) = (report(&site, &[]), site.json(&["projects"]));
    let (projects, total) = (items(&list["projects"]), dollars(&list["totals"]["cost"]));
    assert_says(&page, "summary", &format!("{total} for {} projects", projects.len()));
    assert_says(&page, "summary", "The budget is $400,000.");
    assert_says(&page, "projects", &format!("on {} sections {total}", list["totals"]["sections"]));
    for project in projects {
        let sections: Vec<&str> = items(&project["sections"]).iter().filter_map(Value::as_str).collect();
        let id = project["project_id"].as_str().unwrap();
        assert_says(&page, "projects", &format!("{} {id}", dollars(&project["cost"])));
        assert_says(&page, "projects", &format!(": {}", sections.join("; ")));
    }
    assert_eq!(page.matches("<rect class=\"planned\"").count(), items(&site.json(&["calendar"])["projects"]).len());
    let books = site.json(&["ledger"]);
    let year = items(&books["ledger"]).iter().find(|row| row["period"] == 1).unwrap();
    assert_says(&page, "money", &format!("$400,000 $0 $0 {total} {}", dollars(&year["left"])));

    let less = &site.json(&["scenario", "--budget", "75%"])["scenarios"][0];
    let average = figure(&less["periods"][network::HORIZON - 1]["average"]);
    assert_says(&page, "budgets", &format!("75% of the budget {} $", less["projects"]));
    assert_says(&page, "budgets", &format!(" {average:.1} "));
    assert_says(&page, "budgets", "125% of the budget");
    assert_says(&page, "map", "Maple Street");
    for words in ["1 row of the agency's files could not be used", "No length", "starting values", "Typical error"] {
        assert_says(&page, "trust", words);
    }
    assert_says(&page, "trust", site.json(&["status"])["proof"]["statement"].as_str().unwrap());
}

#[test]
fn users_text_stays_text() {
    let marked = |name: &str| format!("</style></svg>\"><x-{name} a='1'>&lt;");
    let [agency, label, treatment, category, district, family, id, street] =
        ["agency", "label", "treatment", "category", "district", "family", "id", "street"].map(marked);
    let site = Site::new(&format!(
        "[display]\nagency = {agency:?}\ncurrency = '<x-c>'\nyear_name = '\"><x-year>{{end}}'\n\
         [condition]\nindex = 'pci'\nlabel = {label:?}\n[plan]\nhorizon = 4\nbudget = 1e6\n\
         category_budget = {{ {category:?} = 1e6 }}\n\
         [[treatment]]\nname = {treatment:?}\ncategory = {category:?}\ncost_per_lane_km = 5e4\nreset_to = 100"
    ));
    let road = json!({
        "type": "Feature",
        "geometry": {"type": "LineString", "coordinates": [[0.0, 45.0], [0.01, 45.001]]},
        "properties": {
            "section_id": id, "name": street, "district": district, "family": family,
            "length_km": 1, "pci": 30, "aadt": 20_000, "date": network::last_year(),
        },
    });
    site.write("inbox/roads.geojson", json!({"type": "FeatureCollection", "features": [road]}).to_string());
    site.ok(&["run", "--once", "--strict"]);
    let page = report(&site, &[]);
    assert!(!page.contains("<x-") && page.matches("</style>").count() == 1, "{page}");
    assert_eq!(page.matches("<svg").count(), page.matches("</svg>").count());
    assert!(text(&page).contains(&agency));
    let places = [("projects", id), ("projects", district), ("condition", label), ("money", category)];
    for (part, words) in places.into_iter().chain([("map", street), ("map", treatment)]) {
        assert_says(&page, part, &words);
    }
}

#[test]
fn other_budgets_can_be_chosen_or_left_out() {
    let site = planned("");
    let page = report(&site, &["--budget", "250000", "--budget", "50%"]);
    let spent = site.json(&["scenario"])["current"]["periods"].take();
    let half = items(&spent).iter().map(|period| figure(&period["agency_cost"])).sum::<f64>() / 16.0;
    let half: f64 = format!("{half:.2e}").parse().unwrap();
    assert_says(&page, "summary", "No budget is set");
    assert_says(&page, "budgets", "$250,000 a year");
    assert_says(&page, "budgets", &format!("${} a year", grouped(half)));
    assert_eq!(part(&report(&site, &["--no-scenarios"]), "budgets"), None);
}

#[test]
fn it_is_written_with_no_work_with_any_method_and_from_every_format() {
    let idle = report(&planned("budget = 0"), &[]);
    assert_says(&idle, "summary", "No new work is proposed");
    assert_eq!([part(&idle, "projects"), part(&idle, "calendar")], [None, None]);
    for (method, words) in [("continuous", "does not choose treatments"), ("worst_first", "Nothing has been proved")] {
        assert_says(&report(&planned(&format!("budget = 4e5\nmethod = '{method}'")), &[]), "trust", words);
    }
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/database");
    let files = fs::read_dir(&fixtures).unwrap().map(|entry| entry.unwrap().path());
    for database in files.filter(|path| path.extension().is_some_and(|ending| ending == "db")) {
        let site = Site::new(&fs::read_to_string(fixtures.join("pavecast.toml")).unwrap());
        fs::copy(&database, site.path("pavecast.db")).unwrap();
        let total = grouped(figure(&site.json(&["projects"])["totals"]["cost"]));
        assert_says(&report(&site, &[]), "projects", &total);
    }
}

#[test]
fn a_failure_leaves_the_old_file_and_nothing_else() {
    let site = network::site();
    assert!(site.fails(&["report", "-o", "report.html"]).contains("no plan yet"));
    site.ok(&["run", "--once"]);
    let before = report(&site, &["--no-scenarios"]);
    assert!(site.fails(&["report", "-o", "pavecast.db"]).contains("must end in .html"));
    assert!(site.fails(&["report", "-o", "nowhere/report.html"]).contains("cannot write nowhere/report.html"));
    assert!(site.fails(&["report", "-o", "report.html", "--budget", "much"]).contains("an amount"));
    fs::create_dir(site.path("folder.html")).unwrap();
    assert!(site.fails(&["report", "-o", "folder.html", "--no-scenarios"]).contains("cannot write"));
    assert_eq!(fs::read_to_string(site.path("report.html")).unwrap(), before);
    let mut names = fs::read_dir(site.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    assert!(names.all(|name| !name.to_string_lossy().starts_with('.')));
}

#[test]
fn it_shows_the_approval_its_progress_and_the_decisions_that_stand() {
    let site = network::planned_site();
    assert_says(&report(&site, &["--no-scenarios"]), "summary", "Draft.");
    let sign = |args: &[&str], note: &str| {
        site.ok(&[args, &["--who", "<x-who>", "--note", note]].concat());
        site.ok(&["run", "--once"]);
    };
    sign(&["decide", "bar", "--section", "0006", "--yes"], "a mistake");
    sign(&["undo", "1"], "withdrawn");
    sign(&["decide", "bar", "--section", "0007", "--yes"], "<x-note> gas works");
    sign(&["approve"], "<x-note> resolution 14");
    let list = site.json(&["projects"]);
    let project = items(&list["projects"]).iter().find(|own| items(&own["sections"]).len() == 1).unwrap();
    let [id, treatment] = [&project["sections"][0], &project["treatment"]].map(|text| text.as_str().unwrap());
    let day = list["year_start"].as_str().max(list["as_of"].as_str()).unwrap();
    site.write("inbox/work.csv", format!("section_id,date,treatment,cost\n{id},{day},{treatment},12345\n"));
    site.ok(&["run", "--once", "--as-of", day]);

    let (page, total) = (report(&site, &[]), dollars(&list["totals"]["cost"]));
    assert!(!page.contains("<x-") && !page.contains("a mistake"));
    assert_says(&page, "summary", "Approved by <x-who> on ");
    assert_says(&page, "summary", &format!("{total} for {} projects. So far $12,345", list["totals"]["projects"]));
    for words in
        ["<x-note> gas works", "<x-note> resolution 14", &format!("Done 1 {} $12,345 $0", dollars(&project["cost"]))]
    {
        assert_says(&page, "decisions", words);
    }
    assert_says(&page, "budgets", "is approved");
}

#[test]
fn the_api_gives_the_same_document_and_shares_the_limit_on_solving() {
    let mut server = Server::planned();
    let reply = server.get("/api/v1/report?budget=50%25,300000");
    assert_eq!(reply.header("content-disposition"), "attachment; filename=\"cycle-1-report.html\"");
    assert_eq!(reply.text(), report(&server.site, &["--budget", "50%", "--budget", "300000"]));
    assert_eq!(part(&server.get("/api/v1/report?scenarios=false").text(), "budgets"), None);
    server.get("/api/v1/report?budget=much").refused(400, "an amount");
    server.get("/api/v1/report?budget=1,2,3,4,5").refused(400, "at most 4");

    server.fault("stall");
    let clients = [(); 2].map(|()| {
        let mut client = TcpStream::connect(server.daemon.address()).unwrap();
        client.write_all(b"GET /api/v1/report HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
        client
    });
    server.wait_until("two solves", "/metrics", |reply| reply.text().contains("_scenario_runs 2\n"));
    server.get("/api/v1/report").refused(429, "try again");
    drop(clients);
    server.wait_until("cancellation", "/metrics", |reply| reply.text().contains("_scenario_runs 0\n"));

    server.fault("fail");
    server.survey(7, 20);
    server.wait_until("failure", "/api/v1/status", |reply| reply.json()["stale"] == true);
    assert_says(&report(&server.site, &["--no-scenarios"]), "summary", "Out of date.");
}
