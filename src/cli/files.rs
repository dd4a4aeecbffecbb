//! Reading inputs, and writing outputs whole or not at all.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError, RwLock};

use super::{Console, Failure, InFile, Outcome, names};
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

pub fn read(path: &Path) -> crate::Result<Input> {
    if !is_standard(path) {
        protect([path]);
        return Input::open(path);
    }
    let mut bytes = Vec::new();
    std::io::stdin().take(limits::FILE_BYTES.most + 1).read_to_end(&mut bytes)?;
    limits::FILE_BYTES.check(bytes.len() as u64).map(|()| Input::from_bytes(bytes))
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

/// One spelling for each file, whether or not it exists yet.
pub fn identity(path: &Path) -> PathBuf {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if part == Component::ParentDir {
            _ = resolved.pop()
        } else {
            resolved.push(part)
        }
        // A link that leads nowhere yet still says where the file is to be.
        for _ in 0..MOST_LINKS {
            let Ok(target) = resolved.canonicalize().or_else(|_| resolved.read_link()) else {
                break;
            };
            let next = resolved.with_file_name("").join(target);
            if next == std::mem::replace(&mut resolved, next.clone()) {
                break;
            }
        }
    }
    resolved
}

/// A path in which case counts only where the system's usual file system heeds it.
pub fn folded(path: &Path) -> PathBuf {
    match cfg!(any(windows, target_os = "macos")) {
        true => path.to_string_lossy().to_lowercase().into(),
        false => path.into(),
    }
}

/// Equal for two paths that lead to one file.
fn key(path: &Path) -> PathBuf {
    folded(&identity(path))
}

/// Windows's way to throw an output away.
fn is_null(path: &Path) -> bool {
    cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul")
}

/// Such a file could be made, but most programs could then neither open nor delete it.
fn is_reserved(path: &Path) -> bool {
    cfg!(windows) && path.iter().any(|part| names::is_device(&part.to_string_lossy()))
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

/// A device, a pipe or an open descriptor, which cannot be replaced by renaming.
fn is_stream(path: &Path) -> bool {
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|name| path.starts_with(name));
    is_descriptor
        || is_null(path)
        || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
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

/// Writes every file beside its place, and only then moves them all in.
pub fn write(files: &[(&Path, &[u8])]) -> Outcome {
    static HANDLER: Once = Once::new();
    let failure = |path: &Path, cause: std::io::Error| {
        let name =
            if is_standard(path) { "standard output".into() } else { path.display().to_string() };
        Failure::Input(format!(
            "{name}: cannot be written: {cause}; check the path, its permissions and the free space"
        ))
    };
    let (streams, files): (Vec<&(&Path, &[u8])>, Vec<_>) =
        files.iter().partition(|(path, _)| is_standard(path) || is_stream(path));
    let read = READ.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((path, _)) = files.iter().find(|(path, _)| read.contains(&key(path))) {
        return Err(Failure::Input(format!(
            "{}: is an input as well as an output; choose another output",
            path.display()
        )));
    }
    drop(read);
    for &(path, bytes) in streams {
        let mut out = std::io::stdout().lock();
        let written = if is_standard(path) {
            out.write_all(bytes).and_then(|()| out.flush())
        } else {
            std::fs::File::options()
                .append(true)
                .open(path)
                .and_then(|mut stream| stream.write_all(bytes))
        };
        written.map_err(|cause| failure(path, cause))?;
    }
    HANDLER.call_once(|| {
        // If no handler can be set, an interrupt leaves a temporary file, never a partial output.
        _ = ctrlc::set_handler(|| {
            let _no_more_writes = STAGING.write();
            std::process::exit(130);
        });
    });
    let _staging = STAGING.read().unwrap_or_else(PoisonError::into_inner);
    let staged = files
        .iter()
        .map(|&&(path, bytes)| stage(path, bytes).map_err(|cause| failure(path, cause)));
    for ((temporary, real), (path, _)) in
        staged.collect::<Outcome<Vec<_>>>()?.into_iter().zip(files)
    {
        temporary.persist(real).map_err(|cause| failure(path, cause.error))?;
    }
    Ok(())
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
    let mut temporary = tempfile::Builder::new().prefix(".crisptex-").make_in(folder, create)?;
    temporary.as_file_mut().write_all(bytes)?;
    if let Ok(old) = real.metadata() {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    Ok((temporary.into_temp_path(), real))
}
