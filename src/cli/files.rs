//! Reading inputs, and writing outputs whole or not at all.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError, RwLock};

use super::ours::{self, Head, Naming};
use super::paths::{identity, is_null, is_reserved, is_stream, key};
use super::{Console, Failure, InFile, Outcome};
use crate::bake::Input;
use crate::guard::limits;
use crate::render::model;
use crate::{AnyTexture, Encoding};

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Every file that this command has read. Nothing is written over one.
static READ: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

pub fn protect(paths: impl IntoIterator<Item = impl AsRef<Path>>) {
    READ.lock()
        .unwrap_or_else(PoisonError::into_inner)
        .extend(paths.into_iter().map(|path| key(path.as_ref())));
}

/// Starts anew, as for another command.
pub fn forget() {
    READ.lock().unwrap_or_else(PoisonError::into_inner).clear();
}

pub fn read(path: &Path) -> crate::Result<Input> {
    if !is_standard(path) {
        protect([path]);
        return Input::open(path);
    }
    let mut bytes = Vec::new();
    std::io::stdin().take(limits::FILE_BYTES.most + 1).read_to_end(&mut bytes)?;
    crate::container::check_contents(&bytes).map(|()| Input::from_bytes(bytes))
}

/// Loads a baked texture, or an image in `encoding`.
pub fn texture(path: &Path, encoding: Encoding, console: &Console) -> crate::Result<AnyTexture> {
    let loaded =
        read(path).and_then(|input| model::texture_from(&input, path, encoding)).in_file(path)?;
    console.warn(path, &loaded.warnings);
    Ok(loaded.value)
}

impl model::Files for Console {
    fn read(&self, path: &Path) -> crate::Result<Input> {
        read(path)
    }

    fn depend_on(&self, paths: &[PathBuf]) {
        protect(paths);
    }

    fn warn(&self, path: &Path, warnings: &[String]) {
        Console::warn(self, path, warnings);
    }
}

/// Refuses outputs that would overwrite an input or each other.
pub fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Outcome {
    let inputs: std::collections::HashSet<PathBuf> =
        inputs.into_iter().filter(|path| !is_standard(path)).map(key).collect();
    let mut seen = std::collections::HashSet::new();
    for output in outputs {
        let real = if is_standard(output) { output.to_owned() } else { key(output) };
        let fault = match () {
            () if inputs.contains(&real) => "is an input as well as an output",
            () if is_null(output) => continue,
            () if is_reserved(output) => "Windows keeps this name for a device",
            () if is_stream(&real) || seen.insert(real) => continue,
            () if is_standard(output) => "standard output would get both a file and a report",
            () => "would be written twice",
        };
        return Err(Failure::Input(format!(
            "{}: {fault}; choose another output",
            output.display()
        )));
    }
    Ok(())
}

/// Warns if an output is named like a picture format that it will not be in.
pub fn check_extension(output: &Path, written: &str, console: &Console) {
    let named = image::ImageFormat::from_path(output).ok();
    if named.is_some() && named != image::ImageFormat::from_extension(written) {
        console.warn(output, &[format!("it will hold a .{written}, whatever its name says")]);
    }
}

pub fn print(bytes: &[u8]) -> Outcome {
    write(&[(Path::new("-"), bytes)])
}

/// Held while temporary files exist, so that an interrupt waits until they are gone.
static STAGING: RwLock<()> = RwLock::new(());

/// A file that is to be written.
pub struct Output {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub naming: Naming,
}

impl Output {
    pub fn new(path: impl Into<PathBuf>, bytes: Vec<u8>, naming: Naming) -> Self {
        Self { path: path.into(), bytes, naming }
    }

    /// Fails if it would take the place of a file that must stay.
    pub fn check(&self) -> Outcome {
        let path = &*self.path;
        let is_read = READ.lock().unwrap_or_else(PoisonError::into_inner).contains(&key(path));
        let objection = match Head::of(path).map_err(|cause| unwritten(path, cause))? {
            _ if is_read => Some("is an input as well as an output; choose another output"),
            Some(old) => old.objection(path, &self.bytes, self.naming),
            None => None,
        };
        objection.map_or(Ok(()), |why| Err(Failure::Input(format!("{}: {why}", path.display()))))
    }
}

