//! What a project's file asks for.

use std::path::{Path, PathBuf};

use clap::Args;
use toml::de::{DeTable, DeValue};

use super::sources::Pattern;
use super::table::{self, Entry, Parsed, on_line};
use crate::bake::settings::{Commands, FBT, SILMAP};
use crate::cli::args::{BakeArgs, ExportArgs, Parts, Reading, RecipeFlags, Reporting};
use crate::cli::flags::Given;
use crate::{Error, Result};

#[derive(Default)]
pub struct Project {
    pub bakes: Vec<Table<Bake>>,
    pub exports: Vec<Table<ExportArgs>>,
}

pub struct Table<T> {
    pub line: usize,
    pub inputs: Vec<Pattern>,
    /// Each of its other keys, as a flag.
    words: Vec<String>,
    pub args: T,
}

impl<T> Table<T> {
    /// All that decides its outputs, but for the inputs and the keys in `ignored`.
    pub fn settings(&self, ignored: &[&str]) -> Vec<&str> {
        let counts = |word: &&str| {
            let key = word.trim_start_matches('-').split('=').next().unwrap_or_default();
            !ignored.contains(&key) && !["strict", "json"].contains(&key)
        };
        self.words.iter().map(String::as_str).filter(counts).collect()
    }
}

pub enum Format {
    Fbt,
    Silmap,
    Umb(RecipeFlags),
}

pub enum Destination {
    File(PathBuf),
    Folder(PathBuf),
}

pub struct Bake {
    pub format: Format,
    pub destination: Destination,
    pub given: Given,
    pub parts: Parts,
    pub reporting: Reporting,
}

/// The flags of `umb`, which here may have many outputs.
#[derive(Args)]
struct UmbTable {
    inputs: Vec<PathBuf>,
    #[arg(long, conflicts_with = "out_dir")]
    output: Option<PathBuf>,
    #[arg(long)]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    recipe: RecipeFlags,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    reporting: Reporting,
}

const FORMATS: [&str; 3] = ["fbt", "silmap", "umb"];
const BAKE_KEYS: [&str; 2] = ["input", "format"];

impl Project {
    /// `is_strict` makes every table so.
    pub fn read(bytes: &[u8], is_strict: bool) -> Result<Self> {
        let text = &crate::bake::toml_text(bytes)?;
        let document = DeTable::parse(text).map_err(|fault| {
            let line = table::line_at(text, fault.span().map_or(0, |span| span.start));
            on_line(line, &format!("{}; mend the TOML", fault.message().trim()))
        })?;
        let mut project = Self::default();
        for kind in table::entries(document.get_ref(), text) {
            if !["bake", "export"].contains(&kind.key) {
                return Err(table::unknown(&kind, ["bake", "export"]));
            }
            for (line, entries) in tables(&kind, text)? {
                match kind.key {
                    "bake" => project.bakes.push(bake(&entries, line)?),
                    _ => project.exports.push(export(&entries, line)?),
                }
            }
        }
        let of_bakes = project.bakes.iter_mut().map(|table| &mut table.args.reporting);
        let of_exports =
            project.exports.iter_mut().map(|table| &mut table.args.gathering.reporting);
        of_bakes.chain(of_exports).for_each(|reporting| reporting.strict |= is_strict);
        if project.bakes.is_empty() && project.exports.is_empty() {
            return Err(Error::Input("it has no [[bake]] and no [[export]]; add one".into()));
        }
        Ok(project)
    }

    /// Where the bakes write. Such a folder is not there while it has nothing to hold.
    pub fn bake_folders(&self) -> impl Iterator<Item = &Path> {
        self.bakes.iter().filter_map(|table| match &table.args.destination {
            Destination::Folder(folder) => Some(&**folder),
            Destination::File(file) => file.parent(),
        })
    }
}

/// The line and the entries of each table of one kind.
fn tables<'a>(kind: &Entry<'a>, text: &str) -> Result<Vec<(usize, Vec<Entry<'a>>)>> {
    let misshapen =
        || kind.fault(&format!("must be a table; write [[{}]] above its keys", kind.key));
    match kind.value {
        DeValue::Table(only) => Ok(vec![(kind.line, table::entries(only, text))]),
        DeValue::Array(all) => {
            let read = |one: &'a toml::Spanned<DeValue<'a>>| {
                let entries = table::entries(one.get_ref().as_table().ok_or_else(misshapen)?, text);
                Ok((table::line_at(text, one.span().start), entries))
            };
            all.iter().map(read).collect()
        }
        _ => Err(misshapen()),
    }
}

