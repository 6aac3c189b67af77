//! Street names, search and the base map.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use serde::Deserialize;
use serde_json::json;

use super::loopback::Tiles;
use super::webdriver::{Browser, ENTER};
use super::{NONE, browse};
use crate::common::Site;
use crate::network::{self, SECTIONS};
use crate::server::Server;

/// The middle of the town.
const CENTRE: [f64; 2] = [-71.1, 42.39];

/// Notes what the canvas was last given to draw. Setting its width clears it.
const SPY: &str = "
    const pen = CanvasRenderingContext2D.prototype;
    const { fillText, drawImage } = pen;
    const width = Object.getOwnPropertyDescriptor(HTMLCanvasElement.prototype, 'width');
    Object.defineProperty(HTMLCanvasElement.prototype, 'width', { ...width, set(pixels) {
        window.drawn = { names: [], tiles: [] };
        width.set.call(this, pixels);
    } });
    pen.fillText = function (name, ...place) {
        const { e: x, f: y } = this.getTransform();
        if (this.textAlign === 'center') drawn.names.push({ name, x, y, width: this.measureText(name).width });
        fillText.call(this, name, ...place);
    };
    pen.drawImage = function (image, ...place) {
        drawn.tiles.push({ path: new URL(image.src).pathname, place: place.slice(4) });
        drawImage.call(this, image, ...place);
    };";

#[derive(Debug, Deserialize)]
struct Label {
    name: String,
    x: f64,
    y: f64,
    width: f64,
}

/// Twenty parallel streets of three short sections each, too close together to name them all from afar.
fn town() -> Site {
    let site = network::site();
    let feature = |n: usize| {
        let (street, block) = ((n / 3) as f64 - 9.5, (n % 3) as f64 - 1.5);
        let (x, y) = (CENTRE[0] + 0.01 * block, CENTRE[1] + 0.0001 * street);
        let name = format!("{} Avenue, block {}", n / 3 + 101, n % 3 + 1);
        json!({
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": [[x, y], [x + 0.01, y]]},
            "properties": {"section_id": network::id(n), "name": name, "length_km": 0.8, "lanes": 2},
        })
    };
    let features: Vec<_> = (0..SECTIONS).map(feature).collect();
    site.write("inbox/sections.geojson", json!({"type": "FeatureCollection", "features": features}).to_string());
    site.ok(&["run", "--once"]);
    site
}

fn open_map(server: &Server) -> Browser {
    let mut browser = browse(server, "/");
    browser.run(SPY);
    browser.go("map");
    browser
}

/// The names on the map, which must not overlap.
fn names(browser: &mut Browser) -> BTreeSet<String> {
    browser.wait("true");
    let drawn =
        browser.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(drawn.names))))");
    let labels: Vec<Label> = serde_json::from_value(drawn).unwrap();
    for (n, a) in labels.iter().enumerate() {
        let overlaps = |b: &Label| (a.x - b.x).abs() < (a.width + b.width) / 2.0 && (a.y - b.y).abs() < 12.0;
        assert!(!labels[..n].iter().any(overlaps), "{a:?} in {labels:?}");
    }
    labels.into_iter().map(|label| label.name).collect()
}

#[test]
#[ignore = "needs Chromium"]
fn more_streets_are_named_from_closer_up_and_a_search_finds_one() {
    let server = Server::start(town(), |_| ());
    let mut browser = open_map(&server);
    let afar = names(&mut browser);
    assert!(!afar.is_empty() && afar.iter().all(|name| name.ends_with(" Avenue")), "{afar:?}");
    browser.press("canvas", "++++");
    let close = names(&mut browser);
    assert!(close.len() > afar.len(), "{close:?} against {afar:?}");

    browser.fill("#search", "120 ave");
    browser.wait_for_text("#found", "3 sections");
    browser.press("#colour", "Condition");
    browser.press("canvas", &format!("+{ENTER}"));
    browser.wait_for_text("h1", "120 Avenue, block 2");
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn tiles_lie_where_they_belong_and_the_map_works_without_them() {
    let (site, tiles) = (town(), Tiles::start());
    tiles.serve(&site);
    let server = Server::start(site, |_| ());
    let mut browser = open_map(&server);
    browser.wait_for_text("#credit", Tiles::CREDIT);
    let (across, down) = (0.5 + CENTRE[0] / 360.0, 0.5 - (PI / 4.0 + CENTRE[1] * PI / 360.0).tan().ln() / (2.0 * PI));
    let middle = "document.querySelector('canvas').clientWidth / 2, document.querySelector('canvas').clientHeight / 2";
    let central = browser.wait(&format!(
        "((x, y) => window.drawn?.tiles.map(({{ path, place: [left, top, side] }}) => [path, (x - left) / side, (y - top) / side]) \
         .find(([, ...shares]) => shares.every((share) => share >= 0 && share < 1)))({middle})"
    ));
    let path = central[0].as_str().unwrap().trim_matches(|c: char| !c.is_ascii_digit());
    let tile: Vec<f64> = path.split('/').map(|part| part.parse().unwrap()).collect();
    let error =
        |axis: usize, true_place: f64| tile[axis] + network::figure(&central[axis]) - true_place * tile[0].exp2();
    assert!(error(1, across).abs() < 0.01 && error(2, down).abs() < 0.01, "{central}");
    let with_tiles = names(&mut browser);
    browser.click("#tiles");
    browser.wait("drawn.tiles.length === 0 && document.querySelector('#credit').hidden");
    assert_eq!(browser.complaints(), NONE);

    tiles.fail();
    let mut browser = open_map(&server);
    browser.wait_for_text("#credit", "cannot be loaded");
    assert_eq!(names(&mut browser), with_tiles);
    browser.press("canvas", &format!("+{ENTER}"));
    browser.wait_for_text("h1", "Avenue");
    assert!(browser.complaints().iter().all(|complaint| complaint.contains("503")));
}
