//! Embedded and linked files. Links stay inside the permitted folders and off the network.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use data_url::DataUrl;
use resvg::usvg::{ImageHrefResolver, ImageKind, Tree};
use rustc_hash::FxHashMap;

use super::fonts::Fonts;
use crate::container::read_file;
use crate::guard::spelling::RESOURCE_DIR;
use crate::source::svg::request::{Page, Resources};
use crate::source::{Report, image, text};
use crate::{Encoding, Error, Result};

/// SVGs embedded in each other deeper than this are a trap, not a drawing.
const MAX_NESTING: u32 = 8;

/// What each image lost to its own format, by the address of the PNG that usvg is given for it.
pub(crate) type Losses = FxHashMap<usize, Option<image::Loss>>;

/// Reads an SVG that is used as an image. That takes the later stages, so the caller supplies it.
type ParseSvg = fn(&[u8], Page, &Links) -> Result<Tree>;

pub(crate) struct Links<'a> {
    parse_svg: ParseSvg,
    resources: Resources<'a>,
    pub fonts: &'a Fonts<'a>,
    pub report: &'a Report,
    /// How many images this drawing is embedded in.
    nesting: u32,
    /// Each image as usvg takes it, by its own bytes: usvg asks again for every use.
    converted: Mutex<FxHashMap<Vec<u8>, Arc<Vec<u8>>>>,
    losses: Arc<Mutex<Losses>>,
    /// usvg cannot be told to stop, so a broken limit waits here.
    refusal: OnceLock<Error>,
}

impl<'a> Links<'a> {
    pub fn new(
        resources: Resources<'a>,
        fonts: &'a Fonts<'a>,
        report: &'a Report,
        parse_svg: ParseSvg,
    ) -> Self {
        Self {
            parse_svg,
            resources,
            fonts,
            report,
            nesting: 0,
            converted: Mutex::default(),
            losses: Arc::default(),
            refusal: OnceLock::new(),
        }
    }

