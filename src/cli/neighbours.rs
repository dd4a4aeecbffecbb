//! Keeps an export from overwriting the files of another in the same folder.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use serde::Deserialize;

use super::inputs::is_named;
use super::paths::folded;
use super::{Console, Failure, Outcome};

/// What an export's index says of itself.
#[derive(Deserialize)]
struct Index {
    name: String,
    files: Vec<String>,
    textures: Vec<Texture>,
}

#[derive(Deserialize, PartialEq, Eq, Hash)]
struct Texture {
    name: String,
}

/// An index names its data picture within this many bytes. Other JSON is not read further.
const HEAD_BYTES: u64 = 1024;

fn index_at(path: &Path) -> Option<Index> {
    let mut head = Vec::new();
    std::fs::File::open(path).ok()?.take(HEAD_BYTES).read_to_end(&mut head).ok()?;
    String::from_utf8_lossy(&head).find(".data.ktx2")?;
    serde_json::from_slice(&std::fs::read(path).ok()?).ok()
}

/// `index` is that of the export which is about to be written.
pub fn check(folder: &Path, index: &[u8], console: &Console) -> Outcome {
    let Ok(own) = serde_json::from_slice::<Index>(index) else { return Ok(()) };
    let wanted: HashSet<_> = own.files.iter().map(|file| folded(Path::new(file))).collect();
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    for path in paths.filter(|path| is_named(path, &["json"]) && path.is_file()) {
        let Some(other) = index_at(&path) else { continue };
        let is_wanted = |file: &&String| wanted.contains(&folded(Path::new(file)));
        let Some(shared) = other.files.iter().find(is_wanted) else { continue };
        if other.name != own.name {
            return Err(Failure::Input(format!(
                "{}: belongs to the export {:?}, and {:?} would overwrite it; choose another --name, or delete {}",
                folder.join(shared).display(),
                other.name,
                own.name,
                path.display()
            )));
        }
        // The same name is the same export, made again. But every atlas has one name by default.
        if HashSet::<&Texture>::from_iter(&other.textures)
            .is_disjoint(&own.textures.iter().collect())
        {
            let warning = "it held none of these textures, and is replaced; to keep two exports in one folder, give each a --name";
            console.warn(&path, &[warning.into()]);
        }
    }
    Ok(())
}
