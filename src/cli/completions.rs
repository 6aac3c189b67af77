//! `pavecast completions`

use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, output};

const EXAMPLES: &str = "\
Examples:
  pavecast completions bash > ~/.local/share/bash-completion/completions/pavecast
  pavecast completions fish > ~/.config/fish/completions/pavecast.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell to write for
    shell: Shell,
}

pub fn run(args: Args, _config: &Path) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "pavecast", &mut script);
    output::text(script)
}
