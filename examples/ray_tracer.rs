//! A ray tracer's use of a texture: a tiled floor, written as a PPM.
//!
//! `cargo run --release --example ray_tracer -- testdata/v1/badge.fbt > floor.ppm`

use crisptex::{AnyTexture, Footprint, Rgba, Texture, Wrap};
use std::io::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("give a .fbt, .silmap or .umb file")?;
    let floor = AnyTexture::open(path)?.with_wrap([Wrap::Repeat; 2]).in_linear_light();
    // Where the ray through a pixel meets the floor.
    let hit = |x: f32, y: f32| [(x - 400.0) / (y + 20.0), -700.0 / (y + 20.0)];
    let mut picture = b"P6 800 400 255\n".to_vec();
    for (x, y) in (0..400).flat_map(|y| (0..800).map(move |x| (x as f32 + 0.5, y as f32 + 0.5))) {
        // The neighbouring rays give the pixel's footprint.
        let uv = hit(x, y);
        let [dx, dy] = [hit(x + 1.0, y), hit(x, y + 1.0)].map(|[u, v]| [u - uv[0], v - uv[1]]);
        let colour =
            floor.sample_footprint(uv, Footprint { dx, dy }).over(Rgba([0.8, 0.8, 0.8, 1.0]));
        picture.extend(&floor.layout().bytes(colour)[..3]);
    }
    Ok(std::io::stdout().write_all(&picture)?)
}
