// The source of a texture. To PixiJS it is an ordinary bitmap of the art. Our shaders draw it from its atlas instead.

import { Color, DOMAdapter, TextureSource } from 'pixi.js';
import { tintColours, tintName } from '../entries.js';
import { FarRaster } from '../far-raster.js';
import { pick } from '../pick.js';
import { rebatch } from './batcher.js';

/** @import { ColorSource, ICanvas, TextureSourceOptions } from 'pixi.js' */
/** @import { Entry } from '../types.js' */
/** @import { AtlasPictures } from './pictures.js' */

/** The longest side of the soft bitmap, which is what WebGL2 promises. A larger one has a lower resolution. */
const MOST_PIXELS = 2048;
/** As the shaders number them. PixiJS cannot say "as baked", so its default stands for that. */
const WRAP_CODES = /** @type {Record<string, number | undefined>} */ ({ repeat: 1, 'mirror-repeat': 2 });

/**
 * @param {Map<string, number>} chosen
 * @param {string} name
 * @param {ColorSource | null} color
 */
export function chooseTint(chosen, name, color) {
  if (color === null) chosen.delete(name);
  else chosen.set(name, new Color(color).toNumber());
}

/**
 * @param {number} width
 * @param {number} height
 */
function blankCanvas(width, height) {
  const canvas = DOMAdapter.get().createCanvas(width, height);
  return { canvas, context: /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d')) };
}

export class CrispSource extends TextureSource {
  /**
   * @param {AtlasPictures} pictures
   * @param {Entry} entry
   * @param {TextureSourceOptions & { width: number, height: number, variant?: string }} options
   */
  constructor(pictures, entry, { variant = entry.variant, ...options }) {
    super({ label: entry.name, autoGarbageCollect: true, ...options, resolution: Math.min(1, MOST_PIXELS / Math.max(options.width, options.height)) });
    this.pixelWidth = Math.max(Math.round(this.pixelWidth), 1);
    this.pixelHeight = Math.max(Math.round(this.pixelHeight), 1);
    this.uploadMethodId = 'image';
    /** @internal */
    this.pictures = pictures;
    /** Its place in its atlas's index. */
    this.entry = entry;
    /** @internal What a shader needs for it. The frames of a sheet have one, so that none is compiled as they play. */
    this.variant = variant;
    /** @internal @type {Map<string, number>} */
    this.chosen = new Map();
    /** @internal */
    this.tints = tintColours(entry, this.chosen);
    /** @private @type {ICanvas | undefined} */
    this.soft = undefined;
    // Most games never need the bitmap, so it is made when it is first asked for.
    Object.defineProperty(this, 'resource', { get: () => (this.destroyed ? null : this.soft ??= this.painted()), set: () => { this.soft = undefined; } });
    // Vertices hold the wrapping.
    this.on('styleChange', () => rebatch(pictures));
    pictures.hold();
  }

  /** @internal Along u and v. */
  get wrap() {
    return [WRAP_CODES[this.style.addressModeU ?? ''] ?? -1, WRAP_CODES[this.style.addressModeV ?? ''] ?? -1];
  }

  /**
   * Sets a colour that was baked with `--tint`, wherever this source is shown.
   * @param {string} name
   * @param {ColorSource | null} color `null` goes back to the baked colour.
   */
  setTint(name, color) {
    chooseTint(this.chosen, tintName(this.pictures.repacked.index, name), color);
    this.tints = tintColours(this.entry, this.chosen);
    this.soft = undefined;
    this.update();
    rebatch(this.pictures);
    return this;
  }

  /** The colours of its regions. Reading it throws if it has none. */
  get palette() {
    return this.pictures.palette(this.entry);
  }

  /**
   * The region and the alpha at a point.
   * @param {number} u From 0 at the left to 1 at the right.
   * @param {number} v From 0 at the top.
   */
  pick(u, v) {
    return pick(this.pictures.repacked, this.entry, u, v, this.wrap);
  }

  /** Its size is the art's, whatever the bitmap's is. */
  update() {
    this.emit('update', this);
  }

  destroy() {
    if (this.destroyed) return;
    super.destroy();
    this.pictures.release();
  }

  /** @private */
  painted() {
    const raster = new FarRaster(this.pictures.repacked, this.entry);
    const small = blankCanvas(raster.width, raster.height);
    const image = small.context.createImageData(raster.width, raster.height);
    raster.write(image.data, this.tints.slice(0, this.entry.tints.length));
    small.context.putImageData(image, 0, 0);
    const { canvas, context } = blankCanvas(this.pixelWidth, this.pixelHeight);
    context.imageSmoothingQuality = 'high';
    context.drawImage(/** @type {HTMLCanvasElement} */ (small.canvas), 0, 0, this.pixelWidth, this.pixelHeight);
    return canvas;
  }
}
