//! The one error type of the library.

/// Why a texture could not be loaded, baked, rendered or exported.
///
/// Messages give the cause and what to do. They leave out the name of the file that the caller
/// passed in, for the caller to add.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error("cannot be read: {0}; check the path and its permissions")]
    Io(#[from] std::io::Error),
    /// The bytes do not start like a crisptex file.
    #[error("not a crisptex texture; make one with `crisptex fbt`, `silmap` or `umb`")]
    NotATexture,
    /// The file holds another of the three formats.
    #[error("holds a .{found} texture, not a .{expected}; load it with `AnyTexture`")]
    WrongFormat {
        /// The extension of the format asked for.
        expected: &'static str,
        /// The extension of the format in the file.
        found: &'static str,
    },
    /// A later release wrote the file.
    #[error("has format version {found}, and this release reads up to {newest}; upgrade crisptex")]
    NewerVersion {
        /// The version in the file.
        found: u32,
        /// The last version that this release reads.
        newest: u32,
    },
    /// The file is cut short or damaged.
    #[error("the texture is damaged ({0}); bake it again")]
    Corrupt(&'static str),
    /// A source, recipe, mesh or option cannot be used.
    #[error("{0}")]
    Input(String),
    /// A plain bitmap was given where only a baked texture will do.
    #[error("a plain bitmap has no crisptex format; bake it first")]
    NoFileFormat,
    /// A number is outside what its option takes.
    #[error("{0}")]
    OutOfRange(&'static str),
    /// A list that needs at least one item has none.
    #[error("there are no {0}; give at least one")]
    Empty(&'static str),
    /// Two choices cannot be used together.
    #[error("{0}")]
    Conflict(&'static str),
    /// The input is past one of the stated limits.
    #[error("over the limit of {limit} {what}; {advice}")]
    Limit {
        /// What is counted.
        what: &'static str,
        /// The most that is accepted.
        limit: u64,
        /// How to get under it.
        advice: &'static str,
    },
    /// The trouble is in another file that the input or the options name.
    #[error("{}: {cause}", path.display())]
    InFile {
        /// That file.
        path: std::path::PathBuf,
        /// What is wrong with it.
        cause: Box<Error>,
    },
}

impl Error {
    pub(crate) fn in_file(self, path: &std::path::Path) -> Self {
        Self::InFile { path: path.to_owned(), cause: Box::new(self) }
    }
}

/// A result with the library's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Fails with [`Error::Corrupt`] unless `holds`.
pub(crate) fn require(holds: bool, fault: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Corrupt(fault)) }
}
