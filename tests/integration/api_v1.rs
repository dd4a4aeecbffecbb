//! A caller of release 1: it uses every public item of that release. Never edit it. If it stops
//! compiling or passing, a promise has been broken.

use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crisptex::bake::{self, Baked, Edges, Input, Options, Patch, Recipe, Size};
use crisptex::{
    AnyTexture, Encoding, Error, FORMAT_VERSION, Fbt, FbtStats, Footprint, Layout, Levels,
    LookupCost, MipMap, Precision, Rgba, Row, Silmap, Texture, Umb, UmbStats, Wrap,
};

const RED: Rgba = Rgba([1.0, 0.0, 0.0, 1.0]);
const HALF_RED: &str = r#"<svg viewBox="0 0 2 1"><path d="M0 0H1.01L.99 1H0Z" fill="red"/></svg>"#;

fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)
}

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(file(name)).unwrap()
}

fn is_value<T: Clone + Debug + PartialEq + Send + Sync + Unpin + 'static>() {}
fn is_plain<T: Copy + Debug + PartialEq + Send + Sync + 'static>() {}
fn is_choice<T: Copy + Debug + Default + Eq + Send + Sync + 'static>() {}
fn is_exact<T: Copy + Debug + Eq>() {}
fn is_shared<T: Clone + Send + Sync>() {}
fn is_read<T: serde::de::DeserializeOwned>() {}

#[test]
fn the_types_keep_their_traits() {
    is_value::<(AnyTexture, Fbt, Silmap, Umb, MipMap, Recipe, Patch)>();
    is_plain::<(Rgba, Footprint, Row)>();
    is_choice::<(Encoding, Wrap, Precision, Levels, Edges, FbtStats, LookupCost)>();
    is_exact::<(Layout, UmbStats, Size)>();
    is_shared::<(Input, Options, Baked<Fbt>)>();
    is_read::<(Levels, Recipe, Patch)>();
    assert_eq!(<Edges as clap::ValueEnum>::from_str("canny", false), Ok(Edges::Canny));
    assert_eq!(<Levels as clap::ValueEnum>::from_str("morph", false), Ok(Levels::Morph));
    let _: fn() -> bool = bake::capture_parser_warnings;
    let _: fn() -> std::process::ExitCode = crisptex::cli::main;
    let version: u32 = FORMAT_VERSION;
    assert_ne!(version, 0);
    assert_eq!(
        <(Rgba, Footprint)>::default(),
        (Rgba::CLEAR, Footprint { dx: [0.0; 2], dy: [0.0; 2] })
    );
    assert_eq!(
        <(Encoding, Wrap, Precision, Levels, Edges)>::default(),
        (Encoding::Srgb, Wrap::Clamp, Precision::ThreeBits, Levels::Mips, Edges::Auto)
    );
}

#[test]
fn colours() {
    let mut half = Rgba::from_straight([1.0, 0.0, 0.0, 0.5]);
    assert_eq!((half.0, half.to_straight()), ([0.5, 0.0, 0.0, 0.5], [1.0, 0.0, 0.0, 0.5]));
    assert_eq!((half.alpha(), half.over(RED), half + half, RED - half), (0.5, RED, RED, RED * 0.5));
    half += half;
    assert_eq!(half.to_bytes(Encoding::Srgb), [255, 0, 0, 255]);
    assert_eq!(Rgba::from_bytes([255, 0, 0, 0], Encoding::Data), Rgba([1.0, 0.0, 0.0, 0.0]));
}

/// A caller's own texture gives only the three methods that have no default.
struct Solid(MipMap);

impl Texture for Solid {
    fn sample(&self, _: [f32; 2]) -> Rgba {
        RED
    }

    fn sample_box(&self, _: [f32; 2], _: [f32; 2]) -> Rgba {
        RED
    }

    fn mips(&self) -> &MipMap {
        &self.0
    }
}

/// The texture must be red near (0.25, 0.5).
fn look_up_red(texture: &dyn Texture) {
    let (uv, footprint) = ([0.25, 0.5], Footprint { dx: [1e-3, 0.0], dy: [0.0, 1e-3] });
    let layout: Layout = texture.layout();
    let found = [
        texture.sample(uv),
        texture.sample_nearest(uv),
        texture.sample_box(uv, [1e-3; 2]),
        texture.sample_footprint(uv, footprint),
    ];
    assert_eq!(found.map(|colour| layout.bytes(colour)), [[255, 0, 0, 255]; 4]);
    let mut row = [[0u8; 4]; 2];
    texture.sample_row(Row { origin: [0.25f64, 0.5], pixel: [1e-3f64; 2] }, &mut row);
    assert_eq!(row, [[255, 0, 0, 255]; 2]);
    let size: [u32; 2] = texture.mips().size();
    assert!(size[0] > 0);
}

