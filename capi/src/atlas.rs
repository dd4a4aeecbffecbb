//! Repacking for a GPU.

use std::ffi::{CString, c_char};

use library::gpu::{self, Alpha, Atlas, Language, SheetFormat, Variant};

use crate::borrow::{List, Out, Text, given};
use crate::buffer::Buffer;
use crate::status::{Failure, Outcome, Status, c_text, guarded};
use crate::texture::Loaded;

const EXACT: u32 = 1;
const HALF_SHEET: u32 = 2;
/// In place of an id.
const ALL: u32 = u32::MAX;

pub struct Packed {
    pub atlas: Atlas,
    /// Each texture's, and then the whole atlas's.
    parts: Vec<Part>,
}

struct Part {
    variant: Variant,
    name: CString,
    gpu_bytes: usize,
    alpha: Alpha,
}

#[repr(C)]
pub struct Picture {
    texels: *const u8,
    size: usize,
    sides: [u32; 2],
    format: u32,
}

#[repr(C)]
pub struct Entry {
    variant: *const c_char,
    gpu_bytes: usize,
    alpha: u32,
}

impl Packed {
    fn new(atlas: Atlas) -> Self {
        let part = |variant: Variant, gpu_bytes, alpha| Part {
            variant,
            name: c_text(&variant.to_string()),
            gpu_bytes,
            alpha,
        };
        let entries = atlas.entries().iter();
        let most_alpha = entries.clone().map(|entry| entry.alpha).max().unwrap_or(Alpha::Blend);
        let mut parts: Vec<Part> =
            entries.map(|own| part(own.variant, own.gpu_bytes, own.alpha)).collect();
        parts.push(part(atlas.variant(), atlas.gpu_bytes(), most_alpha));
        Self { atlas, parts }
    }

    fn part(&self, id: u32) -> Outcome<&Part> {
        let count = self.atlas.entries().len();
        match id {
            ALL => Ok(&self.parts[count]),
            _ => self.parts[..count]
                .get(id as usize)
                .ok_or_else(|| Failure::argument(format!("there is no texture {id}"))),
        }
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn crisptex_repack(
    textures: List<Option<&Loaded>>,
    count: usize,
    flags: u32,
    out: Out<Box<Packed>>,
) -> Status {
    guarded(|| {
        let out = given(out)?;
        if flags & !(EXACT | HALF_SHEET) != 0 {
            return Err(Failure::argument("a flag is unknown"));
        }
        // SAFETY: the count came with the list.
        let listed = unsafe { textures.of(count) }?.iter();
        let textures = listed
            .map(|&loaded| Ok(given(loaded)?.texture.clone()))
            .collect::<Outcome<Vec<_>>>()?;
        let mut options = gpu::Options::default();
        options.exact = flags & EXACT != 0;
        options.sheet = (flags & HALF_SHEET != 0).then_some(SheetFormat::Rgba16f);
        out.write(Box::new(Packed::new(Atlas::new(textures, &options)?)));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_atlas_free(_: Option<Box<Packed>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_atlas_picture(
    packed: Option<&Packed>,
    which: u32,
    out: Out<Picture>,
) -> Status {
    guarded(|| {
        let atlas = &given(packed)?.atlas;
        let (picture, format) = match (which, atlas.sheet_format()) {
            (0, _) => (atlas.data(), 0),
            (1, SheetFormat::Srgb8) => (atlas.sheet(), 2),
            (1, _) => (atlas.sheet(), 1),
            _ => return Err(Failure::argument(format!("there is no picture {which}"))),
        };
        let bytes = &picture.bytes;
        given(out)?.write(Picture {
            texels: bytes.as_ptr(),
            size: bytes.len(),
            sides: picture.size,
            format,
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_atlas_entry(
    packed: Option<&Packed>,
    id: u32,
    out: Out<Entry>,
) -> Status {
    guarded(|| {
        let part = given(packed)?.part(id)?;
        let alpha = match part.alpha {
            Alpha::Opaque => 0,
            Alpha::Cutout => 1,
            _ => 2,
        };
        given(out)?.write(Entry { variant: part.name.as_ptr(), gpu_bytes: part.gpu_bytes, alpha });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_atlas_shader(
    packed: Option<&Packed>,
    language: u32,
    id: u32,
    out: Out<Box<Buffer>>,
) -> Status {
    guarded(|| {
        let packed = given(packed)?;
        let text = packed.atlas.shader(language_of(language)?, packed.part(id)?.variant)?;
        given(out)?.write(Buffer::of(text)?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_generic_shader(
    language: u32,
    variant: Text,
    out: Out<Box<Buffer>>,
) -> Status {
    guarded(|| {
        let text = gpu::generic_shader(language_of(language)?, variant.read()?.parse()?)?;
        given(out)?.write(Buffer::of(text)?);
        Ok(())
    })
}

fn language_of(code: u32) -> Outcome<Language> {
    let known = [Language::Glsl, Language::Wgsl, Language::Hlsl].get(code as usize).copied();
    known.ok_or_else(|| Failure::argument(format!("there is no language {code}")))
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_atlas_warnings(
    packed: Option<&Packed>,
    out: Out<Box<Buffer>>,
) -> Status {
    guarded(|| {
        given(out)?.write(Buffer::of_warnings(&given(packed)?.atlas.warnings())?);
        Ok(())
    })
}
