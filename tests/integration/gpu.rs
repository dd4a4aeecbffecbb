//! Exported data, read as `formats/gpu.md` says, against the library. It needs no GPU.

use crisptex::bake::Size;
use crisptex::gpu::{self, Atlas, Language, Variant};
use crisptex::{AnyTexture, Rgba, Texture, Wrap};

use crate::support::{Folder, distance, fbt, options, random, svg, testdata};

/// The data picture of an export of one `.fbt` of flat colours.
struct Exported(Vec<[u32; 4]>);

fn pair(word: u32) -> [f64; 2] {
    [word & 0x7fff, (word >> 15) - 0x4000].map(f64::from)
}

fn integer(word: u32) -> usize {
    (word & 0x1fff_ffff) as usize
}

impl Exported {
    fn new(texture: &crisptex::Fbt, flags: &str) -> Self {
        let folder = Folder::new();
        folder
            .write("t.fbt", texture.to_bytes())
            .ok(&format!("export t.fbt --target glsl --out-dir .{flags}"));
        let file = ktx2::Reader::new(folder.read("t.data.ktx2")).unwrap();
        let words = file.levels().next().unwrap().data.as_chunks::<4>().0;
        Self(words.as_chunks::<4>().0.iter().map(|texel| texel.map(u32::from_le_bytes)).collect())
    }

    fn floats(&self, address: usize) -> [f64; 4] {
        self.0[address].map(|bits| f32::from_bits(bits).into())
    }

    /// In texels of the far raster.
    fn widest_box(&self) -> f64 {
        if self.floats(0)[3] as u32 & 128 == 0 { 1.5 } else { 0.75 }
    }

    /// The colour at `uv + offset`, from the cell that holds `uv`, at most `depth` splits down.
    fn point(&self, uv: [f64; 2], offset: [f64; 2], depth: u32) -> Rgba {
        let ([width, height, ..], [across, down, first, row]) = (self.floats(0), self.floats(1));
        let padding = [across / width, down / height].map(|texel| 0.51 * self.widest_box() * texel);
        let mut at = [uv[0] * across, uv[1] * down];
        let mut offset = [offset[0] * across, offset[1] * down];
        let mut cell = self.0[(first + at[1].floor() * row + at[0].floor()) as usize];
        for _ in 0..depth {
            if integer(cell[3]) != 0 {
                (at, offset) = (at.map(|v| 4.0 * v.fract()), offset.map(|v| 4.0 * v));
                cell = self.0[integer(cell[3]) + 4 * at[1] as usize + at[0] as usize];
            }
        }
        let [x, y] = [0, 1]
            .map(|i| (at[i].fract() + offset[i] + padding[i]) / (1.0 + 2.0 * padding[i]) * 32767.0);
        let rest = [pair(cell[0]), pair(cell[1])].concat();
        let rest = Rgba([0, 1, 2, 3].map(|i| (rest[i] / 32640.0) as f32));
        let (mut colour, mut next, mut share) = (rest, integer(cell[2]) >> 1, 0.0);
        while next != 0 {
            let [start, lead, extent, flags] = self.0[next];
            let (start, lead, extent) = (pair(start), pair(lead), pair(extent));
            let sign = |bit: u32| if flags >> bit & 1 == 0 { 1.0 } else { -1.0 };
            let along = |i: usize, t: f64| t * (2.0 * lead[i] + t * (extent[i] - 2.0 * lead[i]));
            let drop = (y - start[1]) * sign(3);
            let t = (1..40).fold(0.0, |t, bit| {
                let further = t + 0.5f64.powi(bit);
                if along(1, further) < drop { further } else { t }
            });
            let is_right = drop > 0.0 && drop < extent[1] && x > start[0] + along(0, t);
            let is_stepped = flags & 4 != 0 && y > start[1];
            share += sign(4) * (f64::from(is_stepped) - sign(3) * f64::from(is_right));
            if flags & 1 == 0 {
                let fill = self.floats(first as usize - (integer(flags) >> 6)).map(|c| c as f32);
                colour += (Rgba(fill) - rest) * (share + f64::from(flags >> 5 & 1)) as f32;
                share = 0.0;
            }
            next = if flags & 3 == 0 { 0 } else { next + 1 };
        }
        colour
    }
}

