//! What a source delivers: a file with any sidecars, or the rows of a query.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use super::digest;
use super::limits::{FILE_BYTES, mebibytes};
use super::problems::{ReadError, refuse};

/// The parts of a shapefile that are read beside its table, in the order of `Sidecars`.
const SIDECARS: [&str; 3] = ["shp", "prj", "cpg"];
/// Indexes and notes that GIS programs keep beside their files.
const NOT_READ: [&str; 13] = [
    ".shx",
    ".sbn",
    ".sbx",
    ".qix",
    ".fix",
    ".aih",
    ".ain",
    ".atx",
    ".qmd",
    ".qpj",
    ".shp.xml",
    ".gpkg-wal",
    ".gpkg-shm",
];

/// A shapefile is known by its table, the `.dbf`, which is data even while its other parts are still to come.
#[derive(Default)]
pub struct Sidecars {
    pub shapes: Option<File>,
    pub projection: Option<File>,
    pub code_page: Option<File>,
}

impl Sidecars {
    pub fn find<E>(mut open: impl FnMut(&str) -> Result<Option<File>, E>) -> Result<Self, E> {
        let [shapes, projection, code_page] = SIDECARS.map(&mut open);
        Ok(Self { shapes: shapes?, projection: projection?, code_page: code_page? })
    }
}

pub struct Input {
    pub(super) file: File,
    pub(super) sidecars: Sidecars,
    /// JSON Lines that a query gave, whose form is known and whose members are all columns.
    pub(super) is_query: bool,
}

impl From<File> for Input {
    fn from(file: File) -> Self {
        Self { file, sidecars: Sidecars::default(), is_query: false }
    }
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        let file = File::open(path)?;
        if has_ending(path, "shp") {
            return refuse("it is the shapes of a shapefile, whose rows are in a .dbf of the same name; add that too");
        }
        let beside = |ending: &str| part(path, ending).filter(|_| has_ending(path, "dbf")).map(File::open).transpose();
        let input = Self { file, sidecars: Sidecars::find(beside)?, is_query: false };
        for file in input.files() {
            let bytes = file.metadata()?.len();
            if bytes > FILE_BYTES {
                let [size, limit] = [bytes, FILE_BYTES].map(mebibytes);
                return refuse(format!("it is {size}, over the limit of {limit}; split it"));
            }
        }
        Ok(input)
    }

    pub(super) fn of_query(rows: File) -> Self {
        Self { is_query: true, ..rows.into() }
    }

    fn files(&self) -> impl Iterator<Item = &File> {
        let Sidecars { shapes, projection, code_page } = &self.sidecars;
        [Some(&self.file), shapes.as_ref(), projection.as_ref(), code_page.as_ref()].into_iter().flatten()
    }

    /// Of all its parts together.
    pub fn digest(&self) -> io::Result<String> {
        let mut all: Box<dyn Read> = Box::new(io::empty());
        for mut file in self.files() {
            file.rewind()?;
            all = Box::new(all.chain(file));
        }
        digest(all)
    }
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

fn part(path: &Path, ending: &str) -> Option<PathBuf> {
    [ending.to_owned(), ending.to_uppercase()].into_iter().map(|e| path.with_extension(e)).find(|part| part.is_file())
}

/// The file by which a source is known: for any part of a shapefile, its table if that is there.
pub fn main_file(path: &Path) -> PathBuf {
    let is_part = SIDECARS.iter().chain(&["shx"]).any(|ending| has_ending(path, ending));
    part(path, "dbf").filter(|_| is_part).unwrap_or_else(|| path.into())
}

/// The other files that are read with this one.
pub fn sidecars(path: &Path) -> impl Iterator<Item = PathBuf> {
    SIDECARS.iter().filter(|_| has_ending(path, "dbf")).filter_map(|ending| part(path, ending))
}

/// Whether a file's name shows that it only serves another.
pub fn is_sidecar(name: &str) -> bool {
    let name = name.to_lowercase();
    NOT_READ.iter().chain(&[".prj", ".cpg"]).any(|ending| name.ends_with(ending))
}

/// False for a file that is still being written, or that is not data.
pub fn may_be_data(name: &str) -> bool {
    const UNFINISHED: &str = "~ # .part .partial .filepart .tmp .temp .crdownload .download .swp .bak .lock .md";
    let name = name.to_lowercase();
    let stem = name.split(['.', '-']).next().unwrap_or_default();
    !(name.starts_with(['.', '~'])
        || UNFINISHED.split(' ').any(|ending| name.ends_with(ending))
        || ["readme", "license", "__macosx"].contains(&stem)
        || ["thumbs.db", "desktop.ini", "pavecast.toml"].contains(&name.as_str()))
}
