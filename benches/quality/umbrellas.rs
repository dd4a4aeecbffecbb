//! Umbrella textures from afar, against a 2,048-pixel picture filtered down.

use std::path::PathBuf;

use crisptex::bake::{self, Options, Patch, Recipe};
use crisptex::{AnyTexture, Levels};

use crate::measure::*;

pub fn far_views(patches: &[PathBuf]) {
    const SIDES: [u32; 5] = [180, 90, 45, 23, 11];
    println!(
        "  arrangement, levels: dB at {SIDES:?} pixels, memory, and how much larger a bitmap is"
    );
    for (name, coverage, background) in
        [("dense", None, None), ("sparse", Some(0.2), Some("#e8e0d0"))]
    {
        for levels in [Levels::Mips, Levels::Blend, Levels::Morph] {
            let mut recipe = Recipe::default();
            recipe.patches = patches.iter().map(Patch::new).collect();
            (recipe.count, recipe.coverage, recipe.levels) = (Some(6000), coverage, levels);
            recipe.background = background.map(Into::into);
            let umb = bake::umb(&recipe, &Options::default()).unwrap().value;
            let (memory, bitmap) = (umb.memory_bytes() as f64, umb.stats().bitmap_bytes as f64);
            let texture = AnyTexture::Umb(umb);
            let scores = SIDES.map(|side| {
                let finer = 2048 / side;
                let truth = box_filtered(&draw(&texture, WHOLE, [side * finer; 2]), finer);
                psnr(&draw(&texture, WHOLE, [side; 2]), &truth)
            });
            println!(
                "  {name}, {levels:?}: {scores:.1?}, {:.1} MB, {:.0} times",
                memory / 1e6,
                bitmap / memory
            );
        }
    }
}
