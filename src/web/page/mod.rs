//! The page's files, built into the binary.

use axum::Router;
use axum::http::header;
use axum::routing::get;

macro_rules! files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!($name))),*] };
}

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let files = files![
        "api.js",
        "chart/axes.js",
        "chart/chart.js",
        "chart/outlook.js",
        "chart/series.js",
        "edit/access.js",
        "edit/approve.js",
        "edit/changes.js",
        "edit/decide.js",
        "edit/dialog.js",
        "edit/preview.js",
        "edit/undo.js",
        "edit/upload.js",
        "edit/write.js",
        "icon.svg",
        "index.html",
        "main.js",
        "map/canvas.js",
        "map/geometry.js",
        "map/labels.js",
        "map/nearest.js",
        "map/scene.js",
        "map/streets.js",
        "map/tiles.js",
        "map/viewer.js",
        "navigation.js",
        "route.js",
        "scenarios/forms.js",
        "scenarios/results.js",
        "scenarios/saved.js",
        "session.js",
        "style/controls.css",
        "style/dialogs.css",
        "style/figures.css",
        "style/layout.css",
        "style/marks.css",
        "style/print.css",
        "style/tables.css",
        "ui/browse.js",
        "ui/colours.js",
        "ui/controls.js",
        "ui/decisions.js",
        "ui/dom.js",
        "ui/downloads.js",
        "ui/format.js",
        "ui/layout.js",
        "ui/links.js",
        "ui/marks.js",
        "ui/messages.js",
        "ui/placeholders.js",
        "ui/projects.js",
        "ui/region.js",
        "ui/search.js",
        "ui/status.js",
        "ui/table.js",
        "ui/timetable.js",
        "views/calendar.js",
        "views/cycles.js",
        "views/data.js",
        "views/decisions.js",
        "views/difference.js",
        "views/map.js",
        "views/models.js",
        "views/overview.js",
        "views/programme.js",
        "views/project.js",
        "views/scenarios.js",
        "views/schedule.js",
        "views/section.js",
    ];
    files.into_iter().fold(Router::new(), |router, (name, text)| {
        let path = if name == "index.html" { "/".into() } else { format!("/page/{name}") };
        router.route(&path, get(([(header::CONTENT_TYPE, media_type(name))], text)))
    })
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    }
}
