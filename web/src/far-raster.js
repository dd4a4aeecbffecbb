// Reads a texture's far raster back out of an atlas's pictures, which formats/gpu.md lays out.

import { LAYOUT, Texels, pairOf } from './layout.js';

/** @import { Entry, Repacked } from './types.js' */

/** @param {number} c */
const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
/** @param {number} c */
const encoded = (c) => (c <= 0.0031308 ? c * 12.92 : 1.055 * c ** (1 / 2.4) - 0.055);
const LINEAR_LEVELS = Float32Array.from({ length: 256 }, (_, level) => linear(level / 255));

/** @param {number} bits Of a half float that is not negative. */
function halfFloat(bits) {
  const exponent = bits >> 10;
  const fraction = (bits & 1023) / 1024;
  return exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
}

/** A small bitmap of one texture. */
export class FarRaster {
  /**
   * @param {Pick<Repacked, 'index' | 'data' | 'sheet'>} atlas
   * @param {Entry} entry
   * @param {number} [record] The address of another of its bitmaps, to read that instead.
   */
  constructor({ index, data, sheet }, entry, record) {
    const texels = new Texels(data);
    const [corner, size] = texels.words(record ?? texels.floats(LAYOUT.HEADER_TEXELS * entry.id)[2]).map(pairOf);
    this.width = size[0];
    this.height = size[1];
    /** @private */
    this.first = corner[1] * sheet.width + corner[0];
    /** @private */
    this.sheet = sheet;
    /** @private */
    this.isHalf = index.sheet_format === 'rgba16f';
    /** @private */
    this.isColour = entry.encoding === 'srgb';
  }

  /**
   * One number of the colour picture, as a GPU reads it. A tint's plane lies under the one before it.
   * @private
   * @param {number} x @param {number} y @param {number} channel @param {number} [plane]
   */
  stored(x, y, channel, plane = 0) {
    const { bytes, width } = this.sheet;
    const at = 4 * (this.first + (y + plane * this.height) * width + x) + channel;
    if (this.isHalf) return halfFloat(bytes[2 * at] | (bytes[2 * at + 1] << 8));
    return channel === 3 ? bytes[at] / 255 : LINEAR_LEVELS[bytes[at]];
  }

  /**
   * From 0 to 1, interpolated between texels.
   * @param {number} u @param {number} v
   */
  alphaAt(u, v) {
    const x = Math.min(Math.max(u * this.width - 0.5, 0), this.width - 1);
    const y = Math.min(Math.max(v * this.height - 0.5, 0), this.height - 1);
    /** @param {number} row */
    const along = (row) => this.stored(Math.floor(x), row, 3) * (1 - (x % 1)) + this.stored(Math.ceil(x), row, 3) * (x % 1);
    return along(Math.floor(y)) * (1 - (y % 1)) + along(Math.ceil(y)) * (y % 1);
  }

  /**
   * Writes straight, sRGB-encoded pixels. The small term for tints that overlap is left out.
   * @param {Uint8ClampedArray} pixels
   * @param {number[]} tints The texture's own, each as 0xrrggbb.
   */
  write(pixels, tints) {
    for (let i = 0; i < this.width * this.height; i++) {
      const x = i % this.width;
      const y = Math.floor(i / this.width);
      const alpha = this.stored(x, y, 3);
      for (let channel = 0; channel < 3; channel++) {
        let value = this.stored(x, y, channel);
        for (const [place, tint] of tints.entries()) {
          const level = (tint >> (16 - 8 * channel)) & 255;
          value += this.stored(x, y, channel, 1 + place) * (level / 255) + this.stored(x, y, 3, 1 + place) * LINEAR_LEVELS[level];
        }
        pixels[4 * i + channel] = 255 * (this.isColour ? encoded(value / (alpha || 1)) : value);
      }
      pixels[4 * i + 3] = 255 * alpha;
    }
  }
}
