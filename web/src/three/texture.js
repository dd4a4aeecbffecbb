// The texture that a material holds. Its own texels are a small table of what to show, so three.js
// binds the right one for each draw, as it does any texture.

import * as THREE from 'three';
import { entryOf, tintColours, tintName } from '../entries.js';
import { pick } from '../pick.js';

/** @import { Entry, Index, Pictures, Shaders } from '../types.js' */
/** @import { Palettes } from './palettes.js' */

/**
 * An atlas on the GPU.
 * @typedef {object} Loaded
 * @property {Index} index
 * @property {Shaders} shaders
 * @property {string} key Equal for atlases with equal shaders.
 * @property {THREE.DataTexture} data
 * @property {THREE.DataTexture} sheet
 * @property {Pictures} pictures They share their bytes with those two.
 * @property {Palettes} palettes
 */

/** @typedef {{ entry: Entry, tints: Map<string, number> }} Shown */

/** An instance has a texel for its texture's id, and one for each tint. */
export const TEXELS_PER_INSTANCE = 4;
export const INSTANCES_PER_ROW = 256;

/**
 * The table is mirrored from top to bottom, so that `flipY` does not change it.
 * @param {number} count
 */
function blankTable(count) {
  const width = TEXELS_PER_INSTANCE * Math.min(count, INSTANCES_PER_ROW);
  const height = 2 * Math.ceil(count / INSTANCES_PER_ROW);
  return { data: new Uint8Array(4 * width * height).fill(255), width, height };
}

export class CrispTexture extends THREE.DataTexture {
  /**
   * @param {Loaded} atlas
   * @param {Entry[]} entries One, or one for each instance.
   */
  constructor(atlas, entries) {
    super();
    /** @type {true} */
    this.isCrispTexture = true;
    this.atlas = atlas;
    this.relief = false;
    /** Whether its shader must read every texture of the atlas, as it cannot be changed later. */
    this.readsAll = entries.length > 1;
    /** @type {Shown[]} */
    this.shown = entries.map((entry) => ({ entry, tints: new Map() }));
    this.name = entries[0].name;
    // Lookups give linear light already, and the table must not be decoded.
    Object.defineProperty(this, 'colorSpace', { get: () => THREE.NoColorSpace, set() {}, enumerable: true });
    this.rewrite();
  }

  /**
   * Shows another texture of the atlas.
   * @param {string} name
   * @param {number} [instance] By default, all of them.
   */
  show(name, instance) {
    const entry = entryOf(this.atlas.index, name);
    return this.change(instance, (shown) => {
      shown.entry = entry;
    });
  }

  /**
   * @param {string} name
   * @param {THREE.ColorRepresentation | null} color `null` goes back to the baked colour.
   * @param {number} [instance] By default, all of them.
   */
  setTint(name, color, instance) {
    const known = tintName(this.atlas.index, name);
    const hex = color === null ? null : new THREE.Color(color).getHex(THREE.SRGBColorSpace);
    return this.change(instance, ({ tints }) => {
      if (hex === null) tints.delete(known);
      else tints.set(known, hex);
    });
  }

  /** The colours of its regions. */
  get palette() {
    return this.atlas.palettes.of(this.shown[0].entry);
  }

  /**
   * @param {{ x: number, y: number }} uv Of the geometry, such as a raycast's.
   * @param {number} [instance]
   */
  pick({ x, y }, instance = 0) {
    if (this.matrixAutoUpdate) this.updateMatrix();
    const at = new THREE.Vector2(x, y).applyMatrix3(this.matrix);
    const codeOf = (/** @type {THREE.Wrapping} */ wrap) => (wrap === THREE.RepeatWrapping ? 1 : wrap === THREE.MirroredRepeatWrapping ? 2 : -1);
    const { index, pictures } = this.atlas;
    const { entry } = this.shown[instance] ?? this.shown[0];
    return pick({ index, ...pictures }, entry, at.x, this.flipY ? 1 - at.y : at.y, [this.wrapS, this.wrapT].map(codeOf));
  }

  /**
   * A clone has tints of its own, and shares the atlas.
   * @returns {this}
   */
  clone() {
    return /** @type {this} */ (new CrispTexture(this.atlas, [this.shown[0].entry]).copy(this));
  }

  /** @param {CrispTexture} other */
  copy(other) {
    const { source } = this;
    super.copy(other);
    // The table may change its size, which a texture on the GPU cannot.
    this.dispose();
    Object.assign(this, { source, atlas: other.atlas, relief: other.relief, readsAll: other.readsAll });
    this.shown = other.shown.map(({ entry, tints }) => ({ entry, tints: new Map(tints) }));
    this.rewrite();
    return this;
  }

  /**
   * @private
   * @param {number | undefined} instance
   * @param {(shown: Shown) => void} edit
   */
  change(instance, edit) {
    if (instance !== undefined && !this.shown[instance]) {
      throw new RangeError(`crisptex: there is no instance ${instance}; this texture was loaded with \`instances: ${this.shown.length}\``);
    }
    for (const i of instance === undefined ? this.shown.keys() : [instance]) {
      edit(this.shown[i]);
      this.write(i);
    }
    this.needsUpdate = true;
    return this;
  }

  /** @private */
  rewrite() {
    this.image = blankTable(this.shown.length);
    this.change(undefined, () => {});
  }

  /**
   * @private
   * @param {number} instance
   */
  write(instance) {
    const { data, width, height } = this.image;
    const { entry, tints } = this.shown[instance];
    const row = Math.floor(instance / INSTANCES_PER_ROW);
    const column = TEXELS_PER_INSTANCE * (instance % INSTANCES_PER_ROW);
    const bytes = [entry.id, ...tintColours(entry, tints)].flatMap((word) => [word >> 16, (word >> 8) & 255, word & 255, 255]);
    for (const y of [row, height - 1 - row]) data?.set(bytes, 4 * (y * width + column));
  }
}