/// Curves, and rectangles whose sides lie on the texels' own.
fn scribble(next: &mut impl FnMut() -> u64, shapes: u64) -> String {
    let shape = |_| {
        let colour = next() % 0x100_0000;
        let [a, b, c, d, e, f, g, h] = [(); 8].map(|()| (next() % 1200) as f64 / 10.0 - 10.0);
        let [x, y, width, height] = [a, b, c, d].map(|v| (v / 12.5).round().abs() * 12.5);
        match next() % 3 {
            0 => format!(
                r##"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="#{colour:06x}" opacity=".7"/>"##
            ),
            _ => format!(
                r##"<path d="M{a} {b}C{c} {d} {e} {f} {g} {h}H{c}Z" fill="#{colour:06x}"/>"##
            ),
        }
    };
    svg(&(0..shapes).map(shape).collect::<String>())
}

#[track_caller]
fn assert_cells_match(
    texture: crisptex::Fbt,
    flags: &str,
    next: &mut impl FnMut() -> u64,
) -> Exported {
    let exported = Exported::new(&texture, flags);
    let texture = AnyTexture::Fbt(texture).in_linear_light();
    let mut share = || (next() >> 11) as f64 / (1u64 << 53) as f64;
    let mut compared = 0;
    for i in 0..4000 {
        // Half of the points lie at the border, where the padding holds nothing.
        let uv = [share(), share()].map(|v| if i % 2 == 0 { v } else { (0.98 + 0.04 * v).fract() });
        let depth = i / 2 % 4;
        let widest = exported.widest_box() / exported.floats(0)[0] / f64::from(4u32.pow(depth));
        let offset = [share(), share()].map(|v| (v - 0.5) * widest);
        let at = [0, 1].map(|i| (uv[i] + offset[i]) as f32);
        let is_inside = |i: usize| (0.0..1.0).contains(&at[i]);
        // Right on an edge either side would do.
        let expected = texture.sample(at);
        if is_inside(0)
            && is_inside(1)
            && distance(expected, texture.sample_box(at, [1e-4; 2])) < 1e-4
        {
            let found = exported.point(uv, offset, depth);
            assert!(distance(found, expected) < 1e-3, "{found:?} is not {expected:?} at {at:?}");
            compared += 1;
        }
    }
    assert!(compared > 3000);
    exported
}

#[test]
fn padded_cells_hold_random_drawings_under_every_wrap() {
    let mut next = random(12);
    for round in 0..12 {
        let options = options(|options| {
            options.wrap =
                [round % 3, round / 4].map(|i| [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror][i]);
            options.size = Some(Size::Longer([8, 16, 27, 40][round % 4]));
        });
        let texture = fbt(scribble(&mut next, 2 + 4 * round as u64), &options);
        assert_cells_match(texture, ["", " --exact"][round % 2], &mut next);
    }
}

#[test]
fn a_crowded_cell_is_split_and_loses_nothing() {
    let ray = |i: u32| {
        let [a, b] = [0.0, 0.5].map(|part| (f64::from(i) + part) * std::f64::consts::TAU / 150.0);
        let [x0, y0, x1, y1] = [a.cos(), a.sin(), b.cos(), b.sin()].map(|v| 3.0 * v);
        format!(
            r#"<path d="M0 0L{x0} {y0} {x1} {y1}Z" fill="teal" transform="translate(99.7 99.8)"/>"#
        )
    };
    let star = fbt(svg(&(0..150).map(ray).collect::<String>()), &options(|_| ()));
    let exported = assert_cells_match(star, "", &mut random(3));
    let [_, down, first, row] = exported.floats(1);
    assert_ne!(integer(exported.0[(first + down.ceil() * row) as usize - 1][3]), 0);
}

#[test]
fn each_material_of_a_mixed_atlas_holds_only_its_own_format() {
    let folder = Folder::new();
    folder.ok("export $v1/badge.fbt $v1/badge.silmap $v1/leaves.umb --target godot --out-dir .");
    let text = |name: &str| String::from_utf8(folder.read(name)).unwrap();
    assert!(text("atlas_1_badge_silmap.tres").contains("\"atlas.silmap_cutout.gdshader\""));
    assert!(text("atlas.silmap.gdshader").contains(&text("atlas.silmap.gdshaderinc")));
    let holds =
        |name| ["crisp_fbt_", "crisp_silmap_", "crisp_umb_"].map(|part| text(name).contains(part));
    assert_eq!(holds("atlas.silmap.gdshaderinc"), [false, true, false]);
    assert_eq!(holds("atlas.gdshaderinc"), [true; 3]);
}

