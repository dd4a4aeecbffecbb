// Keeps an atlas's palettes, and has three.js upload only the rows of the data that they lie in.

import * as THREE from 'three';
import { Palette } from '../palette.js';

/** @import { Entry, Picture } from '../types.js' */
/** @import { Renderer } from './api.js' */

/** @param {THREE.ColorRepresentation} color */
const srgbHex = (color) => (typeof color === 'number' ? color : new THREE.Color(color).getHex(THREE.SRGBColorSpace));

/** @param {WeakRef<Palettes>} palettes */
const restorer = (palettes) => () => palettes.deref()?.needsAll();

export class Palettes {
  /**
   * @param {Picture} picture
   * @param {THREE.DataTexture} texture It shares the picture's bytes.
   * @param {boolean} hasRegions
   */
  constructor(picture, texture, hasRegions) {
    /** @private */
    this.hasRegions = hasRegions;
    /** @private */
    this.picture = picture;
    /** @private */
    this.texture = texture;
    /** @private @type {Map<Entry, Palette<THREE.ColorRepresentation>>} */
    this.made = new Map();
    /** @private @type {Set<Renderer>} */
    this.renderers = new Set();
    /** @private @type {Set<number> | undefined} Rows that wait to be uploaded. Undefined while the whole picture does. */
    this.rows = undefined;
    texture.onUpdate = () => {
      texture.clearUpdateRanges();
      // One renderer would take the ranges that another needs too.
      this.rows = this.renderers.size === 1 ? new Set() : undefined;
    };
    texture.addEventListener('dispose', () => this.needsAll());
  }

  /** @param {Renderer} renderer */
  drawnBy(renderer) {
    if (this.renderers.has(renderer)) return;
    this.renderers.add(renderer);
    this.needsAll();
    // The canvas must not keep an atlas alive that the game has let go of.
    const own = new WeakRef(this);
    if (this.hasRegions) renderer.domElement.addEventListener('webglcontextrestored', restorer(own));
  }

  /** @param {Entry} entry */
  of(entry) {
    const palette = this.made.get(entry) ?? new Palette(this.picture, entry, (address, count) => this.changed(address, count), srgbHex);
    this.made.set(entry, palette);
    return palette;
  }

  /** The next upload must be of the whole picture. */
  needsAll() {
    this.rows = undefined;
    this.texture.clearUpdateRanges();
  }

  /**
   * @private
   * @param {number} address
   * @param {number} count
   */
  changed(address, count) {
    const { width } = this.picture;
    for (let row = Math.floor(address / width); this.rows && row * width < address + count; row++) {
      if (!this.rows.has(row)) this.texture.addUpdateRange(4 * row * width, 4 * width);
      this.rows.add(row);
    }
    this.texture.needsUpdate = true;
  }
}
