use super::*;
use crate::plan::Method;

const PCI: &str = "[condition]\nindex = \"pci\"\n";

fn parse(text: &str) -> anyhow::Result<Config> {
    Config::parse(text, Path::new("/roads"))
}

fn refusal(rest: &str) -> String {
    parse(&format!("{PCI}{rest}")).unwrap_err().to_string()
}

fn with(text: &str, changes: &[&str]) -> anyhow::Result<Config> {
    parse(text)?.with(&changes.iter().map(|&change| change.into()).collect::<Vec<_>>())
}

#[test]
fn paths_start_at_the_files_folder() {
    let config = parse(&format!("inbox = \"/srv/in\"\n{PCI}")).unwrap();
    assert_eq!((config.database, config.inbox), ("/roads/pavecast.db".into(), "/srv/in".into()));
}

#[test]
fn a_refusal_names_the_line_the_key_and_what_is_allowed() {
    let treatments = "[[treatment]]\nname = 'a'\ngain = 1\ncost_per_lane_km = 1\n[[treatment]]\nname = 'b'\n";
    for (rest, start, allowed) in [
        ("[plan]\n\nhorizn = 3", "line 5: `plan.horizn`: unknown setting", "`horizon`"),
        ("[plans]\nhorizon = 3", "line 3: `plans`: unknown setting", "`plan`"),
        ("[plan]\nhorizon = -3", "line 4: `plan.horizon`", "a whole number"),
        ("[plan]\nhorizon = 'ten'", "line 4: `plan.horizon`", "a whole number"),
        ("[plan]\nmethod = 'best'", "line 4: `plan.method`", "`worst_first`"),
        ("[plan]\nbudget = 300,000", "line 4: `plan.budget`", "without commas"),
        ("[treatment]\nname = 'a'", "line 3: `treatment`", "double brackets"),
        ("[plan]\nmethod = optimise", "line 4: `plan.method`", "straight quotes"),
        ("[server]\nlisten = 'here'", "line 4: `server.listen`", "127.0.0.1:8750"),
        ("[retention]\nperiods = 1\ncycles = 0", "line 5: `retention.cycles` is 0", "from 1 to"),
        ("[daemon]\nsettle_seconds = nan", "line 4: `daemon.settle_seconds` is NaN", "seconds"),
        (treatments, "line 7: `treatment.1`", "`cost_per_lane_km`"),
        (&format!("{treatments}cost_per_lane_km = 1\ngain = 101"), "line 10: `treatment.1.gain`", "0 to 100"),
    ] {
        let message = refusal(rest);
        assert!(message.starts_with(start) && message.contains(allowed), "{rest}: {message}");
    }
    assert!(parse("").unwrap_err().to_string().starts_with("`condition.index` is missing"));
}

#[test]
fn a_refusal_never_quotes_a_secret() {
    for rest in [
        "[[source]]\npassword = \"hunter2",
        "[server]\npasword = \"hunter2\"",
        "[plan]\nhorizon = \"postgres://me:hunter2@db/roads\"",
        "[server]\ntoken = hunter2",
    ] {
        let message = refusal(rest);
        assert!(message.starts_with("line 4") && !message.contains("hunter2"), "{message}");
    }
}

#[test]
fn a_cycle_keeps_no_comments_or_connections() {
    let config = parse(&format!("{PCI}# was hunter2\n[server]\nenabled = false\n[plan]\nhorizon = 7")).unwrap();
    let kept = config.without_connections().unwrap();
    assert!(!kept.contains("hunter2") && !kept.contains("server"), "{kept}");
    assert_eq!(parse(&kept).unwrap().policy, config.policy);
}

#[test]
fn changes_give_what_the_same_lines_in_the_file_would() {
    let written = parse(&format!("{PCI}[plan]\nbudget = [5e6, 1]\nmethod = 'worst_first'")).unwrap();
    let changed = with(PCI, &["plan.budget = [5_000_000, 2]", "plan.method=worst_first", "plan.budget.1=1"]).unwrap();
    assert_eq!((changed.policy.settings.method, &changed.policy), (Method::WorstFirst, &written.policy));
    for text in [PCI, &written.text] {
        assert_eq!(with(text, &["plan.budget=none"]).unwrap().policy.settings.budget, None);
    }
}

#[test]
fn a_bad_change_is_refused_by_its_key() {
    for (change, expected) in [
        ("plan.budget", "key=value"),
        ("plan..budget=1", "dotted key"),
        ("plan.bugdet=1", "`plan.bugdet`: unknown setting"),
        ("plan.bugdet=none", "`plan.bugdet=none`: no such key is set"),
        ("condition.index.x=1", "not a table"),
        ("retention.cycles=0", "`retention.cycles` is 0"),
    ] {
        let message = format!("{:#}", with(PCI, &[change]).unwrap_err());
        assert!(message.contains(expected) && !message.starts_with("line"), "{change}: {message}");
    }
}

#[test]
fn only_settings_that_bear_on_the_plan_change_the_digest() {
    let digest = |rest: &str| parse(&format!("{PCI}{rest}")).unwrap().planning_digest().unwrap();
    assert_eq!(digest(""), digest("# a note\n[plan]\nhorizon = 25\n[daemon]\nscan_seconds = 9"));
    assert_ne!(digest(""), digest("[plan]\nbudget = 1"));
    assert_ne!(digest(""), digest("good = 75"));
}

/// The template's lines, with the settings that `wanted` picks uncommented. It is told whether each is an example.
fn uncommented(wanted: impl Fn(bool) -> bool) -> String {
    let mut in_example_entry = false;
    let line = |line: &'static str| {
        in_example_entry = line.starts_with("#[[") || (in_example_entry && !line.is_empty());
        let setting = line.strip_prefix('#').filter(|rest| !rest.is_empty() && !rest.starts_with(' '));
        setting.filter(|_| wanted(in_example_entry || line.contains("# example"))).unwrap_or(line)
    };
    TEMPLATE.lines().map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn every_setting_in_the_template_is_accepted() {
    let config = parse(&uncommented(|_| true)).unwrap();
    assert_eq!((config.policy.catalogue.len(), config.ingest.databases.len(), config.scale.good), (4, 1, 75.0));
}

#[test]
fn the_template_shows_the_true_defaults() {
    for text in [TEMPLATE, &uncommented(|example| !example)] {
        assert_eq!(Config { text: PCI.into(), ..parse(text).unwrap() }, parse(PCI).unwrap());
    }
}

#[test]
fn the_template_leaves_out_no_setting_but_those_of_sources() {
    let tables =
        ["display", "plan", "plan.target", "costs", "estimate", "server", "daemon", "retention", "[treatment]"];
    for header in tables.map(|table| format!("[{table}]")).iter().chain([&String::new()]) {
        let message = refusal(&format!("{header}\nunheard_of = 1"));
        let (_, known) = message.split_once("expected one of ").unwrap();
        for key in known.split(", ").map(|key| key.trim_matches('`')) {
            let forms = [format!("{key} = "), format!(".{key}]]")];
            assert!(forms.iter().any(|form| TEMPLATE.contains(form)), "config/pavecast.toml lacks {header} {key}");
        }
    }
}

#[test]
fn the_manuals_examples_are_accepted() {
    for example in include_str!("../../docs/configuration.md").split("```toml\n").skip(1) {
        parse(example.split_once("```").unwrap().0).unwrap();
    }
}
