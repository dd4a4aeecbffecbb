//! Sprite sheets and animations.

use library::bake::{Input, Sheet};

use crate::bake::Baker;
use crate::borrow::{List, Out, Text, given};
use crate::buffer::Buffer;
use crate::status::{Failure, Status, guarded};

#[unsafe(no_mangle)]
pub unsafe extern "C" fn crisptex_baker_add_file(
    baker: Option<&mut Baker>,
    name: Text,
    bytes: List<u8>,
    size: usize,
) -> Status {
    guarded(|| {
        // SAFETY: the size came with the bytes.
        let file = Input::from_bytes(unsafe { bytes.of(size) }?);
        given(baker)?.cutting.files.push((name.read()?.into(), file));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn crisptex_sheet_open(
    baker: Option<&Baker>,
    bytes: List<u8>,
    size: usize,
    out: Out<Box<Sheet>>,
    warnings: Out<Box<Buffer>>,
) -> Status {
    guarded(|| {
        let Baker { options, cutting, .. } = given(baker)?;
        let out = given(out)?;
        // SAFETY: the size came with the bytes.
        let opened = Sheet::open(&Input::from_bytes(unsafe { bytes.of(size) }?), cutting, options)?;
        if let Some(warnings) = warnings {
            warnings.write(Buffer::of_warnings(&opened.warnings)?);
        }
        out.write(Box::new(opened.value));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_sheet_free(_: Option<Box<Sheet>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_sheet_index(sheet: Option<&Sheet>, out: Out<Box<Buffer>>) -> Status {
    guarded(|| {
        given(out)?.write(Buffer::of(given(sheet)?.index())?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn crisptex_sheet_bake(
    baker: Option<&Baker>,
    sheet: Option<&Sheet>,
    name: Text,
    out: Out<Box<Buffer>>,
    warnings: Out<Box<Buffer>>,
) -> Status {
    guarded(|| {
        let (baker, sheet, name) = (given(baker)?, given(sheet)?, name.read()?);
        let frame = sheet.frames().iter().position(|frame| frame.name == name);
        let frame =
            frame.ok_or_else(|| Failure::argument(format!("the sheet has no frame {name:?}")))?;
        baker.bake(
            |options| sheet.fbt(frame, options),
            |options| sheet.silmap(frame, options),
            out,
            warnings,
        )
    })
}
