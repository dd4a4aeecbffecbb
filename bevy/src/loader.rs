//! Repacks a texture's file for the GPU as it loads.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext, RenderAssetUsages};
use bevy::image::ImageSampler;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use crisptex::AnyTexture;
use crisptex::gpu::{Alpha, Atlas, Options, Picture, SheetFormat};

use crate::shaders::Wanted;
use crate::{Choices, CrispFlatMaterial, CrispMaterial, CrispRegions, CrispTexture};

#[derive(TypePath)]
pub struct CrispLoader(pub Wanted);

fn image(Picture { size: [width, height], bytes, .. }: &Picture, format: TextureFormat) -> Image {
    let size = Extent3d { width: *width, height: *height, depth_or_array_layers: 1 };
    let usage = RenderAssetUsages::RENDER_WORLD;
    let image = Image::new(size, TextureDimension::D2, bytes.clone(), format, usage);
    Image { sampler: ImageSampler::linear(), ..image }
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
        let loaded = AnyTexture::from_bytes_for_gpu(&bytes)?;
        let atlas = Atlas::new([loaded.clone()], &Options::default())?;
        atlas.warnings().iter().for_each(|warning| warn!("{}: {warning}", context.path()));
        let entry = &atlas.entries()[0];
        self.0.list().push(entry.variant);
        let format = match atlas.sheet_format() {
            SheetFormat::Srgb8 => TextureFormat::Rgba8UnormSrgb,
            _ => TextureFormat::Rgba16Float,
        };
        let has_regions = !entry.regions.list.is_empty();
        let mut data = image(atlas.data(), TextureFormat::Rgba32Float);
        // A palette is written into the main world's copy.
        data.asset_usage.set(RenderAssetUsages::MAIN_WORLD, has_regions);
        let data = context.add_labeled_asset("data", data);
        if has_regions {
            let regions = entry.regions.clone();
            context.add_labeled_asset(
                "regions",
                CrispRegions { regions, texture: loaded, data: data.clone() },
            );
        }
        let sheet = context.add_labeled_asset("sheet", image(atlas.sheet(), format));
        let choices = Choices::of(entry);
        let texture = CrispTexture { data: data.clone(), sheet: sheet.clone(), choices };

        let alpha_mode = match entry.alpha {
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
                    choices: texture.choices.clone(),
                },
            );
        }
        Ok(texture)
    }

    fn extensions(&self) -> &[&str] {
        &["fbt", "silmap", "umb"]
    }
}
