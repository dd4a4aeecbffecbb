//! Dependency files in the syntax that Make and Ninja share.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::files::Output;
use super::ours::Naming;
use super::{Console, Failure, Outcome};

/// An output, and the files that it is made from, with its own source first.
pub type Rule<'a> = (&'a Path, Vec<PathBuf>);

/// One rule for each output, and an empty one for each file that was read or looked for, so that a
/// missing file rebuilds the output and does not stop the build.
pub fn output(path: &Path, rules: &[Rule], console: &Console) -> Outcome<Output> {
    let mut text = Vec::new();
    for (output, inputs) in rules {
        text.extend(escaped(output, true)?.into_iter().chain(*b":"));
        for input in listed(inputs) {
            text.extend(b" ".iter().copied().chain(escaped(input, false)?));
        }
        text.push(b'\n');
    }
    let linked = rules.iter().flat_map(|rule| listed(&rule.1).skip(1));
    for linked in linked.collect::<BTreeSet<_>>() {
        text.extend(escaped(linked, true)?.into_iter().chain(*b":\n"));
    }
    for input in rules.iter().flat_map(|rule| listed(&rule.1)).collect::<BTreeSet<_>>() {
        if defeats_ninja(input) {
            let warning = "Ninja cannot read this name in a depfile, and will rebuild every time; Make can. Rename the file";
            console.warn(input, &[warning.into()]);
        }
    }
    Ok(Output::new(path, text, Naming::Report))
}

/// Refuses a name that a depfile cannot hold.
pub fn check((output, inputs): &Rule) -> Outcome {
    escaped(output, true)?;
    listed(inputs).try_for_each(|input| escaped(input, false).map(drop))
}

/// A missing link has had its warning, and is no reason to refuse the bake.
fn listed(inputs: &[PathBuf]) -> impl Iterator<Item = &PathBuf> {
    inputs.iter().filter(|path| !has_syntax(path) || path.exists())
}

/// Make would run these or read them as syntax, and has no escape for them that Ninja knows.
fn has_syntax(path: &Path) -> bool {
    let is_syntax = |byte: &u8| {
        byte.is_ascii_control() || b";=|*?".contains(byte) || cfg!(unix) && *byte == b'\\'
    };
    path.as_os_str().as_encoded_bytes().iter().any(is_syntax)
}

/// Ninja ends a name at these, and keeps the backslash before a bracket.
fn defeats_ninja(path: &Path) -> bool {
    path.to_string_lossy().contains(['^', '<', '>', '`']) || matches_others(path)
}

/// Make takes `a[1].png` for a pattern, and for a name only if no `a1.png` is there.
fn matches_others(path: &Path) -> bool {
    let pattern = path.to_str().filter(|name| name.contains('['));
    pattern.and_then(|name| glob::glob(name).ok()).is_some_and(|mut found| found.next().is_some())
}

fn escaped(path: &Path, is_target: bool) -> Outcome<Vec<u8>> {
    if has_syntax(path) {
        return Err(Failure::Input(format!(
            "{}: a depfile cannot hold a name with ; = | * ? \\ or a line break; rename the file",
            path.display()
        )));
    }
    let is_pattern = matches_others(path);
    let escape = |(place, &byte): (usize, &u8)| match byte {
        // On Windows both tools take forward slashes, and know a drive's colon.
        b'\\' => vec![b'/'],
        b':' if cfg!(windows) && place == 1 => vec![byte],
        b' ' | b'#' | b':' => vec![b'\\', byte],
        b'%' if is_target => vec![b'\\', byte],
        b'[' if is_pattern => vec![b'\\', byte],
        b'$' => vec![byte; 2],
        _ => vec![byte],
    };
    Ok(path.as_os_str().as_encoded_bytes().iter().enumerate().flat_map(escape).collect())
}
