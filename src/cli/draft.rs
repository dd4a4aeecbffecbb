//! Fits an export in among what its folder holds already.

use std::collections::HashSet;
use std::path::PathBuf;

use super::args::ExportArgs;
use super::atlas::{self, Member};
use super::files::Output;
use super::inputs::Listing;
use super::item::{Item, Part};
use super::names::Name;
use super::neighbours::Index;
use super::ours::Naming;
use super::paths::folded;
use super::{Console, Failure, Outcome};
use crate::AnyTexture;
use crate::export::{self, Apart, Label, Options, Target, materials};
use crate::guard::spelling::OptionName;

/// What an export finds in its folder.
pub struct Folder<'a> {
    /// The exports that are to stay. One may be this one's own, which it replaces.
    pub staying: Vec<&'a Index>,
    /// Those, and any that are about to be replaced or removed.
    pub all: &'a [Index],
}

/// An export whose names are settled, and whose textures are still to come.
pub struct Draft<'a> {
    args: &'a ExportArgs,
    names: Vec<String>,
    options: Options,
    /// What it replaces.
    earlier: Option<&'a Index>,
    others: Vec<&'a Index>,
}

pub struct Made {
    /// The index is last, so that after an interrupt the old one still lists the old files.
    pub files: Vec<Output>,
    /// What the earlier export had, and this has not.
    pub obsolete: Vec<PathBuf>,
    pub warnings: Vec<String>,
    pub gpu_bytes: usize,
}

/// Whether Godot's materials are also written under names that hold their ids.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbering {
    All,
    /// Only those that the folder has already.
    Kept,
}

impl<'a> Draft<'a> {
    /// It puts the listing in the order of the ids.
    pub fn new(
        args: &'a ExportArgs,
        listing: &mut Listing,
        folder: Folder<'a>,
        numbering: Numbering,
    ) -> Outcome<Self> {
        let mut members = atlas::members(listing, false)?;
        let mut options = Options {
            name: args.name.clone().or_else(|| sheet_name(&listing.items, args)),
            sheet: args.sheet,
            alpha: args.alpha,
            exact: args.exact,
            ..Options::new(args.target)
        };
        let name = options.own_name(&names_of(&members)).to_owned();
        let is_own = |index: &&Index| index.name == name && index.is_for(args.target);
        let earlier = folder.all.iter().find(is_own);
        let (own, others): (Vec<&Index>, Vec<_>) = folder.staying.into_iter().partition(is_own);

        // The ids of release 3 stay for as long as its textures do.
        if !earlier.is_some_and(|earlier| earlier.lists(&members)) {
            atlas::sort(listing, &mut members);
        }
        let names = names_of(&members);
        options.reel = listing.reel();
        options.apart = apart(&options, &names, own.first().copied(), &others);
        options.labels = labels(&options, &members, earlier, numbering);
        Ok(Self { args, names, options, earlier, others })
    }

    pub fn index(&self) -> PathBuf {
        self.args.out_dir.join(self.options.index_name(&self.names))
    }

    pub fn make(self, textures: Vec<AnyTexture>, console: &Console) -> Outcome<Made> {
        let has_fbt = textures.iter().any(|texture| matches!(texture, AnyTexture::Fbt(_)));
        let mut made = export::files(self.names.iter().cloned().zip(textures), &self.options)?;
        if self.args.exact && !has_fbt {
            let exact = OptionName::flag("exact");
            made.warnings.push(format!("{exact} has no effect: it is for a .fbt"));
        }
        let output = |file: export::File| {
            Output::new(self.args.out_dir.join(file.name), file.bytes, Naming::Derived)
        };
        let mut files: Vec<Output> = made.files.into_iter().map(output).collect();
        let index = self.index();
        files.sort_by_key(|file| file.path == index);

        let mut wanted: HashSet<PathBuf> = files.iter().map(|file| folded(&file.path)).collect();
        self.check_others(&wanted)?;
        self.warn_if_unrelated(console);
        wanted.extend(self.others.iter().flat_map(|other| other.files()).map(|file| folded(&file)));
        let old = self.earlier.into_iter().flat_map(Index::files);
        let obsolete = old.filter(|file| !wanted.contains(&folded(file))).collect();
        Ok(Made { files, obsolete, warnings: made.warnings, gpu_bytes: made.gpu_bytes })
    }

