//! Embedded and linked images. Links stay inside the permitted folders and off the network.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use resvg::usvg::{self, ImageHrefResolver, ImageKind};

use super::Resources;
use crate::container::read_file;
use crate::source::{Report, image, text};
use crate::{Encoding, Error, Result};

/// SVGs embedded in each other deeper than this are a trap, not a drawing.
const MAX_NESTING: u32 = 8;

pub(super) struct Links<'a> {
    resources: Resources<'a>,
    report: &'a Report,
    /// usvg cannot be told to stop, so a broken limit waits here.
    refusal: OnceLock<Error>,
}

impl<'a> Links<'a> {
    pub fn new(resources: Resources<'a>, report: &'a Report) -> Self {
        Self { resources, report, refusal: OnceLock::new() }
    }

    pub fn finish(&self) -> Result<()> {
        match self.refusal.get() {
            Some(&Error::Limit { what, limit, advice }) => {
                Err(Error::Limit { what, limit, advice })
            }
            _ => Ok(()),
        }
    }

    pub fn resolver(&self) -> ImageHrefResolver<'_> {
        self.resolver_at(0)
    }

    fn resolver_at(&self, nesting: u32) -> ImageHrefResolver<'_> {
        ImageHrefResolver {
            resolve_data: Box::new(move |_, bytes, _, resolvers| {
                self.attempt("an embedded image", || self.load(&bytes, resolvers, nesting))
            }),
            resolve_string: Box::new(move |link, _, resolvers| {
                self.attempt(&format!("the linked image {link:?}"), || {
                    if nesting > 0 {
                        return Err(Error::Input(
                            "an SVG used as an image may not link to files; embed it".into(),
                        ));
                    }
                    self.load(&read_file(&self.locate(link)?)?, resolvers, nesting)
                })
            }),
        }
    }

    fn attempt(&self, what: &str, load: impl FnOnce() -> Result<ImageKind>) -> Option<ImageKind> {
        match self.resources.wants_images.then(load)? {
            Ok(image) => return Some(image),
            Err(limit @ Error::Limit { .. }) => _ = self.refusal.set(limit),
            Err(cause) => self.report.warn(format!("{what} is left out: {cause}")),
        }
        None
    }

    fn load(&self, bytes: &[u8], resolvers: &usvg::Resolvers, nesting: u32) -> Result<ImageKind> {
        if !text::is_markup(bytes) {
            // Through our decoder, for its limits, formats, orientation and colour profiles.
            let pixels = image::decode_straight(bytes, Encoding::Srgb, self.report)?;
            return Ok(ImageKind::PNG(Arc::new(crate::png::encode(&pixels)?)));
        }
        if nesting == MAX_NESTING {
            return Err(Error::Input("SVGs are embedded too deeply; flatten them".into()));
        }
        let resolvers =
            usvg::Resolvers { image_href: self.resolver_at(nesting + 1), font: resolvers.font };
        super::parse_with(bytes, &resolvers, self.report).map(ImageKind::SVG)
    }

    fn locate(&self, link: &str) -> Result<PathBuf> {
        let link = link.strip_prefix("file://").unwrap_or(link);
        if link.contains("://") || link.starts_with("//") || link.starts_with(r"\\") {
            return Err(Error::Input(
                "links are never fetched from the network; save a copy beside the SVG".into(),
            ));
        }
        let Resources { folder, extra_folder, .. } = self.resources;
        let base = folder.or(extra_folder);
        let base = base.ok_or_else(|| {
            Error::Input("the SVG has no folder; name one with `Options::resource_dir`".into())
        })?;
        let spellings = [link.to_owned(), text::unescape(link), link.replace('\\', "/")]
            .map(|name| base.join(name));
        let path = spellings.iter().find(|path| path.exists()).unwrap_or(&spellings[0]);
        let real = path.canonicalize()?;
        let holds = |folder: &Path| {
            folder.join(".").canonicalize().is_ok_and(|folder| real.starts_with(folder))
        };
        if !folder.into_iter().chain(extra_folder).any(holds) {
            return Err(Error::Input(
                "it lies outside the SVG's folder; allow it with `Options::resource_dir`".into(),
            ));
        }
        if !real.is_file() {
            return Err(Error::Input("it is not a file".into()));
        }
        self.report.depend_on(path);
        Ok(real)
    }
}
