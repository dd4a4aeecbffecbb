//! Joins modules of the npm package into one script.

macro_rules! web {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/web/src/", $name))
    };
}
pub(super) use web;

/// What picking needs. Each needs only those before it.
pub(super) const PICKING: [&str; 3] = [web!("layout.js"), web!("far-raster.js"), web!("pick.js")];

pub(super) fn joined(
    modules: &[&'static str],
    keep: impl Fn(&'static str) -> Option<&'static str>,
) -> String {
    let lines = modules.iter().flat_map(|module| module.lines().chain([""]));
    lines.filter_map(keep).flat_map(|line| [line, "\n"]).collect()
}

/// A line of a module, once it shares one scope with the others.
pub(super) fn private(line: &str) -> Option<&str> {
    let is_import = line.starts_with("import ") || line.starts_with("/** @import ");
    (!is_import).then(|| line.strip_prefix("export ").unwrap_or(line))
}
