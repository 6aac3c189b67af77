//! A change to the database from the command line, signed for the audit trail.

use chrono::Utc;

use crate::config::Config;
use crate::decide::Signature;
use crate::refusal::Refusal;
use crate::store::{Signed, Store};

#[derive(clap::Args)]
pub struct Signing {
    /// Why, for the audit trail
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,
    /// Who, for the audit trail [default: your login name]
    #[arg(long, value_name = "NAME")]
    who: Option<String>,
}

impl Signing {
    pub fn signature(&self) -> Result<Signature, Refusal> {
        let login = || ["SUDO_USER", "USER", "LOGNAME"].iter().find_map(|name| std::env::var(name).ok());
        Signature::new(self.who.clone().or_else(login).as_deref(), "command line", self.note.as_deref())
    }
}

/// Makes one change, in one transaction. A daemon may be running: the database takes one writer at a time.
pub fn write<T>(
    config: &Config,
    by: &Signature,
    change: impl FnOnce(&mut Store, Signed) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    anyhow::ensure!(config.database.try_exists()?, "there is no database at {} yet", config.database.display());
    change(&mut Store::open(&config.database)?, Signed { by, at: Utc::now() })
}
