// Owns an atlas's two pictures on the GPU.

import { BufferImageSource, Color } from 'pixi.js';
import { Palette } from '../palette.js';
import { forgetAtlas } from './batcher.js';

/** @import { ColorSource } from 'pixi.js' */
/** @import { Entry, Index, Picture, RegionPalette, Repacked } from '../types.js' */

/** @param {ColorSource} color */
const toHex = (color) => (typeof color === 'number' ? color : new Color(color).toNumber());

/**
 * @param {Picture} picture
 * @param {'rgba32f' | Index['sheet_format']} kind
 */
function sourceOf({ width, height, bytes }, kind) {
  const [Numbers, format, scaleMode] = /** @type {const} */ ({
    rgba32f: [Float32Array, 'rgba32float', 'nearest'],
    rgba16f: [Uint16Array, 'rgba16float', 'linear'],
    srgb8: [Uint8Array, 'rgba8unorm-srgb', 'linear'],
  })[kind];
  const resource = new Numbers(/** @type {ArrayBuffer} */ (bytes.buffer), bytes.byteOffset, 4 * width * height);
  // Any other mode would multiply the packed numbers by their last channel.
  return new BufferImageSource({ resource, width, height, format, scaleMode, alphaMode: 'no-premultiply-alpha' });
}

/** The pictures of textures that were loaded together. They are freed with the last of those. */
export class AtlasPictures {
  /** @param {Pick<Repacked, 'index' | 'data' | 'sheet'>} repacked */
  constructor({ index, data, sheet }) {
    /** The pictures share their bytes with these. */
    this.repacked = { index, data, sheet };
    this.data = sourceOf(data, 'rgba32f');
    this.sheet = sourceOf(sheet, index.sheet_format);
    this.hasTints = index.textures.some(({ tints }) => tints.length > 0);
    /** @private */
    this.users = 0;
    /** @private @type {Map<Entry, RegionPalette<ColorSource>>} */
    this.palettes = new Map();
  }

  /**
   * @param {Entry} entry
   * @returns {RegionPalette<ColorSource>}
   */
  palette(entry) {
    const upload = (/** @type {number} */ address, /** @type {number} */ count) => this.data.update(address, address + count);
    const palette = this.palettes.get(entry) ?? new Palette(this.repacked.data, entry, upload, toHex);
    this.palettes.set(entry, palette);
    return palette;
  }

  hold() {
    this.users++;
  }

  release() {
    if (--this.users > 0) return;
    forgetAtlas(this);
    this.data.destroy();
    this.sheet.destroy();
  }
}
