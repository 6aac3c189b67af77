//! The tables of one source.

use crate::ingest::problems::Problems;
use crate::ingest::table::Table;

pub struct Document {
    /// The format in words.
    pub form: String,
    pub tables: Vec<Table>,
    pub problems: Problems,
    /// It is one page of a longer reply, or an archive with a broken member, so a row that it lacks may still exist.
    pub is_partial: bool,
}

impl Document {
    pub fn new(form: impl Into<String>, tables: Vec<Table>, problems: Problems) -> Self {
        Self { form: form.into(), tables, problems, is_partial: false }
    }

    /// Takes in the tables of an archive's member, which are then known by its name.
    pub fn add_member(&mut self, name: &str, member: Self) {
        self.problems.absorb(member.problems, self.tables.len() as u32, name);
        self.is_partial |= member.is_partial;
        for mut table in member.tables {
            table.sheet = Some(table.sheet.map_or(name.into(), |sheet| format!("{name}: {sheet}")));
            self.tables.push(table);
        }
    }
}
