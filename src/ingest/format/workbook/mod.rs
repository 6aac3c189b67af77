//! Workbooks, read as they show: a table for each visible sheet.
//!
//! Calamine reads the values of Excel's three formats. It gives number formats only for xlsx, so those of xls and xlsb
//! are found here. It holds an ods sheet as a dense grid, without its merged cells, so that is read here whole.

mod binary;
mod number_format;
mod ods;
mod sheet;
mod xls;
mod xlsb;
mod xlsx;

use std::fs::File;
use std::io::Seek;

use super::archive::{Archive, is_zip};
use super::document::Document;
use super::unwinding::contained;
use crate::ingest::limits::{WORKBOOK_BYTES, mebibytes};
use crate::ingest::problems::{Problems, ReadError, refuse};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Xlsx,
    Xlsb,
    Xls,
    Ods,
}

impl Kind {
    pub fn of(start: &[u8], file: &mut File) -> Result<Option<Self>, ReadError> {
        if !is_zip(start) {
            return Ok(start.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]).then_some(Self::Xls));
        }
        let archive = Archive::open(file)?;
        let marks = [("xl/workbook.xml", Self::Xlsx), ("xl/workbook.bin", Self::Xlsb), ("content.xml", Self::Ods)];
        Ok(marks.into_iter().find(|(member, _)| archive.has(member)).map(|(_, kind)| kind))
    }
}

pub fn read(file: &mut File, kind: Kind, wanted: Option<&str>) -> Result<Document, ReadError> {
    if file.metadata()?.len() > WORKBOOK_BYTES {
        return refuse(format!("it is over the limit of {} for a workbook; save it as CSV", mebibytes(WORKBOOK_BYTES)));
    }
    if kind != Kind::Xls {
        Archive::open(file)?.verify_sizes()?;
    }
    file.rewind()?;
    let tables = contained(|| match kind {
        Kind::Xlsx => xlsx::read(file, wanted),
        Kind::Xlsb => xlsb::read(file, wanted),
        Kind::Xls => xls::read(file, wanted),
        Kind::Ods => ods::read(file, wanted),
    })?;
    Ok(Document::new(format!("{kind:?} workbook").to_lowercase(), tables, Problems::default()))
}
