// Owns an atlas's two pictures on the GPU.

import { BufferImageSource } from 'pixi.js';
import { forgetAtlas } from './batcher.js';

/** @import { Index, Picture, Repacked } from '../types.js' */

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
  }

  /**
   * Changes texels of the data picture, and uploads only those.
   * @param {number} address Of the first.
   * @param {Float32Array} texels Four numbers for each.
   */
  writeData(address, texels) {
    /** @type {Float32Array} */ (this.data.resource).set(texels, 4 * address);
    this.data.update(address, address + texels.length / 4);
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
