// The numbers of an atlas's data picture, which formats/gpu.md lays out and src/gpu/constants.rs defines.

/** @import { Picture } from './types.js' */

export const LAYOUT = Object.freeze({
  HEADER_TEXELS: 6,
  WORD_BIAS: 2 ** 29,
  PAIR_BITS: 15,
  PAIR_MAX: 2 ** 15 - 1,
  WRAP_V_SHIFT: 2,
  IS_EXACT: 128,
  REPEAT: 1,
  MIRROR: 2,
  WIDE_BOX: 1.5,
  NARROW_BOX: 0.75,
  PADDING: 0.51,
  SPLIT: 4,
  COLOUR_STEPS: 32640,
  MORE_EDGES: 1,
  MORE_RUNS: 2,
  HAS_STEP: 4,
  RISES: 8,
  IS_FLOOR: 16,
  STARTS_FULL: 32,
  FILL_SHIFT: 6,
  TINTED_FILL: 2,
  REGION_FILL: 4,
});

/** The texels of a data picture, in its own memory. */
export class Texels {
  /** @param {Picture} picture */
  constructor({ bytes, width, height }) {
    /** Four for each texel. */
    this.numbers = new Float32Array(bytes.buffer, bytes.byteOffset, 4 * width * height);
    /** @private */
    this.bits = new Int32Array(bytes.buffer, bytes.byteOffset, 4 * width * height);
  }

  /** @param {number} address */
  floats(address) {
    return this.numbers.subarray(4 * address, 4 * address + 4);
  }

  /**
   * A texel of packed integers.
   * @param {number} address
   */
  words(address) {
    return Array.from(this.bits.subarray(4 * address, 4 * address + 4), (word) => Math.max(word - LAYOUT.WORD_BIAS, 0));
  }
}

/** @param {number} word */
export const pairOf = (word) => [word & LAYOUT.PAIR_MAX, word >> LAYOUT.PAIR_BITS];
