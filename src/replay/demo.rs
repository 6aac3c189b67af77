//! Writes the demonstration's folder: the town up to today, ready to serve, and one more survey held back.

use std::fs::File;
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use chrono::{Datelike, NaiveDate};

use super::files::{write_records, write_site};
use super::past::past;
use super::scenario::Scenario;
use super::town::Class;
use super::world::{Records, World};
use crate::config::ServerSettings;

/// The share of the scale that a flood costs the streets in the held-back survey.
const FLOOD_DAMAGE: f64 = 0.15;

const TOKEN_FILE: &str = "editor-token";

pub struct Demo {
    pub config: PathBuf,
    pub inbox: PathBuf,
    /// A survey that waits beside the inbox, for the user to drop in.
    pub survey: PathBuf,
    /// The editor's, new for each demonstration.
    pub token: String,
}

impl Demo {
    pub fn write(folder: &Path, today: NaiveDate) -> anyhow::Result<Self> {
        let last_may = today.year() - i32::from(today.month() < 5);
        let changes = [
            "traffic.equilibrium=true".into(),
            format!("start={last_may}-05-01"),
            format!("config.server.listen={}", free_address()),
            r#"config.condition.measures=["rut_mm", "cracking_pct"]"#.into(),
            r#"config.display={agency="Town of Example", currency="$", units="miles"}"#.into(),
            "config.plan.mobilisation=true".into(),
            format!("config.server.editor_token_file='{TOKEN_FILE}'"),
            "config.daemon.settle_seconds=0.5".into(),
        ];
        let world = World::new(&Scenario::load("town", &changes)?, 1)?;
        let (state, records) = past(&world);
        let config = write_site(folder, &world, &records)?;

        let scale = &world.config.scale;
        let flooded = world.town.blocks.iter().enumerate().filter(|(_, block)| {
            block.class != Class::Local && matches!(block.section.district.as_deref(), Some("East" | "South"))
        });
        let surveys = flooded.map(|(n, _)| (n, today, scale.value(state.x[n] + FLOOD_DAMAGE * scale.span()))).collect();
        write_records(folder, "after-flood", &world, &Records { surveys, ..Records::default() })?;
        let token = write_token(&folder.join(TOKEN_FILE))?;
        Ok(Self { config, inbox: folder.join("inbox"), survey: folder.join("surveys-after-flood.csv"), token })
    }
}

/// Only its owner may read the file.
fn write_token(path: &Path) -> io::Result<String> {
    let mut bytes = [0; 16];
    File::open("/dev/urandom")?.read_exact(&mut bytes)?;
    let token = format!("{:032x}", u128::from_le_bytes(bytes));
    writeln!(File::options().write(true).create_new(true).mode(0o600).open(path)?, "{token}")?;
    Ok(token)
}

/// The usual address, or port 0 if it is taken, so that the system picks another.
fn free_address() -> SocketAddr {
    let usual = ServerSettings::default().listen;
    if TcpListener::bind(usual).is_ok() { usual } else { SocketAddr::new(usual.ip(), 0) }
}