    fn check_others(&self, wanted: &HashSet<PathBuf>) -> Outcome {
        for other in &self.others {
            if let Some(shared) = other.holds_one_of(wanted) {
                return Err(Failure::Input(format!(
                    "{}: belongs to the export {:?}, and {:?} would overwrite it; choose another {NAME}, or delete {}",
                    shared.display(),
                    other.name,
                    self.options.own_name(&self.names),
                    other.path.display()
                )));
            }
        }
        Ok(())
    }

    /// The same name is the same export, made again. But every atlas has one name by default.
    fn warn_if_unrelated(&self, console: &Console) {
        let aliases = self.options.labels.iter().flat_map(|label| &label.aliases);
        let names: HashSet<&String> = self.names.iter().chain(aliases).collect();
        let is_unrelated =
            |earlier: &&Index| earlier.textures.iter().all(|t| !names.contains(&t.name));
        if let Some(earlier) = self.earlier.filter(is_unrelated) {
            let warning = format!(
                "it held none of these textures, and is replaced; to keep two exports in one folder, give each a {NAME}"
            );
            console.warn(&earlier.path, &[warning]);
        }
    }
}

const NAME: OptionName = OptionName::flag("name");

fn names_of(members: &[Member]) -> Vec<String> {
    members.iter().map(|member| member.name.clone()).collect()
}

/// The name of the one file that all the textures are parts of.
fn sheet_name(items: &[Item], args: &ExportArgs) -> Option<String> {
    let is_part = |item: &Item| item.file == items[0].file && !matches!(item.part, Part::Whole);
    let is_sprite = |item: &Item| matches!(item.part, Part::Sprite(..));
    let is_cut = args.gathering.parts.is_given() || items.iter().any(is_sprite);
    let is_one_sheet = is_cut && items.iter().all(is_part);
    is_one_sheet.then(|| Name::of_file(&items[0].file).stem)
}

/// The first target in a folder has the plain names, and an export keeps the names that it has.
fn apart(options: &Options, names: &[String], own: Option<&Index>, others: &[&Index]) -> Apart {
    let stem = options.stem(names);
    let plain_index = options.index_name(names);
    let mut namesakes = others.iter().filter(|other| other.name == options.own_name(names));
    let is_plain = |index: &Index| index.path.ends_with(&plain_index);
    let has_plain_library = |index: &Index| {
        let library = options.target.shared_library().map(|end| format!("{stem}.{end}"));
        library.is_some_and(|library| index.files().any(|file| file.ends_with(&library)))
    };
    let is_library_taken = match own {
        Some(own) => options.target.shared_library().is_some() && !has_plain_library(own),
        None => namesakes.clone().any(|other| has_plain_library(other)),
    };
    let is_index_taken = own.map_or_else(|| namesakes.any(|o| is_plain(o)), |own| !is_plain(own));
    match (is_library_taken, is_index_taken) {
        (true, _) => Apart::Wholly,
        (_, true) => Apart::Pictures,
        _ => Apart::No,
    }
}

fn labels(
    options: &Options,
    members: &[Member],
    earlier: Option<&Index>,
    numbering: Numbering,
) -> Vec<Label> {
    let stem = options.stem(&names_of(members));
    let earlier = earlier.filter(|_| options.target == Target::Godot);
    let mut kept = earlier.map_or(Vec::new(), |e| e.numbered_materials(&stem, members)).into_iter();
    let label = |(id, (member, aliases)): (usize, (&Member, Vec<String>))| {
        let numbers = [(member.old_id, &member.old_name), (id, &member.name)].into_iter();
        let numbered =
            numbers.map(|(id, name)| materials::numbered(&stem, members.len(), id, name));
        Label {
            path: member.path.clone(),
            aliases,
            kept_materials: kept.next().unwrap_or_default(),
            numbered_materials: numbered.filter(|_| numbering == Numbering::All).collect(),
        }
    };
    members.iter().zip(atlas::aliases(members)).enumerate().map(label).collect()
}
