//! Loads bytes as if their checksum were right, and samples or repacks whatever loads.

use crisptex::gpu::Atlas;
use crisptex::{AnyTexture, Footprint, Row, Texture};

const PLACES: [f32; 9] = [0.0, 0.13, 0.37, 0.5, 0.81, 1.0, -7.3, f32::INFINITY, f32::NAN];
const SIZES: [f32; 6] = [0.0, 1e-9, 0.004, 0.03, 5.0, f32::NAN];

fn sealed(file: &[u8]) -> Option<AnyTexture> {
    let (header, payload) = file.split_at_checked(20)?;
    let seal = [payload.len() as u32, crc32fast::hash(payload)].map(u32::to_le_bytes);
    AnyTexture::from_bytes(&[&header[..12], seal.as_flattened(), payload].concat()).ok()
}

/// Returns whether the bytes loaded and could be repacked.
pub fn sealed_and_repacked(file: &[u8]) -> bool {
    sealed(file).is_some_and(|texture| Atlas::new([texture], &Default::default()).is_ok())
}

/// Returns whether the bytes loaded.
pub fn sealed_and_sampled(file: &[u8]) -> bool {
    let Some(texture) = sealed(file) else { return false };
    for (i, uv) in PLACES.into_iter().flat_map(|u| PLACES.map(|v| [u, v])).enumerate() {
        let size = SIZES[i % SIZES.len()];
        let footprint = Footprint { dx: [size, 0.001], dy: [0.0, size] };
        std::hint::black_box((
            texture.sample(uv),
            texture.sample_nearest(uv),
            texture.pick(uv),
            texture.sample_box(uv, [size; 2]),
            texture.sample_footprint(uv, footprint),
        ));
        texture.sample_row(
            Row { origin: uv.map(f64::from), pixel: [size.into(); 2] },
            &mut [[0; 4]; 8],
        );
        if let AnyTexture::Umb(umb) = &texture {
            std::hint::black_box(umb.sample_relief(uv, [PLACES[i % 7], PLACES[i % 9]], size));
        }
    }
    match &texture {
        AnyTexture::Fbt(fbt) => _ = std::hint::black_box((fbt.stats(), fbt.region_places())),
        AnyTexture::Umb(umb) => _ = std::hint::black_box(umb.stats()),
        AnyTexture::Silmap(silmap) => _ = std::hint::black_box(silmap.overfull_cells().count()),
        _ => {}
    }
    true
}