#[test]
fn sheets_say_their_format_and_whether_they_are_premultiplied() {
    use ktx2::Format;
    let folder = Folder::new();
    folder.ok("fbt $art/badge.svg --data -o data.fbt");
    for (words, format, is_premultiplied) in [
        ("$v1/badge.fbt --target wgsl", Format::R16G16B16A16_SFLOAT, true),
        ("$v1/badge.fbt --target wgsl --sheet srgb8", Format::R8G8B8A8_SRGB, true),
        ("$v1/badge.fbt --target three", Format::R8G8B8A8_SRGB, true),
        ("data.fbt --target three", Format::R16G16B16A16_SFLOAT, false),
    ] {
        let out = if words.contains("wgsl") { "wgsl" } else { "three" };
        folder.ok(&format!("export {words} --name t --out-dir {out}"));
        let sheet = ktx2::Reader::new(folder.read(&format!("{out}/t.sheet.ktx2"))).unwrap();
        assert_eq!(sheet.header().format, Some(format));
        assert_eq!(sheet.is_alpha_premultiplied(), Some(is_premultiplied));
    }
    folder.says("export data.fbt --target godot --sheet srgb8 --out-dir .", 1, &["rgba16f"]);
}

#[test]
fn a_sheet_that_cannot_be_portable_gives_a_warning() {
    let folder = Folder::new();
    folder.ok("silmap $art/badge.svg --size 2100x4 -o wide.silmap");
    folder.says("export wide.silmap --target glsl --out-dir .", 0, &["warning", "2048"]);
}

/// Noise, which has no edges to find and no flat parts to save.
fn noise([width, height]: [u32; 2]) -> AnyTexture {
    let mut next = random(5);
    let mut file = b"qoif".to_vec();
    file.extend([width, height].map(u32::to_be_bytes).as_flattened());
    file.extend([3, 0]);
    for _ in 0..width * height {
        file.push(0xfe);
        file.extend(&next().to_le_bytes()[3..6]);
    }
    file.extend(1u64.to_be_bytes());
    let options = options(|options| options.edges = crisptex::bake::Edges::None);
    AnyTexture::Fbt(fbt(file, &options))
}

#[test]
fn an_image_with_no_edges_takes_little_more_than_its_bitmap() {
    for size in [[32, 32], [64, 64], [100, 37], [200, 90], [130, 130], [333, 250]] {
        let atlas = Atlas::new([noise(size)], &Default::default()).unwrap();
        let bitmap = f64::from(size[0] * size[1]) * 16.0 / 3.0;
        assert!(atlas.gpu_bytes() as f64 <= 1.1 * bitmap, "{size:?}: {}", atlas.gpu_bytes());
    }
}

#[test]
fn the_library_repacks_as_the_program_does_and_both_count_the_bytes() {
    let files = ["v2/badge.fbt", "v2/badge.silmap"];
    let textures = files.map(|file| AnyTexture::open(testdata(file)).unwrap());
    let atlas = Atlas::new(textures, &Default::default()).unwrap();
    let folder = Folder::new();
    let told = format!("{} bytes of GPU memory", atlas.gpu_bytes());
    folder.says("export $v2/badge.fbt $v2/badge.silmap --target three --out-dir .", 0, &[&told]);
    assert!(folder.read("atlas.data.ktx2").ends_with(&atlas.data().bytes));
    assert!(folder.read("atlas.sheet.ktx2").ends_with(&atlas.sheet().bytes));
    let shares: usize = atlas.entries().iter().map(|entry| entry.gpu_bytes).sum();
    assert!(atlas.gpu_bytes() - shares < files.len());
}

/// With `CRISPTEX_WRITE_SHADERS` set, this writes them.
#[test]
fn the_shaders_in_formats_match_their_sources() {
    for (language, extension) in [
        (Language::Glsl, "glsl"),
        (Language::Wgsl, "wgsl"),
        (Language::Hlsl, "hlsl"),
        (Language::Godot, "gdshaderinc"),
    ] {
        let path = testdata(&format!("../formats/shaders/crisptex.{extension}"));
        let derived = gpu::generic_shader(language, Variant::ALL).unwrap();
        if std::env::var_os("CRISPTEX_WRITE_SHADERS").is_some() {
            std::fs::write(&path, &derived).unwrap();
        }
        let stored = std::fs::read_to_string(&path).unwrap();
        assert!(stored == derived, "{path:?} has drifted; run `just shaders`");
    }
}

#[test]
fn a_tiny_hole_makes_a_cutout() {
    use crisptex::gpu::Alpha;
    let alpha = |data: &str| {
        let art = crate::support::drawing(&format!(r#"<path fill-rule="evenodd" d="{data}"/>"#));
        Alpha::of(&crisptex::AnyTexture::Fbt(art))
    };
    assert_eq!(alpha("M0 0H100V100H0Z"), Alpha::Opaque);
    assert_eq!(alpha("M0 0H100V100H0Z M49.95 49.95h.1v.1h-.1Z"), Alpha::Cutout);
}
