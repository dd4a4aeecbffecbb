// A sprite sheet, as `Assets.load` gives it.

import { Texture } from 'pixi.js';

/** @import { AnimatedSpriteFrames } from 'pixi.js' */
/** @import { SheetIndex, Tag } from '../types.js' */
/** @import { CrispSource } from './source.js' */

/** For a frame with no duration among those that have one, in milliseconds. It is Aseprite's default. */
const USUAL_DURATION = 100;

/**
 * One round of a tag. A ping-pong shows neither end twice.
 * @param {Tag} tag
 */
function playOrder({ frames, direction }) {
  const there = direction.endsWith('reverse') ? frames.toReversed() : frames;
  return direction.startsWith('pingpong') ? [...there, ...there.slice(1, -1).reverse()] : there;
}

/** It has `textures` and `animations` as PixiJS's `Spritesheet` does. */
export class CrispSheet {
  /**
   * @param {SheetIndex} index
   * @param {CrispSource[]} sources One for each frame.
   */
  constructor(index, sources) {
    /** The index of frames, with each frame's `slices` and each tag's `repeat`. */
    this.index = index;
    /** @type {Record<string, Texture>} By the frames' names, each with its anchor and its nine-slice borders. */
    this.textures = Object.fromEntries(index.frames.map(({ name, anchor, borders }, i) => {
      const source = sources[i];
      const own = source.entry.natural_size ?? source.entry.size;
      const [across, down] = [source.width / own[0], source.height / own[1]];
      const defaultAnchor = anchor && { x: anchor[0], y: anchor[1] };
      const defaultBorders = borders && { left: borders.left * across, top: borders.top * down, right: borders.right * across, bottom: borders.bottom * down };
      return [name, new Texture({ source, label: name, defaultAnchor, defaultBorders })];
    }));

    const durations = new Map(index.frames.map(({ name, duration }) => [name, duration]));
    /** @param {string[]} names @returns {AnimatedSpriteFrames} */
    const animation = (names) => (names.some((name) => durations.get(name))
      ? names.map((name) => ({ texture: this.textures[name], time: durations.get(name) || USUAL_DURATION }))
      : names.map((name) => this.textures[name]));
    /** @type {Record<string, AnimatedSpriteFrames>} For an `AnimatedSprite`, by the tags' names. */
    this.animations = Object.fromEntries((index.tags ?? []).map((tag) => [tag.name, animation(playOrder(tag))]));
    /** All the frames in order, for an `AnimatedSprite`. */
    this.sequence = animation(index.frames.map(({ name }) => name));
    /** @private */
    this.sources = sources;
  }

  destroy() {
    for (const part of [...Object.values(this.textures), ...this.sources]) part.destroy();
  }
}