pub fn unwritten(path: &Path, cause: std::io::Error) -> Failure {
    let name =
        if is_standard(path) { "standard output".into() } else { path.display().to_string() };
    Failure::Input(format!(
        "{name}: cannot be written: {cause}; check the path, its permissions and the free space"
    ))
}

/// Writes files that `-o` names.
pub fn write(files: &[(&Path, &[u8])]) -> Outcome {
    let named = files.iter().map(|&(path, bytes)| Output::new(path, bytes.into(), Naming::Output));
    put(&named.collect::<Vec<_>>())
}

/// Writes all the files, or none if any may not take its place.
pub fn put(outputs: &[Output]) -> Outcome {
    let (streams, files): (Vec<&Output>, Vec<_>) =
        outputs.iter().partition(|output| is_standard(&output.path) || is_stream(&output.path));
    files.iter().try_for_each(|file| file.check())?;
    for Output { path, bytes, .. } in streams {
        let mut out = std::io::stdout().lock();
        let written = if is_standard(path) {
            out.write_all(bytes).and_then(|()| out.flush())
        } else {
            std::fs::File::options()
                .append(true)
                .open(path)
                .and_then(|mut stream| stream.write_all(bytes))
        };
        written.map_err(|cause| unwritten(path, cause))?;
    }
    replace(&files.iter().map(|file| (&*file.path, &file.bytes[..])).collect::<Vec<_>>())
}

/// Writes every file beside its place, and only then moves them all in, whatever is there.
pub fn replace(files: &[(&Path, &[u8])]) -> Outcome {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // If no handler can be set, an interrupt leaves a temporary file, never a partial output.
        #[cfg(not(target_family = "wasm"))]
        let _ = ctrlc::set_handler(|| {
            let _no_more_writes = STAGING.write();
            std::process::exit(130);
        });
    });
    let _staging = STAGING.read().unwrap_or_else(PoisonError::into_inner);
    let stage = |&(path, bytes)| stage(path, bytes).map_err(|cause| unwritten(path, cause));
    let staged = files.iter().map(stage).collect::<Outcome<Vec<_>>>()?;
    for ((temporary, real), (path, _)) in staged.into_iter().zip(files) {
        temporary.persist(real).map_err(|cause| unwritten(path, cause.error))?;
    }
    Ok(())
}

/// Removes an output that is no longer made, if it is still ours and this command has not read it.
/// Returns whether it did.
pub fn remove(path: &Path, console: &Console) -> Outcome<bool> {
    let is_read = READ.lock().unwrap_or_else(PoisonError::into_inner).contains(&key(path));
    if is_read || !ours::wrote(path) {
        return Ok(false);
    }
    std::fs::remove_file(path).map_err(|cause| {
        Failure::Input(format!(
            "{}: is out of date, and cannot be removed: {cause}; check its permissions",
            path.display()
        ))
    })?;
    console.note(&format!("removed {}", path.display()));
    Ok(true)
}

/// Until a file is whole, its name is this and so many random letters.
const TEMPORARY: &str = ".crisptex-";
const RANDOM_LETTERS: usize = 6;

/// Removes what a command that was killed had begun to write in a folder.
pub fn remove_temporaries(folder: &Path) {
    for entry in std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let letters = name.to_str().and_then(|name| name.strip_prefix(TEMPORARY));
        if letters.is_some_and(|letters| letters.len() == RANDOM_LETTERS) {
            // One that stays is hidden, and harms nothing.
            _ = std::fs::remove_file(entry.path());
        }
    }
}

/// Returns the temporary file, and the place that it is for once links are followed.
fn stage(path: &Path, bytes: &[u8]) -> std::io::Result<(tempfile::TempPath, PathBuf)> {
    let real = identity(path);
    if real.is_dir() {
        return Err(std::io::ErrorKind::IsADirectory.into());
    }
    let folder = real.parent().unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut temporary = tempfile::Builder::new()
        .prefix(TEMPORARY)
        .rand_bytes(RANDOM_LETTERS)
        .make_in(folder, create)?;
    temporary.as_file_mut().write_all(bytes)?;
    // WASI has no permissions.
    if let Some(old) = real.metadata().ok().filter(|_| !cfg!(target_os = "wasi")) {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    Ok((temporary.into_temp_path(), real))
}
