//! The study of the network, kept with the closures that were solved on it.

use rusqlite::{OptionalExtension, params};

use super::Store;
use super::packed::{pack, unpack};
use crate::season::Changes;
use crate::traffic::Study;

impl Store {
    pub fn study(&self, digest: &str) -> anyhow::Result<Option<Study>> {
        let sql = "SELECT data FROM network_study WHERE digest = ?";
        let data: Option<Vec<u8>> = self.db.query_row(sql, [digest], |row| row.get(0)).optional()?;
        data.map(|data| unpack(&data)).transpose()
    }

    /// In place of any other.
    pub fn save_study(&mut self, study: &Study) -> anyhow::Result<()> {
        let (data, transaction) = (pack(study)?, self.db.transaction()?);
        transaction.execute("DELETE FROM network_study", [])?;
        transaction.execute("INSERT INTO network_study VALUES (?, ?, NULL)", params![study.digest, data])?;
        Ok(transaction.commit()?)
    }

    /// Those that were solved on the study with this digest.
    pub fn closures(&self, digest: &str) -> anyhow::Result<Changes> {
        let sql = "SELECT closures FROM network_study WHERE digest = ? AND closures IS NOT NULL";
        let data: Option<Vec<u8>> = self.db.query_row(sql, [digest], |row| row.get(0)).optional()?;
        data.map_or(Ok(Changes::new()), |data| unpack(&data))
    }

    pub fn save_closures(&mut self, digest: &str, closures: &Changes) -> anyhow::Result<()> {
        self.db.execute("UPDATE network_study SET closures = ? WHERE digest = ?", params![pack(closures)?, digest])?;
        Ok(())
    }
}
