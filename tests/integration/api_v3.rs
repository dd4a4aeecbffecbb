//! A caller of release 3: with `api_v1` and `api_v2`, it uses every public item of that release that
//! draws no model. Never edit it. If it stops compiling or passing, a promise has been broken.

use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crisptex::bake::{self, Diagnosis, Edges, ImageKernel, ImageKind, Input};
use crisptex::gpu::{self, Alpha, Atlas, Entry, Language, Picture, SheetFormat, Variant};
use crisptex::{
    AnyTexture, Encoding, Error, FORMAT_VERSION, Fbt, Layout, Row, Texture, Tint, export,
};

const SQUARE: &str =
    r#"<svg viewBox="0 0 2 2"><path d="M0 0H1V2H0Z" style="fill: var(--team, red)"/></svg>"#;

fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)
}

fn is_shared<
    T: Clone
        + Debug
        + Send
        + Sync
        + Unpin
        + std::panic::UnwindSafe
        + std::panic::RefUnwindSafe
        + 'static,
>() {
}
fn is_plain<T: Copy + Debug + Eq + Send + Sync + 'static>() {}
fn is_key<T: Copy + Ord + std::hash::Hash>() {}

fn tinted() -> crisptex::Result<Fbt> {
    let mut options = bake::Options::default();
    options.tints = vec!["team".to_string()];
    Ok(bake::fbt(&Input::from_bytes(SQUARE), &options)?.value)
}

#[test]
fn the_types_keep_their_traits() {
    is_shared::<(Fbt, AnyTexture, Atlas, Entry, Picture, gpu::Options, Tint, Diagnosis)>();
    is_plain::<(Variant, Language, Alpha, SheetFormat, ImageKind)>();
    is_key::<Variant>();
    let version: u32 = FORMAT_VERSION;
    assert!(version >= 3);
}

#[test]
fn tints_are_listed_and_set() -> crisptex::Result<()> {
    let mut fbt = tinted()?;
    let [Tint { name, colour, .. }] = fbt.tints() else { panic!("it has one tint") };
    assert_eq!((name.as_str(), *colour), ("team", [255u8, 0, 0]));
    fbt.set_tint("--team", [0, 0, 255])?;
    assert_eq!(Fbt::from_bytes(&fbt.to_bytes())?.tints(), fbt.tints());

    let mut any = AnyTexture::Fbt(fbt);
    any.set_tint("team", [0, 255, 0])?;
    assert_eq!(any.tints().len(), 1);
    let mut pixels = [[0u8; 4]; 4];
    any.sample_rows(Row { origin: [0.0; 2], pixel: [0.5; 2] }, 2, &mut pixels);
    assert_eq!(pixels, [[0, 255, 0, 255], [0; 4], [0, 255, 0, 255], [0; 4]]);
    assert!(matches!(any.set_tint("other", [0; 3]), Err(Error::Input(_))));
    Ok(())
}

#[test]
fn textures_are_repacked() -> crisptex::Result<()> {
    let mut options = gpu::Options::default();
    (options.sheet, options.exact) = (Some(SheetFormat::Rgba16f), true);
    let textures = [AnyTexture::Fbt(tinted()?), AnyTexture::open(file("v2/badge.silmap"))?];
    assert_eq!(Alpha::of(&textures[0]), Alpha::Cutout);
    let atlas = Atlas::new(textures, &options)?;
    let (Picture { size: [width, height], bytes, .. }, sheet) = (atlas.data(), atlas.sheet());
    assert_eq!(bytes.len(), 16 * (width * height) as usize);
    assert_eq!(
        (atlas.gpu_bytes(), atlas.sheet_format()),
        (bytes.len() + sheet.bytes.len(), SheetFormat::Rgba16f)
    );
    assert_eq!(atlas.warnings(), Vec::<String>::new());

    let Entry { format, layout, alpha, variant, tints, memory_bytes, gpu_bytes, .. } =
        &atlas.entries()[0];
    let (_, _): (&Layout, &Vec<Tint>) = (layout, tints);
    assert_eq!(
        (*format, *alpha, variant.to_string().as_str()),
        ("fbt", Alpha::Cutout, "fbt-exact-tinted")
    );
    assert!(*memory_bytes > 0usize && *gpu_bytes < atlas.gpu_bytes());
    assert_eq!(atlas.variant() | Variant::ALL, Variant::ALL);
    for language in [Language::Glsl, Language::Wgsl, Language::Hlsl, Language::Godot] {
        for shader in
            [atlas.shader(language, *variant)?, gpu::generic_shader(language, Variant::ALL)?]
        {
            let entries = "sample sample_grad sample_tinted sample_material point is_colour";
            assert!(entries.split(' ').all(|entry| shader.contains(&format!(" crisp_{entry}("))));
        }
    }
    let mut options = export::Options::new(export::Target::Glsl);
    options.exact = true;
    assert!(
        export::files([("a".to_string(), AnyTexture::Fbt(tinted()?))], &options)?.gpu_bytes > 0
    );
    Ok(())
}

#[test]
fn every_option_of_a_bake_is_set() -> crisptex::Result<()> {
    let mut options = bake::Options::default();
    options.embedded_as_bare = true;
    options.image_kernel = Some(ImageKernel::Box);
    options.image_linear_light = Some(false);
    options.key = Some([1u8, 2, 3]);
    options.premultiplied = false;
    options.fonts = Vec::<Arc<[u8]>>::new();
    options.color = Some("red".to_string());
    options.variables = vec![("team".to_string(), "blue".to_string())];
    options.dark = true;
    options.symbol = None::<String>;
    options.encoding = Encoding::Srgb;
    let drawn = bake::fbt(&Input::from_bytes(SQUARE), &options)?.value;
    assert_eq!(drawn.layout().bytes(drawn.sample([0.2, 0.5])), [0, 0, 255, 255]);
    assert_eq!(bake::symbols(&Input::from_bytes(r#"<svg><symbol id="a"/></svg>"#))?, ["a"]);

    let baked = bake::fbt(&Input::open(file("art/badge.png"))?, &bake::Options::default())?;
    let (diagnosis, _): (Diagnosis, Vec<String>) =
        (baked.diagnosis.expect("it is an image"), baked.notes);
    let _: (ImageKind, Option<Edges>, ImageKernel, f32) =
        (diagnosis.kind(), diagnosis.alternative(), diagnosis.kernel(), diagnosis.noise());
    assert!(
        !(diagnosis.is_linear_light()
            || diagnosis.is_chroma_subsampled()
            || diagnosis.has_palette())
    );
    Ok(())
}
