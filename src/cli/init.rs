//! `pavecast init`

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use super::output::{self, Cell, Document};
use crate::config::{Config, TEMPLATE};
use crate::cycle::{intake, trial};
use crate::ingest::{self, Input, Proposal};

const EXAMPLES: &str = "\
Examples:
  pavecast init roads                            make the folder roads, and set it up
  pavecast init .                                set up the current folder
  pavecast init roads --from streets.shp hpms/   also copy these in, and write the settings that they need";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder to set up; it is made if it is missing
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
    /// Your files, or folders of them. Their names and values decide the index and the columns
    #[arg(long, value_name = "FILE", num_args = 1..)]
    from: Vec<PathBuf>,
}

pub fn run(args: Args, _config: &Path) -> anyhow::Result<()> {
    let (file, inbox) = (args.folder.join("pavecast.toml"), args.folder.join("inbox"));
    ensure!(!file.exists(), "{} exists already, and is left as it is", file.display());
    let mut copies = BTreeMap::new();
    args.from.iter().try_for_each(|path| gather(path, Path::new(""), true, &mut copies))?;
    fs::create_dir_all(&inbox).with_context(|| format!("cannot make {}", inbox.display()))?;
    for (name, from) in &copies {
        copy(from, &inbox.join(name)).with_context(|| format!("cannot copy {} into the inbox", from.display()))?;
    }
    let write = |text: &str| {
        let written = File::create_new(&file).and_then(|mut new| new.write_all(text.as_bytes()));
        written.with_context(|| format!("cannot write {}", file.display()))
    };
    let folder = std::path::absolute(&args.folder)?;
    if args.from.is_empty() {
        write(TEMPLATE)?;
        return output::text(format!(
            "Wrote {file}. Next:\n  \
             1. Set condition.index and plan.budget in that file.\n  \
             2. Copy your files into {inbox}.\n  \
             3. In {folder}, run `pavecast check`, then `pavecast run --once` and `pavecast recommendations`.\n",
            file = file.display(),
            inbox = inbox.display(),
            folder = folder.display()
        ));
    }
    let files = intake::inbox_files(&Config::parse(TEMPLATE, &folder)?)?;
    let proposal = ingest::propose(files.iter().filter_map(|path| Input::open(path).ok()))?;
    write(&configuration(&proposal))?;
    report(&Config::load(&file)?, &proposal)?
        .paragraph(format!(
            "Wrote {}. Read it, then in {} run `pavecast run --once`.",
            file.display(),
            folder.display()
        ))
        .print()
}

/// Adds a file with the other parts of its shapefile, or a folder's files, under their names in the inbox.
fn gather(path: &Path, within: &Path, is_named: bool, copies: &mut BTreeMap<PathBuf, PathBuf>) -> anyhow::Result<()> {
    let unread = || format!("cannot read {}", path.display());
    if fs::metadata(path).with_context(unread)?.is_dir() {
        let within = if is_named { within.into() } else { within.join(path.file_name().unwrap_or_default()) };
        for entry in fs::read_dir(path).with_context(unread)? {
            let entry = entry?;
            // A link to a folder could lead back here.
            let is_link_to_folder = entry.file_type()?.is_symlink() && entry.path().is_dir();
            if ingest::may_be_data(&entry.file_name().to_string_lossy()) && !is_link_to_folder {
                gather(&entry.path(), &within, false, copies)?;
            }
        }
        return Ok(());
    }
    let main = ingest::main_file(path);
    for part in ingest::sidecars(&main).chain([main.clone(), path.into()]) {
        let name: OsString = part.file_name().unwrap_or_default().into();
        let part = part.canonicalize().with_context(unread)?;
        let held = copies.entry(within.join(name)).or_insert_with(|| part.clone());
        ensure!(*held == part, "{} and {} have one name; rename one", held.display(), part.display());
    }
    Ok(())
}

/// Keeps the time stamp, by which a later file corrects an earlier, and not the mode, which may be read-only.
fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if to.canonicalize().is_ok_and(|to| to == from) {
        return Ok(());
    }
    let (mut source, mut copy) = (File::open(from)?, File::create_new(to)?);
    io::copy(&mut source, &mut copy)?;
    copy.set_modified(source.metadata()?.modified()?)
}

fn lines(proposal: &Proposal) -> impl Iterator<Item = String> {
    proposal.columns.iter().map(|(name, names)| format!("{name} = {names}"))
}

fn configuration(proposal: &Proposal) -> String {
    let columns: String = lines(proposal).map(|line| line + "\n").collect();
    let mut text = TEMPLATE.replacen("\nindex = \"pci\"", &format!("\nindex = \"{}\"", proposal.index), 1).replacen(
        "\n[columns]\n",
        &format!("\n[columns]\n{columns}"),
        1,
    );
    if !proposal.ratings.is_empty() {
        text += "\n[input.ratings]\n# Give each word its value in the index, and remove the # before it.\n";
        text.extend(proposal.ratings.iter().map(|word| format!("#{} =\n", toml::Value::from(word.as_str()))));
    }
    text
}

/// Tries the new settings on the files.
fn report(config: &Config, proposal: &Proposal) -> anyhow::Result<Document> {
    let checked = trial::all(config)?;
    let mut undecided = vec!["the budget: set plan.budget, or all work that is worth its cost is advised".to_owned()];
    undecided.extend(proposal.doubts.iter().cloned().chain(trial::warnings(config, &checked)));
    if !proposal.ratings.is_empty() {
        undecided.push("the value of each rating in words: fill in [input.ratings], at the end of the file".into());
    }
    let mut rows = Vec::new();
    for trial::Checked { source, found } in &checked {
        let remarks = found.problems.iter().filter(|problem| problem.line.is_none()).map(|problem| &problem.reason);
        undecided.extend(found.error.iter().chain(remarks).map(|reason| format!("{source}: {reason}")));
        rows.push(vec![
            Cell::words(source),
            Cell::words(super::check::counts(found)),
            Cell::count(found.rejected_rows),
        ]);
    }
    let settings: Vec<String> =
        [format!("index = \"{}\"", proposal.index)].into_iter().chain(lines(proposal)).collect();
    let mut document = Document::default();
    document
        .list("Chosen from the files", &settings)
        .table("With those settings", &["File", "Gives", "Rows set aside"], rows)
        .list("Not decided, or worth a look", &undecided);
    Ok(document)
}
