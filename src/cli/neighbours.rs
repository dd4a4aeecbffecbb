//! The exports that a folder holds already.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::atlas::Member;
use super::names::is_named;
use super::ours;
use super::paths::folded;
use crate::export::{Target, materials};

/// What an export's index says of itself.
#[derive(Deserialize)]
pub struct Index {
    #[serde(skip)]
    pub path: PathBuf,
    pub name: String,
    target: Option<String>,
    files: Vec<String>,
    pub textures: Vec<Texture>,
}

#[derive(Deserialize)]
pub struct Texture {
    pub name: String,
    /// Only Godot's has these, and not in release 3.
    path: Option<String>,
    materials: Option<Vec<String>>,
}

/// In the order of their names.
pub fn in_folder(folder: &Path) -> Vec<Index> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| is_named(path, &["json"]) && ours::wrote(path));
    paths.sort();
    paths.into_iter().filter_map(Index::open).collect()
}

impl Index {
    fn open(path: PathBuf) -> Option<Self> {
        let mut index: Self = serde_json::from_slice(&std::fs::read(&path).ok()?).ok()?;
        // Whatever it says, it speaks only for its own folder.
        index.files.retain(|file| Path::new(file).file_name() == Some(file.as_ref()));
        Some(Self { path, ..index })
    }

    pub fn is_for(&self, target: Target) -> bool {
        /// Release 3 does not name its target. The first of these that a file ends with tells it.
        const SIGNS: [(&str, Target); 7] = [
            (".js", Target::Three),
            (".gdshaderinc", Target::Godot),
            (".rs", Target::Bevy),
            (".shader", Target::Unity),
            (".glsl", Target::Glsl),
            (".wgsl", Target::Wgsl),
            (".hlsl", Target::Hlsl),
        ];
        let is_shown = |sign: &&(&str, Target)| self.files.iter().any(|f| f.ends_with(sign.0));
        let shown = SIGNS.iter().find(is_shown).map(|sign| sign.1.name());
        self.target.as_deref().or(shown) == Some(target.name())
    }

    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.files.iter().map(|file| self.path.with_file_name(file))
    }

    /// The first of its files that is among `paths`, which are [`folded`].
    pub fn holds_one_of(&self, paths: &HashSet<PathBuf>) -> Option<PathBuf> {
        self.files().find(|file| paths.contains(&folded(file)))
    }

    /// Whether it has just these textures, in this order.
    pub fn lists(&self, members: &[Member]) -> bool {
        let is_same = |(own, member): (&Texture, &Member)| {
            own.name == member.name || own.name == member.old_name
        };
        self.textures.len() == members.len() && self.textures.iter().zip(members).all(is_same)
    }

    /// For each member, the numbered materials of it that are still there. `stem` starts their names.
    pub fn numbered_materials(&self, stem: &str, members: &[Member]) -> Vec<Vec<String>> {
        let is_there = |file: &String| {
            let kinds = materials::SUFFIXES.map(|suffix| materials::with_suffix(file, suffix));
            kinds
                .iter()
                .any(|kind| self.files.contains(kind) && self.path.with_file_name(kind).exists())
        };
        let mut all = vec![Vec::new(); members.len()];
        for (id, texture) in self.textures.iter().enumerate() {
            let Some(place) = texture.place_among(members) else { continue };
            let in_release_3 = materials::numbered(stem, self.textures.len(), id, &texture.name);
            let files = texture.materials.clone().unwrap_or_else(|| vec![in_release_3]);
            let numbered = files.into_iter().filter(|file| materials::is_numbered(file));
            all[place].extend(numbered.filter(is_there));
        }
        all
    }
}

impl Texture {
    /// None if it has gone, or if several could be it.
    fn place_among(&self, members: &[Member]) -> Option<usize> {
        let only = |is_it: &dyn Fn(&Member) -> bool| {
            let mut places = (0..members.len()).filter(|&place| is_it(&members[place]));
            places.next().filter(|_| places.next().is_none())
        };
        match &self.path {
            Some(path) => only(&|member| member.path == *path)
                .or_else(|| only(&|member| member.path == *path && member.name == self.name)),
            // A name grows by its folders when another texture comes to share it.
            None => only(&|member| member.old_name == self.name).or_else(|| {
                only(&|member| {
                    member.path == self.name || member.path.ends_with(&format!("/{}", self.name))
                })
            }),
        }
    }
}
