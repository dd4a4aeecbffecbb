//! Lookups do not allocate.

use crisptex::{AnyTexture, Footprint, Texture};

use crate::support::{centres, testdata};

#[test]
fn no_lookup_allocates() {
    for name in ["badge.fbt", "badge.silmap", "leaves.umb"] {
        let texture = AnyTexture::open(testdata(&format!("v1/{name}"))).unwrap();
        let counted = allocation_counter::measure(|| {
            for uv in centres(40) {
                std::hint::black_box((
                    texture.sample(uv),
                    texture.sample_footprint(
                        uv,
                        Footprint { dx: [0.01, 0.002], dy: [0.0, uv[0] * 0.2] },
                    ),
                ));
            }
        });
        assert_eq!(counted.count_total, 0, "{name}");
    }
}