    pub fn take_losses(&self) -> Losses {
        std::mem::take(&mut *self.losses.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Fails if a linked image broke a limit.
    pub fn finish(&self) -> Result<()> {
        match self.refusal.get() {
            Some(&Error::Limit { what, limit, advice }) => {
                Err(Error::Limit { what, limit, advice })
            }
            _ => Ok(()),
        }
    }

    pub fn resolver(&self) -> ImageHrefResolver<'_> {
        ImageHrefResolver {
            resolve_data: Box::new(move |_, bytes, _, _| {
                self.attempt("an embedded image", || self.load(&bytes))
            }),
            resolve_string: Box::new(move |link, _, _| {
                self.attempt(&format!("the linked image {link:?}"), || self.load(&self.read(link)?))
            }),
        }
    }

    /// What a link holds or leads to.
    pub fn read(&self, link: &str) -> Result<Vec<u8>> {
        if link.starts_with("data:") && link.contains(',') {
            return embedded_data(link);
        }
        if self.nesting > 0 {
            return Err(Error::Input(
                "an SVG used as an image may not link to files; embed it".into(),
            ));
        }
        read_file(&self.locate(link)?)
    }

    /// What a link holds or leads to. If that cannot be read, it warns that the `what` is left out.
    pub fn fetch(&self, what: &str, link: &str) -> Option<Vec<u8>> {
        self.read(link)
            .inspect_err(|cause| {
                self.report.warn(format!("the linked {what} {link:?} is left out: {cause}"))
            })
            .ok()
    }

    fn attempt(&self, what: &str, load: impl FnOnce() -> Result<ImageKind>) -> Option<ImageKind> {
        match self.resources.wants_images.then(load)? {
            Ok(image) => return Some(image),
            Err(limit @ Error::Limit { .. }) => _ = self.refusal.set(limit),
            Err(cause) => self.report.warn(format!("{what} is left out: {cause}")),
        }
        None
    }

    fn load(&self, bytes: &[u8]) -> Result<ImageKind> {
        if !text::is_markup(bytes) {
            let mut converted = self.converted.lock().unwrap_or_else(PoisonError::into_inner);
            if !converted.contains_key(bytes) {
                // Through our decoder, for its limits, formats, orientation and colour profiles.
                let decoding =
                    image::Decoding { encoding: Encoding::Srgb, alpha: self.resources.alpha };
                let pixels = image::decode_straight(bytes, decoding, self.report)?;
                let png = Arc::new(crate::picture::png::encode(&pixels)?);
                let mut losses = self.losses.lock().unwrap_or_else(PoisonError::into_inner);
                losses.insert(Arc::as_ptr(&png) as usize, image::loss(bytes));
                converted.insert(bytes.to_vec(), png);
            }
            return Ok(ImageKind::PNG(converted[bytes].clone()));
        }
        if self.nesting == MAX_NESTING {
            return Err(Error::Input("SVGs are embedded too deeply; flatten them".into()));
        }
        let inner = Self {
            nesting: self.nesting + 1,
            losses: self.losses.clone(),
            ..Self::new(self.resources, self.fonts, self.report, self.parse_svg)
        };
        let tree = (self.parse_svg)(
            bytes,
            Page { is_dark: self.resources.page.is_dark, ..Page::default() },
            &inner,
        )?;
        inner.finish().map(|()| ImageKind::SVG(tree))
    }

    fn locate(&self, link: &str) -> Result<PathBuf> {
        let link = link.strip_prefix("file://").unwrap_or(link);
        // As in `file:///C:/art`.
        let has_drive = cfg!(windows) && matches!(link.as_bytes(), [b'/', _, b':', ..]);
        let link = if has_drive { &link[1..] } else { link };
        let is_share = |name: &str| matches!(name.as_bytes(), [b'/' | b'\\', b'/' | b'\\', ..]);
        if link.contains("://") || is_share(link) || is_share(&text::unescape(link)) {
            return Err(Error::Input(
                "links are never fetched from the network; save a copy beside the SVG".into(),
            ));
        }
        let Resources { folder, extra_folder, .. } = self.resources;
        let base = folder.or(extra_folder);
        let base = base.ok_or_else(|| {
            Error::Input(format!("the SVG has no folder; name one with {RESOURCE_DIR}"))
        })?;
        let spellings = [link.to_owned(), text::unescape(link), link.replace('\\', "/")]
            .map(|name| base.join(name));
        let path = spellings.iter().find(|path| path.exists()).unwrap_or_else(|| {
            // A build must run again once the file is made.
            self.report.depend_on(&base.join(text::unescape(link).replace('\\', "/")));
            &spellings[0]
        });
        let real = path.canonicalize()?;
        let holds = |folder: &Path| {
            folder.join(".").canonicalize().is_ok_and(|folder| real.starts_with(folder))
        };
        if !folder.into_iter().chain(extra_folder).any(holds) {
            return Err(Error::Input(format!(
                "it lies outside the SVG's folder; allow it with {RESOURCE_DIR}"
            )));
        }
        if !real.is_file() {
            return Err(Error::Input("it is not a file".into()));
        }
        self.report.depend_on(path);
        Ok(real)
    }
}

/// What a `data:` URL holds.
fn embedded_data(link: &str) -> Result<Vec<u8>> {
    // Files leave the `#` of a colour unescaped, which would end the URL, and miscount base64's padding.
    let escaped = link.replace('#', "%23");
    let unpadded = if link.contains(";base64,") { escaped.trim_end_matches('=') } else { &escaped };
    let decoded = DataUrl::process(unpadded).ok().and_then(|url| url.decode_to_vec().ok());
    let (data, _) =
        decoded.ok_or_else(|| Error::Input("its data is damaged; embed it again".into()))?;
    Ok(data)
}

/// A link in a file, as one from the drawing.
pub(crate) fn beside(file: &str, link: &str) -> String {
    let folder =
        file.rfind('/').filter(|_| !file.starts_with("data:")).map_or("", |end| &file[..=end]);
    if link.contains(':') || link.starts_with('/') {
        link.to_owned()
    } else {
        format!("{folder}{link}")
    }
}

#[cfg(test)]
mod tests {
    use super::embedded_data;

    #[test]
    fn a_data_url_is_read_as_files_write_it() {
        for padding in ["", "=", "=="] {
            let link = format!("data:font/ttf;base64,YW Jj\nZGU{padding}");
            assert_eq!(embedded_data(&link).unwrap(), b"abcde");
        }
        assert_eq!(embedded_data("data:text/css,a%7Bfill:#f00}").unwrap(), b"a{fill:#f00}");
        assert!(embedded_data("data:;base64,YW!j").is_err());
    }
}
