//! A caller of release 2: with `api_v1`, it uses every public item of that release. Never edit it.
//! If it stops compiling or passing, a promise has been broken.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use crisptex::bake::{self, Baked, Edges, ImageKernel, Input, Patch, Recipe};
use crisptex::compare::{self, Comparison, Score};
use crisptex::export::{self, Alpha, Export, File, SheetFormat, Target};
use crisptex::render::{self, Filter, Kernel, Overlay, Picture, Size, View};
use crisptex::{AnyTexture, Encoding, Error, FORMAT_VERSION, MipMap, Row, Texture, Wrap};

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const HALF_RED: &str = r#"<svg viewBox="0 0 2 1"><path d="M0 0H1V1H0Z" fill="red"/></svg>"#;

fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)
}

fn half_red() -> crisptex::Result<AnyTexture> {
    Ok(AnyTexture::Fbt(bake::fbt(&Input::from_bytes(HALF_RED), &Default::default())?.value))
}

fn is_shared<T: Clone + Debug + Send + Sync + 'static>() {}
fn is_plain<T: Copy + Debug + PartialEq + Send + Sync + 'static>() {}
fn is_exact<T: Clone + Debug + Eq + Send + Sync + 'static>() {}
fn is_ordered<T: Copy + Ord>() {}

fn are_spelled<T: ValueEnum + Debug + Eq, const N: usize>(values: [T; N], names: &str) {
    let parsed: Vec<T> = names.split(' ').map(|name| T::from_str(name, false).unwrap()).collect();
    assert_eq!(parsed, values);
}

#[test]
fn the_types_keep_their_traits_and_their_spellings() {
    is_shared::<(Comparison, Score, export::Options, File, Export, render::Options, Baked<String>)>(
    );
    is_plain::<(ImageKernel, View, Size, Target, Alpha, SheetFormat, Filter, Kernel, Overlay)>();
    is_exact::<(Picture, Size, Target, Alpha, SheetFormat, Filter, Kernel, Overlay)>();
    is_ordered::<(Alpha, Overlay)>();
    assert!(Alpha::Opaque < Alpha::Cutout && Alpha::Cutout < Alpha::Blend);
    assert_eq!(<(Filter, Kernel)>::default(), (Filter::Auto, Kernel::Box));
    let (version, size): (u32, bake::Size) = (FORMAT_VERSION, render::Size::Longer(1));
    assert!(version >= 2 && size == Size::Longer(1));

    are_spelled([Edges::Pixels], "pixels");
    are_spelled([Alpha::Opaque, Alpha::Cutout, Alpha::Blend], "opaque cutout blend");
    are_spelled([SheetFormat::Rgba16f, SheetFormat::Srgb8], "rgba16f srgb8");
    are_spelled([Kernel::Box, Kernel::Cone, Kernel::Gaussian], "box cone gaussian");
    use Filter::*;
    are_spelled(
        [Auto, Nearest, Bilinear, Trilinear, Anisotropic, Area],
        "auto nearest bilinear trilinear anisotropic area",
    );
    are_spelled(
        [NearestMipNearest, NearestMipLinear, LinearMipNearest],
        "nearest-mip-nearest nearest-mip-linear linear-mip-nearest",
    );
    use Overlay::*;
    are_spelled(
        [Regions, Invalid, Overfull, Grid, Features, Holes],
        "regions invalid overfull grid features holes",
    );
    use Target::*;
    are_spelled(
        [Three, Godot, Bevy, Unity, Glsl, Wgsl, Hlsl],
        "three godot bevy unity glsl wgsl hlsl",
    );
}

#[test]
fn released_files_and_blocks_of_pixels() -> crisptex::Result<()> {
    for name in ["v2/badge.fbt", "v2/badge.silmap", "v2/leaves.umb"] {
        let texture = AnyTexture::open(file(name))?;
        let saved: Vec<u8> = texture.to_bytes()?;
        assert_eq!(AnyTexture::from_bytes(&saved)?.sample([0.4; 2]), texture.sample([0.4; 2]));
    }
    let mut block = [[0u8; 4]; 4];
    half_red()?.sample_rows(Row { origin: [0.0; 2], pixel: [0.5; 2] }, 2usize, &mut block);
    assert_eq!(block, [RED, [0; 4], RED, [0; 4]]);
    Ok(())
}

#[test]
fn baking() -> crisptex::Result<()> {
    let symbols = Input::from_bytes(
        r#"<svg><symbol id="s" viewBox="0 0 3 1"><path d="M0 0H1V1H0Z" fill="currentColor"/>
        <path d="M1 0H2V1H1Z" style="fill: var(--team)"/><path d="M2 0H3V1H2Z" style="fill: light-dark(red, blue); color-scheme: light dark"/></symbol></svg>"#,
    );
    let ids: Vec<String> = bake::symbols(&symbols)?;
    let mut options = bake::Options::default();
    options.symbol = ids.into_iter().next();
    options.color = Some(String::from("red"));
    options.variables = vec![(String::from("team"), String::from("blue"))];
    options.dark = true;
    let fbt = bake::fbt(&symbols, &options)?.value;
    assert_eq!(
        [0.2, 0.5, 0.8].map(|u| fbt.layout().bytes(fbt.sample([u, 0.5]))),
        [RED, BLUE, BLUE]
    );

    use ImageKernel::*;
    let names = [Box, Tent, Mitchell, Bicubic, Lanczos, Gaussian(1f32)].map(|one| one.to_string());
    assert!(names.windows(2).all(|pair| pair[0] != pair[1]));
    let mut options = bake::Options::default();
    (options.image_kernel, options.image_linear_light) = (Some(Box), Some(false));
    let Baked { notes, .. } = bake::fbt(&Input::open(file("art/badge.png"))?, &options)?;
    let notes: Vec<String> = notes;
    assert!(!notes.is_empty());

    let mut recipe = Recipe::default();
    recipe.patches.push(Patch::new(file("patches/oak.svg")));
    (recipe.count, recipe.sharp) = (Some(10), false);
    assert_eq!(bake::umb(&recipe, &options)?.value.stats().umbrellas, 10);
    Ok(())
}

