//! Loading, describing and looking up.

use std::ffi::{CString, c_char};
use std::sync::OnceLock;

use library::{AnyTexture, Encoding, Footprint, RegionPlace, Texture, Wrap};

use crate::borrow::{List, Out, Text, given};
use crate::status::{Failure, Status, c_text, guarded};

const LINEAR_LIGHT: u32 = 1;
const FOR_GPU: u32 = 2;

pub struct Loaded {
    pub texture: AnyTexture,
    tint_names: Vec<CString>,
    regions: OnceLock<Vec<(CString, Option<RegionPlace>)>>,
}

impl Loaded {
    /// Each region's name and place.
    pub fn regions(&self) -> &[(CString, Option<RegionPlace>)] {
        self.regions.get_or_init(|| {
            let AnyTexture::Fbt(fbt) = &self.texture else { return Vec::new() };
            let names = fbt.regions().iter().map(|region| c_text(&region.name));
            names.zip(fbt.region_places()).collect()
        })
    }
}

#[repr(C)]
pub struct Info {
    format: u32,
    size: [u32; 2],
    wrap: [u32; 2],
    is_data: u32,
    memory_bytes: u32,
    tint_count: u32,
}

#[repr(C)]
pub struct Tint {
    name: *const c_char,
    color: u32,
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn crisptex_load(
    bytes: List<u8>,
    size: usize,
    flags: u32,
    out: Out<Box<Loaded>>,
) -> Status {
    guarded(|| {
        let out = given(out)?;
        // SAFETY: the size came with the bytes.
        let bytes = unsafe { bytes.of(size) }?;
        if flags & !(LINEAR_LIGHT | FOR_GPU) != 0 {
            return Err(Failure::argument("a flag is unknown"));
        }
        let texture = match flags & FOR_GPU {
            0 => AnyTexture::from_bytes(bytes)?,
            _ => AnyTexture::from_bytes_for_gpu(bytes)?,
        };
        let texture = if flags & LINEAR_LIGHT != 0 { texture.in_linear_light() } else { texture };
        let tint_names = texture.tints().iter().map(|tint| c_text(&tint.name)).collect();
        out.write(Box::new(Loaded { texture, tint_names, regions: OnceLock::new() }));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_texture_free(_: Option<Box<Loaded>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_describe(loaded: Option<&Loaded>, out: Out<Info>) -> Status {
    guarded(|| {
        let texture = &given(loaded)?.texture;
        let layout = texture.layout();
        given(out)?.write(Info {
            format: match texture {
                AnyTexture::Silmap(_) => 1,
                AnyTexture::Umb(_) => 2,
                _ => 0,
            },
            size: layout.size,
            wrap: layout.wrap.map(|wrap| match wrap {
                Wrap::Repeat => 1,
                Wrap::Mirror => 2,
                _ => 0,
            }),
            is_data: (layout.encoding == Encoding::Data).into(),
            memory_bytes: texture.memory_bytes().try_into().unwrap_or(u32::MAX),
            tint_count: texture.tints().len() as u32,
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_natural_size(loaded: Option<&Loaded>, out: Out<[f32; 2]>) -> Status {
    guarded(|| {
        given(out)?.write(given(loaded)?.texture.natural_size());
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_get_tint(loaded: Option<&Loaded>, index: u32, out: Out<Tint>) -> Status {
    guarded(|| {
        let Loaded { texture, tint_names, .. } = given(loaded)?;
        let found = texture.tints().iter().zip(tint_names).nth(index as usize);
        let (tint, name) =
            found.ok_or_else(|| Failure::argument(format!("there is no tint {index}")))?;
        let [r, g, b] = tint.colour;
        given(out)?.write(Tint { name: name.as_ptr(), color: u32::from_be_bytes([0, r, g, b]) });
        Ok(())
    })
}

#[cfg_attr(not(crisptex_slim), unsafe(no_mangle))]
pub extern "C" fn crisptex_set_tint(loaded: Option<&mut Loaded>, name: Text, color: u32) -> Status {
    let [_, r, g, b] = color.to_be_bytes();
    guarded(|| Ok(given(loaded)?.texture.set_tint(name.read()?, [r, g, b])?))
}

#[cfg_attr(not(crisptex_slim), unsafe(no_mangle))]
pub extern "C" fn crisptex_sample(
    loaded: Option<&Loaded>,
    uv: Option<&[f32; 2]>,
    dx: Option<&[f32; 2]>,
    dy: Option<&[f32; 2]>,
    out: Out<[f32; 4]>,
) -> Status {
    guarded(|| {
        let texture = &given(loaded)?.texture;
        let colour = match (dx, dy) {
            (None, None) => texture.sample(*given(uv)?),
            _ => texture
                .sample_footprint(*given(uv)?, Footprint { dx: *given(dx)?, dy: *given(dy)? }),
        };
        given(out)?.write(colour.0);
        Ok(())
    })
}
