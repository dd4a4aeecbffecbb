//! Baking from bytes.

use library::bake::{self, Baked, Cutting, Input, Options};
use library::{Fbt, Result, Silmap};

use crate::borrow::{List, Out, Text, given};
use crate::buffer::Buffer;
use crate::status::{Failure, Outcome, Status, guarded};

#[derive(Default)]
pub struct Baker {
    pub options: Options,
    pub cutting: Cutting,
    makes_silmap: bool,
}

impl Baker {
    fn set(&mut self, name: &str, value: &str) -> Outcome {
        match (name, value) {
            ("format", "fbt" | "silmap") => self.makes_silmap = value == "silmap",
            ("format", _) => {
                return Err(Failure::argument(format!("`format` is fbt or silmap, not {value:?}")));
            }
            ("tiles", _) => {
                let (width, height) = value.split_once('x').unwrap_or((value, value));
                self.cutting.tiles = Some([number(name, width)?, number(name, height)?]);
            }
            ("margin", _) => self.cutting.margin = number(name, value)?,
            ("spacing", _) => self.cutting.spacing = number(name, value)?,
            ("fps", _) => self.cutting.fps = number(name, value)?,
            _ => self
                .options
                .set(name, value)
                .map_err(|cause| Failure::argument(cause.to_string()))?,
        }
        Ok(())
    }

    /// Makes the format that was set, and gives out its file.
    pub fn bake(
        &self,
        fbt: impl FnOnce(&Options) -> Result<Baked<Fbt>>,
        silmap: impl FnOnce(&Options) -> Result<Baked<Silmap>>,
        out: Out<Box<Buffer>>,
        warnings: Out<Box<Buffer>>,
    ) -> Outcome {
        let out = given(out)?;
        let (file, said) = match self.makes_silmap {
            true => silmap(&self.options).map(|baked| (baked.value.to_bytes(), baked.warnings))?,
            false => fbt(&self.options).map(|baked| (baked.value.to_bytes(), baked.warnings))?,
        };
        let said = Buffer::of_warnings(&said)?;
        out.write(Buffer::of(file)?);
        if let Some(warnings) = warnings {
            warnings.write(said);
        }
        Ok(())
    }
}

fn number<T: std::str::FromStr>(name: &str, text: &str) -> Outcome<T> {
    text.parse()
        .map_err(|_| Failure::argument(format!("`{name}` cannot take {text:?}; give a number")))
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
        // SAFETY: the size came with the bytes.
        let input = &Input::from_bytes(unsafe { bytes.of(size) }?);
        given(baker)?.bake(
            |options| bake::fbt(input, options),
            |options| bake::silmap(input, options),
            out,
            warnings,
        )
    })
}
