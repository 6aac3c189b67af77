//! `pavecast demo`

use std::path::Path;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args, _config: &Path) -> anyhow::Result<()> {
    todo!()
}
