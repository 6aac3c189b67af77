//! A query's rows, written to a temporary file as JSON Lines.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use anyhow::ensure;

use crate::ingest::input::Input;
use crate::ingest::limits::{FILE_BYTES, ROWS, mebibytes};

pub struct Dump {
    out: BufWriter<File>,
    rows: u64,
    bytes: u64,
}

impl Dump {
    pub fn new() -> io::Result<Self> {
        Ok(Self { out: BufWriter::new(tempfile::tempfile()?), rows: 0, bytes: 0 })
    }

    /// None if there were no rows.
    pub fn finish(self) -> io::Result<Option<Input>> {
        Ok((self.rows > 0).then_some(Input::of_query(self.out.into_inner()?)))
    }

    pub fn push(&mut self, object: &str) -> anyhow::Result<()> {
        (self.rows, self.bytes) = (self.rows + 1, self.bytes + object.len() as u64 + 1);
        let within_limits = self.rows <= ROWS && self.bytes <= FILE_BYTES;
        ensure!(within_limits, "the query gives more than the limit of {ROWS} rows or {}", mebibytes(FILE_BYTES));
        // A column of JSON keeps the line breaks that it was written with.
        Ok(writeln!(self.out, "{}", object.replace(['\n', '\r'], " "))?)
    }
}

/// In an object, the second of two columns with one name would silently take the place of the first.
pub fn check_names<'a>(names: impl IntoIterator<Item = &'a str>) -> anyhow::Result<()> {
    let mut seen = HashSet::new();
    for name in names {
        ensure!(seen.insert(name), "the query gives two columns named {name}");
    }
    Ok(())
}
