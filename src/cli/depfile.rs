//! Dependency files in the syntax that Make and Ninja share.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Failure, Outcome};

/// One rule for each output, and an empty one for each file that was read, so that deleting such
/// a file rebuilds the output and does not stop the build.
pub fn write(rules: &[(&Path, Vec<PathBuf>)]) -> Outcome<Vec<u8>> {
    let mut text = Vec::new();
    for (output, inputs) in rules {
        text.extend(escaped(output, true)?.into_iter().chain(*b":"));
        for input in inputs {
            text.extend(b" ".iter().copied().chain(escaped(input, false)?));
        }
        text.push(b'\n');
    }
    for linked in rules.iter().flat_map(|rule| rule.1.iter().skip(1)).collect::<BTreeSet<_>>() {
        text.extend(escaped(linked, true)?.into_iter().chain(*b":\n"));
    }
    Ok(text)
}

/// Ninja ends a name at these, and has no escape for them.
pub fn ninja_warnings(inputs: &[PathBuf]) -> Vec<String> {
    let is_misread =
        |path: &&PathBuf| path.to_string_lossy().contains(['\'', '&', '"', '^', '<', '>', '`']);
    let warning = |path: &PathBuf| {
        format!(
            "Ninja cannot read the name {} in a depfile, and will rebuild every time; Make can. Rename the file",
            path.display()
        )
    };
    inputs.iter().filter(is_misread).map(warning).collect()
}

fn escaped(path: &Path, is_target: bool) -> Outcome<Vec<u8>> {
    let name = path.as_os_str().as_encoded_bytes();
    // Make would run these or read them as syntax, and has no escape for them that Ninja knows.
    let is_syntax = |byte: &u8| {
        byte.is_ascii_control() || b";=|*?".contains(byte) || cfg!(unix) && *byte == b'\\'
    };
    if name.iter().any(is_syntax) {
        return Err(Failure::Input(format!(
            "{}: a depfile cannot hold a name with ; = | * ? \\ or a line break; rename the file",
            path.display()
        )));
    }
    let escape = |(place, &byte): (usize, &u8)| match byte {
        // On Windows both tools take forward slashes, and know a drive's colon.
        b'\\' => vec![b'/'],
        b':' if cfg!(windows) && place == 1 => vec![byte],
        b' ' | b'#' | b':' => vec![b'\\', byte],
        b'%' if is_target => vec![b'\\', byte],
        b'$' => vec![byte; 2],
        _ => vec![byte],
    };
    Ok(name.iter().enumerate().flat_map(escape).collect())
}
