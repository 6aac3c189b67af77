//! What the forms do when the user may not save, or things change under them.

use super::webdriver::{Browser, ENTER};
use super::{EDITOR, NONE, browse, browse_as_editor, editable, follow, loopback, save};
use crate::network::{items, planned_site};
use crate::server::{Server, TOKEN};

fn preview_a_bar(browser: &mut Browser) {
    browser.go("decisions");
    browser.click("#bar-road");
    browser.fill("#road", "Oak Street");
    browser.click("#check");
    browser.wait_for_text("#outcome", "Bar Oak Street");
}

fn offers_save(browser: &mut Browser) -> bool {
    browser.wait("[document.querySelector('#save').checkVisibility()]")[0] == true
}

#[test]
#[ignore = "needs Chromium"]
fn with_writes_off_a_reader_sees_the_preview_and_why_it_cannot_be_saved() {
    let server = Server::planned();
    let mut browser = browse(&server, "/");
    browser.wait_for_text("#account", "Read only");
    preview_a_bar(&mut browser);
    browser.wait_for_text("#barrier", "switched off");
    assert!(!offers_save(&mut browser));
    browser.audit();
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn a_reader_signs_in_as_editor_without_losing_the_form_or_their_own_token() {
    let tokens = [("PAVECAST_TOKEN", TOKEN), ("PAVECAST_EDITOR_TOKEN", EDITOR)];
    let server = Server::start(planned_site(), |command| _ = command.envs(tokens));
    let mut browser = browse(&server, &format!("/#/programme?token={TOKEN}&band=poor"));
    browser.wait_for_view("programme");
    assert_eq!(browser.evaluate("location.hash"), "#/programme?band=poor");

    browser.click("#account");
    browser.press("#editor-token", &format!("a-slip{ENTER}"));
    browser.wait_for_text("#barrier", "not the editor's token");
    browser.audit();
    browser.click("#close");
    preview_a_bar(&mut browser);
    browser.wait_for_text("#barrier", "can read, but not save");
    assert!(!offers_save(&mut browser));
    browser.press("#editor-token", &format!("{EDITOR}{ENTER}"));
    browser.wait_for_text("#account", "Editor");
    save(&mut browser, "gas main");
    browser.wait_for_text("main", "gas main");
    assert!(browser.complaints().iter().all(|complaint| complaint.contains("401")));
}

#[test]
#[ignore = "needs Chromium"]
fn a_form_outlives_a_new_plan_and_saves_only_what_was_previewed() {
    let mut server = editable(planned_site());
    let mut browser = browse_as_editor(&server);
    preview_a_bar(&mut browser);
    assert!(offers_save(&mut browser));
    browser.fill("#road", "Birch Street");
    assert!(!offers_save(&mut browser));
    browser.click("#check");
    browser.fill("#note", "half writ");
    browser.fill("#who", "Ana Reyes");

    server.survey(7, 20);
    let cycle = follow(&mut server, &mut browser, 1);
    assert_eq!(browser.evaluate("document.querySelector('#note').value"), "half writ");
    browser.click("#save");
    browser.wait_for_text("dialog .error", "ycle");
    assert!(items(&server.api("decisions")["decisions"]).is_empty());

    browser.wait_for_text("#outcome", "Bar Birch Street");
    server.fault("stall");
    browser.click("#save");
    browser.wait_for_text("#notices", "being made again");
    server.fault("none");
    follow(&mut server, &mut browser, cycle);
    browser.wait("!document.querySelector('#notices').innerText.includes('being made again')");
    assert_eq!(server.api("decisions")["decisions"][0]["note"], "half writ");
    assert!(browser.complaints().iter().all(|complaint| complaint.contains("409")));
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_reads_and_writes_under_a_sub_path_with_or_without_the_last_slash() {
    let server = editable(planned_site());
    let page = format!("http://{}/works/roads", loopback::proxy("/works/roads", server.daemon.address()));
    let mut browser = Browser::start(&server.site.path("downloads"));
    browser.open(&format!("{page}/#/?token={EDITOR}"));
    preview_a_bar(&mut browser);
    save(&mut browser, "gas main");
    browser.wait_for_text("main", "gas main");
    assert_eq!(browser.complaints(), NONE);

    browser.open(&format!("{page}#/calendar"));
    browser.wait_for_view("calendar");
    assert_eq!(browser.evaluate("location.href"), format!("{page}/#/calendar"));
}
