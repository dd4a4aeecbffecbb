//! Baking from bytes.

use library::bake::{self, Input, Options};

use crate::borrow::{List, Out, Text, given};
use crate::buffer::Buffer;
use crate::status::{Failure, Outcome, Status, guarded};

#[derive(Default)]
pub struct Baker {
    options: Options,
    makes_silmap: bool,
}

impl Baker {
    fn set(&mut self, name: &str, value: &str) -> Outcome {
        match (name, value) {
            ("format", "fbt" | "silmap") => self.makes_silmap = value == "silmap",
            ("format", _) => {
                return Err(Failure::argument(format!("`format` is fbt or silmap, not {value:?}")));
            }
            _ => self
                .options
                .set(name, value)
                .map_err(|cause| Failure::argument(cause.to_string()))?,
        }
        Ok(())
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_baker_new(out: Out<Box<Baker>>) -> Status {
    guarded(|| {
        // This library has a `log` of its own, which the host cannot have claimed.
        bake::capture_parser_warnings();
        given(out)?.write(Box::default());
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_baker_free(_: Option<Box<Baker>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_baker_set(baker: Option<&mut Baker>, name: Text, value: Text) -> Status {
    guarded(|| given(baker)?.set(name.read()?, value.read()?))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn crisptex_baker_add_font(
    baker: Option<&mut Baker>,
    bytes: List<u8>,
    size: usize,
) -> Status {
    guarded(|| {
        // SAFETY: the size came with the bytes.
        given(baker)?.options.fonts.push(unsafe { bytes.of(size) }?.into());
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn crisptex_bake(
    baker: Option<&Baker>,
    bytes: List<u8>,
    size: usize,
    out: Out<Box<Buffer>>,
    warnings: Out<Box<Buffer>>,
) -> Status {
    guarded(|| {
        let Baker { options, makes_silmap } = given(baker)?;
        let out = given(out)?;
        // SAFETY: the size came with the bytes.
        let input = Input::from_bytes(unsafe { bytes.of(size) }?);
        let (file, said) = match makes_silmap {
            true => bake::silmap(&input, options)
                .map(|baked| (baked.value.to_bytes(), baked.warnings))?,
            false => {
                bake::fbt(&input, options).map(|baked| (baked.value.to_bytes(), baked.warnings))?
            }
        };
        let said = Buffer::of_warnings(&said)?;
        out.write(Buffer::of(file)?);
        if let Some(warnings) = warnings {
            warnings.write(said);
        }
        Ok(())
    })
}
