//! The numbers that the packer and the shaders must agree on. A shader has each as `CRISP_NAME`.

/// A constant's value, as a shader writes it.
#[derive(Clone, Copy)]
pub(super) enum Number {
    Int(u32),
    Float(f32),
}

impl From<u32> for Number {
    fn from(value: u32) -> Self {
        Self::Int(value)
    }
}

impl From<f32> for Number {
    fn from(value: f32) -> Self {
        Self::Float(value)
    }
}

pub(super) struct Constant {
    pub name: &'static str,
    pub value: Number,
    /// The lines of its comment.
    pub about: &'static [&'static str],
}

macro_rules! shared {
    ($($(#[doc = $about:literal])* $name:ident: $kind:ty = $value:expr;)*) => {
        $($(#[doc = $about])* pub(super) const $name: $kind = $value;)*

        /// Every constant, in order.
        pub(super) fn all() -> Vec<Constant> {
            vec![$(Constant { name: stringify!($name), value: $name.into(), about: &[$($about),*] }),*]
        }
    };
}

shared! {
    /// Added to 30 bits, this gives a normal float: no loader or GPU can take it for a NaN or flush
    /// it to zero. It leaves the low 29 bits as they are.
    WORD_BIAS: u32 = 1 << 29;
    /// The bits in each half of a pair, and its largest value.
    PAIR_BITS: u32 = 15;
    PAIR_MAX: u32 = (1 << PAIR_BITS) - 1;
    /// What stands for zero in a signed pair, and also its largest magnitude.
    PAIR_ZERO: f32 = (PAIR_MAX / 2) as f32;

    /// The texels in a texture's header.
    HEADER_TEXELS: u32 = 6;
    /// Where the wrapping along v and the format lie in a header's modes. Each has two bits.
    WRAP_V_SHIFT: u32 = 2;
    KIND_SHIFT: u32 = 4;
    /// The texture holds colour, and not data.
    IS_SRGB: u32 = 1 << 6;
    /// Its cells are padded for the narrow box, and a pixel may take several.
    IS_EXACT: u32 = 1 << 7;
    /// The ways of wrapping.
    CLAMP: u32 = 0;
    REPEAT: u32 = 1;
    MIRROR: u32 = 2;
    /// The formats.
    FBT: u32 = 0;
    SILMAP: u32 = 1;
    UMB: u32 = 2;
    /// The most boxes that one footprint takes.
    MOST_BOXES: f32 = crate::texture::MAX_PROBES as f32;
    /// A footprint this little longer than a whole number of boxes does not take another.
    BOX_SLACK: f32 = crate::texture::PROBE_SLACK;

    /// The widest box that a cell holds, in texels of the far raster. With fewer texels to a pixel,
    /// the raster would be no sharper than a bitmap.
    WIDE_BOX: f32 = 1.5;
    /// The widest box in an exact export, and in the patches of a .umb.
    NARROW_BOX: f32 = crate::umb::WIDEST_BOX;
    /// A cell's padding, as a share of its widest box: half, and a little for rounding.
    PADDING: f32 = 0.51;
    /// A crowded cell is split this many ways along each axis, at most this many times.
    SPLIT: u32 = 4;
    MOST_SPLITS: u32 = 3;
    /// A cell's colour counts in these steps. As a multiple of 255 it keeps data exact.
    COLOUR_STEPS: f32 = 255.0 * 128.0;
    /// Another edge of this run follows. A blank texel has no flags, so it ends every loop.
    MORE_EDGES: u32 = 1;
    /// Another run follows.
    MORE_RUNS: u32 = 1 << 1;
    /// The fill also starts or ends along the cell's left side, at the height of the edge's start.
    HAS_STEP: u32 = 1 << 2;
    /// The edge runs up.
    RISES: u32 = 1 << 3;
    /// The fill lies above the edge.
    IS_FLOOR: u32 = 1 << 4;
    /// The run's fill is at the cell's top left.
    STARTS_FULL: u32 = 1 << 5;
    /// The fill's index lies above an edge's flags.
    FILL_SHIFT: u32 = 6;
    /// Added to the alpha of a flat fill that follows the tints.
    TINTED_FILL: f32 = 2.0;
    /// The last channel of a flat fill in a region is this plus the region's number.
    REGION_FILL: f32 = 4.0;
    /// The bits in a fill's share of a texel of the far raster.
    SHARE_BITS: u32 = 6;
    /// Two tints that overlap add their product, times 1 plus this much of their sum. That follows
    /// the sRGB curve to about a level.
    OVERLAP_BEND: f32 = 0.42;
    /// A header counts a far raster's planes in this unit, and its tints in ones.
    PLANE_UNIT: u32 = 4;

    /// Which segments of a silhouette map's cell are boundaries.
    NORTH: u32 = 1;
    SOUTH: u32 = 1 << 1;
    WEST: u32 = 1 << 2;
    EAST: u32 = 1 << 3;
    /// No cell beside it has a boundary either, so a box that is centred in it takes one tap.
    SMOOTH: u32 = 1 << 4;
    /// The bits in a cell's flags, and in a point of three bits each way.
    CELL_FLAG_BITS: u32 = 5;
    POINT_BITS: u32 = 6;

    /// A patch is drawn this far out, as a multiple of its outline.
    UMB_REACH: f32 = crate::umb::REACH;
    /// An umbrella's level of detail is stored as (log2 + the offset) × the steps, in half a pair.
    LOD_OFFSET: f32 = 16.0;
    LOD_STEPS: f32 = 512.0;
    /// Where that and its picture's last level lie, above the strength of its colouring.
    LOD_SHIFT: u32 = 8;
    LAST_LEVEL_SHIFT: u32 = LOD_SHIFT + PAIR_BITS;
    /// Its patch is a feature-based texture too.
    IS_SHARP: u32 = 1 << (LAST_LEVEL_SHIFT + 4);
}
