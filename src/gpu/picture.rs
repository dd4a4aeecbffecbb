//! What a GPU is given to make a texture from.

/// One level of uncompressed texels, row by row from the top, in little-endian bytes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// The width and height.
    pub size: [u32; 2],
    /// The texels.
    pub bytes: Vec<u8>,
}
