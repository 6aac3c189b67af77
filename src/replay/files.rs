//! The town as ordinary inbox files, which is the only way that it reaches pavecast.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use chrono::NaiveDate;
use serde::Serialize;
use serde_json::json;

use super::town::Block;
use super::world::{Records, World};

/// Writes the configuration and an inbox into a new or empty folder, and returns the configuration's path.
pub fn write_site(folder: &Path, world: &World, records: &Records) -> anyhow::Result<PathBuf> {
    let taken = fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some());
    ensure!(!taken, "{} is not empty; name a new folder, so that nothing is overwritten", folder.display());
    let (config, inbox) = (folder.join("pavecast.toml"), folder.join("inbox"));
    fs::create_dir_all(&inbox).with_context(|| format!("cannot create {}", inbox.display()))?;
    fs::write(&config, &world.config.text)?;
    write_sections(&inbox.join("sections.geojson"), &world.town.blocks)?;
    if let Some(drivers) = &world.drivers {
        let trips = drivers.trips().map(|(from, to, trips)| (from, to, format!("{trips:.3}")));
        write_csv(&inbox.join("trips.csv"), &["from_node", "to_node", "trips"], trips)?;
    } else {
        let relations = world.town.relations.iter().map(|&(a, b, kind)| (id(world, a), id(world, b), kind));
        write_csv(&inbox.join("relations.csv"), &["section_id", "other_id", "relation"], relations)?;
    }
    write_records(&inbox, "history", world, records)?;
    Ok(config)
}

/// Writes `surveys-LABEL.csv`, `distress-LABEL.csv`, `counts-LABEL.csv` and `work-LABEL.csv`,
/// but none that would be empty.
pub fn write_records(folder: &Path, label: &str, world: &World, records: &Records) -> anyhow::Result<()> {
    let path = |kind: &str| folder.join(format!("{kind}-{label}.csv"));
    let (scale, catalogue) = (&world.config.scale, &world.config.policy.catalogue);
    // To about a thousandth of the scale.
    let decimals = (3.0 - scale.span().log10()).round().max(0.0) as usize;
    let row =
        |&(n, date, value): &(usize, NaiveDate, f64), decimals| (id(world, n), date, format!("{value:.decimals$}"));
    let work = records.work.iter().map(|&(n, date, k)| {
        (id(world, n), date, &catalogue[k].name, (world.price(n, k) * world.price_level(date)).round())
    });
    write_csv(
        &path("surveys"),
        &["section_id", "date", &scale.name],
        records.surveys.iter().map(|r| row(r, decimals)),
    )?;
    let measures = world.config.measures.iter().map(|measure| measure.name.as_str());
    let distress = records.distress.iter().map(|&(n, date, [a, b])| (id(world, n), date, a, b));
    write_csv(&path("distress"), &["section_id", "date"].into_iter().chain(measures).collect::<Vec<_>>(), distress)?;
    write_csv(&path("counts"), &["section_id", "date", "aadt"], records.counts.iter().map(|r| row(r, 0)))?;
    write_csv(&path("work"), &["section_id", "date", "treatment", "cost"], work)
}

pub fn id(world: &World, n: usize) -> &str {
    &world.town.blocks[n].section.id
}

/// Writes nothing if there are no rows.
pub fn write_csv(
    path: &Path,
    header: &[&str],
    mut rows: impl ExactSizeIterator<Item: Serialize>,
) -> anyhow::Result<()> {
    if rows.len() == 0 {
        return Ok(());
    }
    let mut writer = csv::Writer::from_path(path).with_context(|| format!("cannot write {}", path.display()))?;
    writer.write_record(header)?;
    rows.try_for_each(|row| writer.serialize(row))?;
    Ok(writer.flush()?)
}

fn write_sections(path: &Path, blocks: &[Block]) -> anyhow::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    write!(out, r#"{{"type":"FeatureCollection","features":["#)?;
    for (n, Block { section: s, line, .. }) in blocks.iter().enumerate() {
        let mut properties = json!({
            "section_id": s.id, "name": s.name, "family": s.family, "district": s.district,
            "length_km": s.length_km, "lanes": s.lanes, "capacity": s.capacity,
            "route": s.route, "from_km": s.from_km, "to_km": s.to_km, "from_node": s.from_node, "to_node": s.to_node,
        });
        if let Some(speed) = s.carriageway.free_speed_kmh {
            properties["free_speed_kmh"] = speed.into();
        }
        let geometry = json!({"type": "LineString", "coordinates": line});
        let feature = json!({"type": "Feature", "properties": properties, "geometry": geometry});
        write!(out, "{}\n{feature}", if n == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n]}}")?;
    Ok(out.flush()?)
}
