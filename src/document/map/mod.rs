//! The year's projects over the whole network, with their numbers and the names of streets.

mod frame;
mod labels;

use std::collections::{BTreeMap, HashMap, HashSet};

use maud::{Markup, html};
use serde_json::Value;

use self::frame::{Frame, Line, STEPS};
use self::labels::Labels;
use super::chart::{WIDTH, round_step, rounded};
use super::content::Content;
use crate::domain::{counted, street_of};
use crate::report::ProjectRecord;

/// How many ways of drawing a treatment the style sheet has, from light to heavy.
const STYLES: usize = 6;
/// More names would hide the roads.
const MOST_NAMES: usize = 45;

/// Each section's lines, by its id.
type Drawn<'a> = HashMap<&'a str, Vec<Line>>;

pub fn part(content: &Content) -> Option<Markup> {
    let (frame, drawn) = &placed(content)?;
    let (projects, sections) = (&content.list.projects, &content.report.cycle().model.sections);
    let network = lines_of(drawn, sections.iter().map(|own| own.section.id.as_str()));
    let off_map = projects.iter().filter(|own| project_lines(drawn, own).is_empty()).count();
    let kinds = treatments(content, drawn);
    let mut labels = Labels::new(frame);
    let scale = scale_bar(content, frame, &mut labels);
    let mut dearest: Vec<(usize, &ProjectRecord)> = (1..).zip(projects).collect();
    dearest.sort_by(|a, b| b.1.cost.total_cmp(&a.1.cost));
    let numbers: Vec<Markup> =
        dearest.iter().filter_map(|(number, own)| labels.number(*number, &project_lines(drawn, own))).collect();
    let names = streets(content, drawn).into_iter().filter_map(|(name, lines)| labels.name(name, &lines));
    let title = format!("Map of the network, with {} marked", counted(projects.len() - off_map, "project"));
    Some(html! {
        p {
            "North is up. "
            @if !projects.is_empty() { "The numbers are those of the list of projects. " }
            @if numbers.len() + off_map < projects.len() { "Where they would crowd, only the dearer projects have theirs. " }
            @if off_map > 0 { "The map lacks " (counted(off_map, "project")) ", with no shape in the agency's files, or far from the rest." }
        }
        figure {
            svg.map role="img" aria-label=(title) viewBox={ "0 0 " (WIDTH) " " (frame.height) } {
                g transform={ "scale(" (1.0 / STEPS) ")" } {
                    path.road d=(frame::path(&network)) {}
                    @for (_, class, lines) in &kinds { path class=(class) d=(frame::path(lines)) {} }
                }
                @for label in names.take(MOST_NAMES).chain(numbers) { (label) }
                (scale)
            }
            figcaption.legend {
                @for (name, class) in kinds.iter().map(|(name, class, _)| (*name, class.as_str())).chain([("no work", "road")]) {
                    span { svg aria-hidden="true" viewBox="0 0 140 40" { path class=(class) d="M16 20h108" {} } (name) }
                }
            }
        }
    })
}

/// None if no section has a shape.
fn placed<'a>(content: &Content<'a>) -> Option<(Frame, Drawn<'a>)> {
    let ids = content.report.cycle().model.sections.iter().map(|own| own.section.id.as_str());
    let shape = |id| serde_json::from_str::<Value>(content.shapes.get(id)?).ok();
    let mut drawn: Drawn = ids.filter_map(|id| Some((id, frame::lines(&shape(id)?["coordinates"])))).collect();
    let frame = Frame::around(&drawn.values().flatten().flatten().copied().collect::<Vec<_>>())?;
    for lines in drawn.values_mut() {
        lines.iter_mut().flatten().for_each(|point| *point = frame.place(*point));
        lines.retain(|line| line.iter().any(|&point| frame.holds(point)));
    }
    Some((frame, drawn))
}

fn lines_of<'d, 'i>(drawn: &'d Drawn, ids: impl Iterator<Item = &'i str>) -> Vec<&'d Line> {
    ids.filter_map(|id| drawn.get(id)).flatten().collect()
}

fn project_lines<'d>(drawn: &'d Drawn, project: &ProjectRecord) -> Vec<&'d Line> {
    lines_of(drawn, project.sections.iter().copied())
}

/// Each treatment's name, class and lines. The dearer it is for its length, the heavier it is drawn.
fn treatments<'a, 'd>(content: &Content<'a>, drawn: &'d Drawn) -> Vec<(&'a str, String, Vec<&'d Line>)> {
    let mut kinds: Vec<_> = content.overview.treatments.iter().filter(|kind| kind.totals.projects > 0).collect();
    kinds.sort_by(|a, b| (a.totals.cost / a.totals.lane_km).total_cmp(&(b.totals.cost / b.totals.lane_km)));
    let each = kinds.iter().enumerate().map(|(rank, kind)| {
        let style = if kinds.len() > STYLES { rank % STYLES } else { (rank + 1) * STYLES / kinds.len() - 1 };
        let own = content.list.projects.iter().filter(|project| project.treatment == kind.treatment);
        let class = format!("work work-{style}{}", if rank < STYLES { "" } else { " again" });
        (kind.treatment, class, own.flat_map(|project| project_lines(drawn, project)).collect())
    });
    each.collect()
}

/// The longest first, since a reader finds the way by them. A stretch with work counts twice.
fn streets<'a, 'd>(content: &Content<'a>, drawn: &'d Drawn) -> Vec<(&'a str, Vec<&'d Line>)> {
    let worked: HashSet<&str> = content.list.projects.iter().flat_map(|own| &own.sections).copied().collect();
    let mut streets: BTreeMap<&str, (f64, Vec<&Line>)> = BTreeMap::new();
    for section in content.report.cycle().model.sections.iter().map(|own| &own.section) {
        let name = section.name.as_deref().map(street_of).or(section.route.as_deref());
        let (Some(name), Some(lines)) = (name, drawn.get(section.id.as_str())) else { continue };
        let (weight, all) = streets.entry(name).or_default();
        let length: f64 = lines.iter().map(|line| labels::length(line)).sum();
        *weight += if worked.contains(section.id.as_str()) { 2.0 * length } else { length };
        all.extend(lines);
    }
    let mut streets = Vec::from_iter(streets);
    streets.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
    streets.into_iter().map(|(name, (_, lines))| (name, lines)).collect()
}

fn scale_bar(content: &Content, frame: &Frame, labels: &mut Labels) -> Markup {
    let unit = content.report.distance().for_networks();
    let km = round_step(WIDTH / 5.0 * frame.km_per_pixel() / unit.km_per_lane_unit()) * unit.km_per_lane_unit();
    let (width, y) = (rounded(km / frame.km_per_pixel()), frame.height - 8.0);
    labels.claim([width / 2.0 + 32.0, y - 2.0], 0.0, width / 2.0 + 28.0);
    html! {
        path.scale d={ "M8 " (y - 4.0) "v4h" (width) "v-4" } {}
        text x=(width + 14.0) y=(y) { (unit.rough_length(km)) }
    }
}
