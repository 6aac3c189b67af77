//! Zip and gzip, unpacked to temporary files within limits. A member's name is never used as a path.

use std::collections::HashSet;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use crate::ingest::input::{Input, Sidecars, is_sidecar, may_be_data};
use crate::ingest::limits::{FREELY_UNPACKED_BYTES, MEMBERS, PACKING_RATIO, UNPACKED_BYTES, mebibytes};
use crate::ingest::problems::{ReadError, refuse};

/// Papers that come with data.
const DOCUMENTS: [&str; 7] = [".pdf", ".xml", ".html", ".htm", ".docx", ".png", ".jpg"];

pub fn is_gzip(start: &[u8]) -> bool {
    start.starts_with(b"\x1f\x8b")
}

pub fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

/// The most that a file may unpack to.
fn allowance(file: &File) -> io::Result<u64> {
    Ok(file.metadata()?.len().saturating_mul(PACKING_RATIO).clamp(FREELY_UNPACKED_BYTES, UNPACKED_BYTES))
}

fn over(allowance: u64) -> String {
    let limit = mebibytes(allowance);
    let of_its_size = if allowance < UNPACKED_BYTES { " for a file of its size" } else { "" };
    format!("over the limit of {limit}{of_its_size}")
}

fn damaged(cause: impl Display) -> ReadError {
    ReadError::Refused(format!("it cannot be read as a zip archive or a workbook: {cause}"))
}

/// None if there is more than `most`. A fault of the stream is the file's, and one of the disk is the machine's.
fn spill(packed: impl Read, most: u64) -> Result<Option<File>, ReadError> {
    let mut out = tempfile::tempfile()?;
    match io::copy(&mut packed.take(most + 1), &mut out) {
        Ok(bytes) => Ok((bytes <= most).then_some(out)),
        Err(e) if matches!(e.kind(), ErrorKind::InvalidInput | ErrorKind::InvalidData | ErrorKind::UnexpectedEof) => {
            refuse(format!("it is cut short or damaged, and cannot be unpacked: {e}"))
        }
        Err(error) => Err(error.into()),
    }
}

pub fn gunzip(file: &mut File) -> Result<File, ReadError> {
    let most = allowance(file)?;
    spill(MultiGzDecoder::new(file), most)?.map_or_else(|| refuse(format!("it unpacks to a size {}", over(most))), Ok)
}

pub struct Archive<'f>(ZipArchive<BufReader<&'f mut File>>);

impl<'f> Archive<'f> {
    /// Refuses one whose members state sizes past the limits, before any is unpacked.
    pub fn open(file: &'f mut File) -> Result<Self, ReadError> {
        let most = allowance(file)?;
        file.rewind()?;
        let mut zip = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
        let mut total: u64 = 0;
        for index in 0..zip.len() {
            let member = zip.by_index_raw(index).map_err(damaged)?;
            if member.encrypted() {
                return refuse("it is protected by a password; pack it without one");
            }
            total = total.saturating_add(member.size());
        }
        if total > most {
            return refuse(format!("it unpacks to {}, {}", mebibytes(total), over(most)));
        }
        let archive = Self(zip);
        if archive.data_members().len() > MEMBERS {
            return refuse(format!("it holds more than the limit of {MEMBERS} files"));
        }
        Ok(archive)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.index_for_name(name).is_some()
    }

    pub fn names(&self) -> Vec<String> {
        self.0.file_names().filter_map(|name| Some(name.ok()?.into_owned())).collect()
    }

    /// A member, held to its stated size.
    pub fn member(&mut self, name: &str) -> Result<impl Read, ReadError> {
        let member = self.0.by_name(name).map_err(damaged)?;
        let size = member.size();
        Ok(member.take(size))
    }

    /// A parser that opens the archive itself trusts the stated sizes, so each member is held to its own first.
    pub fn verify_sizes(&mut self) -> Result<(), ReadError> {
        for index in 0..self.0.len() {
            let member = self.0.by_index(index).map_err(damaged)?;
            let size = member.size();
            if io::copy(&mut member.take(size + 1), &mut io::sink()).map_err(damaged)? > size {
                return Err(damaged("a part unpacks to more than its stated size"));
            }
        }
        Ok(())
    }

    /// In order of name. The parts of a shapefile count as one, under the name of its table.
    pub fn data_members(&self) -> Vec<String> {
        let all = self.names();
        let lower: HashSet<String> = all.iter().map(|name| name.to_lowercase()).collect();
        let is_data = |name: &&String| {
            let name = name.to_lowercase();
            let has_table = name.strip_suffix("shp").is_some_and(|stem| lower.contains(&format!("{stem}dbf")));
            name.split('/')
                .skip_while(|part| ["", ".", ".."].contains(part))
                .all(|part| !part.is_empty() && may_be_data(part))
                && !(has_table || is_sidecar(&name) || DOCUMENTS.iter().any(|ending| name.ends_with(ending)))
        };
        let mut names: Vec<String> = all.iter().filter(is_data).cloned().collect();
        names.sort_unstable();
        names
    }

    pub fn unpack(&mut self, name: &str) -> Result<Input, ReadError> {
        let stem = name.to_lowercase().strip_suffix("dbf").map(String::from);
        let names = self.names();
        let sidecars = Sidecars::find(|ending| {
            let wanted = stem.as_ref().map(|stem| format!("{stem}{ending}"));
            let found = names.iter().find(|name| Some(name.to_lowercase()) == wanted);
            found.map(|name| self.spill(name)).transpose()
        })?;
        Ok(Input { sidecars, ..self.spill(name)?.into() })
    }

    fn spill(&mut self, name: &str) -> Result<File, ReadError> {
        let member = self.0.by_name(name).map_err(damaged)?;
        let size = member.size();
        spill(member, size)?.ok_or_else(|| damaged("a part unpacks to more than its stated size"))
    }
}
