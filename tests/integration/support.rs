//! What the tests share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crisptex::bake::{self, Input, Options, Size};
use crisptex::{Encoding, Fbt, Rgba, Texture};

pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];
pub const WHITE: [u8; 4] = [255; 4];
pub const BLACK: [u8; 4] = [0, 0, 0, 255];
pub const CLEAR: [u8; 4] = [0; 4];

pub fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub fn sized(side: u32) -> Options {
    options(|options| options.size = Some(Size::Longer(side)))
}

/// A document of 100 by 100 units.
pub fn svg(body: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{body}</svg>"#)
}

pub fn fbt(bytes: impl Into<Vec<u8>>, options: &Options) -> Fbt {
    bake::fbt(&Input::from_bytes(bytes), options).unwrap().value
}

pub fn drawing(body: &str) -> Fbt {
    fbt(svg(body), &Options::default())
}

pub fn art(name: &str, options: &Options) -> Fbt {
    fbt(std::fs::read(testdata(&format!("art/{name}"))).unwrap(), options)
}

/// The colour at a point of a 100 by 100 drawing.
pub fn at(texture: &impl Texture, x: f32, y: f32) -> [u8; 4] {
    texture.layout().bytes(texture.sample([x / 100.0, y / 100.0]))
}

#[track_caller]
pub fn assert_near(found: [u8; 4], expected: [u8; 4], levels: u8) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= levels),
        "{found:?} is not within {levels} of {expected:?}"
    );
}

/// The centres of the cells of a square grid over the unit square.
pub fn centres(side: u32) -> impl Iterator<Item = [f32; 2]> {
    (0..side * side).map(move |i| [i % side, i / side].map(|v| (v as f32 + 0.5) / side as f32))
}

/// An anti-aliased square picture of the whole texture.
pub fn picture(texture: &impl Texture, side: u32) -> Vec<Rgba> {
    centres(side).map(|uv| texture.sample_box(uv, [1.0 / side as f32; 2])).collect()
}

/// A square picture, box-filtered to a side that divides its own.
pub fn shrunk(pixels: &[Rgba], side: usize) -> Vec<Rgba> {
    let (own, mut sums) = (pixels.len().isqrt(), vec![Rgba::CLEAR; side * side]);
    for (i, &pixel) in pixels.iter().enumerate() {
        sums[i / own * side / own * side + i % own * side / own] +=
            pixel * ((side * side) as f32 / pixels.len() as f32);
    }
    sums
}

pub fn distance(a: Rgba, b: Rgba) -> f32 {
    (a - b).0.into_iter().map(f32::abs).fold(0.0, f32::max)
}

pub fn psnr(a: &[Rgba], b: &[Rgba]) -> f64 {
    assert_eq!(a.len(), b.len());
    let squares: f64 =
        a.iter().zip(b).flat_map(|(&a, &b)| (a - b).0).map(|d| f64::from(d * d)).sum();
    10.0 * (4.0 * a.len() as f64 / squares).log10()
}

pub fn png([width, height]: [u32; 2], pixel: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image::RgbaImage::from_fn(width, height, |x, y| image::Rgba(pixel(x, y)))
        .write_to(&mut bytes, image::ImageFormat::Png)
        .unwrap();
    bytes.into_inner()
}

/// A 100 by 100 drawing as an anti-aliased PNG.
pub fn rasterised(body: &str, side: u32) -> Vec<u8> {
    let pixels = shrunk(&picture(&drawing(body), 4 * side), side as usize);
    png([side; 2], |x, y| pixels[(y * side + x) as usize].to_bytes(Encoding::Srgb))
}

/// A scratch folder to run the program in. Commands are split at spaces, and `$` starts a path in
/// `testdata`.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn remove(&self, name: &str) -> &Self {
        std::fs::remove_file(self.path(name)).unwrap();
        self
    }

    pub fn tree(&self) -> Tree {
        tree(self.0.path())
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = std::fs::read_dir(&self.0)
            .unwrap()
            .map(|e| e.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_crisptex"));
        command
            .args(words.split(' ').map(|word| word.strip_prefix('$').map_or(word.into(), testdata)))
            .current_dir(&self.0);
        command
    }

    pub fn run(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }

    /// Returns standard output.
    #[track_caller]
    pub fn ok(&self, words: &str) -> String {
        let output = self.run(words);
        assert!(output.status.success(), "{words}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Returns standard error.
    #[track_caller]
    pub fn said(&self, words: &str) -> String {
        let output = self.run(words);
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(output.status.success(), "{words}: {said}");
        said
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(words)).unwrap()
    }

    /// Checks the exit status, and that standard error holds each phrase.
    #[track_caller]
    pub fn says(&self, words: &str, status: i32, phrases: &[&str]) {
        let output = self.run(words);
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{words}: {said}");
        assert!(
            phrases.iter().all(|phrase| said.contains(phrase)),
            "{words}: {said} lacks one of {phrases:?}"
        );
    }

    #[track_caller]
    pub fn render(&self, words: &str) -> image::RgbaImage {
        self.ok(&format!("render {words} -o frame.png"));
        image::open(self.path("frame.png")).unwrap().into_rgba8()
    }
}

/// Every file below a folder, by its path with forward slashes.
pub type Tree = BTreeMap<String, Vec<u8>>;

pub fn tree(folder: &Path) -> Tree {
    let mut all = Tree::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            all.extend(
                tree(&entry.path())
                    .into_iter()
                    .map(|(own, bytes)| (format!("{name}/{own}"), bytes)),
            );
        } else {
            all.insert(name, std::fs::read(entry.path()).unwrap());
        }
    }
    all
}

#[track_caller]
pub fn assert_same(found: &Tree, expected: &Tree) {
    let names = found.keys().chain(expected.keys());
    let differing: Vec<_> = names.filter(|&name| found.get(name) != expected.get(name)).collect();
    assert!(differing.is_empty(), "these differ: {differing:?}");
}

pub fn colours(frame: &image::RgbaImage) -> Vec<Rgba> {
    frame.pixels().map(|pixel| Rgba::from_bytes(pixel.0, Encoding::Srgb)).collect()
}

/// A seeded stream of numbers: SplitMix64.
pub fn random(mut state: u64) -> impl FnMut() -> u64 {
    move || {
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }
}
