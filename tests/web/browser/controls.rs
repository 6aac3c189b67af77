//! Finding every control of the page, and using those that a test has not.

use std::collections::BTreeSet;

use serde_json::Value;

use super::NONE;
use super::webdriver::{Browser, DOWN, ENTER, RIGHT, UP};
use crate::network::items;

const NEXT: &str = "[data-next]";

/// From now until the page is loaded again.
pub fn start_counting(browser: &mut Browser) {
    browser.wait("document.querySelector('main').dataset.view");
    browser.run(include_str!("census.js"));
}

/// Each kind of control that has been on show and not been used, with an address that shows it if any does.
pub fn unused(browser: &Browser) -> Vec<(String, Option<String>)> {
    serde_json::from_value(browser.evaluate("census.unused()")).unwrap()
}

/// Follows the page's own links to wherever a control is unused. Each view and dialog on the way is audited.
pub fn use_the_rest(browser: &mut Browser) {
    let mut exhausted = BTreeSet::new();
    while let Some(address) = unused(browser).into_iter().filter_map(|(_, at)| at).find(|at| !exhausted.contains(at)) {
        browser.visit(&address);
        browser.audit();
        while use_some(browser) {
            browser.visit(&address);
        }
        exhausted.insert(address);
    }
}

/// Opens every view again, since each may have controls now that it did not have before.
pub fn tour(browser: &mut Browser) {
    let views = browser.evaluate("[...document.querySelectorAll('#views a')].map((link) => link.hash.slice(2))");
    for view in items(&views).iter().filter_map(Value::as_str) {
        browser.go(view);
        use_the_rest(browser);
        let is_used = format!("[...census.used].some((kind) => kind.startsWith('{view}'))");
        assert_eq!(browser.evaluate(&is_used), true, "nothing was used in {view}");
    }
}

/// Goes on until none is left, or one leads to another view. False if there were none.
fn use_some(browser: &mut Browser) -> bool {
    let place = |browser: &Browser| browser.evaluate("location.hash.split('?')[0]");
    let (start, mut any) = (place(browser), false);
    while place(browser) == start {
        let next = browser.evaluate("census.next()");
        if next.is_null() {
            break;
        }
        operate(browser, &next);
        any = true;
    }
    any
}

fn operate(browser: &mut Browser, control: &Value) {
    let kind = &control["kind"];
    match control["type"].as_str().unwrap() {
        // It is out of sight until it has the focus.
        _ if kind == "frame: button skip" => browser.press(NEXT, ENTER),
        "a" | "button" | "submit" | "summary" | "checkbox" => browser.click(NEXT),
        "select-one" => browser.press(NEXT, if control["atFirst"] == true { DOWN } else { UP }),
        "search" => browser.press(NEXT, "Oak"),
        "text" => browser.press(NEXT, " "),
        "number" => browser.press(NEXT, UP),
        "range" | "div" | "canvas" => browser.press(NEXT, RIGHT),
        _ => panic!("no way is known to use {control}"),
    }
    assert_eq!(browser.evaluate(&format!("census.used.has({kind})")), true, "{kind} cannot be used");
    browser.wait(&format!("/* something must come of {kind} */ census.answered"));
    browser.wait("!document.querySelector('[data-download]:disabled')");
    let errors = browser.evaluate("[...document.querySelectorAll('.error')].map((error) => error.innerText)");
    assert!(items(&errors).is_empty(), "{kind}: {errors}");
    assert_eq!(browser.complaints(), NONE, "{kind}");
    if browser.evaluate("document.querySelector('dialog')") != Value::Null {
        browser.audit();
        browser.click("#close");
    }
}
