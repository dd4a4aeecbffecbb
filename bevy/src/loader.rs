//! Repacks a texture's file for the GPU as it loads.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext, RenderAssetUsages};
use bevy::image::ImageSampler;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use crisptex::AnyTexture;
use crisptex::export::{self, Alpha, Options, Target};

use crate::{CrispFlatMaterial, CrispMaterial, CrispTexture};

#[derive(TypePath)]
pub struct CrispLoader;

/// An export's KTX2 file has one uncompressed level.
fn image(file: &[u8], format: TextureFormat) -> Option<Image> {
    let word = |at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?));
    let size = Extent3d { width: word(20)?, height: word(24)?, depth_or_array_layers: 1 };
    let texels = file.get(word(80)? as usize..)?.get(..word(88)? as usize)?.to_vec();
    let image =
        Image::new(size, TextureDimension::D2, texels, format, RenderAssetUsages::RENDER_WORLD);
    Some(Image { sampler: ImageSampler::linear(), ..image })
}

impl AssetLoader for CrispLoader {
    type Asset = CrispTexture;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<CrispTexture> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let texture = AnyTexture::from_bytes(&bytes)?;
        let alpha = Alpha::of(&texture);
        let made = export::files([("texture".into(), texture)], &Options::new(Target::Wgsl))?;
        made.warnings.iter().for_each(|warning| warn!("{}: {warning}", context.path()));
        let mut picture = |part: &'static str, format| {
            let file = made.files.iter().find(|file| file.name == format!("texture.{part}.ktx2"));
            let image = file.and_then(|file| image(&file.bytes, format));
            image
                .map(|image| context.add_labeled_asset(part, image))
                .ok_or("the export lacks a picture")
        };
        let (data, sheet) = (
            picture("data", TextureFormat::Rgba32Float)?,
            picture("sheet", TextureFormat::Rgba16Float)?,
        );
        let texture = CrispTexture { data: data.clone(), sheet: sheet.clone() };

        let alpha_mode = match alpha {
            Alpha::Opaque => AlphaMode::Opaque,
            Alpha::Cutout => AlphaMode::AlphaToCoverage,
            _ => AlphaMode::Blend,
        };
        for (label, unlit) in [("unlit", true), ("lit", false)] {
            let base = StandardMaterial { unlit, alpha_mode, ..default() };
            context.add_labeled_asset(label, CrispMaterial { base, extension: texture.clone() });
        }
        for label in ["2d", "ui"] {
            context.add_labeled_asset(
                label,
                CrispFlatMaterial {
                    data: data.clone(),
                    sheet: sheet.clone(),
                    tint: LinearRgba::WHITE,
                },
            );
        }
        Ok(texture)
    }

    fn extensions(&self) -> &[&str] {
        &["fbt", "silmap", "umb"]
    }
}
