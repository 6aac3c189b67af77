//! `pavecast retract`

use std::path::Path;

use anyhow::{bail, ensure};

use super::output::{self, Format};
use super::signing::{self, Signing};
use crate::config::Config;
use crate::store::{Decision, Import, Store};

const EXAMPLES: &str = "\
Examples:
  pavecast retract                     list the imports
  pavecast retract survey-2024.csv     withdraw all that a file gave
  pavecast retract 17                  withdraw one import, such as a bad edit of a file
  pavecast retract 17 --undo           put it back

Whatever an import superseded comes back into force. A retracted file may stay in the
inbox: it is not taken again until its content changes.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An import's number, a file's path, or database:NAME [default: only list the imports]
    #[arg(value_name = "IMPORT")]
    import: Option<String>,
    /// Put a retracted import back
    #[arg(long, requires = "import")]
    undo: bool,
    #[command(flatten)]
    signing: Signing,
    /// How to print the imports
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let config = Config::load(config)?;
    let mut imports = Store::read(&config.database)?.imports()?;
    if let Some(name) = &args.import {
        imports = named(imports, name, &config.inbox);
        ensure!(!imports.is_empty(), "nothing was taken in as \"{name}\"; `pavecast retract` lists the imports");
        if let Some(id) = imports[0].source.strip_prefix(Decision::PREFIX) {
            bail!("that is decision {id}; `pavecast undo {id}` takes it back");
        }
        imports.retain(|import| import.retracted == args.undo);
        ensure!(!imports.is_empty(), "{name} is {}", if args.undo { "not retracted" } else { "retracted already" });
        let ids: Vec<i64> = imports.iter().map(|import| import.id).collect();
        signing::write(&config, &args.signing.signature()?, |store, signed| {
            store.set_retracted(&ids, !args.undo, signed)
        })?;
        imports.iter_mut().for_each(|import| import.retracted = !args.undo);
        tracing::info!("a running daemon now plans again; without one, use `pavecast run --once`");
    }
    output::rows(args.format, &["id", "source", "at", "records", "rejected", "retracted", "error"], &imports)
}

/// The imports of the source with this name or path, or else the one with this number.
fn named(mut imports: Vec<Import>, name: &str, inbox: &Path) -> Vec<Import> {
    // The file may have gone, so only its folder can be resolved.
    let resolved = |path: &Path| Some(Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?));
    let within = resolved(Path::new(name)).zip(inbox.canonicalize().ok());
    let within = within.as_ref().and_then(|(path, inbox)| path.strip_prefix(inbox).ok());
    let is_source = |import: &Import| import.source == name || Some(Path::new(&import.source)) == within;
    let by_source = imports.iter().any(is_source);
    imports.retain(|import| {
        import.error.is_none() && if by_source { is_source(import) } else { name.parse() == Ok(import.id) }
    });
    imports
}
