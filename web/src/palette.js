// The table that a texture's regions take their colours from. It lies in the atlas's data picture.

import { Texels } from './layout.js';

/** @import { Entry, Picture, Region, RegionPalette } from './types.js' */

/**
 * A colour as 0xrrggbb or `#rrggbb`.
 * @param {number | string} color
 */
export function hexOf(color) {
  if (typeof color === 'number') return color;
  if (!/^#[\da-f]{6}$/i.test(color)) throw new TypeError(`crisptex: ${color} is no colour; write it as #rrggbb`);
  return parseInt(color.slice(1), 16);
}

/**
 * @template Color
 * @implements {RegionPalette<Color>}
 */
export class Palette {
  /**
   * @param {Picture} data It is changed in place.
   * @param {Entry} entry
   * @param {(address: number, count: number) => void} changed Told which texels the GPU needs again.
   * @param {(color: Color) => number} [toHex] By default a colour is 0xrrggbb or `#rrggbb`.
   */
  constructor(data, entry, changed, toHex = /** @type {any} */ (hexOf)) {
    if (!entry.regions || !entry.palette) throw new Error(`crisptex: ${entry.name} has no regions; bake it with --regions`);
    /** @readonly */
    this.regions = entry.regions;
    /** @private */
    this.own = { address: entry.palette, name: entry.name, numbers: new Texels(data).numbers, changed, toHex };
    /** @private */
    this.indices = new Map(this.regions.map(({ name }, index) => [name, index]));
    /** @private What each was given, as 0xrrggbb, or -1. */
    this.chosen = Int32Array.from(this.regions, ({ color }) => (color ? hexOf(color) : -1));
    /** @private One past the last region that each holds. Those between may be another's. */
    this.ends = Uint32Array.from(this.regions, (_, index) => index + 1);
    for (let index = this.regions.length - 1; index >= 0; index--) {
      const { parent } = this.regions[index];
      if (parent !== null) this.ends[parent] = Math.max(this.ends[parent], this.ends[index]);
    }
    /** @private */
    this.light = { index: -1, color: 0, strength: 0 };
  }

  /**
   * @param {string | Region | Record<string, Color | null>} which
   * @param {Color | null} [color]
   */
  set(which, color) {
    const given = /** @type {[string | Region, Color | null][]} */ (color === undefined ? Object.entries(which) : [[which, color]]);
    const changes = given.map(([region, own]) => [this.indexOf(region), own === null ? -1 : this.own.toHex(own)]);
    for (const [index, hex] of changes) this.chosen[index] = hex;
    return this.rewrite(changes.map(([index]) => index));
  }

  /**
   * @param {string | Region | null} region
   * @param {Color} [color]
   * @param {number} [strength]
   */
  highlight(region, color, strength = 0.4) {
    const before = this.light.index;
    this.light = { index: region === null ? -1 : this.indexOf(region), color: color === undefined ? 0xffffff : this.own.toHex(color), strength };
    return this.rewrite([before, this.light.index].filter((index) => index >= 0));
  }

  /**
   * @param {number} width
   * @param {Color} [color]
   * @param {number} [opacity]
   */
  border(width, color, opacity = 1) {
    const { address, numbers, changed, toHex } = this.own;
    numbers.set([color === undefined ? 0 : toHex(color), opacity, width], 4 * address);
    changed(address, 1);
    return this;
  }

  /**
   * @private
   * @param {string | Region} region
   */
  indexOf(region) {
    const name = typeof region === 'string' ? region : region.name;
    const index = this.indices.get(name);
    if (index === undefined) throw new Error(`crisptex: ${this.own.name} has no region called ${name}`);
    return index;
  }

  /**
   * Writes the texels of some regions, and of all that they hold.
   * @private
   * @param {number[]} indices
   */
  rewrite(indices) {
    if (indices.length === 0) return this;
    const first = indices.reduce((least, index) => Math.min(least, index));
    const end = indices.reduce((most, index) => Math.max(most, this.ends[index]), 0);
    for (let index = first; index < end; index++) this.write(index);
    this.own.changed(this.own.address + 1 + first, end - first);
    return this;
  }

  /**
   * A texel is a colour, and how far the region goes to it from its baked ones.
   * @private
   * @param {number} index
   */
  write(index) {
    let color = -1;
    let strength = 0;
    for (let at = /** @type {number | null} */ (index); at !== null; at = this.regions[at].parent) {
      if (color < 0) color = this.chosen[at];
      if (at === this.light.index) strength = this.light.strength;
    }
    const texel = 4 * (this.own.address + 1 + index);
    for (let channel = 0; channel < 3; channel++) {
      const light = (this.light.color >> (16 - 8 * channel)) & 255;
      const level = color < 0 ? light : (color >> (16 - 8 * channel)) & 255;
      this.own.numbers[texel + channel] = (level + (light - level) * strength) / 255;
    }
    this.own.numbers[texel + 3] = color < 0 ? strength : 1;
  }
}
