//! Bytes or query rows in; records and a list of problems out.
//!
//! `format` makes tables of a file. For each, `header`, `binder` and `layout` find the columns, `profile`
//! settles how they are written, `body` picks out the rows of data, and `rows` makes records of them, which `batch`
//! gives out in order of key. `reader` takes a table through those steps.

mod batch;
mod binder;
mod binding;
mod body;
mod cells;
mod codes;
mod column;
mod database;
mod dates;
mod decoration;
mod field;
mod fill_down;
mod format;
mod geometry;
mod header;
mod ids;
mod input;
mod inspect;
mod layout;
mod limits;
mod name;
mod numbers;
mod problems;
mod profile;
mod propose;
mod reader;
mod record;
mod rows;
mod rules;
mod sample;
mod settings;
mod short_dates;
mod sorter;
mod source;
mod spelling;
mod status;
mod suggest;
mod survey_work;
mod table;
#[cfg(test)]
mod tests;
mod work_row;

use std::io::{self, Read};

use sha2::{Digest, Sha256};

pub use batch::Batch;
pub use database::{Database, beside};
pub use field::Field;
pub use geometry::line_ends;
pub use input::{Input, is_sidecar, main_file, may_be_data, sidecars};
pub use inspect::{Inspection, ProblemReport, TableReport, inspect};
pub use limits::FILE_BYTES;
pub use problems::ReadError;
pub use propose::{Proposal, propose};
pub use record::{Day, Key, Link, MADE_ID, Record, Span, Value};
pub use rules::Rules;
pub use settings::{Matched, Settings};
pub use source::{Columns, InputSettings, SourceSettings};
pub use status::Status;
pub use work_row::{CommitmentKind, Extent, WorkRow};

/// Reads a source of any format. `this_year` places two-digit years.
pub fn read(input: &mut Input, rules: &Rules, this_year: i32) -> Result<Batch, ReadError> {
    reader::read(format::open(input, rules)?, rules, this_year, &mut |_, _| Ok(()))
}

/// The SHA-256 of the content, in hexadecimal.
pub fn digest(mut content: impl Read) -> io::Result<String> {
    let (mut hash, mut buffer) = (Sha256::new(), [0; 16 << 10]);
    loop {
        match content.read(&mut buffer)? {
            0 => return Ok(hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()),
            count => hash.update(&buffer[..count]),
        }
    }
}