fn find<'a, 'b>(entries: &'a [Entry<'b>], key: &str) -> Option<&'a Entry<'b>> {
    entries.iter().find(|entry| entry.key == key)
}

fn missing(key: &str, line: usize) -> Error {
    on_line(line, &format!("`{key}` is missing from this table; add it"))
}

fn table<T>(entries: &[Entry], line: usize, parsed: Parsed<T>) -> Result<Table<T>> {
    let entry = find(entries, "input").ok_or_else(|| missing("input", line))?;
    let pattern = |text: String| Pattern::new(&text).map_err(|cause| entry.fault(&cause));
    let inputs = entry.paths()?.into_iter().map(pattern).collect::<Result<_>>()?;
    Ok(Table { line, inputs, words: parsed.words, args: parsed.args })
}

/// Says where a key belongs, if that is somewhere else.
fn check_places(entries: &[Entry], format: &str) -> Result<()> {
    let commands = [
        table::command::<BakeArgs<FBT>>(),
        table::command::<BakeArgs<SILMAP>>(),
        table::command::<UmbTable>(),
    ];
    for entry in entries {
        let takes_it = |(_, command): &(&str, &clap::Command)| {
            table::keys(command).any(|key| key == entry.key)
        };
        let formats = FORMATS.into_iter().zip(&commands).filter(takes_it);
        let formats: Vec<&str> = formats.map(|format| format.0).collect();
        if let Some(other) = formats.first().filter(|_| !formats.contains(&format)) {
            return Err(entry.fault(&format!("is for format = \"{other}\", and not \"{format}\"")));
        }
        if ["quiet", "threads"].contains(&entry.key) {
            return Err(
                entry.fault("holds for a whole build; give it to `crisptex build` as a flag")
            );
        }
    }
    Ok(())
}

fn bake(entries: &[Entry], line: usize) -> Result<Table<Bake>> {
    let format = match find(entries, "format") {
        None => FORMATS[0],
        Some(entry) => {
            let known = entry.value.as_str().filter(|format| FORMATS.contains(format));
            known.ok_or_else(|| entry.fault("takes \"fbt\", \"silmap\" or \"umb\""))?
        }
    };
    check_places(entries, format)?;
    let mut parsed = match format {
        "fbt" => of_art::<FBT>(entries, line, Format::Fbt)?,
        "silmap" => of_art::<SILMAP>(entries, line, Format::Silmap)?,
        _ => of_patches(entries, line)?,
    };
    if let Some(output) = find(entries, "output").filter(|_| parsed.args.parts.is_given()) {
        return Err(output.fault("names one file, and each part gets its own; use `out-dir`"));
    }
    parsed.words.push(format!("--format={format}"));
    table(entries, line, parsed)
}

fn destination(file: Option<PathBuf>, folder: Option<PathBuf>, line: usize) -> Result<Destination> {
    let either = file.map(Destination::File).or(folder.map(Destination::Folder));
    either.ok_or_else(|| missing("out-dir", line))
}

fn of_art<const OF: Commands>(
    entries: &[Entry],
    line: usize,
    format: Format,
) -> Result<Parsed<Bake>> {
    let Parsed { args, words } = table::parse::<BakeArgs<OF>>(entries, &BAKE_KEYS, line)?;
    let BakeArgs { output, out_dir, flags, parts, reporting, .. } = args;
    let destination = destination(output, out_dir, line)?;
    Ok(Parsed { args: Bake { format, destination, given: flags.0, parts, reporting }, words })
}

fn of_patches(entries: &[Entry], line: usize) -> Result<Parsed<Bake>> {
    let Parsed { args, words } = table::parse::<UmbTable>(entries, &BAKE_KEYS, line)?;
    let bake = Bake {
        format: Format::Umb(args.recipe),
        destination: destination(args.output, args.out_dir, line)?,
        given: args.reading.0,
        parts: Parts::default(),
        reporting: args.reporting,
    };
    Ok(Parsed { args: bake, words })
}

fn export(entries: &[Entry], line: usize) -> Result<Table<ExportArgs>> {
    check_places(entries, FORMATS[0])?;
    let mut export = table(entries, line, table::parse::<ExportArgs>(entries, &["input"], line)?)?;
    // The name of a folder's one texture would change as soon as it held two.
    if !matches!(&export.inputs[..], [only] if only.is_one_file()) {
        export.args.name.get_or_insert_with(|| "atlas".into());
    }
    Ok(export)
}