#[test]
fn bitmaps_and_a_callers_own_texture() -> crisptex::Result<()> {
    let bitmap = MipMap::from_pixels([2, 1], &[[255, 0, 0, 255]; 2], Encoding::Srgb)?;
    assert_eq!((bitmap.size(), bitmap.memory_bytes()), ([2, 1], 12));
    let Layout { size, wrap, encoding, linear_light, .. } = bitmap.layout();
    assert_eq!(
        (size, wrap, encoding, linear_light),
        ([2, 1], [Wrap::Clamp; 2], Encoding::Srgb, false)
    );
    assert_eq!(bitmap.layout().fit(8), [8, 4]);
    look_up_red(&bitmap);
    look_up_red(&Solid(bitmap.clone()));
    let any = AnyTexture::Image(bitmap).with_wrap([Wrap::Repeat, Wrap::Mirror]).in_linear_light();
    assert_eq!(
        (any.layout().wrap, any.layout().linear_light),
        ([Wrap::Repeat, Wrap::Mirror], true)
    );
    look_up_red(&any);
    Ok(())
}

#[test]
fn released_files() -> crisptex::Result<()> {
    let sum = |parts: Vec<(&'static str, usize)>| parts.iter().map(|part| part.1).sum::<usize>();
    let fbt = Fbt::from_bytes(&bytes("v1/badge.fbt"))?;
    assert_eq!(sum(fbt.memory_parts()), fbt.memory_bytes());
    assert_eq!(Fbt::from_bytes(&fbt.to_bytes())?.sample([0.4; 2]), fbt.sample([0.4; 2]));
    let FbtStats {
        curves,
        empty,
        two_regions,
        busier,
        busiest,
        busiest_regions,
        busiest_curves,
        longest_band,
        ..
    } = fbt.stats();
    let [across, down]: [u32; 2] = fbt.grid();
    assert_eq!(empty + two_regions + busier, (across * down) as usize);
    assert!(
        busiest[0] < across && busiest_regions > 1 && busiest_curves <= curves && longest_band > 0
    );
    let LookupCost { lookups, tested, solved, .. } = fbt.lookup_cost([[0.5f32; 2]; 3]);
    assert!(lookups == 3u64 && solved <= tested);

    let silmap = Silmap::from_bytes(&bytes("v1/badge.silmap"))?;
    assert_eq!(sum(silmap.memory_parts()), silmap.memory_bytes());
    assert_eq!(Silmap::from_bytes(&silmap.to_bytes())?.sample([0.4; 2]), silmap.sample([0.4; 2]));
    assert_eq!(
        (silmap.grid(), silmap.precision().bits(), silmap.is_nearest()),
        ([16, 16], 3, false)
    );
    assert!(silmap.overfull_cells().all(|[x, y]: [u32; 2]| x < 16 && y < 16));

    let umb = Umb::from_bytes(&bytes("v1/leaves.umb"))?;
    assert_eq!(sum(umb.memory_parts()), umb.memory_bytes());
    assert_eq!(Umb::from_bytes(&umb.to_bytes())?.levels(), umb.levels());
    assert_eq!(umb.sample_relief([0.25, 0.5], [1.0, 0.0], 0.001).alpha(), 1.0);
    let UmbStats { patches, vertices, most_in_cell, umbrellas, grid, levels, bitmap_bytes, .. } =
        umb.stats();
    assert!(patches * vertices * most_in_cell * umbrellas * levels > 0 && bitmap_bytes > 0u64);

    assert_eq!(AnyTexture::open(file("v1/badge.fbt"))?, AnyTexture::Fbt(fbt));
    assert_eq!(AnyTexture::from_bytes(&bytes("v1/badge.silmap"))?, AnyTexture::Silmap(silmap));
    let any = AnyTexture::Umb(umb.clone());
    assert_eq!((any.grid(), any.memory_bytes()), ([grid; 2], umb.memory_bytes()));
    Ok(())
}

#[test]
fn baking() -> crisptex::Result<()> {
    let was_told = Arc::new(AtomicBool::new(false));
    let tell = was_told.clone();
    let mut options = Options::default();
    assert_eq!((options.invalidate, options.size), (1.0f32, None));
    options.size = Some(Size::Exact([16, 8]));
    options.wrap = [Wrap::Mirror; 2];
    options.encoding = Encoding::Srgb;
    options.edges = Edges::Trace;
    options.features = None::<PathBuf>;
    options.inspect = false;
    options.font_dirs = Vec::<PathBuf>::new();
    options.resource_dir = Some(file("art"));
    options.max_bytes = Some(1usize << 20);
    options.precision = Precision::EightBits;
    options.nearest = true;
    options.progress = Some(Arc::new(move |_: f32| tell.store(true, Ordering::Relaxed)));

    let Baked { value, warnings, dependencies, .. } =
        bake::fbt(&Input::from_bytes(HALF_RED), &options)?;
    assert_eq!(
        (value.grid(), warnings, dependencies),
        ([16, 8], Vec::<String>::new(), Vec::<PathBuf>::new())
    );
    assert!(was_told.load(Ordering::Relaxed));
    look_up_red(&value);
    options.size = Some(Size::Longer(16));
    let silmap: Silmap = bake::silmap(&Input::from_bytes(value.to_bytes()), &options)?.value;
    assert_eq!((silmap.precision(), silmap.is_nearest()), (Precision::EightBits, true));
    look_up_red(&silmap);

    let image = Input::open(file("art/badge.png"))?;
    assert!(format!("{image:?}").starts_with("Input"));
    let edges: String = bake::edges(&image, &options)?.value;
    options.edges = Edges::None;
    assert!(edges.len() > bake::edges(&image, &options)?.value.len());
    let bitmap: MipMap = bake::mipmap(&image, &options)?.value;
    assert_eq!(bitmap.layout().wrap, [Wrap::Mirror; 2]);
    Ok(())
}

#[test]
fn scattering() -> crisptex::Result<()> {
    let mut recipe = Recipe::from_toml(b"[[patch]]\nfile = 'oak.svg'", &file("patches"))?;
    let Patch { file: path, weight, outline, .. } = Patch::new(file("patches/oak.svg"));
    assert_eq!((&recipe.patches[0].file, weight, outline), (&path, 1.0f64, None::<PathBuf>));
    assert_eq!(recipe.seed, Recipe::default().seed);
    (recipe.count, recipe.size, recipe.coverage) = (Some(20u64), None::<f64>, Some(0.9f64));
    (recipe.seed, recipe.scale, recipe.rotation) = (7u64, [1.0f64; 2], [0.0f64, 90.0]);
    (recipe.density, recipe.references) = (None::<PathBuf>, Vec::<PathBuf>::new());
    (recipe.background, recipe.background_repeat) = (Some(String::from("#000")), 1u32);
    [recipe.variation, recipe.morph, recipe.height, recipe.shadow] = [0.5f64; 4];
    (recipe.shadow_offset, recipe.levels) = ([0.1f64; 2], Levels::Blend);
    (recipe.vertices, recipe.resolution) = (8u32, 16u32);
    let umb: Umb = bake::umb(&recipe, &Options::default())?.value;
    assert_eq!((umb.levels(), umb.stats().umbrellas, umb.stats().vertices), (Levels::Blend, 20, 8));
    Ok(())
}

#[test]
fn errors() {
    fn is_error<T: std::error::Error + From<std::io::Error> + Send + Sync + 'static>() {}
    is_error::<Error>();
    let whole = bytes("v1/badge.fbt");
    let later = [&whole[..8], &u32::MAX.to_le_bytes(), &whole[12..]].concat();
    assert!(matches!(AnyTexture::open(file("absent")), Err(Error::Io(_))));
    assert!(matches!(AnyTexture::from_bytes(b"text"), Err(Error::NotATexture)));
    assert!(matches!(
        Umb::from_bytes(&whole),
        Err(Error::WrongFormat { expected: "umb", found: "fbt" })
    ));
    assert!(matches!(
        Fbt::from_bytes(&later),
        Err(Error::NewerVersion { found: u32::MAX, newest: FORMAT_VERSION })
    ));
    assert!(matches!(Fbt::from_bytes(&whole[..99]), Err(Error::Corrupt(why)) if !why.is_empty()));

    let bake = |text: &str, change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        bake::fbt(&Input::from_bytes(text), &options).unwrap_err()
    };
    assert!(matches!(bake("<svg", |_| ()), Error::Input(why) if why.contains("SVG")));
    assert!(matches!(bake(HALF_RED, |o| o.max_bytes = Some(1)), Error::Input(_)));
    assert!(matches!(bake(HALF_RED, |o| o.size = Some(Size::Longer(0))), Error::Input(_)));
    let too_large = bake(HALF_RED, |o| o.size = Some(Size::Longer(5000)));
    assert!(matches!(too_large, Error::Limit { what, limit: 4096u64, advice } if what != advice));
    let mut recipe = Recipe::default();
    recipe.patches.push(Patch::new("absent.svg"));
    let Err(Error::InFile { path, cause }) = bake::umb(&recipe, &Options::default()) else {
        panic!("a missing patch must be named");
    };
    assert!(path == Path::new("absent.svg") && matches!(*cause, Error::Io(_)));
}