#[test]
fn rendering() -> crisptex::Result<()> {
    let mut options = render::Options::default();
    options.size = Some(Size::Exact([4, 1]));
    (options.filter, options.kernel) = (Filter::Auto, Kernel::Box);
    (options.overlays, options.repeat) = (Vec::<Overlay>::new(), 2u32);
    (options.wrap, options.linear_light, options.relief) = (Some([Wrap::Repeat; 2]), true, false);
    let texture = half_red()?;
    let picture: Picture = render::picture(&texture, View::WHOLE, &options)?;
    assert_eq!((picture.size(), picture.pixels()), ([4u32, 1], &[RED, [0; 4], RED, [0; 4]][..]));
    let png: Vec<u8> = picture.to_png()?;
    assert!(png.starts_with(b"\x89PNG"));

    options.repeat = 1;
    assert_eq!(View::zoomed(4f64, [0.25f64, 0.5]), View::Window([0.125f64, 0.375, 0.375, 0.625]));
    let quad = View::Quad([[0f64, 0.0], [16.0, 0.0], [16.0, 1.0], [0.0, 1.0]]);
    assert_eq!(render::picture(&texture, quad, &options)?.pixels()[2], RED);
    Ok(())
}

#[test]
fn comparing() -> crisptex::Result<()> {
    let (texture, source) = (half_red()?, Input::from_bytes(HALF_RED));
    let comparison = compare::with_source(&texture as &dyn Texture, &source, &Default::default())?;
    let (least, sheet): (f64, Picture) = (comparison.least_psnr(), comparison.contact_sheet());
    let Comparison { scores, warnings, dependencies, .. } = comparison;
    assert_eq!((warnings, dependencies), (Vec::<String>::new(), Vec::<PathBuf>::new()));
    let Score { zoom, window, psnr, wrong, .. } = scores[0];
    assert_eq!((zoom, window, wrong), (1u32, [0f64, 0.0, 1.0, 1.0], 0f64));
    assert!(psnr >= least && least > 40.0 && sheet.size()[0] > 0);
    Ok(())
}

#[test]
fn exporting() -> crisptex::Result<()> {
    let textures = || half_red().map(|texture| [(String::from("half"), texture)]);
    assert_eq!(Alpha::of(&half_red()?), Alpha::Cutout);
    let mut options = export::Options::new(Target::Three);
    assert_eq!((options.target, &options.name), (Target::Three, &None::<String>));
    (options.sheet, options.alpha) = (Some(SheetFormat::Rgba16f), Some(Alpha::Blend));
    let released = [
        (Target::Three, "js d.ts data.ktx2 sheet.ktx2"),
        (Target::Godot, "gdshaderinc gdshader tres data.ktx2 sheet.ktx2"),
        (Target::Bevy, "wgsl rs data.ktx2 sheet.ktx2"),
        (Target::Unity, "hlsl shader graph.hlsl data.ktx2.bytes sheet.ktx2.bytes"),
        (Target::Glsl, "glsl data.ktx2 sheet.ktx2"),
        (Target::Wgsl, "wgsl data.ktx2 sheet.ktx2"),
        (Target::Hlsl, "hlsl data.ktx2 sheet.ktx2"),
    ];
    for (target, endings) in released {
        options.target = target;
        let Export { files, warnings, .. } = export::files(textures()?, &options)?;
        assert_eq!(warnings, Vec::<String>::new());
        for wanted in endings.split(' ').chain(["json"]).map(|ending| format!("half.{ending}")) {
            let is_it = |File { name, bytes, .. }: &File| *name == wanted && !bytes.is_empty();
            assert!(files.iter().any(is_it), "{target:?} lacks {wanted}");
        }
    }
    assert_eq!(export::viewer(textures()?)?.files[0].name, "viewer.html");
    Ok(())
}

#[test]
fn errors() -> crisptex::Result<()> {
    let image = AnyTexture::Image(MipMap::from_pixels([1, 1], &[RED], Encoding::Srgb)?);
    assert!(matches!(image.to_bytes(), Err(Error::NoFileFormat)));
    let mut options = export::Options::new(Target::Godot);
    assert!(matches!(export::files([], &options), Err(Error::Empty(why)) if !why.is_empty()));
    options.sheet = Some(SheetFormat::Srgb8);
    let refused = export::files([(String::from("half"), half_red()?)], &options);
    assert!(matches!(refused, Err(Error::Conflict(why)) if !why.is_empty()));
    let mut options = bake::Options::default();
    options.image_kernel = Some(ImageKernel::Gaussian(99.0));
    let refused = bake::fbt(&Input::open(file("art/badge.png"))?, &options);
    assert!(matches!(refused, Err(Error::OutOfRange(why)) if !why.is_empty()));
    Ok(())
}
