//! How a message names an option: as the caller would write it.

use std::fmt;
use std::sync::OnceLock;

/// The way in which a process's caller gives options. It is no part of the library's promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// `Options::max_bytes`
    Rust,
    /// `--max-bytes`
    Flags,
    /// `max-bytes`, in a project's file.
    Toml,
    /// `max-bytes`, for `crisptex_baker_set`.
    C,
    /// `maxBytes`
    JavaScript,
}

/// The program and the C library each link a copy of their own, so it has one caller.
static ADOPTED: OnceLock<Spelling> = OnceLock::new();

impl Spelling {
    /// Has all messages use it. Only the first call counts, and it must come before any message.
    pub fn adopt(self) {
        ADOPTED.get_or_init(|| self);
    }

    fn current() -> Self {
        ADOPTED.get().copied().unwrap_or(Self::Rust)
    }
}

/// An option, or one value of it. It is displayed in the adopted [`Spelling`].
#[derive(Clone, Copy)]
pub(crate) struct OptionName {
    /// Its flag, without the dashes.
    pub key: &'static str,
    value: Option<&'static str>,
    rust: &'static str,
}

impl OptionName {
    pub const fn new(key: &'static str, rust: &'static str) -> Self {
        Self { key, value: None, rust }
    }

    /// An option that only the program has.
    pub const fn flag(key: &'static str) -> Self {
        Self::new(key, key)
    }

    const fn set_to(self, value: &'static str, rust: &'static str) -> Self {
        Self { value: Some(value), rust, ..self }
    }

    fn spelled(self, spelling: Spelling) -> String {
        use Spelling::{C, Flags, JavaScript, Rust, Toml};
        match (spelling, self.key, self.value) {
            (Rust, ..) => format!("`{}`", self.rust),
            // These callers reach the option in another way.
            (Flags | Toml, "symbol", _) => {
                format!("FILE.svg#ID, or bake them all with {}", SYMBOLS.spelled(spelling))
            }
            (Flags | Toml, "fbt", _) => "`crisptex fbt`".into(),
            (C | JavaScript, "font-dir", _) => "`fonts`".into(),
            (Flags, key, None) => format!("--{key}"),
            (Flags, key, Some(value)) => format!("--{key} {value}"),
            (Toml | C, key, None) => format!("`{key}`"),
            (Toml, key, Some(value)) => format!("`{key} = \"{value}\"`"),
            (C, key, Some(value)) => format!("`{key}: {value}`"),
            (JavaScript, key, None) => format!("`{}`", camel_case(key)),
            (JavaScript, key, Some(value)) => format!("`{}: '{value}'`", camel_case(key)),
        }
    }
}

impl fmt::Display for OptionName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.spelled(Spelling::current()))
    }
}

fn camel_case(key: &str) -> String {
    let mut words = key.split('-');
    let mut joined = words.next().unwrap_or_default().to_owned();
    for (first, rest) in words.filter_map(|word| word.split_at_checked(1)) {
        joined.extend([&first.to_ascii_uppercase(), rest]);
    }
    joined
}

/// As `format!`, for an error that holds a `&'static str`. It may name only constants.
macro_rules! phrase {
    ($text:literal) => {{
        static TEXT: std::sync::OnceLock<String> = std::sync::OnceLock::new();
        TEXT.get_or_init(|| format!($text)).as_str()
    }};
}
pub(crate) use phrase;

// The options that messages name.
pub(crate) const AT: OptionName = OptionName::new("at", "Pose::at");
pub(crate) const COLOR: OptionName = OptionName::new("color", "Options::color");
pub(crate) const EDGES: OptionName = OptionName::new("edges", "Options::edges");
pub(crate) const EDGES_NONE: OptionName = EDGES.set_to("none", "Edges::None");
pub(crate) const EDGES_PIXELS: OptionName = EDGES.set_to("pixels", "Edges::Pixels");
pub(crate) const EDGES_TRACE: OptionName = EDGES.set_to("trace", "Edges::Trace");
pub(crate) const FBT: OptionName = OptionName::new("fbt", "bake::fbt");
pub(crate) const FEATURES: OptionName = OptionName::new("features", "Options::features");
pub(crate) const FONT_DIR: OptionName = OptionName::new("font-dir", "Options::font_dirs");
pub(crate) const INSPECT: OptionName = OptionName::new("inspect", "Options::inspect");
pub(crate) const INVALIDATE: OptionName = OptionName::new("invalidate", "Options::invalidate");
pub(crate) const KEY: OptionName = OptionName::new("key", "Options::key");
pub(crate) const MAPPING: OptionName = OptionName::new("mapping", "Staging::mapping");
pub(crate) const MAX_BYTES: OptionName = OptionName::new("max-bytes", "Options::max_bytes");
pub(crate) const MAX_GPU_BYTES: OptionName =
    OptionName::new("max-gpu-bytes", "Options::max_gpu_bytes");
pub(crate) const PREMULTIPLIED: OptionName =
    OptionName::new("premultiplied", "Options::premultiplied");
pub(crate) const QUAD: OptionName = OptionName::new("quad", "View::Quad");
pub(crate) const REGIONS: OptionName = OptionName::new("regions", "Options::regions");
pub(crate) const RESOURCE_DIR: OptionName =
    OptionName::new("resource-dir", "Options::resource_dir");
pub(crate) const SIZE: OptionName = OptionName::new("size", "Options::size");
pub(crate) const SYMBOL: OptionName = OptionName::new("symbol", "Options::symbol");
pub(crate) const SYMBOLS: OptionName = OptionName::flag("symbols");
pub(crate) const TINT: OptionName = OptionName::new("tint", "Options::tints");
pub(crate) const TINT_MASK: OptionName = OptionName::new("tint-mask", "Options::tint_mask");
pub(crate) const VAR: OptionName = OptionName::new("var", "Options::variables");
pub(crate) const WRAP: OptionName = OptionName::new("wrap", "Options::wrap");
pub(crate) const WRAP_REPEAT: OptionName = WRAP.set_to("repeat", "Wrap::Repeat");

#[cfg(test)]
mod tests {
    use super::Spelling::{C, Flags, JavaScript, Rust, Toml};
    use super::*;

    #[test]
    fn each_caller_has_its_own_spelling() {
        let all = |name: OptionName| [Rust, Flags, Toml, C, JavaScript].map(|by| name.spelled(by));
        assert_eq!(
            all(MAX_BYTES),
            ["`Options::max_bytes`", "--max-bytes", "`max-bytes`", "`max-bytes`", "`maxBytes`"]
        );
        assert_eq!(
            all(EDGES_NONE),
            [
                "`Edges::None`",
                "--edges none",
                "`edges = \"none\"`",
                "`edges: none`",
                "`edges: 'none'`"
            ]
        );
    }
}
